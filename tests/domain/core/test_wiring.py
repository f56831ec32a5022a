"""The registry is complete, and nothing that it does not know can be stored."""

import ast
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from pydantic import ValidationError

import domain
from domain.accounts.events import PaymentRecorded
from domain.auctions.events import RoundEntry
from domain.auctions.settling import allocate_residual_revenue
from domain.core.actions import Action
from domain.core.charges import CHARGE_KINDS
from domain.core.errors import Refused
from domain.core.events import Entry, EntryReversed, Event, Posting
from domain.core.explain import Remark
from domain.core.inventory import Inventory
from domain.core.rulebook import RULEBOOK
from domain.registry import RULES, action_types, event_types
from ledger.inputs.actions import read_actions
from ledger.write.batch import Batch
from tests.compatibility.fixtures import Fixture
from tests.support.market import MemoryMarket, do, market_now, parties

FEE = Posting(participant="A", account="ISO:cash", kind="payment", amount=Decimal(1), section="19.9.6")
ROOT = Path(domain.__file__).parents[1]
INVENTORY = Inventory("domain")

# A new kind of charge changes results, so it comes with a new rulebook and a new row.
CHARGES_BY_RULEBOOK = {
    2: "aar_charge auction_purchase auction_residual auction_sale capacity_payment congestion_rent congestion_revenue "
    "fixed_price_charge fixed_price_revenue net_congestion_rent outage_charge payment",
}
CHARGES_BY_RULEBOOK[3] = f"{CHARGES_BY_RULEBOOK[2]} retirement"


def place(defined):
    return f"{defined.__module__}.{defined.__name__}"


def test_every_event_has_a_summary_and_a_name_of_its_own():
    classes = INVENTORY.subclasses(Event)
    bases = {base for each in classes for base in each.__bases__}
    assert [place(each) for each in classes if each not in bases and each not in RULES.events] == []
    assert len(event_types()) == len(RULES.events)


def test_every_event_is_an_input_or_a_decision_that_is_made_again():
    advice = "declare made_again_as: INPUT, or the kinds of derivation that keep it up to date"
    assert [place(each) for each in RULES.events if not hasattr(each, "made_again_as")] == [], advice
    named = {kind for each in RULES.events for kind in each.made_again_as}
    assert sorted(named) == sorted(each.kind for each in RULES.derivations)


def test_an_input_that_reverse_cannot_undo_names_the_actions_that_mend_it():
    inputs = [each for each in RULES.events if not each.made_again_as and not issubclass(each, EntryReversed)]
    refused = [each for each in inputs if each not in RULES.undoings and not getattr(each, "reversible", False)]
    # These only record that other events happened, and it is those that are mended.
    by_products = ["CorrectionNoticeIssued", "FileRecorded", "KeyUsed", "ProposalApproved"]
    assert sorted(each.__name__ for each in refused if not each.mended_by) == by_products
    assert {name for each in RULES.events for name in each.mended_by} <= set(action_types())


def test_every_action_has_a_rule_that_is_marked_as_deciding_it():
    actions = [each for each in INVENTORY.subclasses(Action) if not each.model_fields["action"].is_required()]
    assert [place(each) for each in actions if each not in RULES.actions] == []
    assert len(action_types()) == len(actions)


def test_every_function_of_the_domain_is_wired_in():
    layers = ("domain", "projections", "ledger")
    trees = {
        file: ast.parse(file.read_text(encoding="utf-8")) for each in layers for file in (ROOT / each).rglob("*.py")
    }
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    used |= {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    unused = [
        f"{file.relative_to(ROOT)}: {node.name}"
        for file, tree in trees.items()
        for node in tree.body
        if file.is_relative_to(ROOT / "domain") and isinstance(node, ast.FunctionDef)
        if not node.decorator_list and node.name not in used
    ]
    assert unused == [], "a step needs a row in domain/registry.py, a rule @decides, and an explainer @explains"


def test_the_last_step_of_a_round_takes_the_money_that_is_left():
    assert RULES.round_settlement.steps[-1] is allocate_residual_revenue


def test_a_rounds_entries_are_reversed_only_with_its_result():
    assert [place(each) for each in RULES.events_of((RoundEntry,)) if each.reversible] == []


def test_a_new_kind_of_charge_comes_with_a_new_rulebook():
    advice = "raise RULEBOOK in domain/core/rulebook.py, and give the new rulebook a row in CHARGES_BY_RULEBOOK"
    assert sorted(CHARGE_KINDS) == sorted(CHARGES_BY_RULEBOOK.get(RULEBOOK, "").split()), advice


def test_a_subjects_modules_are_gathered_and_one_action_cannot_have_two_rules(tmp_path, monkeypatch):
    subject = tmp_path / "tariff_for_a_test" / "fees"
    subject.mkdir(parents=True)
    for package in (subject, subject.parent):
        (package / "__init__.py").touch()
    (subject / "waivers.py").write_text(
        "from domain.core.actions import Action, decides\n"
        "class Waive(Action): ...\n"
        "@decides(Waive)\ndef waive(action, books): ...\n"
        "@decides(Waive)\ndef forgive(action, books): ...\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    inventory = Inventory("tariff_for_a_test")
    assert [each.__name__ for each in inventory.subclasses(Action)] == ["Waive"]
    with pytest.raises(TypeError, match="forgive decides Waive, and so does waive"):
        inventory.marked("decides")


def test_an_event_that_is_not_listed_is_never_recorded(rules):
    class TrialFeeCharged(Entry):
        pass

    with pytest.raises(TypeError, match=r"TrialFeeCharged is not in Rules\.events"):
        rules.books().add(TrialFeeCharged(postings=(FEE,)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "fee"}, "'fee', which core/charges.py does not declare"),
        ({"account": "ISO:fees"}, "posts payment to ISO:fees, and not to ISO:cash"),
        ({"kind": "auction_sale", "account": "ISO:auction:T", "auction": "T"}, "so it must be a RoundEntry"),
    ],
)
def test_a_posting_that_is_not_as_its_kind_declares_is_never_recorded(rules, change, message):
    with pytest.raises(TypeError, match=message):
        rules.books().add(PaymentRecorded(participant="A", amount=1, postings=(replace(FEE, **change),)))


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
