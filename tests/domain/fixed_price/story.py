"""The actions that Fixed Price tests share, and the audit that each of their ledgers must pass."""

from contextlib import ExitStack, contextmanager
from decimal import Decimal

from domain.audit import Review, Unproven, findings, workings
from domain.fixed_price.etas import EtaAmended
from domain.fixed_price.events import FixedPriceEvent
from domain.fixed_price.intents import NominationsAllocated
from tests.market import do, owners, parties, points, prices

CHECKED = (FixedPriceEvent, NominationsAllocated, EtaAmended)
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


def award(market, tcc="fp"):
    (row,) = market.report("fixed-price", tcc=tcc)
    return row


def charged(market, participant="LSE"):
    return market.sums("charges", "kind", participant=participant)


def deadlines(market):
    return [(str(row["date"]), row["subject"], row["amount"]) for row in market.report("deadlines")]


def noted(market, text):
    return any(text in note for note in market.notes)


@contextmanager
def reviews(market, *kinds):
    with ExitStack() as views:

        def books_as_of(position):
            return views.enter_context(market.app.view(position)).books

        ledger = books_as_of(None)
        yield [Review(record, ledger, books_as_of) for record in ledger.records(*kinds)]


def faults(review, **forged):
    event = review.record.event.model_copy(update=forged)
    return [each for each in findings(event, review) if not isinstance(each, Unproven)]


def explained(market, kind, posting=0):
    with reviews(market, kind) as found:
        event = found[-1].record.event
        return "\n".join(workings(event, found[-1], next(iter(event.postings[posting:]), None)))


def audit(market):
    with market.app.view() as view:
        positions = [record.position for record in view.books.records(*CHECKED)]
        revenue = [each.posting.amount for each in view.books.charges() if each.posting.kind.startswith("fixed_price")]
        assert sum(revenue, Decimal(0)) == 0
        for position in positions:
            with market.app.view(position - 1) as before:
                review = Review(view.books.record(position), view.books, lambda _: before.books)
                assert faults(review) == []
                event = review.record.event
                assert all(list(workings(event, review, each)) for each in getattr(event, "postings", ()))
