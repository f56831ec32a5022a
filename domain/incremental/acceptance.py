"""Accepting or rejecting an award, in its entirety (19.2.4.6)."""

from collections.abc import Iterator
from datetime import date

from domain.core.api import DAY, Books, Deadline, Event, Movement, Record, Refused, Term, decides, require, years_from
from domain.core.remaking import place_of
from domain.incremental.actions import AcceptIncremental, Answer, RejectIncremental
from domain.incremental.events import IncrementalAccepted, IncrementalAwarded, IncrementalRejected
from domain.incremental.expansion import Award, awards, expansion_named
from domain.incremental.portfolios import given_to
from domain.incremental.timing import SHORTEST_YEARS
from domain.network.choice import NetworkChoice

# This is the owner of MW that are deemed reserved. No participant can have this name.
NOBODY = ""


def accepted_term(award: Award, years: int | None) -> Term:
    """An award runs twenty to fifty years from the effective date, and no longer than the Expansion's life."""
    longest = award.longest_years
    shortest = min(SHORTEST_YEARS, longest)
    life = ", within the Expansion's operating life" if longest == award.made.life_years else ""
    if years is None or not shortest <= years <= longest:
        raise Refused(f"give the duration in years, from {shortest} to {longest}{life} (19.2.4.6)")
    return years_from(award.made.start, years)


def last_day_to_accept(award: Award) -> date | None:
    return award.made.accept_by or (award.made.start if award.made.stage == "final" else None)


def award_and_party(action: Answer, books: Books) -> tuple[Award, str]:
    """By default the answer is to the final award, if there is one."""
    expansion = expansion_named(books, action.expansion)
    require(expansion.awards, f"Expansion {action.expansion} has no award yet", "too_early")
    award = expansion.award(action.stage or ("final" if "final" in expansion.awards else "temporary"))
    require(
        action.participant or list(award.made.shares) == [expansion.expander],
        "each party to a System Deliverability Upgrade answers for its own share: name the participant (19.2.4.11)",
    )
    party = action.participant or expansion.expander
    what = f"the {award.made.stage} award for {action.expansion}"
    problem = f"{what} gives {party} no MW"
    require(party in award.made.shares and award.allotted(party, award.term), problem, "not_eligible")
    require(party in award.unanswered(), f"{party} has already accepted or rejected {what}", "duplicate")
    return award, party


@decides(AcceptIncremental)
def accept_incremental(action: AcceptIncremental, books: Books) -> Iterator[Event]:
    award, party = award_and_party(action, books)
    is_final = award.made.stage == "final"
    term = accepted_term(award, action.years) if is_final else award.term
    if action.years is not None and not is_final:
        books.notes.append("years is not used: a temporary award runs until the final one takes effect")
    deadline = last_day_to_accept(award)
    if deadline and books.today > max(deadline, term.start):
        require(books.today <= term.end, f"the award ended on {term.end}", "too_late")
        books.notes.append(f"{party} forfeits the rent of {Term(term.start, books.today - DAY)} (19.2.4.6)")
        term = Term(books.today, term.end)
    yield IncrementalAccepted(
        expansion=action.expansion,
        participant=party,
        stage=award.made.stage,
        years=action.years if is_final else None,
        start=term.start,
        end=term.end,
        movements=tuple(award.allotted(party, term)),
    )


@decides(RejectIncremental)
def reject_incremental(action: RejectIncremental, books: Books) -> Iterator[Event]:
    award, party = award_and_party(action, books)
    reserves = award.made.stage == "final" and award.expansion.has_headroom
    reserved = given_to(award.allotted(party, award.term), NOBODY) if reserves else ()
    yield IncrementalRejected(
        expansion=action.expansion, participant=party, stage=award.made.stage, reserved=tuple(reserved)
    )


def awards_not_yet_accepted(books: Books) -> Iterator[Movement]:
    return (lot for award in awards(books) for lot in award.unaccepted())


def networks_after(books: Books, acceptance: IncrementalAccepted) -> dict[str, str]:
    """Give the networks that have the Expansion in service. A published award may name none."""
    return {str(season): name for season, name in _award_accepted(books, acceptance).event.after.items()}


def _award_accepted(books: Books, acceptance: IncrementalAccepted) -> Record[IncrementalAwarded]:
    made = books.records(IncrementalAwarded, ref=acceptance.expansion)
    return [each for each in made if each.event.stage == acceptance.stage][-1]


def networks_of_accepted_awards(books: Books) -> Iterator[NetworkChoice]:
    for record in books.records(IncrementalAccepted):
        awarded_at, term = _award_accepted(books, record.event).at, Term(record.event.start, record.event.end)
        yield NetworkChoice(place_of(record), awarded_at, term, networks_after(books, record.event))


def acceptance_deadlines(books: Books) -> Iterator[Deadline]:
    for award in awards(books):
        superseded = award.made.stage == "temporary" and "final" in award.expansion.awards
        if (day := last_day_to_accept(award)) and not superseded:
            what = f"accept the {award.made.stage} award, or forfeit its rent until then"
            for party in award.unanswered():
                yield Deadline(day, what, subject=award.expansion.name, section="19.2.4.6", participant=party)
