"""How the stored fields are read. A field's name means the same in every event, so these tables go by name."""

from decimal import Decimal
from types import MappingProxyType

# Exact numbers, or maps of them. So is every field whose name ends in _mw or _percent.
DECIMALS = {
    *("amount", "by_owner", "by_point", "cancelled", "credit_freed", "credit_limit", "credit_used", "disaggregated"),
    *("interface_revenue", "load_share", "load_shares", "mw", "mw_after", "mw_before", "mw_step", "percent", "pool"),
    *("portions", "price", "quantity", "reserved_share", "residual", "revenue_shares", "scale", "settled_before"),
    *("shares", "total", "value", "values", "collected", "net", "outage_charges", "rent", "cut", "loading_scales"),
}

# Days, or moments where the text has a time.
DATES = {
    *("accept_by", "bidding_starts", "conversion_deadline", "day", "disputes_until", "due", "end", "in_service"),
    *("expected_in_service", "last_end", "limit_approved", "nomination_deadline", "notice_deadline", "priced_on"),
    *("quarter", "start", "year"),
}

# Lists of signed MW on TCCs.
LOTS = {"counterflows", "lots", "movements", "reserved", "waiting"}

# Values with fields of their own, or lists of them.
PARTS = {
    *("aars", "auctions", "capability", "claims", "deflator", "entitlement", "fits", "interfaces", "items", "months"),
    *("pair", "pairs", "plan", "postings", "prices", "quantities", "residuals", "rounds", "sets", "stretches"),
    "worksheet",
}

# Maps from a name to such a value.
NAMED_PARTS = {"partial_outages", "set_fits"}

_NONE = (
    "certificate",
    *("accept_by", "auction", "bidding_starts", "capability", "counterparty", "election", "election_failure", "end"),
    *("eta", "expected_in_service", "final_with", "fixed_price_after", "follows", "holder", "life_years"),
    *("limit_approved", "limit_mw", "month", "mw", "name", "new_set", "new_tcc", "nomination_deadline", "note"),
    *("notice_deadline", "on_behalf_of", "participant", "percent", "price", "ptid", "quantity", "reason", "reference"),
    *("reservation_cap_percent", "right", "round", "start", "state", "summer_mw", "tcc", "transmission_owner"),
    *("value", "winter_mw", "worksheet", "years", "zone"),
)
_FALSE = (
    *("after_clearing", "deliverability_upgrade", "elected", "owners_consent", "published", "reducible"),
    *("as_release", "signed_statement"),
)
_ZERO = (
    *("credit_floor_per_mw", "credit_freed", "credit_limit", "credit_used", "fixed_price_percent", "reserved_share"),
    *("cut", "held_percent", "self_offered_mw", "settled_before", "shifted_mw"),
)
_NO_ITEMS = (
    "counterflows",
    *("attachment_n", "auctions", "binding", "causes", "fits", "generator_units", "items", "movements", "portions"),
    *("postings", "prohibited", "prohibited_points", "reserved", "roles", "waiting", "zone_k_barred_in"),
)
_EMPTY_MAP = (
    "set_fits",
    *("after", "before", "cancelled", "disaggregated", "losses", "networks", "notes", "partial_outages"),
    *("credit_limited_mw", "loading_scales", "revenue_shares", "shares"),
)

# A field at its default is not stored.
DEFAULTS: dict[str, object] = {
    **dict.fromkeys(_NONE),
    **dict.fromkeys(_FALSE, False),
    **dict.fromkeys(_ZERO, Decimal(0)),
    **dict.fromkeys(_NO_ITEMS, ()),
    **dict.fromkeys(_EMPTY_MAP, MappingProxyType({})),
    "award_count": 0,
    "bid_masking": "three_months",
    "dispute_days": 5,
    "edition": 1,
    "elects": True,
    "full_years": 10,
    "hours": "all",
    "mw_step": Decimal(1),
    "stage": 1,
    "table_1a": True,
    "unscaled_stretches": 0,
}
