"""What must hold after every step, worked out from the reports that users read."""

from collections import Counter, defaultdict
from decimal import Decimal

from projections.querying import run_report
from projections.registry import reports
from projections.reporting import Query

# These may change who holds a right, and never how much of it there is.
CONSERVING = {
    *("transfer", "direct_sale", "elect_primary_holder", "unbundle", "elect_grandfathered", "reassign_load"),
    *("transfer_incremental", "assign_incremental", "bid", "offer", "release", "withdraw_bid"),
    *("correct_round_prices", "settle_month", "record_outage", "close_auction", "finalize_auction"),
}
NEEDED = {
    "rents": {"first": "2017-11-01", "last": "2017-12-31"},
    "changes": {"since": 1},
    "feasibility": {"network": "grid"},
}


def every_report(market, as_of=None):
    with market.app.view(as_of) as view:
        return {name: list(run_report(name, view, Query(**NEEDED.get(name, {})))) for name in reports()}


def megawatts(market):
    """Net injection at each point in each class of hour, as its change on each day."""
    changes = defaultdict(Decimal)
    for lot in market.report("holdings"):
        assert lot["mw"] > 0, lot
        for hours in {"all": ("on_peak", "off_peak")}.get(lot["hours"], [lot["hours"]]):
            for point, mw in (lot["poi"], lot["mw"]), (lot["pow"], -lot["mw"]):
                changes[point, hours, lot["start"].toordinal()] += mw
                changes[point, hours, lot["end"].toordinal() + 1] -= mw
    return {key: mw for key, mw in changes.items() if mw}


def unbalanced(now, published):
    """The ISO keeps nothing of a round or a Fixed Price, and has charged for exactly the awards in force."""
    totals = defaultdict(Decimal)
    for line in now["charges"]:
        if line["kind"].startswith("fixed_price"):
            totals["Fixed Price"] += line["amount"]
        elif line["round"] and line["auction"] not in published:
            totals[line["auction"], line["round"]] += line["amount"]
        if line["kind"] in ("auction_purchase", "auction_sale"):
            totals[line["auction"], line["round"], line["participant"]] += line["amount"]
    for award in now["awards"]:
        totals[award["auction"], award["round"], award["participant"]] -= award["amount"]
    for side in now["journal"]:
        totals[side["line"]] += side["amount"]
    return {key: total for key, total in totals.items() if total}


def final_things(now):
    """By name, each thing that is final, with all that is said about it."""
    things = {("line", line["line"]): line for line in now["charges"] if line["status"] == "final"}
    for auction in {row["auction"] for row in now["rounds"] if row["status"] == "final"}:
        charges = [line for line in now["charges"] if line["round"] and not line["kind"].startswith("fixed_price")]
        rows = *now["awards"], *now["prices"], *charges
        things["auction", auction] = [row for row in rows if row["auction"] == auction]
    for month in {row["summary"] for row in now["log"] if row["type"] == "MonthFinalized"}:
        (month,) = (each for each in ("2017-11", "2017-12") if each in month)
        rents = Counter()
        for row in now["rents"]:
            rents[row["participant"]] += row["amount"] * (row["month"] == month)
        earned = {participant: amount for participant, amount in rents.items() if amount}
        things["month", month] = earned, [line for line in now["charges"] if line["month"] == month]
    return things
