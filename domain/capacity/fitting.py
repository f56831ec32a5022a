"""How much of each claim fits. Every answer is checked by arithmetic, both when it is found and when it is audited."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import Refused, require
from domain.core.events import Value
from domain.core.explain import Line, Remark
from domain.core.money import round_down, tidy
from domain.network.state import Points
from domain.network.study import DatedStudy
from solver.api import Claim, FitRequest, Limit, Study


class Wish(NamedTuple):
    name: str
    poi: str
    pow: str
    mw: Decimal


class Fitted(Value):
    name: str
    claimed_mw: Decimal
    mw: Decimal


class Fit(Value):
    """One feasibility test."""

    scope: str
    claims: tuple[Fitted, ...]
    binding: tuple[str, ...] = ()

    @property
    def cut(self) -> bool:
        return any(each.mw < each.claimed_mw for each in self.claims)

    def lines(self) -> Iterator[Line]:
        limits = "; ".join(self.binding) or "none"
        yield Remark(f"The binding limits in the feasibility test for {self.scope}: {limits}", network=True)
        for each in self.claims:
            yield Remark(f"  {each.name}: {each.mw} of {each.claimed_mw} MW fit", only_for=())


def part_of(dated: DatedStudy, terms: Sequence[Term]) -> Study:
    stretches = zip(dated.study.stretches, dated.terms, strict=True)
    kept = (stretch for stretch, span in stretches if any(term.covers(span) for term in terms))
    return Study(networks=dated.study.networks, stretches=tuple(kept))


def limit_name(limit: Limit) -> str:
    case = f" after the loss of {limit.contingency}" if limit.contingency else ""
    return f"{limit.element}{case} at {limit.direction * limit.limit_mw:g} MW"


class Fitter:
    """Maximises the area under the claims' bid curves (2009 edition, 3.0). Given `recorded` fits, it solves nothing."""

    def __init__(self, books: Books, recorded: Sequence[Fit] | None = None) -> None:
        self.books, self.fits = books, list[Fit]()
        self._recorded = None if recorded is None else iter(recorded)

    def __call__(self, scope: str, study: Study, wishes: Sequence[Wish], step_mw: Decimal) -> list[Decimal]:
        if not wishes:
            return []
        test = _Test(self.books, study, wishes, step_mw)
        fit = test.solved(scope) if self._recorded is None else next(self._recorded, None)
        if fit is None or [(each.name, each.claimed_mw) for each in fit.claims] != [(w.name, w.mw) for w in wishes]:
            raise Refused(f"the feasibility test for {scope} was not made on the MW that the ledger held")
        mw = [each.mw for each in fit.claims]
        if faults := [f"the feasibility test for {scope} fails its check: {fault}" for fault in test.faults(mw)]:
            raise Refused(*faults)
        self.fits.append(fit)
        return mw


class _Test:
    def __init__(self, books: Books, study: Study, wishes: Sequence[Wish], step_mw: Decimal) -> None:
        self.services, self.wishes, self.step_mw = books.services, wishes, step_mw
        used = {point for wish in wishes for point in (wish.poi, wish.pow)}
        for network in {stretch.network for stretch in study.stretches}:
            absent = ", ".join(sorted(map(books[Points].name, used - study.networks[network].points.keys())))
            require(not absent, f"the network does not have {absent}, so feasibility cannot be tested (19.9.7)")
        claims = tuple(Claim(wish.poi, wish.pow, float(wish.mw)) for wish in wishes)
        self.request = FitRequest.model_construct(**dict(study), claims=claims, step_mw=float(step_mw))

    def solved(self, scope: str) -> Fit:
        answer = self.services.solver().fit(self.request)
        require(len(answer.mw) == len(self.wishes), "the solver did not answer each claim")
        mw = [
            tidy(wish.mw) if found == float(wish.mw) else round_down(Decimal(f"{found:.6f}"), self.step_mw)
            for wish, found in zip(self.wishes, answer.mw, strict=True)
        ]
        # Rounding counterflows can leave room for a further step all round.
        while not self._overloads(mw) and (raised := self._raised(mw)):
            mw = raised
        claims = (Fitted(name=w.name, claimed_mw=w.mw, mw=each) for w, each in zip(self.wishes, mw, strict=True))
        return Fit(scope=scope, claims=tuple(claims), binding=tuple(dict.fromkeys(map(limit_name, answer.binding))))

    def faults(self, mw: list[Decimal]) -> Iterator[str]:
        for wish, each in zip(self.wishes, mw, strict=True):
            if not 0 <= each <= wish.mw or (each < wish.mw and each % self.step_mw):
                yield f"{wish.name} got {each} of its {wish.mw} MW, in steps of {self.step_mw}"
        yield from (f"it overloads {limit_name(limit)}" for limit in self._overloads(mw))
        if self._raised(mw):
            yield "it cuts more than feasibility needs"

    def _raised(self, mw: list[Decimal]) -> list[Decimal] | None:
        """Every claim that was cut, a step higher, if that fits."""
        raised = [tidy(min(wish.mw, each + self.step_mw)) for wish, each in zip(self.wishes, mw, strict=True)]
        return raised if raised != mw and not self._overloads(raised) else None

    def _overloads(self, mw: list[Decimal]) -> list[Limit]:
        return self.services.checker().added_overloads(self.request, tuple(map(float, mw)))
