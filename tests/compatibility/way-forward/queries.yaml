charges: {}
corrections: {}
fixed-price: {}
holdings: {"on": 2019-05-15}
