"""The verifier declares for itself what the domain declares. These tests say what a contributor has left out."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

import domain
from domain.core import charges
from domain.core.rulebook import RULEBOOK
from ledger import verifier
from ledger.format.reading import EVENT_TYPES
from ledger.verifier.core.charges import CHARGE_KINDS
from ledger.verifier.core.checks import check, check_in_evidence, events_of
from ledger.verifier.core.rulebooks import todays_rulebook
from ledger.verifier.core.state import Book, load_verifier
from ledger.verifier.evidence.checklists import for_a_participant, for_anyone, under_the_agreement
from ledger.verifier.review import is_judged

load_verifier()
FOLDER = Path(verifier.__file__).parent
IN_EVIDENCE = [*check_in_evidence, *for_anyone, *for_a_participant, *under_the_agreement]


def test_every_type_of_event_has_a_check_or_is_an_input():
    unjudged = [name for name, kind in EVENT_TYPES.items() if not is_judged(kind)]
    assert unjudged == [], "write a @check of this type in ledger/verifier, or add it to INPUTS in review.py there"


@pytest.mark.parametrize("name", sorted({*charges.CHARGE_KINDS, *CHARGE_KINDS}))
def test_every_kind_of_charge_is_declared_alike_on_both_sides(name):
    assert name in CHARGE_KINDS, "declare it in ledger/verifier/core/charges.py"
    assert name in charges.CHARGE_KINDS, "declare it in domain/core/charges.py"
    ours, theirs = CHARGE_KINDS[name], charges.CHARGE_KINDS[name]
    assert (ours.account, ours.credit) == (theirs.account, theirs.credit)


@pytest.mark.parametrize("name", [name for name, kind in CHARGE_KINDS.items() if kind.in_evidence != "on_trust"])
def test_a_charge_that_evidence_does_not_take_on_trust_has_a_check_there(name):
    posting = [kind for kind in EVENT_TYPES.values() if issubclass(kind, CHARGE_KINDS[name].posted_by)]
    judged = any(issubclass(kind, events_of(each)) for kind in posting for each in IN_EVIDENCE)
    assert judged, "mark its check @check_in_evidence"


def test_the_verifier_knows_the_rulebook_that_the_domain_uses():
    assert todays_rulebook() >= RULEBOOK, f"add ledger/verifier/earlier/rulebook_{todays_rulebook()}.py"
    assert todays_rulebook() <= RULEBOOK, "raise RULEBOOK in domain/core/rulebook.py"


def test_every_check_has_a_name_of_its_own_and_says_what_it_proves():
    checks = {*check, *IN_EVIDENCE}
    assert [each.__name__ for each in checks if not each.__doc__] == []
    assert [name for name, count in Counter(each.__name__ for each in checks).items() if count > 1] == []


def test_a_function_that_looks_like_a_check_is_declared_or_called():
    trees = [ast.parse(file.read_text(encoding="utf-8")) for file in FOLDER.rglob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    used = {getattr(node, "id", None) or getattr(node, "attr", None) for node in nodes}
    functions = [node for tree in trees for node in tree.body if isinstance(node, ast.FunctionDef)]
    findings = [each for each in functions if ast.unparse(each.returns) == "Findings" and not each.decorator_list]
    assert [each.name for each in findings if each.name not in used] == [], "mark it @check"


def test_no_book_shares_an_attribute_between_runs():
    for book in Book.kinds:
        values = {name for name, each in vars(book).items() if isinstance(each, dict | list | set)}
        assert {name for name in values if not name.startswith("__")} <= book.__annotations__.keys(), book


def test_only_the_earlier_rulebooks_ask_which_rulebook_applies():
    asking = re.compile(r"rulebook(_of\(\w+\))? *(==|!=|<|>|in )|[=<>]= *[\w.]*rulebook")
    files = [each.relative_to(FOLDER) for each in FOLDER.rglob("*.py") if asking.search(each.read_text("utf-8"))]
    assert [each.as_posix() for each in sorted(files) if each.parts[0] != "earlier"] == [
        "core/rulebooks.py",
        "review.py",
    ]


def sentences(folder):
    for file in folder.rglob("*.py"):
        source = file.read_text(encoding="utf-8")
        texts = [node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant)]
        for text in (*(each for each in texts if isinstance(each, str)), *re.findall(r"# (.*)", source)):
            for sentence in re.split(r"(?<=\.)\s+", " ".join(text.split())):
                if len(words := re.sub(r" \([^)]*\d[^)]*\)", "", sentence).strip(" .").split()) >= 6:
                    yield " ".join(words)


def test_no_sentence_of_a_rule_stands_in_a_check():
    shared = set(sentences(FOLDER)) & set(sentences(Path(domain.__file__).parent))
    assert sorted(shared) == [], "write the check from the tariff, and not from the rule"
