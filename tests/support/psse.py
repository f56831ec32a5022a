"""A small PSS/E case in any version, with its `.con`, `.mon` and `.sub` files."""

from ledger.inputs.psse.raw import read_raw
from ledger.inputs.psse.subsystems import Subsystems
from ledger.inputs.uploads import Upload

BUSES = "1,'WEST 1/2   ',345.0,3,1\n2,'O'HARE',345.0,1,1\n3 'EAST' 115.0 1 2\n4,'4',115.0,1,2 / a comment\n"
# Each is from, to, circuit, reactance, normal and emergency ratings, and status.
LINES = [
    (1, 2, "1", 0.1, 100, 120, 1),
    (2, -1, "BL", 0.1, 50, 0, 1),
    (3, 4, "1", 0.1, 300, 0, 1),
    (2, 4, "1", 0.2, 80, 0, 1),
]
THREE_WINDING = {"buses": (1, 3, 4), "impedances": "0,0.3,100, 0,0.5,100, 0,0.4,100"}
TABLE_35 = "1, -30,1.2,0, 0,1,0, 30,1.4,0, 0,0,0\n"
CON = """/PSS(R)E 35
COM The desk's outages
CONTINGENCY 'BOTH CIRCUITS'
  OPEN LINE FROM BUS 1 TO BUS 2 / circuit 1
  trip branch from bus 1 to bus 2 ckt 'bl'
  REMOVE MACHINE 1 FROM BUS 1
END
CONTINGENCY BANK
  DISCONNECT BRANCH FROM BUS 3 TO BUS 1 TO BUS 4 CIRCUIT 1
END
CONTINGENCY UNIT
  REMOVE UNIT 1 FROM BUS 1
END
SINGLE TIE FROM SUBSYSTEM 'EAST'
SKIP
 1 TO 3 TO 4 CIRCUIT 1
END
END
"""
MON = """MONITOR VOLTAGE RANGE ALL BUSES 0.95 1.05
MONITOR INTERFACE 'WEST EXPORT' RATING 130 MW
 1 2 1
 1 2 BL
 FROM BUS 1 TO BUS 3 TO BUS 4 CKT 1
END
MONITOR BRANCHES
 4 2
END
MONITOR LINES IN AREA 1
END
"""
SUB = "SUBSYSTEM 'EAST'\n JOIN 'A'\n  AREAS 2 5\n  KVRANGE 100 200\n END\nEND\nSYSTEM ONE BUS 1 END\nEND\n"


def raw(version=33, lines=LINES, transformers=(), tables="", dc_lines="", switches=""):
    """Every section ends in a bare 0."""
    more = "0," * 9 if version >= 34 else ""
    name = "'A LINE'," if version >= 34 else ""
    branches = "".join(
        f"{start},{end},'{circuit} ',0.01,{x},0,{name}{normal},999,{emergency},{more}0,0,0,0,{status},1,0.0\n"
        for start, end, circuit, x, normal, emergency, status in lines
    )
    sections = [BUSES, "2,'1',1,1,1,40,15\n", "", "1,'1',40\n", branches]
    if version >= 34:
        sections = ["GENERAL, THRSHZ=0.0001\n", *sections, f"@! I, J, 'CKT', X\n{switches}"]
    sections += ["".join(_transformer(version, **each) for each in transformers), "", dc_lines, "", tables]
    return f"0, 100.0, {version}, 0, 1, 60.0 / saved today\nA title\n\n" + "0\n".join(sections) + "0\nQ\n"


def _transformer(version, buses, impedances, codes="1,1", ratios=("1,0",) * 3, angle=0, status=1, mode=0, table=0):
    more, node = "0," * 9 if version >= 34 else "", "0," if version >= 35 else ""
    lines = [f"{','.join(map(str, (*buses, 0)[:3]))},'1 ',{codes},1,0,0,2,'T',{status},1,1.0", impedances]
    for number, ratio in enumerate(ratios[: len(buses)], 1):
        shift, own_table = (angle, table) if number == 1 else (0, 0)
        controls = f"{mode},0,{node}1.1,0.9,1.1,0.9,33,{own_table},0,0"
        lines.append(f"{ratio},{shift},{number}00,999,{number}50,{more}{controls}")
    if len(buses) == 2:
        lines[-1] = ratios[1]
    return "\n".join(lines) + "\n"


def subsystems():
    read = Subsystems(read_raw(Upload("c.raw", raw(transformers=[THREE_WINDING]).encode()), []))
    read.read(Upload("c.sub", SUB.encode()))
    return read
