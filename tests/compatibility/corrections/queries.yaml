correction-notices: {}
disputes: {}
fixed-price: {}
stale: {"on": 2019-08-01}
