"""Who and what is registered, and a participant's statement, its credit, and what it has been Primary Holder of."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from itertools import accumulate

from domain.auctions.state import Auctions, Credit
from domain.core.api import ZERO, Movement, cents, tidy
from domain.core.calendar import DAY, month_of, month_term
from domain.core.history import Charge
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import movements
from domain.network.state import Points
from domain.participants.state import Participants
from domain.settlement.events import MonthFinalized
from domain.settlement.rents import by_primary_holder
from projections.reporting import Query, Report, Rows, View
from projections.reports.money import final_scopes


@Report("participant name roles credit_limit signed_statement", audience="own")
def participants(view: View, query: Query) -> Rows:
    """Everyone registered."""
    for name, each in sorted(view.books[Participants].registered.items()):
        yield name, each.name, " ".join(each.roles), each.credit_limit, each.signed_statement


@Report("point ptid zone", audience="posted")
def points(view: View, query: Query) -> Rows:
    """Every point of injection or withdrawal."""
    return ((key, each.ptid, each.zone) for key, each in sorted(view.books[Points].by_key.items()))


def statement_months(view: View) -> Callable[[Charge], str]:
    """Give the function that puts each line on a month's statement.

    A final statement never changes, nor does the balance that it brought forward. So a line that would fall in or
    before a month that was already final goes on the statement after it.
    """
    finalizations = list(view.books.records(MonthFinalized))
    positions = [each.position for each in finalizations]
    latest_final = accumulate((each.event.month for each in finalizations), max)
    first_open = ["", *(month_of(month_term(month).end + DAY) for month in latest_final)]

    def statement_month(charge: Charge) -> str:
        own_month = charge.posting.month or month_of(charge.date)
        return max(own_month, first_open[bisect_left(positions, charge.position)])

    return statement_month


@Report(
    "participant month item line date auction round tcc quantity price amount balance status section",
    audience="own",
    takes="participant month",
    totals="amount",
)
def statement(view: View, query: Query) -> Rows:
    """A --month's charges and payments, with the running balance that the ISO owes. Rents and outage charges belong
    to the month that they are for, and other lines to the month of their date, unless that was already final."""
    accounts: defaultdict[str, list[Charge]] = defaultdict(list)
    for charge in view.books.charges(participant=query.participant):
        accounts[charge.posting.participant].append(charge)
    final = final_scopes(view)
    statement_month = statement_months(view)
    for participant, charges in sorted(accounts.items()):
        earlier = [each for each in charges if statement_month(each) < (query.month or "")]
        balance = cents(sum((each.posting.amount for each in earlier), ZERO))
        listed = [each for each in charges if query.month in (None, statement_month(each))]
        if query.month and (balance or listed):
            yield participant, query.month, "brought_forward", *(None,) * 8, balance, None, None
        for charge in sorted(listed, key=statement_month):
            each = charge.posting
            balance += each.amount
            what = each.kind, charge.line, charge.date, each.auction, each.round, each.tcc, each.quantity, each.price
            status = "final" if each.final_with in final else "provisional"
            yield participant, statement_month(charge), *what, each.amount, balance, status, each.section


@Report("participant credit_limit open_bids purchases used free status", audience="own")
def credit(view: View, query: Query) -> Rows:
    """Credit in use against each limit: open bids, awards not yet final, and purchases not yet begun (19.9.4)."""
    register = view.books[Credit]
    open_bids: defaultdict[str, Decimal] = defaultdict(Decimal)
    for auction, rounds in register.by_round.items():
        for name, by_participant in rounds.items():
            if not view.books[Auctions].named(auction).round(name).result:
                for participant, amount in by_participant.items():
                    open_bids[participant] += amount
    for name, each in sorted(view.books[Participants].registered.items()):
        free = register.free(each, view.books.today)
        # The parts are taken from rounded sums, so that the row adds up to the cent.
        limit, bids, used = map(cents, (each.credit_limit, open_bids[name], each.credit_limit - free))
        yield name, limit, bids, used - bids, used, limit - used, "over_limit" if free < 0 else "within_limit"


@Report("tcc primary_holder poi pow start end hours mw positions", audience="own", takes="on", parties="primary_holder")
def primary_holders(view: View, query: Query) -> Rows:
    """Who was and will be each TCC's Primary Holder, whoever owns it, and the events that made it so."""
    by_tcc: defaultdict[str, defaultdict[int, list[Movement]]] = defaultdict(lambda: defaultdict(list))
    for position, each in movements(view.books, tcc=query.tcc, kinds=RENT_EARNING):
        by_tcc[each.tcc][position].append(each)
    for tcc, by_position in by_tcc.items():
        changes: defaultdict[str, list[tuple[int, Movement]]] = defaultdict(list)
        for position, moved in by_position.items():
            for change in by_primary_holder(moved):
                changes[change.primary_holder].append((position, change))
        held = by_primary_holder(each for moved in by_position.values() for each in moved)
        for lot in sorted(held, key=lambda lot: (lot.start, lot.primary_holder)):
            if query.on is None or lot.start <= query.on <= lot.end:
                causes = {
                    position: None for position, each in changes[lot.primary_holder] if each.term.overlap(lot.term)
                }
                yield tcc, *lot[3:-1], tidy(lot.mw), " ".join(map(str, causes))
