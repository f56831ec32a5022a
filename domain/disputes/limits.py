"""Correcting one limit of a recorded network."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, PositiveInt

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import require, unknown
from domain.core.events import Event
from domain.core.values import Name, Reason
from domain.network.events import NetworkLoaded
from domain.network.networks import network_named
from solver.api import Network

Rating = Annotated[float, Field(ge=0)]


class CorrectLimit(Action):
    """Correct a branch's ratings (0 is no limit) or an interface's limits. Cleared rounds change only when rerun."""

    action: Literal["correct_limit"] = "correct_limit"
    network: Name
    branch: PositiveInt | None = None
    rate_a_mw: Rating | None = None
    rate_c_mw: Rating | None = None
    interface: Name | None = None
    min_mw: float | None = None
    max_mw: float | None = None
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        model = network_named(books, self.network).event.model
        ratings = self.model_dump(include={"rate_a_mw", "rate_c_mw"}, exclude_none=True)
        limits = self.model_dump(include={"min_mw", "max_mw"}, exclude_none=True)
        require(
            bool(self.branch) == bool(ratings) != bool(limits) == bool(self.interface),
            "give a branch with rate_a_mw or rate_c_mw, or an interface with min_mw or max_mw",
        )
        corrected = (
            _rerated(model, self.branch, ratings) if self.branch else _limited(model, self.interface or "", limits)
        )
        yield NetworkLoaded(network=self.network, model=corrected, reason=self.reason)


def _rerated(model: Network, number: int, ratings: dict[str, Any]) -> Network:
    branches = list(model.case.branches)
    require(number <= len(branches), f"unknown branch {number}: the case has {len(branches)}")
    branches[number - 1] = branches[number - 1]._replace(**ratings)
    return model.model_copy(update={"case": model.case.model_copy(update={"branches": tuple(branches)})})


def _limited(model: Network, name: str, limits: dict[str, Any]) -> Network:
    if name not in model.interfaces:
        raise unknown("interface", name, model.interfaces)
    interface = model.interfaces[name].model_copy(update=limits)
    require(interface.min_mw <= interface.max_mw, f"interface {name} would have min_mw above max_mw")
    return model.model_copy(update={"interfaces": model.interfaces | {name: interface}})
