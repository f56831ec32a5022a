"""The registry is complete, and nothing that it does not know can be stored."""

import ast
from dataclasses import replace
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest
from pydantic import ValidationError

import domain
from domain.core.actions import Action
from domain.core.errors import Refused
from domain.core.events import Entry, EntryReversed, Event, Posting
from domain.core.explain import Remark
from domain.core.history import Register
from domain.registry import RULES
from ledger.inputs.actions import read_actions
from ledger.write.batch import Batch
from tests.compatibility.fixtures import Fixture
from tests.support.market import MemoryMarket, do, market_now, parties

FEE = Posting(participant="A", account="ISO:fees", kind="payment", amount=Decimal(1), section="19.9.6")
FILES = sorted(Path(domain.__file__).parent.glob("*/*.py"))


def classes_in(file_name, base):
    for file in FILES:
        if file_name in (None, file.name):
            module = import_module(f"domain.{file.parent.name}.{file.stem}")
            for node in ast.parse(file.read_text(encoding="utf-8")).body:
                if isinstance(node, ast.ClassDef) and issubclass(kind := getattr(module, node.name), base):
                    yield kind


def test_every_event_action_and_register_is_listed():
    events = {each for each in classes_in(None, Event) if "summary" in vars(each)} - {Event}
    actions = {each for each in classes_in(None, Action) if not each.model_fields["action"].is_required()}
    assert events == set(RULES.events)
    assert actions == set(RULES.actions)
    assert set(classes_in(None, Register)) - {Register} == set(RULES.registers)
    assert len({each.__name__ for each in RULES.events}) == len(RULES.events)


def test_an_event_that_is_not_listed_is_never_recorded(rules):
    class FeeCharged(Entry):
        pass

    with pytest.raises(TypeError, match=r"FeeCharged is not in Rules\.events"):
        rules.books().add(FeeCharged(postings=(FEE,)))


def test_a_kind_of_charge_that_is_not_listed_is_never_recorded(rules):
    with pytest.raises(TypeError, match=r"'fee', which is not in Rules\.charge_kinds"):
        rules.books().add(EntryReversed(reverses=1, reason="r", postings=(replace(FEE, kind="fee"),)))


@pytest.mark.parametrize("change", [{"amount": None}, {"amount": Decimal("NaN")}, {"participant": 7}, {"causes": "x"}])
def test_an_entry_validates_its_postings(change):
    with pytest.raises(ValidationError):
        EntryReversed(reverses=1, reason="r", postings=(replace(FEE, **change),))


def test_a_remark_cannot_lose_its_audience_inside_other_text():
    secret = Remark("B bid $9", only_for=())
    with pytest.raises(TypeError, match="audience"):
        _ = f"  {secret}"


def test_a_refusal_has_a_code_for_each_problem(rules):
    rules.apply(*parties("A"))
    with pytest.raises(Refused) as refusal:
        rules.apply(do("record_nda", participant="B"), do("end_nda", participant="A", reason="r"))
    assert refusal.value.codes == ("unknown_name", "wrong_state")
    assert refusal.value.code == "unknown_name"


def test_the_fast_tier_decides_as_a_real_ledger_does(market):
    memory = MemoryMarket(replace(market.app.services, random_token=lambda: ""))
    source = read_actions(Fixture("format-1").scenario)
    market.app.write(Batch.of([source], "tester"))
    for entry in source.entries:
        memory.ledger.write(Batch.of([replace(source, digest="", entries=[entry])], "tester"), market_now())

    def content(records):
        return [each.event.model_dump(exclude={"pseudonym"}) for each in records]

    *decided, file_recorded = market.app.store.read()
    assert content(memory.ledger.log.records) == content(decided)
    assert type(file_recorded.event).__name__ == "FileRecorded"
