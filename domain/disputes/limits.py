"""Correcting one limit of a recorded network."""

from collections.abc import Iterator
from typing import Any

from domain.core.action_dates import require_not_before_input
from domain.core.api import Books, Event, Refused, decides, look_up, require
from domain.disputes.actions import CorrectLimit
from domain.network.events import NetworkLoaded
from domain.network.networks import network_named
from solver.api import Network


@decides(CorrectLimit)
def correct_limit(action: CorrectLimit, books: Books) -> Iterator[Event]:
    loaded = network_named(books, action.network).event
    model = loaded.model
    ratings = action.model_dump(include={"rate_a_mw", "rate_c_mw"}, exclude_none=True)
    limits = action.model_dump(include={"min_mw", "max_mw"}, exclude_none=True)
    if action.branch and ratings and not action.interface and not limits:
        corrected = _with_ratings(model, loaded.branch_names().find(action.branch)[0].number, ratings)
    elif action.interface and limits and not action.branch and not ratings:
        corrected = _with_limits(model, action.interface, limits)
    else:
        raise Refused("give a branch with rate_a_mw or rate_c_mw, or an interface with min_mw or max_mw")
    require_not_before_input(books, network_named(books, action.network))
    yield NetworkLoaded(network=action.network, model=corrected, reason=action.reason, labels=loaded.labels)


def _with_ratings(model: Network, number: int, ratings: dict[str, Any]) -> Network:
    branches = list(model.case.branches)
    branches[number - 1] = branches[number - 1]._replace(**ratings)
    case = model.case.model_copy(update={"branches": tuple(branches)})
    return model.model_copy(update={"case": case})


def _with_limits(model: Network, name: str, limits: dict[str, Any]) -> Network:
    interface = look_up("interface", name, model.interfaces).model_copy(update=limits)
    require(interface.min_mw <= interface.max_mw, f"interface {name} would have min_mw above max_mw")
    return model.model_copy(update={"interfaces": model.interfaces | {name: interface}})
