"""Accepting or rejecting an award, in its entirety (19.2.4.6)."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import DAY, Term
from domain.core.deadlines import Deadline
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.core.values import Name
from domain.incremental.events import IncrementalAccepted, IncrementalRejected, Stage
from domain.incremental.expansion import Award, awards, expansion_named
from domain.incremental.portfolios import given_to
from domain.incremental.timing import SHORTEST_YEARS, term_of_years

# The owner of MW that are deemed reserved. No participant can have this name.
NOBODY = ""


def accepted_term(award: Award, years: int | None) -> Term:
    """Twenty to fifty years from the effective date, and no longer than the Expansion's life."""
    shortest, longest = min(SHORTEST_YEARS, award.longest_years), award.longest_years
    life = ", within the Expansion's operating life" if longest == award.made.life_years else ""
    if years is None or not shortest <= years <= longest:
        raise Refused(f"give the duration in years, from {shortest} to {longest}{life} (19.2.4.6)")
    return term_of_years(award.made.start, years)


def last_day_to_accept(award: Award) -> date | None:
    return award.made.accept_by or (award.made.start if award.made.stage == "final" else None)


class Answer(Action):
    party_field = "participant"

    expansion: Name
    stage: Stage | None = None
    participant: Name | None = None

    def award_and_party(self, books: Books) -> tuple[Award, str]:
        """By default the final award, if there is one."""
        expansion = expansion_named(books, self.expansion)
        require(expansion.awards, f"Expansion {self.expansion} has no award yet")
        award = expansion.award(self.stage or ("final" if "final" in expansion.awards else "temporary"))
        require(
            self.participant or list(award.made.shares) == [expansion.expander],
            "each party to a System Deliverability Upgrade answers for its own share: name the participant (19.2.4.11)",
        )
        party, what = self.participant or expansion.expander, f"the {award.made.stage} award for {self.expansion}"
        require(party in award.made.shares and award.allotted(party, award.term), f"{what} gives {party} no MW")
        require(party in award.unanswered(), f"{party} has already accepted or rejected {what}")
        return award, party


class AcceptIncremental(Answer):
    """Accept a whole award: a final one for 20 to 50 `years`. A late acceptance forfeits the rent until its day."""

    action: Literal["accept_incremental"] = "accept_incremental"
    years: int | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        award, party = self.award_and_party(books)
        is_final = award.made.stage == "final"
        term = accepted_term(award, self.years) if is_final else award.term
        if self.years is not None and not is_final:
            books.notes.append("years is not used: a temporary award runs until the final one takes effect")
        deadline = last_day_to_accept(award)
        if deadline and books.today > max(deadline, term.start):
            require(books.today <= term.end, f"the award ended on {term.end}")
            books.notes.append(f"{party} forfeits the rent of {Term(term.start, books.today - DAY)} (19.2.4.6)")
            term = Term(books.today, term.end)
        yield IncrementalAccepted(
            expansion=self.expansion,
            participant=party,
            stage=award.made.stage,
            years=self.years if is_final else None,
            start=term.start,
            end=term.end,
            movements=tuple(award.allotted(party, term)),
        )


class RejectIncremental(Answer):
    """Reject a whole award. A share of a System Deliverability Upgrade is then reserved, while it has Headroom."""

    action: Literal["reject_incremental"] = "reject_incremental"

    def decide(self, books: Books) -> Iterator[Event]:
        award, party = self.award_and_party(books)
        reserves = award.made.stage == "final" and award.expansion.has_headroom
        reserved = given_to(award.allotted(party, award.term), NOBODY) if reserves else ()
        yield IncrementalRejected(
            expansion=self.expansion, participant=party, stage=award.made.stage, reserved=tuple(reserved)
        )


def awards_not_yet_accepted(books: Books) -> Iterator[Movement]:
    return (lot for award in awards(books) for lot in award.unaccepted())


def acceptance_deadlines(books: Books) -> Iterator[Deadline]:
    for award in awards(books):
        superseded = award.made.stage == "temporary" and "final" in award.expansion.awards
        if (day := last_day_to_accept(award)) and not superseded:
            what = f"accept the {award.made.stage} award, or forfeit its rent until then"
            yield from (Deadline(day, what, award.expansion.name, "19.2.4.6", party) for party in award.unanswered())
