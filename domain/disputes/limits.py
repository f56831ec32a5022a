"""Correcting one limit of a recorded network."""

from collections.abc import Iterator

from domain.core.action_dates import require_not_before_input
from domain.core.api import Books, Event, Refused, decides, require, unknown
from domain.disputes.actions import CorrectLimit
from domain.network.events import NetworkLoaded
from domain.network.networks import network_named
from solver.api import Network


@decides(CorrectLimit)
def correct_limit(action: CorrectLimit, books: Books) -> Iterator[Event]:
    loaded = network_named(books, action.network).event
    model = loaded.model
    gives_rating = action.rate_a_mw is not None or action.rate_c_mw is not None
    gives_limit = action.min_mw is not None or action.max_mw is not None
    if action.branch and gives_rating and not action.interface and not gives_limit:
        corrected = _with_ratings(action, model, loaded.branch_names().find(action.branch)[0].number)
    elif action.interface and gives_limit and not action.branch and not gives_rating:
        corrected = _with_limits(action, model, action.interface)
    else:
        raise Refused("give a branch with rate_a_mw or rate_c_mw, or an interface with min_mw or max_mw")
    require_not_before_input(books, network_named(books, action.network))
    yield NetworkLoaded(network=action.network, model=corrected, reason=action.reason, labels=loaded.labels)


def _with_ratings(action: CorrectLimit, model: Network, number: int) -> Network:
    branches = list(model.case.branches)
    old = branches[number - 1]
    branches[number - 1] = old._replace(
        rate_a_mw=old.rate_a_mw if action.rate_a_mw is None else action.rate_a_mw,
        rate_c_mw=old.rate_c_mw if action.rate_c_mw is None else action.rate_c_mw,
    )
    case = model.case.model_copy(update={"branches": tuple(branches)})
    return model.model_copy(update={"case": case})


def _with_limits(action: CorrectLimit, model: Network, name: str) -> Network:
    if name not in model.interfaces:
        raise unknown("interface", name, model.interfaces)
    old = model.interfaces[name]
    min_mw = old.min_mw if action.min_mw is None else action.min_mw
    max_mw = old.max_mw if action.max_mw is None else action.max_mw
    require(min_mw <= max_mw, f"interface {name} would have min_mw above max_mw")
    interface = old.model_copy(update={"min_mw": min_mw, "max_mw": max_mw})
    return model.model_copy(update={"interfaces": model.interfaces | {name: interface}})
