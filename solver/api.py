"""What a ledger may ask of a solver, in process or over HTTP.

`Network` and `Certificate` are stored inside events, so their fields are part of the ledger's format.
"""

from typing import Literal, NamedTuple, Protocol

from pydantic import BaseModel, ConfigDict


class SolverError(Exception):
    """The solver gave no trustworthy answer. The message says why."""


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Branch(NamedTuple):
    """A row of MATPOWER's branch table. A tap of 0 means 1, and a rating of 0 means no limit."""

    from_bus: int
    to_bus: int
    reactance: float
    rate_a_mw: float = 0
    rate_c_mw: float = 0
    tap: float = 0
    shift_degrees: float = 0
    in_service: bool = True


class Case(Message):
    base_mva: float
    buses: tuple[int, ...]
    reference_bus: int
    branches: tuple[Branch, ...]


class Interface(Message):
    directions: dict[int, float]
    """Branch number, from 1, to the sign (or weight) of its flow."""
    min_mw: float
    max_mw: float


class Network(Message):
    """Buses cut off from the Reference Bus may be present, but no point lies on one."""

    case: Case
    points: dict[str, dict[int, float]]
    """Each point's buses and their weights, which need not sum to 1."""
    interfaces: dict[str, Interface] = {}
    contingencies: Literal["all"] | dict[str, tuple[int, ...]] = "all"
    """The branch numbers lost together. "all" is each branch in service alone, named "branch N"."""


class Stretch(Message):
    """A span of time over which the network and the fixed flows stay the same."""

    network: int
    """An index into the request's networks."""
    fixed_mw: dict[str, float] = {}
    """The net injection at each point."""
    period: int = 0
    """The priced period that the stretch lies in. Periods count from 0, with no gaps."""


class Study(Message):
    networks: tuple[Network, ...]
    stretches: tuple[Stretch, ...]


class Order(NamedTuple):
    """All the equal bids, or offers, on one path and run of periods. A sale with no price is a release."""

    side: Literal["buy", "sell"]
    poi: str
    pow: str
    mw: float
    price: float | None
    first_period: int = 0
    last_period: int = 0


class RoundRequest(Study):
    """Maximise bid value less reserve prices, with flow(fixed) + scale x flow(purchases - sales) within limits."""

    orders: tuple[Order, ...]
    scale: float = 1
    step_mw: float = 1
    engine: Literal["highs", "cvxpy"] = "highs"


class Limit(Message):
    """One side of a branch or interface limit, in one stretch and contingency."""

    stretch: int
    element: str
    """"branch N" or "interface NAME"."""
    contingency: str = ""
    direction: Literal[1, -1]
    limit_mw: float
    flow_mw: float
    """Like `limit_mw`, measured in the limit's direction."""
    shadow_price: float = 0
    """A path's price is the sum over binding limits of shadow price x the path's flow per MW."""


class Certificate(Message):
    binding: tuple[Limit, ...]
    value: float
    bound: float
    """No allocation with the same releases, even in fractions of a MW, is worth more.

    An order's MW count only up to its last whole step, here and in `unrounded_mw`.
    """
    unrounded_mw: dict[int, float] = {}
    """By order index, the optimal MW wherever rounding changed them."""
    exceeded: tuple[Limit, ...] = ()
    """Limits that the fixed flows alone exceed: the worst case of each element."""
    skipped_contingencies: tuple[str, ...] = ()
    """Those that split the network."""
    holding_releases: tuple[Limit, ...] = ()
    """The limits that keep releases from going in full. Here a shadow price is in released MW per MW of room."""
    blocking: tuple[Limit, ...] = ()
    """Limits that, with the binding ones, explain why rounding could not give its cuts back."""


class RoundResult(Message):
    steps: tuple[int, ...]
    """Each order's award, in multiples of `step_mw`."""
    prices: tuple[dict[str, float], ...]
    """For each period, each point's price relative to the Reference Bus, rounded to four decimals."""
    certificate: Certificate


class Claim(NamedTuple):
    """A set of rights that competes for room in some stretches (all of them, if none is named)."""

    poi: str
    pow: str
    mw: float
    stretches: tuple[int, ...] = ()


class FitRequest(Study):
    """How much of each claim fits beside the fixed flows.

    "curve" maximises the sum of x - x^2/(2 x claimed MW). "total" maximises the sum of x and, among equal totals,
    shares most evenly. With a step, results are rounded down to it and stay feasible; a claim that fits whole, with
    all the others whole, keeps its exact MW.
    """

    claims: tuple[Claim, ...]
    objective: Literal["curve", "total"] = "curve"
    scale: float = 1
    step_mw: float | None = 1


class FitResult(Message):
    mw: tuple[float, ...]
    binding: tuple[Limit, ...] = ()


class Solver(Protocol):
    """Each method raises `SolverError` rather than return a doubtful answer."""

    def clear(self, request: RoundRequest) -> RoundResult: ...

    def fit(self, request: FitRequest) -> FitResult: ...


class Checker(Protocol):
    """Power-flow arithmetic, with no optimisation."""

    def faults(self, request: RoundRequest, result: RoundResult) -> list[str]:
        """Every way in which the certificate fails to prove the result."""

    def overloads(self, study: Study) -> list[Limit]:
        """The limits that the fixed flows exceed: the worst case of each element in each stretch."""

    def added_overloads(self, request: FitRequest, mw: tuple[float, ...]) -> list[Limit]:
        """The limits that these MW of the claims break, beyond what the fixed flows already do."""

    def path_flows(self, study: Study, limits: tuple[Limit, ...], poi: str, pow: str) -> list[float]:
        """The flow that one MW on a path puts on each limit, in the limit's direction."""

    def interface_flows(self, study: Study) -> list[dict[str, float]]:
        """For each stretch, the base-case flow on each interface."""
