import io
from decimal import Decimal as D

import pytest
from numpy import array
from scipy.io import savemat

from domain.core.errors import Refused
from ledger.inputs.actions import given_actions
from ledger.inputs.matpower.case import read_case
from ledger.inputs.uploads import Upload
from solver.api import Branch, Case

SCRIPT = """function mpc = three
mpc.baseMVA = 100;
mpc.bus = [
1 1 0;
2 3 0;
7 1 0;
];
mpc.branch = [
1 2 0 0.1 0 50 0 60 0 0 1;
2 7 0 -0.25 0 0 0 0 1.05 2 0;
];
"""
CASE = Case(
    base_mva=100,
    buses=(1, 2, 7),
    reference_bus=2,
    branches=(Branch(1, 2, 0.1, 50, 60), Branch(2, 7, -0.25, 0, 0, 1.05, 2, False)),
)
EDITED = {
    "as it is": SCRIPT,
    "comments": SCRIPT.replace("1 1 0;", "1 1 0; % it's [the] first; 9 9\n% 8 1 0;\n%{\n9 1 0;\n%}"),
    "commas": SCRIPT.replace("1 2 0 0.1", "1, 2, 0, 1e-1,"),
    "no semicolons": SCRIPT.replace(";", ""),
    "continued": SCRIPT.replace("0 50", "0 ... rating\n 50"),
    "unlimited": SCRIPT.replace("-0.25 0 0", "-0.25 0 Inf"),
    "more fields": SCRIPT + "mpc.bus_name = {'50% ]'; 'it''s'};\nmpc.gen(:, 2) = 0;\nmpc.x.y = 1;\nend\n",
    "scaled loads": SCRIPT + "[PQ, PV, PD, QD] = idx_bus;\nmpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;\n",
    "a loop over resistances": SCRIPT
    + "for k = 1:2\n  mpc.branch(k, 3) = 0;\nend\nmpc.bus(mpc.bus(:, 7) == 1, 3:6) *= 2;",
    "another name": SCRIPT.replace("mpc", "grid"),
    "version 1": SCRIPT.replace("mpc.", "").replace("mpc", "[baseMVA, bus, gen, branch]"),
    "windows": "% Réseau\r\n" + SCRIPT.replace("\n", "\r\n"),
}


def case(script):
    return read_case(Upload("c.m", script.encode("cp1252")), []).case


@pytest.mark.parametrize("edit", EDITED)
def test_a_case_as_people_edit_it(edit):
    assert case(EDITED[edit]) == CASE


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.branch(:, [3 4]) = mpc.branch(:, [3 4]) / 1.6;",
        "mpc.baseMVA = 10;",
        "mpc.branch(1, 4) *= 2;",
        "mpc.baseMVA *= 2;",
        "mpc = scale_load(2, mpc);",
        "[x, mpc] = deal(1, other);",
        "mpc.('branch') = [];",
        "if true, mpc.baseMVA = 10; end",
        "if big mpc.branch(1, 4) = 2; end",
        "for k = 1:2, mpc.branch(k, BR_X) = 1; end",
        "mpc.branch(:, 3:5) = 0;",
        "mpc.bus(:, PD) = [];",
        "PD = 2; mpc.bus(:, PD) = 1;",
        "mpc.bus(2, :) = 0;",
        "x = evalc('convert');",
        "convert_to_per_unit",
    ],
)
def test_a_statement_that_may_change_the_tables_is_refused(statement):
    with pytest.raises(Refused, match=r"line 12: .* never run"):
        case(SCRIPT + statement)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0 0.1", "0 0", "line 9, branch row 1: zero reactance"),
        ("2 7 0", "2 8 0", "line 10, branch row 2: unknown bus 8"),
        ("7 1 0", "2 1 0", "line 6, bus row 3: bus 2 is listed twice"),
        ("2 3 0", "2 1 0", "no Reference Bus"),
        ("0 0.1", "0 1/10", "BR_X is not a plain number"),
        ("0 0.1", "0 NaN", "BR_X is not a plain number"),
        ("0 0.1", "0 0.2 - 0.1", "arithmetic"),
        ("2 7 0 ", "2 7 ", "has 10 values"),
        ("2 0;\n];", "2 0;\n", "never closed"),
        ("2 0;\n];", "2 0;\n] * 2;", "never run"),
        ("mpc.baseMVA = 100;", "", "no baseMVA"),
    ],
)
def test_a_faulty_case_is_refused_with_its_row(old, new, cause):
    with pytest.raises(Refused, match=cause):
        case(SCRIPT.replace(old, new))


def test_an_isolated_bus_takes_its_branches_out_of_service():
    assert not case(SCRIPT.replace("1 1 0;", "1 4 0;")).branches[0].in_service


@pytest.mark.parametrize("compressed", [False, True])
def test_a_binary_case(compressed):
    branches = [[1, 2, 0, 0.1, 0, 50, 0, 60, 0, 0, 1], [2, 7, 0, -0.25, 0, 0, 0, 0, 1.05, 2, 0]]
    stream = io.BytesIO()
    tables = {"version": "2", "baseMVA": 100, "bus": [[1, 1], [2, 3], [7, 1]], "branch": branches}
    savemat(stream, {"mpc": tables}, do_compression=compressed)
    assert read_case(Upload("c.mat", stream.getvalue()), []).case == CASE
    with pytest.raises(Refused, match="not a readable MATLAB file"):
        read_case(Upload("c.mat", stream.getvalue()[:-30]), [])


def test_a_cases_names_and_interfaces_are_read_and_its_dc_lines_named(tmp_path):
    extras = "mpc.bus_name = {\n'WEST'; % it's first\n'O''HARE';\n'7';\n};\n"
    extras += "mpc.if.map = [5 1; 5 -2];\nmpc.if.lims = [5 -40 30];\n"
    stream, notes = io.BytesIO(), []
    tables = {"baseMVA": 100, "bus": [[1, 1], [2, 3], [7, 1]], "branch": [[1, 2, 0, 0.1, 0, 50, 0, 60, 0, 0, 1]] * 2}
    tables |= {"if": {"map": [[5, 1], [5, -2]], "lims": [[5, -40, 30]]}, "dcline": [[1, 7, 1]]}
    savemat(stream, {"mpc": {**tables, "bus_name": array(["WEST", "O'HARE", "7"], object)}})
    for upload in Upload("c.m", f"{SCRIPT}{extras}mpc.dcline = [1 7 1];".encode()), Upload("c.mat", stream.getvalue()):
        read = read_case(upload, notes)
        assert read.labels.bus_names == {1: "WEST", 2: "O'HARE"}
        members = [(row["branch"], row["direction"], row["min_mw"], row["max_mw"]) for row in read.interfaces]
        assert members == [(1, 1, -40, 30), (2, -1, -40, 30)]
        assert notes.pop().endswith("does not support: 1 DC line")


def network(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    ((_, action),) = given_actions(
        [{"action": "load_network", **{name: f"{name}.csv" for name in tables}}], folder
    ).entries
    return action


def test_network_tables_keep_each_rows_place(tmp_path):
    action = network(
        tmp_path,
        points="Point,Bus,Weight,PTID\nWEST,1.0,2.5,61752\nEAST,2,,\n",
        contingencies="contingency,branch\nTotal East,1\nTotal,1\n",
    )
    assert action["points"] == [
        {"point": "WEST", "bus": 1, "weight": D("2.5"), "ptid": "61752", "place": "points.csv, row 2"},
        {"point": "EAST", "bus": 2, "place": "points.csv, row 3"},
    ]
    assert action["contingencies"] == [{"contingency": "Total East", "branch": 1, "place": "contingencies.csv, row 2"}]


def test_one_blank_weight_in_a_zone_is_refused(tmp_path):
    with pytest.raises(Refused, match="row 3: weight is blank"):
        network(tmp_path, points="point,bus,weight\nWEST,1,800\nWEST,2,\n")
