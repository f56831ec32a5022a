# Each report is recorded without options, unless it is listed here. A key is REPORT or REPORT.LABEL, and names a file in
# reports/. Whatever depends on today's date must be pinned.
average-prices: {month: "2017-11"}
branch-limits: {network: grid}
changes: {since: 0, month: "2017-11"}
feasibility: {network: grid, month: "2018-02"}
holdings: {}
holdings.november: {"on": "2017-11-30"}
interface-limits: {network: grid}
months: {month: "2017-11"}
posted-bids: {"on": "2018-01-01"}
posted-offers: {"on": "2018-01-01"}
rents: {month: "2017-11"}
statement: {month: "2017-11"}
