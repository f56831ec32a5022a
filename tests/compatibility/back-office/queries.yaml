# The reports to record, with their options. Whatever depends on today's date needs an option that pins it.
charges: {}
correction-notices: {}
corrections: {}
funding: {}
pnl: {"on": "2017-12-01", participant: A}
postings-due: {"on": "2018-01-01"}
proposals: {}
proposed-changes: {}
transfers: {}
trial-balance: {}
