"""The actions that Fixed Price tests share, and the audit that each of their ledgers must pass."""

from domain.core.events import Entry
from domain.fixed_price.events import ExtensionOffered, FixedPriceEvent, NominationsAllocated
from ledger.audit.explain import explain_event
from ledger.audit.verify import verify
from ledger.disclosure.viewer import Viewer
from tests.support.market import centralized, do, owners, parties, points, prices

EXPLAINED = (
    *(each for each in FixedPriceEvent.__subclasses__() if issubclass(each, Entry)),
    ExtensionOffered,
    NominationsAllocated,
)
SETUP = (*parties("LSE NEW", roles=["lse"]), *parties("B"), *owners("TO1 TO2"), *points("X Y"))


def eta(**more):
    fields = {"eta": "e", "holder": "LSE", "poi": "X", "pow": "Y", "mw": 50, "end": "2018-04-30"}
    return do("register_eta", **fields | more)


def convert(**more):
    fields = {"eta": "e", "tcc": "fp", "mw": 50, "years": 10, "start": "2018-05-01", "certified": True, "price": 1000}
    return do("convert_eta", **fields | more)


def pay(amount, at, tcc="fp", **more):
    return do("pay_fixed_price", tcc=tcc, amount=amount, at=at, **more)


def run(at):
    return do("run_deadlines", at=at)


def reassign(load_mw, start, **more):
    return do(
        "reassign_load", **{"tcc": "fp", "to": "NEW", "load_mw": load_mw, "total_load_mw": 100} | more, start=start
    )


def year_from(start):
    return {"start": start, "end": f"{int(start[:4]) + 1}-{'04-30' if start[5:7] == '05' else '10-31'}"}


def past_auction(start, *rounds, **more):
    """One-year rounds as (percent, price from X to Y), held two months before they start."""
    plans = [
        {"round": str(number), "percent": percent, **year_from(start)} for number, (percent, _) in enumerate(rounds)
    ]
    plans += more.pop("also", [])
    by_round = {str(number): price for number, (_, price) in enumerate(rounds)}
    actions = [
        do("open_auction", auction=start, kind="centralized", owners_consent=True, rounds=plans, **more),
        *(
            do("record_round", auction=start, round=name, prices={"X": 0, "Y": by_round.get(name, 999_999)})
            for name in (plan["round"] for plan in plans)
        ),
        do("close_auction", auction=start),
    ]
    return [each | {"at": f"{start[:5]}{int(start[5:7]) - 2:02}-01"} for each in actions]


def deflator(**by_year):
    values = {f"{year[1:]}-{month:02}-01": value for year, value in by_year.items() for month in (1, 4, 7, 10)}
    return do("record_deflator", values=values, source="pce.csv", digest="cd" * 32)


def congestion(cents=200):
    """731 days, so $2 an hour is $17,544 a year."""
    return prices("2015-11-01", "2017-10-31", X=0, Y=cents)


FLAT = deflator(y2015=100, y2016=100, y2017=100)
COMPUTED = convert(price=None)


def auctions(sign=1, **last):
    """They average $13,000."""
    return [
        *past_auction("2016-05-01", (80, 9000 * sign), (20, 11000 * sign)),
        *past_auction("2016-11-01", (100, 12000 * sign)),
        *past_auction("2017-05-01", (100, 14000 * sign)),
        *past_auction("2017-11-01", (100, 16000 * sign), **last),
    ]


TWO_YEARS = {"start": "2018-05-01", "end": "2020-04-30"}
AWARD = do("award_fixed_price", auction="T")


def notice(participant="LSE", mw=40, **more):
    fields = {"auction": "T", "zone": "Y", "pois": ["X"], "certified": True, "average_load_mw": 100}
    return do("notice_to_purchase", participant=participant, mw=mw, **fields | more)


def nominate(participant="LSE", mw=40, **more):
    fields = {"auction": "T", "tcc": "fp", "poi": "X", "pow": "Y"}
    return do("nominate_fixed_price", participant=participant, mw=mw, **fields | more)


def priced(price, auction="T"):
    return do("record_round", auction=auction, round="1", prices={"X": 0, "Y": price})


def renewal(year, tcc, mw=40, **more):
    """The auction for the year from May, the notice, the first round and the nomination."""
    name = str(year)
    loads = {"certified": True, "average_load_mw": 100} | more
    actions = [
        centralized(("1", 100, year_from(f"{year}-05-01")), auction=name),
        do("notice_to_renew", auction=name, tcc=tcc, mw=mw, **loads),
        priced(year, name),
        do("renew_fixed_price", auction=name, renews=tcc, tcc=name, mw=mw),
    ]
    return [each | {"at": f"{year}-02-01"} for each in actions]


def offered(year=2027, **more):
    fields = {"tcc": "fp", "price": 2000, "at": f"{year}-06-01", "notice_deadline": f"{year + 1}-01-31"}
    return do("offer_extension", **fields | more)


def extend(year=2027, **more):
    fields = {"extends": "fp", "tcc": f"x{year + 1}", "mw": 50, "certified": True, "at": f"{year}-12-01"}
    return do("extend_fixed_price", **fields | more)


def award(market, tcc="fp"):
    (row,) = market.report("fixed-price", tcc=tcc)
    return row


def charged(market, participant="LSE"):
    return market.sums("charges", "kind", participant=participant)


def deadlines(market):
    return [(str(row["date"]), row["subject"], row["amount"]) for row in market.report("deadlines")]


def noted(market, text):
    return any(text in note for note in market.notes)


def explained(market, kind, posting=None):
    """The last event of a kind, as its LSE or the participant of one posting reads it."""
    with market.app.view() as view:
        record = view.books.latest(kind)
        reader = record.event.participant if posting is None else record.event.postings[posting].participant
        return "\n".join(explain_event(view, record.position, Viewer(reader, books=view.books)).lines)


def audit(market):
    """Revenue equals charges, and every event has a rule that checks it and an explanation."""
    assert sum(row["amount"] for row in market.report("charges") if row["kind"].startswith("fixed_price")) == 0
    verification = verify(market.app)
    assert [str(each) for each in verification.findings] == []
    assert [str(each) for each in verification.unproven if "no rule" in str(each)] == []
    with market.app.view() as view:
        for record in view.books.records(*EXPLAINED):
            assert explain_event(view, record.position).lines
