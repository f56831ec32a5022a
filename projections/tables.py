"""The projections. Rows are only added, each stamped with its event's position, so "as of" is a WHERE clause.

Decimals and dates are text, which is exact and the same in every database.
"""

from sqlalchemy import BigInteger, Column, Index, Integer, MetaData, Table, Text, text
from sqlalchemy.ext.compiler import compiles

# Raise this with any change to the tables or to what fills them: projections of another layout are rebuilt.
LAYOUT = 3

metadata = MetaData()
Position = BigInteger().with_variant(Integer, "sqlite")


class Words(Text):
    """Words are compared byte by byte, as in SQLite, so that rows sort alike whatever the server's language."""


# Text(collation=...) would also mark each parameter, which is a syntax error after BETWEEN.
@compiles(Words, "postgresql")
def _bytewise(*_: object, **__: object) -> str:
    return 'TEXT COLLATE "C"'


def _table(name: str, text_columns: str, *indexes: Index, key: str | None = None, numbers: str = "position") -> Table:
    columns = [Column(each, Position, primary_key=each == key, autoincrement=False) for each in numbers.split()]
    return Table(name, metadata, *columns, *(Column(each, Words) for each in text_columns.split()), *indexes)


def _sparse(name: str, *columns: str) -> Index:
    given = text(f'"{columns[0]}" IS NOT NULL')
    return Index(name, *columns, sqlite_where=given)


progress = _table("projection_progress", "hash", numbers="position layout")
snapshots = _table("snapshots", "register state", Index("snapshots_by_register", "register", "position"))
event_index = _table(
    "event_index",
    "type auction round ref tcc participant counterparty",
    Index("events_by_type", "type", "position"),
    Index("events_by_round", "auction", "round", "ref"),
    _sparse("events_by_tcc", "tcc"),
    key="position",
)
action_keys = _table("action_keys", "key fingerprint", Index("keys_by_name", "key"))
movements = _table(
    "movements",
    "tcc kind owner primary_holder poi pow start end hours mw",
    Index("movements_by_position", "position"),
    Index("movements_by_tcc", "tcc"),
    Index("movements_by_path", "poi", "pow"),
    key="number",
    numbers="number position",
)
postings = _table(
    "postings",
    "date participant account kind amount section quantity price auction round month tcc causes final_with",
    Index("postings_by_position", "position"),
    _sparse("postings_by_month", "month", "kind", "tcc"),
    _sparse("postings_by_auction", "auction"),
    key="line",
    numbers="line position",
)
day_totals = _table("day_totals", "day totals", Index("totals_by_day", "day"), key="position")
days_reached = _table("days_reached", "", key="day", numbers="day position")
finalities = _table("finalities", "scope")
round_results = _table("round_results", "auction round type", key="position")
awards = _table(
    "awards",
    "auction round bid participant side poi pow start end hours mw price amount tcc",
    Index("awards_by_result", "result"),
    key="position",
    numbers="position result",
)
point_prices = _table("point_prices", "auction round start end point price", Index("prices_by_result", "position"))
binding_limits = _table(
    "binding_limits",
    "auction round start end element contingency limit_mw flow_mw shadow_price status",
    Index("limits_by_result", "position"),
)
