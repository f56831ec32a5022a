"""A correction takes an auction's steps again, each from the request that its event restates."""

from collections.abc import Callable, Iterable

from domain.capacity import actions, events
from domain.core.api import Books, Event


def take_again(request: actions.Prepare, books: Books, reason: str) -> Iterable[Event]:
    """The rule of each step also takes the reason for a correction."""
    rule: Callable[..., Iterable[Event]] = books.rules.actions[type(request)]
    return rule(request, books, reason)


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
