"""What a ledger may ask of a solver, in process or over HTTP.

`Network`, `Certificate` and `FitCertificate` are stored inside events, so their fields are part of the ledger's format.
"""

from typing import Literal, NamedTuple, Protocol

from pydantic import BaseModel, ConfigDict

CERTIFICATE_VERSION = 2
"""This is the version of the certificates that the solver now makes."""


class SolverError(Exception):
    """The solver gave no trustworthy answer. The message says why."""


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Branch(NamedTuple):
    """A branch is a row of MATPOWER's branch table. A tap of 0 means 1, and a rating of 0 means no limit."""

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
    """A stretch is a span of time over which the network and the fixed flows stay the same."""

    network: int
    """This is an index into the request's networks."""
    fixed_mw: dict[str, float] = {}
    """This is the net injection at each point."""
    period: int = 0
    """This is the priced period that the stretch lies in. Periods count from 0, with no gaps."""
    unscaled: bool = False
    """If this is set, every order counts once here, whatever the scaling factor. That is the real flow afterwards."""


class Study(Message):
    networks: tuple[Network, ...]
    stretches: tuple[Stretch, ...]


class Order(NamedTuple):
    """An order is all the equal bids, or offers, on one path and run of periods. A sale with no price is a release."""

    side: Literal["buy", "sell"]
    poi: str
    pow: str
    mw: float
    price: float | None
    first_period: int = 0
    last_period: int = 0
    loading_scale: float | None = None
    """On a limit that removing this release loads, each MW counts this many times instead of `scale` times."""


class RoundRequest(Study):
    """Maximise bid value less reserve prices, with flow(fixed) + scale x flow(purchases - sales) within limits."""

    orders: tuple[Order, ...]
    scale: float = 1
    step_mw: float = 1
    engine: Literal["highs", "cvxpy"] = "highs"


class Limit(Message):
    """A limit is one side of a branch or interface limit, in one stretch and contingency."""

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


Fallback = Literal["fresh_start", "whole_model", "interior_point", "active_set", "rounding_cut_short"]
FALLBACKS: dict[Fallback, str] = {
    "fresh_start": "the warm solve failed, so HiGHS started afresh with its own scaling and presolve",
    "whole_model": "the fast path failed, so the CVXPY model was solved with every order in it",
    "interior_point": "HiGHS failed, so Clarabel solved the CVXPY model",
    "active_set": "Clarabel's answer to a quadratic model was too rough, so an active-set method finished it",
    "rounding_cut_short": "the search for the best whole steps was cut short, so they may not be the very best",
}


class PriceProof(Message):
    """These multipliers show the shadow prices to be those that the rule picks. See docs/certificates.md.

    Each map gives trial MW, by order index, for orders that are priced at exactly the clearing price.
    """

    most_paid_mw: dict[int, float] = {}
    """With the purchases, these load no full limit, and leave the flow on each priced limit at zero."""
    least_norm_mw: dict[int, float] = {}
    """With `purchases_weight` times the purchases, these put a flow on each priced limit equal to its shadow price."""
    purchases_weight: float = 0


class Certificate(Message):
    """A certificate holds the numbers with which arithmetic proves a round's result. See docs/certificates.md."""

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
    edition: int = 1
    """This is its version. From 2, a round of up to 50 orders that are no worse than the price is rounded exactly."""
    price_proof: PriceProof | None = None
    fallbacks: tuple[Fallback, ...] = ()
    """These are the slower methods that the solver had to use."""


class RoundResult(Message):
    steps: tuple[int, ...]
    """Each order's award, in multiples of `step_mw`."""
    prices: tuple[dict[str, float], ...]
    """For each period, each point's price relative to the Reference Bus, rounded to four decimals."""
    certificate: Certificate


class Claim(NamedTuple):
    """A claim is a set of rights that competes for room in some stretches (all of them, if none is named)."""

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


class Sharing(Message):
    """A sharing divides the room in fractions of a MW, and its shadow prices prove it. See docs/certificates.md."""

    mw: tuple[float, ...]
    limits: tuple[Limit, ...] = ()
    """A claim gets its MW x (1 + `total_weight` - the sum of shadow price x its flow per MW), within its bounds."""
    total_limits: tuple[Limit, ...] = ()
    """For the objective "total", these show that no more MW fit in all."""
    total_weight: float = 0
    held_mw: dict[int, float] = {}
    """By claim index, the most that a counterflow may have, because an earlier sharing rounded it down to this."""


class FitCertificate(Message):
    sharings: tuple[Sharing, ...]
    """The first is the optimum. Another follows whenever the last one, rounded down, overloads a limit."""
    trimmed: bool = False
    """If this is set, single steps were cut from the optimum, because sharing again did not end the overloads."""
    fallbacks: tuple[Fallback, ...] = ()


class FitResult(Message):
    mw: tuple[float, ...]
    binding: tuple[Limit, ...] = ()
    certificate: FitCertificate | None = None
    """There is none if every claim fits whole."""


class Review(NamedTuple):
    """What arithmetic makes of a result. It is proved if both lists are empty."""

    faults: list[str]
    unproved: list[str]


class Solver(Protocol):
    """Each method raises `SolverError` rather than return a doubtful answer."""

    def clear(self, request: RoundRequest) -> RoundResult: ...

    def fit(self, request: FitRequest) -> FitResult: ...


class Checker(Protocol):
    """Power-flow arithmetic, with no optimisation."""

    def faults(self, request: RoundRequest, result: RoundResult) -> list[str]:
        """List every way in which the certificate fails to prove the result."""

    def review_fit(self, request: FitRequest, mw: tuple[float, ...], certificate: FitCertificate | None) -> Review:
        """Judge whether these MW fit, and share the room as the request's objective demands."""

    def overloads(self, study: Study) -> list[Limit]:
        """List the limits that the fixed flows exceed: the worst case of each element in each stretch."""

    def added_overloads(self, request: FitRequest, mw: tuple[float, ...]) -> list[Limit]:
        """List the limits that these MW of the claims break, beyond what the fixed flows already do."""

    def path_flows(self, study: Study, limits: tuple[Limit, ...], poi: str, pow: str) -> list[float]:
        """Give the flow that one MW on a path puts on each limit, in the limit's direction."""

    def interface_flows(self, study: Study) -> list[dict[str, float]]:
        """For each stretch, the base-case flow on each interface."""
