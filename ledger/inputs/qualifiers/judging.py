"""Holds what a table says about itself against what its columns understand."""

from collections.abc import Sequence

from ledger.inputs.qualifiers.measures import ANY, NONE, RELATIVE
from ledger.inputs.qualifiers.statements import Origin, Statement
from ledger.inputs.qualifiers.vocabulary import UNIT_ASPECTS, Aspect
from ledger.inputs.tables.headings import Column

ASSUMED = ("Eastern", "beginning", "all", "per MW")
"""What is taken to hold where a table says nothing."""
ADVICE = {
    Aspect.MARKET: "TCCs settle on hourly Day-Ahead prices",
    Aspect.SIDE: "this table lists only what is bought or held; sell with the action `offer` or `transfer`",
    Aspect.STATUS: "every row is recorded as in force; take out the rows that are not",
    Aspect.HEDGE: "a TCC is an obligation, which pays the congestion whatever its sign",
    Aspect.HOURS: "the class of hours is not read from there; give it in every row of a column 'hours'",
    Aspect.TIME_ZONE: "the time zone is not read from there; give it in every row of a column 'time zone'",
    Aspect.HOUR_LABEL: "that is not read from there; say it in the heading of the time stamps",
}


def objections(statements: Sequence[Statement], present: Sequence[Column]) -> list[str]:
    """A problem for each statement that some column cannot take."""
    problems = []
    for statement in statements:
        bearers = [column for column in present if _bears_on(statement, column, statements)]
        if refusing := [column for column in bearers if not _understands(column, statement)]:
            problems.append(objection(statement, refusing[0]))
    return list(dict.fromkeys(problems))


def objection(statement: Statement, column: Column) -> str:
    if statement.aspect is Aspect.UNKNOWN:
        return (
            f"{statement.quotation} says {statement.meaning!r}, which is not understood and may change what "
            f"{column.name} means; if it changes nothing, take it out of the heading"
        )
    advice = ADVICE.get(statement.aspect) or f"{column.name} is read in {_unit_of(column)}; convert the values"
    return f"{statement.quotation} means {statement.meaning.replace('_', '-')}, but {advice}"


def _unit_of(column: Column) -> str:
    if rates := column.understands.get(Aspect.RATE):
        return "dollars per MWh" if "per MWh" in rates else "dollars per MW for the whole term"
    if Aspect.CURRENCY in column.understands:
        return "plain dollars"
    return "plain MW" if Aspect.QUANTITY in column.understands else "plain numbers"


def _bears_on(statement: Statement, column: Column, statements: Sequence[Statement]) -> bool:
    if statement.column:
        return statement.column == column.name
    if statement.aspect not in column.understands:
        return False
    # A column that states its own unit is not bound by a title, which may speak of other columns.
    has_own_unit = any((each.column, each.aspect) == (column.name, statement.aspect) for each in statements)
    return not (statement.origin is Origin.PROSE and statement.aspect in UNIT_ASPECTS and has_own_unit)


def _understands(column: Column, statement: Statement) -> bool:
    meanings = column.understands.get(statement.aspect, NONE)
    if meanings != ANY:
        return statement.meaning in meanings
    # A reader acts on what holds for a whole column. It would not hear of one cell that says otherwise.
    speaks_of_one_row = statement.origin is Origin.CELL
    return not speaks_of_one_row or statement.meaning in ASSUMED or column.understands == RELATIVE
