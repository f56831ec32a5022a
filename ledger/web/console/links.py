"""Where a table's cell leads: a name to its page, and an amount to what lies behind it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from domain.core.charges import AUCTION_PURCHASE, AUCTION_SALE, CHARGE_KINDS, CONGESTION_RENT
from domain.participants.state import UNALLOCATED
from ledger.disclosure.viewer import WITHHELD
from ledger.web.console.screens import Screen
from projections.reports.money import FILTERS

Row = dict[str, Any]

PARTY_COLUMNS = ("participant", "owner", "primary_holder", "seller", "buyer")
MONEY_COLUMNS = ("amount", "before", "after", "change", "rent", "settled", "balance", "owing")
# Each of these columns names something that has a page of its own.
NAMED_PAGES = ("auction", "tcc", "dispute", "proposal")
# These are the kinds of charge behind the amounts of a report, or of a side, that has no column for it.
KINDS = {"rents": CONGESTION_RENT, "funding": CONGESTION_RENT, "buy": AUCTION_PURCHASE, "sell": AUCTION_SALE}
SUMS_OF = {"paid_at_auction": "awards", "purchases": "awards", "open_bids": "bids"}
# The amounts of these reports are not sums of charges that a filter could find.
UNCHARGED = ("trial-balance", "deadlines", "pnl", "proposed-changes", "corrections", "correction-notices")


@dataclass(frozen=True)
class Links:
    screen: Screen
    report: str

    def __call__(self, column: str, row: Row) -> str | None:
        url, value, me = self.screen.url, row[column], self.screen.identity.participant
        if column == "round" and row.get("auction"):
            return url("/round", auction=row["auction"], round=value)
        if column == "auction":
            return url("/auction", name=value)
        if column in PARTY_COLUMNS:
            return url("/participant", name=value) if me == value or (not me and value != UNALLOCATED) else None
        if me and row.get("participant", me) != me:
            return None
        if self.report == "award-notice-versions" and column in ("version", "amount"):
            as_of = row["position"] if row["status"] == "superseded" else self.screen.as_of
            return url("/documents/award-notice", participant=row["participant"], auction=row["auction"], as_of=as_of)
        if column in MONEY_COLUMNS and isinstance(value, Decimal):
            return self._behind_amount(column, row)
        if column in SUMS_OF:
            return url(f"/reports/{SUMS_OF[column]}", participant=row.get("participant"))
        if column == "bid" and row.get("auction") and row.get("round"):
            return url("/explanation", auction=row["auction"], round=row["round"], bid=value)
        if column == "month":
            whose = row.get("participant") or me
            return url("/documents/statement", participant=whose, month=value) if whose else url("/month", month=value)
        if column == "position":
            return url(f"/events/{value}")
        if column == "line":
            return url("/explanation", line=value)
        is_one_name = value != WITHHELD and "; " not in str(value)
        return url(f"/{column}", name=value) if column in NAMED_PAGES and is_one_name else None

    def _behind_amount(self, column: str, row: Row) -> str | None:
        if row.get("line"):
            return self.screen.url("/explanation", line=row["line"])
        if self.report in UNCHARGED or row.get("kind") == "holding_mw":
            return None
        filters = {name: row.get(name) for name in FILTERS.split()}
        if filters["kind"] not in CHARGE_KINDS:
            kind = KINDS.get(row.get("side") or self.report)
            filters["kind"] = kind and kind.name
        if column == "before":
            filters["as_of"] = row["position"] - 1 if row.get("position") else self.screen.given.get("since", 0)
        return self.screen.url("/charges", **filters)
