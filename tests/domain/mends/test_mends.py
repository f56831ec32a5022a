"""Law 6: every action declares how it is mended, and doing that gives what being right the first time would have."""

from collections import Counter
from importlib import import_module
from pkgutil import iter_modules

import pytest

from domain.holdings.lots import net
from domain.registry import action_types
from tests.domain import mends
from tests.support.market import MemoryMarket, do
from tests.support.mending import CASES, Case
from tests.support.mistakes_table import PAGE, page_with_table

for module in iter_modules(mends.__path__):
    if not module.name.startswith("test_"):
        import_module(f"{mends.__name__}.{module.name}")


def outcome(market, case):
    """The names of TCCs may differ, since a replacement may need a new one."""
    log = market.ledger.log
    owed = Counter()
    for charge in log.charges:
        owed[charge.posting.participant, charge.posting.kind] += charge.posting.amount
    held = net(each.movement._replace(tcc="") for each in log.moved)
    return sorted(held), {line: amount for line, amount in owed.items() if amount}, case.same(market)


def market_after(*batches):
    market = MemoryMarket()
    for actions in batches:
        for action in actions:
            market.apply(*(action if isinstance(action, list) else [action]))
    return market


def last_day(market):
    return str(max(record.at for record in market.ledger.log.records).date())


def test_only_finality_cannot_be_mended():
    assert [name for name, kind in action_types().items() if not hasattr(kind, "mend")] == []
    for_good = [name for name, kind in action_types().items() if not kind.mend.actions]
    assert for_good == ["finalize_auction", "finalize_fixed_price", "finalize_month"]
    assert {each for kind in action_types().values() for each in kind.mend.actions} <= set(action_types())


def test_the_manuals_table_is_made_from_the_declarations():
    assert PAGE.read_text(encoding="utf-8") == page_with_table(), "run: python -m tests.support.mistakes_table"


@pytest.mark.parametrize("name", [name for name in action_types() if not name.startswith("finalize_")])
def test_a_wrong_action_is_mended_as_it_declares(name):
    assert name in CASES, f"add a function {name} to tests/domain/mends"
    cases = CASES[name]()
    for case in [cases] if isinstance(cases, Case) else list(cases):
        right = market_after(case.before, case.right, case.after)
        wrong = market_after(case.before, case.wrong, case.after)
        assert outcome(wrong, case) != outcome(right, case), "the mistake should matter"

        right.today = wrong.today = max(last_day(right), last_day(wrong))
        mend = case.mend(wrong)
        declared = {*action_types()[name].mend.actions, name, "catch_up"}
        assert {each["action"] for each in mend} <= declared
        wrong.apply(*mend, do("catch_up"))
        right.apply(do("catch_up"))

        assert outcome(wrong, case) == outcome(right, case)
        assert wrong.report("stale") == []
        assert [str(each) for each in wrong.findings() if each.verdict == "fault"] == []
