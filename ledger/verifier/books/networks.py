"""The power-flow models. Loading a name again replaces it from then on."""

import json
from collections.abc import Mapping
from datetime import date
from functools import lru_cache

from ledger.verifier.books.points import Points
from ledger.verifier.calendar import month_of, season
from ledger.verifier.events import Event
from ledger.verifier.state import Book, State
from solver.api import Network


class Networks(Book):
    follows = ("NetworkLoaded", "PointsMerged")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.loaded: dict[str, Event] = {}
        self._models: dict[str, Network] = {}

    def see(self, event: Event) -> None:
        self._models.clear()
        if event.type == "NetworkLoaded":
            self.loaded[event.network] = event

    def model(self, name: str) -> Network:
        """With its points under the keys that they have now."""
        if name not in self._models:
            stored, current = self.loaded[name].model, self.state[Points].current
            points = {current(key): buses for key, buses in stored["points"].items()}
            self._models[name] = _parsed(json.dumps({**stored, "points": points}))
        return self._models[name]


def network_on(networks: Mapping[str, str], day: date) -> str:
    """`networks` names one for each season, and may name others for single months."""
    return networks.get(month_of(day)) or networks[season(day)]


# The power flow keeps its factors for as long as it is given the same object.
_parsed = lru_cache(maxsize=8)(Network.model_validate_json)
