# The reports to record, with their options. A key is REPORT or REPORT.LABEL, and names a file in reports/.
# Whatever depends on today's date (months, posted-bids, posted-offers) needs an option that pins it.
aars: {}
average-prices: {month: "2017-11"}
award-notice: {}
award-notice-versions: {}
awards: {}
bids: {}
branch-limits: {network: grid}
changes: {since: 0, month: "2017-11"}
charges: {}
constraints: {}
conversions: {}
credit: {}
deadlines: {}
denials: {}
disputes: {}
etas: {}
etcnl-rights: {}
feasibility: {network: grid, month: "2018-02"}
fixed-price: {}
fixed-price-offers: {}
holdings: {}
holdings.november: {"on": "2017-11-30"}
incremental: {}
incremental-outages: {}
incremental-shares: {}
incremental-terminations: {}
interface-limits: {network: grid}
journal: {}
log: {}
months: {month: "2017-11"}
notices: {}
owner-notices: {}
participants: {}
points: {}
posted-bids: {"on": "2018-01-01"}
posted-fixed-price: {}
posted-offers: {"on": "2018-01-01"}
posted-sales: {}
prices: {}
primary-holders: {}
prohibited-paths: {}
rcrrs: {}
reductions: {}
rents: {month: "2017-11"}
residual-capacity: {}
rounds: {}
statement: {month: "2017-11"}
