"""A correction takes an auction's steps again, each from the request that its event restates."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from decimal import Decimal

from domain.capacity import actions, events
from domain.core.api import Books, Event, Refused, Term
from domain.holdings.lots import lots
from domain.network.state import Points


def take_again(request: actions.Prepare, books: Books, reason: str) -> Iterable[Event]:
    """The rule of each step also takes the reason for a correction."""
    rule: Callable[..., Iterable[Event]] = books.rules.actions[type(request)]
    return rule(request, books, reason)


def converted_again(conversion: events.Converted, books: Books, reason: str) -> Iterable[Event]:
    """A conversion keeps as many of its MW as the corrected rights allow, which may be none."""
    request = request_behind(conversion)
    if isinstance(conversion, events.EtcnlConverted):
        request = request.model_copy(update={"tcc": _set_in_place_of(conversion, books)})

    def converting(mw: int) -> list[Event]:
        try:
            return list(take_again(request.model_copy(update={"mw": Decimal(mw)}), books, reason))
        except Refused:
            return []

    if whole := converting(int(conversion.mw)):
        return whole
    allowed_mw = bisect_left(range(1, int(conversion.mw)), True, key=lambda mw: not converting(mw))
    books.notes.append(f"the corrected rights allow only {allowed_mw} of the {conversion.mw} MW of {conversion.tcc}")
    return converting(allowed_mw) if allowed_mw else ()


def _set_in_place_of(conversion: events.EtcnlConverted, books: Books) -> str:
    """A set that was granted wrongly may have been granted again under another name."""
    path = books[Points].current_path(conversion.poi, conversion.pow)
    held = lots(books, path=path, during=Term(conversion.start, conversion.end), kinds=("etcnl",))
    names = [lot.tcc for lot in held if lot.owner == conversion.participant]
    return names[-1] if names and conversion.source not in names else conversion.source


def request_behind(step: events.CapacityStep) -> actions.Prepare:
    """The request was valid when it was made, so today's limits on input are not applied to it again."""
    auction = step.auction
    match step:
        case events.CapacityReduced():
            return actions.Reduce.model_construct(auction=auction, disaggregate=step.disaggregated)
        case events.EtcnlConverted():
            return actions.ConvertEtcnl.model_construct(
                auction=auction, tcc=step.source, holder=step.participant, mw=step.mw
            )
        case events.RcrrsAllocated():
            pairs = tuple(
                actions.ZonePair.model_construct(
                    poi=pair.poi,
                    pow=pair.pow,
                    interface_revenue=pair.interface_revenue,
                    mw=pair.mw if step.published else None,
                )
                for pair in step.pairs
            )
            return actions.AllocateRcrrs.model_construct(auction=auction, pairs=pairs)
        case events.AarsAllocated():
            aars = tuple(actions.GivenAar.model_construct(poi=aar.poi, pow=aar.pow, mw=aar.mw) for aar in step.aars)
            return actions.AllocateAars.model_construct(
                auction=auction, load_shares=step.load_shares, aars=aars if step.published else None
            )
        case events.RcrrsConverted() | events.AarsConverted():
            kind = actions.ConvertRcrrs if isinstance(step, events.RcrrsConverted) else actions.ConvertAars
            return kind.model_construct(
                auction=auction, participant=step.participant, poi=step.poi, pow=step.pow, mw=step.mw
            )
    raise TypeError(f"{type(step).__name__} cannot restate its request")
