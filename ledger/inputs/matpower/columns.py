"""Tells whether an assignment such as `bus(:, [PD QD]) = ...` leaves alone every column that is read."""

import re
from collections.abc import Collection

from ledger.inputs.matpower.tables import BRANCH_COLUMNS, BUS_COLUMNS

# MATPOWER's names for the columns, in their order.
NAMES = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX PF QF PT QT",
}
READ = {"bus": BUS_COLUMNS, "branch": BRANCH_COLUMNS}
TARGET = re.compile(r"(?P<table>bus|branch) ?\(.+?, ?(?:\[(?P<several>[\w ,:]+)\]|(?P<one>[\w:]+)) ?\) ?[-+*/.]*")


def sets_only_unread_columns(target: str, variables: Collection[str]) -> bool:
    """`variables` are the names that the script has set itself, and which may no longer mean MATPOWER's columns."""
    indexed = TARGET.fullmatch(target[:1000])
    if not indexed:
        return False
    names = NAMES[indexed["table"]].split()
    numbers = {name: number for number, name in enumerate(names, 1) if name not in variables}
    numbers |= {str(number): number for number in range(1, 30)}
    read = [index + 1 for index in READ[indexed["table"]].values()]
    listed = re.sub(" ?: ?", ":", indexed["several"] or indexed["one"])
    for span in listed.replace(",", " ").split():
        ends = span.split(":")
        if len(ends) > 2 or not all(end in numbers for end in ends):
            return False
        if any(numbers[ends[0]] <= column <= numbers[ends[-1]] for column in read):
            return False
    return True
