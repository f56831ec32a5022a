"""Expansions: their estimates and awards, who has a share of them, their outages, and notices of termination."""

from domain.core.calendar import HOUR
from domain.core.money import tidy
from domain.incremental import events
from domain.incremental.expansion import Award, awards, expansions
from domain.incremental.outages import days_of
from domain.incremental.portfolios import removed
from projections.reporting import Query, Report, Rows, View


@Report(
    "expansion stage season poi pow mw expander estimate state start status before_mw after_mw position",
    audience="own",
    parties="expander",
)
def incremental(view: View, query: Query) -> Rows:
    """Each Expansion's estimates, awards and Partial Outage Incremental TCCs, by season and path."""
    for expansion in expansions(view.books):
        for record in expansion.records(events.Determination):
            made = record.event
            if isinstance(made, events.IncrementalAwarded):
                status = _status(expansion.awards[made.stage])
                groups = [(str(made.stage), "", made.quantities)]
                groups += [("partial_outage", state, each.quantities) for state, each in made.partial_outages.items()]
            else:
                status = "denied" if expansion.events(events.IncrementalDenied) else "non_binding"
                groups = [("estimate", "", made.quantities)]
            for stage, state, quantities in groups:
                for each in quantities:
                    found = each.capability
                    what = expansion.name, stage, each.season, each.poi, each.pow, each.mw, expansion.expander
                    basis = (found.before_mw, found.after_mw) if found else (None, None)
                    yield *what, made.estimate, state or None, made.start, status, *basis, record.position


def _status(award: Award) -> str:
    if award.unanswered():
        return "unanswered"
    answers = {type(each) for each in award.expansion.events(events.AwardAnswered) if each.stage == award.made.stage}
    return "accepted" if events.IncrementalAccepted in answers else "rejected" if answers else "empty"


@Report("expansion participant status tcc poi pow start end mw pays_outage_charges", audience="own", takes="on")
def incremental_shares(view: View, query: Query) -> Rows:
    """Each party's share of an award, whatever it has sold, and the MW unaccepted, reserved or waiting."""
    for award in awards(view.books):
        expansion, is_final = award.expansion, award.made.stage == "final"
        by_status = {
            "active": award.shares,
            "unaccepted": award.unaccepted(),
            "reserved": expansion.reserved() if is_final else [],
            "waiting": award.waiting(),
        }
        for status, held in by_status.items():
            for lot in held:
                if query.on is None or lot.start <= query.on <= lot.end:
                    pays = status == "active" and not award.attachment_n[lot.owner]
                    yield expansion.name, lot.owner or None, status, lot.tcc, *lot[4:8], tidy(lot.mw), pays


@Report("position expansion expander start end hours state", audience="own", takes="month", parties="expander")
def incremental_outages(view: View, query: Query) -> Rows:
    """The recorded outages of Expansions; with --month, those that touch it. `reverse` takes the position."""
    for expansion in expansions(view.books):
        for record in expansion.records(events.OutageRecorded):
            outage = record.event
            if query.month is None or days_of(outage).overlap(query.term()):
                hours = (outage.end - outage.start) // HOUR
                yield record.position, expansion.name, expansion.expander, outage.start, outage.end, hours, outage.state


@Report("expansion noticed subject poi pow start end mw", audience="posted")
def incremental_terminations(view: View, query: Query) -> Rows:
    """Notices to the market of early terminations: the MW that go, and the bid points that are prohibited."""
    for expansion in expansions(view.books):
        for record in expansion.records(events.IncrementalTerminated):
            notice, noticed = record.event, record.at.date()
            for lot in removed(notice.movements):
                yield expansion.name, noticed, "terminated", *lot[4:8], tidy(lot.mw)
            either_end = [path for point in notice.prohibited_points for path in ((point, None), (None, point))]
            for path in (*notice.prohibited, *either_end):
                yield expansion.name, noticed, "prohibited", *path, noticed, notice.last_end, None
