"""The columns that bid sheets, portfolios and invoices share."""

from ledger.inputs.qualifiers.vocabulary import Aspect
from ledger.inputs.tables.headings import Column

PARTY = "participant, market participant, participant name, customer, company"
MW_HEADINGS = "mws, megawatts, bid mw, quantity, quantity mw, qty, tccs, number of tccs, volume"
HOURS_HEADINGS = "class of hours, hour class, time of use, tou, peak type"

POI = Column(
    "poi", "point", "point of injection, source, poi name, source name, poi ptid, source ptid, injection, from, poi id"
)
POW = Column(
    "pow", "point", "point of withdrawal, sink, pow name, sink name, pow ptid, sink ptid, withdrawal, to, pow id"
)
START = Column("start", "date", "start date, first day, begin, begin date, term start, effective date, from date, from")
END = Column("end", "date", "end date, last day, term end, expiry, expiry date, expiration date, to date, to")
SIDE = Column(
    "side",
    "keyword",
    "buy/sell, bid/offer, b/s, buy or sell, long/short, purchase/sale",
    {Aspect.SIDE: ("a purchase",)},
    optional=True,
    tells=Aspect.SIDE,
)
