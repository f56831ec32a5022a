"""The power-flow models. Loading a name again replaces it from then on."""

import json
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from ledger.format.events import NetworkLoaded
from ledger.verifier.core.calendar import month_of, season
from ledger.verifier.core.checking import CHECKED, Book, Findings, Inconsistent, Known, State, check, fault, given
from ledger.verifier.network.points import Points, PointsChanged
from solver.api import Network

Message = TypeVar("Message", bound=BaseModel)


class Networks(Book):
    in_evidence = "whole"
    loaded: Known[str, NetworkLoaded] = Known("network")
    _cached_models: dict[str, Network] = {}

    def see(self, event: NetworkLoaded | PointsChanged) -> None:
        self._cached_models.clear()
        if isinstance(event, NetworkLoaded):
            self.loaded[event.network] = event

    def model(self, name: str) -> Network:
        """With its points under the keys that they have now."""
        if name not in self._cached_models:
            model, current = _model_of(self.loaded[name]), self.state[Points].current
            if (points := {current(key): buses for key, buses in model.points.items()}) != model.points:
                model = model.model_copy(update={"points": points})
            self._cached_models[name] = model
        return self._cached_models[name]


@check
def network_points(event: NetworkLoaded, state: State) -> Findings:
    """Each network that was loaded has only registered points."""
    yield CHECKED
    for point in sorted(_model_of(event).points.keys() - state[Points].by_key.keys()):
        yield fault(f"its point {point} is not registered")


def network_on(networks: Mapping[str, str], day: date) -> str:
    """`networks` names one for each season, and may name others for single months."""
    return given(networks.get(month_of(day)) or networks.get(season(day)), f"the network for {day}")


def solver_data(kind: type[Message], stored: object) -> Message:
    """Read a network, a certificate or a part of one, in the solver's own types."""
    try:
        return kind.model_validate_json(json.dumps(stored))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise Inconsistent(f"its {kind.__name__} is malformed ({place}: {first['msg']})") from None


# The power flow keeps its factors for as long as it is given the same object.
@lru_cache(maxsize=8)
def _model_of(loaded: NetworkLoaded) -> Network:
    return solver_data(Network, loaded.model)
