import pytest

from domain.core.errors import Refused
from ledger.inputs.actions import parse_actions, read_actions
from ledger.inputs.uploads import Upload


def parse(name, text):
    return list(parse_actions(Upload(name, text.encode())).entries)


def test_yaml_keeps_names_and_decimals_as_typed():
    text = "# first\n- {action: a, name: NO, round: 01, month: 2017-11, mw: 0.10, at: 12:30, tcc: ~, key: 'null'}\n"
    typed = {"name": "NO", "round": "01", "month": "2017-11", "mw": "0.10", "at": "12:30", "tcc": None, "key": "null"}
    assert parse("a.yaml", text) == [("a.yaml, line 2", {"action": "a", **typed})]


def test_json_numbers_never_become_floats():
    ((place, action),) = parse("a.json", '[{"mw": 0.1000000000000000001, "round": 1, "signed": true}]')
    assert (place, action) == ("a.json, action 1", {"mw": "0.1000000000000000001", "round": "1", "signed": True})


def test_json_lines_are_placed_by_line():
    assert parse("body", '{"a": "1"}\n\n{"a": "2"}') == [("body, line 1", {"a": "1"}), ("body, line 3", {"a": "2"})]


def test_yaml_anchors_and_merges_save_typing():
    first, second = (action for _, action in parse("a.yml", "- &bid {mw: 1, price: 2}\n- {price: 3, <<: *bid}\n"))
    assert (first, second) == ({"mw": "1", "price": "2"}, {"mw": "1", "price": "3"})


LAUGHS = "- &a0 [x, x]\n" + "".join(f"- &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.yaml", "- mw: 1\n  mw: 2\n", "line 2: 'mw' is given twice"),
        ("a.json", '{"mw": 1, "mw": 2}', "'mw' is given twice"),
        ("a.yaml", "- {price: 1,200}", "no commas"),
        ("a.yaml", "- a: 1\n\tb: 2\n", "not tabs"),
        ("a.yaml", "- !!python/name:print x", "not plain data"),
        ("a.yaml", "- &a {b: *a}", "no complete anchor"),
        ("a.yaml", "- close_auction", "not an action"),
        ("a.yaml", "# nothing yet", "no actions"),
        ("a.json", '[{"a": 1},]', "a comma follows the last item"),
        ("a.json", '{"a": "\\ud800"}', "control character"),
        ("a.jsonl", '{"a": 1\n{"a": 1}\n{a: 1}\n', "line 1: not valid JSON.*\n.*line 3: not valid JSON"),
        ("a.yaml", LAUGHS, "limit of .* aliases"),
        ("a.yaml", "[" * 100_000, "limit of .* nesting"),
        ("a.json", "[" * 100_000, "limit of .* nesting"),
        ("a.json", "[" * 30 + "]" * 30, "limit of .* nesting"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_file_of_actions_is_refused_with_its_cause(name, text, cause):
    with pytest.raises(Refused, match=cause):
        parse(name, text)


def test_the_digest_covers_the_files_that_are_named(tmp_path):
    (tmp_path / "a.yaml").write_text("- {action: load_network, points: p.csv, contingencies: none}")
    digests = set()
    for bus in (1, 2, 1):
        (tmp_path / "p.csv").write_text(f"point,bus\nX,{bus}\n")
        digests.add(read_actions(tmp_path / "a.yaml").digest)
    assert len(digests) == 2


def test_a_missing_file_is_named_with_its_action(tmp_path):
    (tmp_path / "a.yaml").write_text("- {action: load_network, case: gone.m}")
    with pytest.raises(Refused, match=r"a\.yaml, line 1: .*gone\.m: cannot be read"):
        read_actions(tmp_path / "a.yaml")


def test_actions_from_bytes_open_no_file():
    assert parse("a.yaml", "- {action: load_network, case: gone.m}")[0][1]["case"] == "gone.m"
