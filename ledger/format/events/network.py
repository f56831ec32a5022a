"""The stored events of points and networks."""

from collections.abc import Mapping

from ledger.format.events.core import Event, Fields, SolverData


class NetworkLabels(Fields):
    bus_names: Mapping[int, str] = {}
    circuits: tuple[str, ...] = ()
    star_buses: tuple[int, ...] = ()


class NetworkLoaded(Event):
    network: str
    model: SolverData
    reason: str | None = None
    labels: NetworkLabels | None = None
    layout = {"network": "network model labels", "staff": "reason"}


class PointRegistered(Event):
    point: str
    name: str | None = None
    ptid: str | None = None
    zone: str | None = None
    layout = {"announced": "point name ptid zone"}


class PointCorrected(Event):
    point: str
    name: str
    ptid: str | None = None
    zone: str | None = None
    other: str | None = None
    reason: str
    layout = {"announced": "point name ptid zone other", "staff": "reason"}


class PointsMerged(Event):
    point: str
    into: str
    layout = {"announced": "point into"}
