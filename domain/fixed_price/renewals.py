"""The right to renew or extend, and how it is lost (19.2.1.1, 19.2.1.3, 19.2.2.2, 19.2.2.3.2)."""

from collections.abc import Iterator
from datetime import date

from domain.core.api import Books, Deadline, Event, Record, require, undoes
from domain.core.first_seen import corrects_promises
from domain.fixed_price.awards import Award, Surrender, TccSet
from domain.fixed_price.events import LAPSES, Lapse, RenewalRightLapsed, RenewalRightRestored
from domain.fixed_price.state import FixedPrices


def surrender_of(register: FixedPrices, tcc_set: TccSet) -> Surrender | None:
    """An extension is surrendered for its own year alone, so it does not count (19.2.1.4)."""
    for award in register.members(tcc_set):
        if award.surrender and award.kind != "extension":
            return award.surrender
    return None


def why_not_renewable(register: FixedPrices, tcc_set: TccSet) -> str | None:
    if surrender := surrender_of(register, tcc_set):
        return f"they were surrendered from {surrender.start} (19.2.1.3)"
    return LAPSES[tcc_set.lapses[-1].cause] if tcc_set.lapses else None


def require_right_to_renew(books: Books, award: Award) -> None:
    register = books[FixedPrices]
    reason = why_not_renewable(register, register.set_of(award))
    problem = f"{award.participant} has forfeited its right to renew the TCCs {award.tcc}: {reason}"
    require(
        not reason, f"{problem}; if it paid or answered in time, record that with its own date in `at`", "not_eligible"
    )


def lapse(award: Award, cause: Lapse) -> RenewalRightLapsed:
    return RenewalRightLapsed(tcc=award.tcc, participant=award.participant, cause=cause)


def restored(award: Award, cause: Lapse, reason: str) -> RenewalRightRestored:
    return RenewalRightRestored(tcc=award.tcc, participant=award.participant, cause=cause, reason=reason)


@undoes(RenewalRightLapsed)
def forgone_renewal_taken_back(record: Record[RenewalRightLapsed], books: Books, reason: str) -> Iterator[Event]:
    """If the deadline has passed meanwhile, the right lapses again at the next run, unless a timely renewal comes."""
    event = record.event
    award = books[FixedPrices].named(event.tcc)
    require(
        event.cause == "not_renewed",
        f"the right lapsed because {LAPSES[event.cause]}: record the payment or the answer with its own date "
        "(pay_fixed_price, extend_fixed_price), or correct the bill (correct_fixed_price) or offer (offer_extension)",
        "not_permitted",
    )
    lapsed = books[FixedPrices].set_of(award).lapse_for(event.cause)
    require(lapsed and lapsed.position == record.position, "that right has been restored already", "duplicate")
    yield restored(award, event.cause, reason)


def restored_if_timely(books: Books, award: Award, cause: Lapse) -> Iterator[Event]:
    """An answer counts from its own date, even if its deadline was run before it was recorded."""
    lapsed = books[FixedPrices].set_of(award).lapse_for(cause)
    if lapsed and books.today <= lapsed.last_day:
        reason = f"an answer of {books.today} was recorded after its deadline had been run"
        books.notes.append(f"restored the right to renew {award.tcc}: {reason}")
        yield restored(award, cause, reason)


def lapses_after(day: date, what: str, section: str, award: Award, cause: Lapse) -> Deadline:
    return Deadline(day, what, award.tcc, section, award.participant).lapsing_with(lapse(award, cause))


def renewal_deadlines(books: Books) -> Iterator[Deadline]:
    register = books[FixedPrices]
    for tcc_set in register.sets.values():
        latest = register.latest(tcc_set)
        if latest is None or why_not_renewable(register, tcc_set):
            continue
        last_day = latest.term.end
        if last_day < tcc_set.full_term.end and latest.mw_on(last_day):
            section = "19.2.1.1" if tcc_set.eta else "19.2.2.2"
            yield lapses_after(last_day, "renewal, before the term ends", section, latest, "not_renewed")


@corrects_promises(RenewalRightRestored)
def a_restored_renewal_was_promised_throughout(event: RenewalRightRestored, earlier: Books) -> bool:
    return event.tcc in earlier[FixedPrices].awards
