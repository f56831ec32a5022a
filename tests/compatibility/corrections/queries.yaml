correction-notices: {}
disputes: {}
fixed-price: {}
stale: {"on": 2020-05-01}
