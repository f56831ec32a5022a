import pytest

from domain.core.errors import Refused
from ledger.audit.explain import explain_line
from ledger.inputs.actions import given_actions
from ledger.inputs.networks import read_case_file
from ledger.inputs.psse.contingencies import read_contingencies
from ledger.inputs.psse.monitored import read_monitored
from ledger.inputs.uploads import Upload
from solver.api import Branch
from tests.support.market import NOVEMBER, bid, clear, do, monthly_auction, parties
from tests.support.psse import CON, LINES, MON, SUB, TABLE_35, THREE_WINDING, raw, subsystems

VERSIONS = [32, 33, 34, 35]


def read(text, notes=None):
    return read_case_file(Upload("case.txt", text.encode()), [] if notes is None else notes)


def transformer(version=33, tables="", **fields):
    return read(raw(version, transformers=[fields], tables=tables)).case.branches[len(LINES) :]


@pytest.mark.parametrize("version", VERSIONS)
def test_every_version_gives_the_same_lines_and_names(version):
    file = read(raw(version, [*LINES[:2], (3, 4, "1", -0.1, 0, 0, 0)]))
    assert (file.case.buses, file.case.reference_bus, file.case.base_mva) == ((1, 2, 3, 4), 1, 100)
    lines = Branch(1, 2, 0.1, 100, 120), Branch(2, 1, 0.1, 50), Branch(3, 4, -0.1, in_service=False)
    assert file.case.branches == lines
    assert file.names.name(2) == "2 O'HARE to 1 WEST 1/2, circuit BL"


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("ratio_code", "ratios"),
    [
        (1, ("1.05,0", "0.95,0")),
        (2, ("362.25,0", "109.25,0")),
        (3, ("1,362.25", "0.9104166667,120")),
        (3, ("1.05", "0.95")),
    ],
)
@pytest.mark.parametrize(
    ("impedance_code", "impedances"), [(1, "0.03,0.04,999"), (2, "0.06,0.08,200"), (3, "12000000,0.1,200")]
)
def test_one_transformer_in_every_unit_code(version, ratio_code, ratios, impedance_code, impedances):
    ratios = [ratio if "," in ratio else f"{ratio},0" for ratio in ratios]
    codes = f"{ratio_code},{impedance_code}"
    (branch,) = transformer(version, buses=(2, 3), impedances=impedances, codes=codes, ratios=ratios, angle=-5)
    assert branch == pytest.approx(Branch(2, 3, 0.04 * 0.95**2, 100, 150, 1.05 / 0.95, -5))


@pytest.mark.parametrize(("status", "closed"), [(0, []), (1, [1, 3, 4]), (2, [1, 4]), (3, [1, 3]), (4, [3, 4])])
def test_a_three_winding_transformer_is_a_star(status, closed):
    windings = transformer(**THREE_WINDING, status=status)
    assert [each[:5] for each in windings] == [(1, 11, 0.1, 100, 150), (3, 11, 0.2, 200, 250), (4, 11, 0.3, 300, 350)]
    assert [each.from_bus for each in windings if each.in_service] == closed


@pytest.mark.parametrize(
    ("version", "table"),
    [
        (33, "1, -30,1.2, 0,1, 30,1.4\n"),
        (34, TABLE_35),
        (35, "1,-50,1,0,-40,1,0,-30,1,0,-20,1,0,-10,1,0,-5,1,0\n0,1,0,30,1.4,0,0,0,0\n"),
    ],
)
def test_a_phase_shifters_impedance_follows_its_correction_table(version, table):
    (branch,) = transformer(version, table, buses=(1, 2), impedances="0,0.1", angle=15, mode=3, table=1)
    assert (branch.reactance, branch.shift_degrees) == pytest.approx((0.12, 15))


def test_switches_are_branches_and_dc_lines_are_named():
    notes = []
    switches = "".join(
        f"3,4,'{circuit}',0,70,0,90,{'0,' * 9}{status},1\n" for circuit, status in (("@1", 1), ("@2", 0))
    )
    case = read(raw(35, switches=switches, dc_lines="'HVDC',1,5\n1,2\n3,2\n"), notes).case
    assert case.branches[len(LINES) :] == (Branch(3, 4, 0.0001, 70, 90), Branch(3, 4, 0.0001, 70, 90, in_service=False))
    assert "does not support: 1 DC line" in notes[0]
    assert "to 1 branch with none" in notes[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (raw(30), "version 30; save it as RAW version 32 to 35"),
        (raw().replace("0, 100.0", "1, 100.0"), "changes to another case"),
        (raw()[: raw().index("3,4,")], "ends within the branch data"),
        (raw().replace("3,4,", "3,9,"), "line 16: unknown bus 9"),
        (raw().replace("0.2,0", "high,0"), "X is 'high'"),
        (raw().replace("345.0,3", "345.0,1"), "no Reference Bus"),
        (raw(transformers=[{**THREE_WINDING, "table": 7}]), "table 7 is not in the file"),
        (raw(transformers=[{**THREE_WINDING, "codes": "4,1"}]), "CW is 4"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_faulty_case_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refused, match=cause):
        read(text)


def test_contingencies_open_their_branches_and_the_rest_is_named():
    notes = []
    rows = read_contingencies(Upload("c.con", CON.encode()), subsystems(), notes)
    lost = [(row["contingency"], row["branch"]) for row in rows]
    assert lost == [("BOTH CIRCUITS", 1), ("BOTH CIRCUITS", 2), ("BANK", 6), ("BANK", 5), ("BANK", 7), ("branch 4", 4)]
    assert "left out 2 statements on generation" in notes[0]
    assert notes[1] == "c.con: left out 1 contingency with no branch to open: 'UNIT'"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("'bl'", "9", "line 5: unknown branch 1-2 circuit 9: .* circuit BL"),
        ("trip branch", "close branch", "line 5: the statement .* is not supported"),
        ("SUBSYSTEM 'EAST'", "SUBSYSTEM 'SOUTH'", "unknown subsystem 'SOUTH'.*subsystems"),
        ("BUS 1\nEND\nCONTINGENCY BANK", "BUS 1\nCONTINGENCY BANK", "has no END"),
    ],
)
def test_a_contingency_that_cannot_be_modelled_is_refused(old, new, cause):
    with pytest.raises(Refused, match=cause):
        read_contingencies(Upload("c.con", CON.replace(old, new).encode()), subsystems(), [])


def test_an_interfaces_branches_count_from_the_bus_named_first():
    monitored = read_monitored(Upload("c.mon", MON.encode()), subsystems(), [])
    members = [(row["branch"], row["direction"], row["min_mw"], row["max_mw"]) for row in monitored.interfaces]
    assert members == [(1, 1, -130, 130), (2, -1, -130, 130), (5, 1, -130, 130)]
    assert sorted(row["branch"] for row in monitored.branches) == [1, 2, 4, 5, 6, 7]


@pytest.fixture
def load(market, tmp_path):
    def load(**texts):
        files = {"case": ("c.raw", raw(transformers=[THREE_WINDING]))} | texts
        for name, text in files.values():
            (tmp_path / name).write_text(text)
        action = {"action": "load_network", "network": "grid", **{field: name for field, (name, _) in files.items()}}
        market.apply(*(raw for _, raw in given_actions([action], tmp_path).entries))

    return load


def test_a_psse_network_is_reported_by_its_names(market, load):
    load(contingencies=("c.con", CON), monitored=("c.mon", MON), subsystems=("c.sub", SUB))
    branches = market.report("branch-limits", network="grid")
    assert [row["normal_mw"] for row in branches] == [100, 50, None, 80, 100, 200, 300]
    assert branches[4]["name"] == "the winding at 1 WEST 1/2 of 1-3-4, circuit 1"
    # One winding stays closed, so that the star bus is no island.
    assert [row["contingencies"] for row in branches[4:]] == ["", "BANK", "BANK"]
    assert [row["branches"] for row in market.report("interface-limits", network="grid")] == ["1:+1 2:-1 5:+1"]
    assert {row["point"] for row in market.report("points")} == {"1", "2", "3", "4"}


def test_tables_and_corrections_name_a_branch_by_its_buses_and_circuit(market, load):
    interfaces = "interface,from bus,to bus,ckt,min_mw,max_mw\nI,1,2,1,-5,5\nI,1,2,bl,-5,5\nI,4,2,,-5,5\n"
    load(interfaces=("i.csv", interfaces), contingencies=("c.csv", "contingency,branch\nA,2-1-1\nA,3\nB,1-2 (BL)\n"))
    market.apply(
        {"action": "correct_limit", "network": "grid", "branch": "1 to 2 ckt BL", "rate_a_mw": 7, "reason": "r"}
    )
    branches = market.report("branch-limits", network="grid")
    assert [(row["normal_mw"], row["contingencies"]) for row in branches[:3]] == [(100, "A"), (7, "B"), (300, "A")]
    assert branches[1]["circuit"] == "BL"
    assert [row["branches"] for row in market.report("interface-limits", network="grid")] == ["1:+1 2:-1 4:-1"]
    with pytest.raises(Refused, match=r"row 2: 1-2 could be more than one branch.*circuit BL \(branch 2\)"):
        load(contingencies=("c.csv", "contingency,branch\nA,1-2\n"))


def test_limits_are_named_in_reports_and_explanations(market, load):
    load(contingencies=("c.csv", "contingency,branch\nbranch 1,1-2-1\n"))
    market.apply(*parties("A"), monthly_auction(), bid("A", 500, 5, poi="1", pow="2"), clear())
    (limit,) = market.report("constraints")
    names = "2 O'HARE to 1 WEST 1/2, circuit BL", "1 WEST 1/2 to 2 O'HARE, circuit 1"
    assert (limit["element_name"], limit["contingency_name"]) == names
    with market.app.view() as view:
        explanation = "\n".join(explain_line(view, 1).lines)
    assert f"(branch 2 is {names[0]}; branch 1 is {names[1]})" in explanation
    market.apply(do("record_holding", holder="A", poi="1", pow="2", mw=5, **NOVEMBER))
    assert [(row["element_name"], row["contingency_name"]) for row in market.report("feasibility")] == [names]
