"""A date in the future closes no auction, period or month, except in a study that is itself set in the future."""

from collections import defaultdict
from datetime import datetime

from ledger.format import events
from ledger.format.terms import EASTERN
from ledger.verifier.core.checking import Book, Findings, State, check, unless
from ledger.verifier.core.quantities import month_term

Beginning = (
    events.AuctionOpened
    | events.EtaRegistered
    | events.EtaAmended
    | events.Determination
    | events.FixedPriceAwarded
    | events.FixedPriceReassigned
    | events.ExtensionOffered
)
EndOfAnAuctionsStep = (
    events.RoundResult
    | events.StageTwoEnded
    | events.AuctionClosed
    | events.AuctionFinalized
    | events.ConversionRightsForfeited
    | events.NominationsAllocated
)
EndForAnAward = events.FixedPriceFinalized | events.FixedPriceSurrendered | events.RenewalRightLapsed
Answer = events.IncrementalAccepted | events.IncrementalRejected


class Beginnings(Book):
    """For each name, the dates that were given to its opening, to its award or to an offer about it."""

    at: defaultdict[str, list[datetime]] = defaultdict(list)

    def see(self, event: Beginning) -> None:
        if isinstance(event, events.FixedPriceReassigned):
            self.at[event.new_tcc or ""] += self.at[event.tcc]
        else:
            self.at[_subject(event)].append(event.at)


class LatestDate(Book):
    """A month's own settlement does not make a study of it."""

    at: datetime | None = None

    def see(self, event: events.Event) -> None:
        is_settlement = isinstance(event, events.MonthEntry | events.MonthSettled | events.NetCongestionRentSettled)
        if (self.at is None or event.at > self.at) and not is_settlement:
            self.at = event.at


@check
def not_ended_by_a_future_date(
    event: EndOfAnAuctionsStep | EndForAnAward | Answer | events.ConversionRightLapsed, state: State
) -> Findings:
    """Outside a study, no round, auction, cure period or deadline was ended with a date that had yet to come."""
    recorded_on, name = event.recorded_at.astimezone(EASTERN).date(), _subject(event)
    if event.today > recorded_on:
        is_study = any(each > event.recorded_at for each in state[Beginnings].at[name])
        yield from unless(is_study, f"it was recorded on {recorded_on}, and takes {name} ahead to {event.today}")


@check
def month_over_when_final(event: events.MonthFinalized, state: State) -> Findings:
    """Outside a study, each month had ended when it was made final."""
    recorded_on, latest = event.recorded_at.astimezone(EASTERN).date(), state[LatestDate].at
    is_study = latest is not None and latest > event.recorded_at
    day = max(event.today, recorded_on) if is_study else recorded_on
    yield from unless(month_term(event.month).end < day, f"{event.month} was made final on {day}, before its end")


def _subject(event: events.Event) -> str:
    """An award names its auction or its agreement too, so the most particular name is taken."""
    return next(str(name) for field in ("tcc", "expansion", "eta", "auction") if (name := getattr(event, field, None)))
