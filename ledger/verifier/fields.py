"""How the stored fields are read. A field's name means the same in every event, so these tables go by name."""

from decimal import Decimal
from types import MappingProxyType


def _names(text: str) -> set[str]:
    return set(text.split())


# Exact numbers, or maps of them. So is every field whose name ends in _mw or _percent.
DECIMALS = _names("""
    amount by_owner by_point cancelled collected credit_freed credit_limit credit_used cut disaggregated held
    interface_revenue load_share load_shares loading_scales mw mw_after mw_before mw_step net outage_charges percent
    pool portions price quantity rent reserved_share residual revenue_shares scale settled_before shares total value
    values
""")

# Days, or moments where the text has a time.
DATES = _names("""
    accept_by bidding_starts conversion_deadline day disputes_until due end expected_in_service in_service last_end
    limit_approved nomination_deadline notice_deadline posted_on priced_on quarter reported start year
""")

# Lists of signed MW on TCCs.
LOTS = {"counterflows", "lots", "movements", "reserved", "waiting"}

# Values with fields of their own, or lists of them.
PARTS = _names("""
    aars amounts attachments auctions capability claims deflator entitlement fits holdings interfaces items months
    pair pairs plan postings prices quantities residuals rounds sets stretches worksheet
""")

# Maps from a name to such a value.
NAMED_PARTS = {"partial_outages", "set_fits"}

_NONE = _names("""
    accept_by auction bidding_starts buyer capability certificate counterparty details election election_failure end
    eta expected_in_service final_with fixed_price_after follows holder life_years limit_approved limit_mw month mw
    name new_set new_tcc nomination_deadline note notice_deadline on_behalf_of participant percent price ptid
    quantity reason reference reported reservation_cap_percent right round seller start state summer_mw tcc
    transmission_owner value winter_mw worksheet years zone
""")
_FALSE = _names("""
    after_clearing as_release buyer_confirms deliverability_upgrade elected owners_consent published reducible
    second_approver signed_statement
""")
_ZERO = _names("""
    credit_floor_per_mw credit_freed credit_limit credit_used cut fixed_price_percent held held_percent reserved_share
    self_offered_mw settled_before shifted_mw
""")
_NO_ITEMS = _names("""
    amounts attachment_n attachments auctions binding causes counterflows disputes fits generator_units holdings
    items movements portions postings prohibited prohibited_points reserved roles waiting zone_k_barred_in
""")
_EMPTY_MAP = _names("""
    after before cancelled credit_limited_mw disaggregated loading_scales losses networks notes partial_outages
    revenue_shares set_fits shares
""")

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
