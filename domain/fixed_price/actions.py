"""What users may ask about Fixed Price TCCs."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from domain.core.api import Action, Day, Dollars, Mend, Mw, MwOrZero, Name, Price, Reason

Amount = Annotated[Dollars, Field(gt=0)]
PublishedPrice = Annotated[Price, Field(ge=0)]


class RecordDeflator(Action):
    """Record the quarterly PCE deflator (what `import deflator` does). Revisions apply to prices not yet set."""

    mend = Mend(
        ("record_deflator", "correct_fixed_price"),
        "Record the right values. Then `correct_fixed_price`, with no `price`, works out again each price that "
        "used them.",
    )

    action: Literal["record_deflator"] = "record_deflator"
    values: Annotated[dict[date, Annotated[Price, Field(gt=0)]], Field(min_length=1)]
    source: Name
    digest: Name


class RegisterEta(Action):
    """Register an Existing Transmission Agreement. `right` names its Grandfathered TCC or Right, if granted here."""

    mend = Mend(
        ("amend_eta", "reverse"),
        "Amend it, or `reverse` it and register it again. Its awards follow its MW; for other terms, void them first.",
    )

    action: Literal["register_eta"] = "register_eta"
    eta: Name
    holder: Name
    poi: Name
    pow: Name
    mw: Mw
    end: Day
    notice_deadline: Day | None = None
    winter_mw: Mw | None = None
    table_1a: bool = True
    on_behalf_of: Name | None = None
    transmission_owner: Name | None = None
    right: Name | None = None


class AmendEta(Action):
    """Change an ETA as Attachment L did, or its deadline. An earlier `end` terminates its grandfathered right too."""

    mend = Mend(
        ("amend_eta", "reverse"),
        "Amend it again, or `reverse` the amendment. Days that a wrong `end` took from its right come back.",
    )

    action: Literal["amend_eta"] = "amend_eta"
    eta: Name
    poi: Name | None = None
    pow: Name | None = None
    mw: Mw | None = None
    winter_mw: Mw | None = None
    end: Day | None = None
    notice_deadline: Day | None = None
    table_1a: bool | None = None
    reason: Reason


class HistoricPurchase(Action):
    """Every purchase of Historic Fixed Price TCCs has these fields."""

    mend = Mend(
        ("correct_fixed_price", "reverse", "refund_fixed_price", "pay_fixed_price"),
        "`correct_fixed_price` changes its `mw`, `price` or `revenue_shares`. For any other field, void it with "
        "`mw: 0`, make it again, and move its payments.",
    )

    tcc: Name
    mw: Mw
    certified: bool
    certified_mw: MwOrZero | None = None
    network: Name | dict[Name, Name] | None = None
    auction: Name | None = None
    revenue_shares: dict[Name, Dollars] = {}
    dispute_days: Annotated[int, Field(ge=0, le=3650)] = 5


class Conversion(HistoricPurchase):
    """Every conversion of an ETA has these fields."""

    eta: Name
    price: PublishedPrice | None = None


class ConvertEta(Conversion):
    """Convert an ETA for 5 or 10 years. Again, it buys the second term: 5 years, or 7 for a customer of NYPA."""

    action: Literal["convert_eta"] = "convert_eta"
    years: int
    start: Day
    nypa: bool = False
    renews: Name | None = None


class ElectTenYears(Conversion):
    """The one-time election at 2008's price: five more years for the TCCs that it `replaces`, or ten from `start`."""

    action: Literal["elect_ten_years"] = "elect_ten_years"
    replaces: Name | None = None
    start: Day | None = None


class OfferExtension(Action):
    """The ISO offers the one-year extension that starts a year after the current Capability Period began."""

    mend = Mend(("offer_extension", "reverse"), "Offer it again with a `reason`, or `reverse` it to withdraw it.")

    action: Literal["offer_extension"] = "offer_extension"
    tcc: Name
    notice_deadline: Day
    price: PublishedPrice | None = None
    reason: Reason | None = None


class ExtendFixedPrice(HistoricPurchase):
    """Buy the extension on offer for the TCCs that it `extends`, as the new `tcc`."""

    action: Literal["extend_fixed_price"] = "extend_fixed_price"
    extends: Name


class DeclineExtension(Action):
    """Decline the extension on offer. Unlike silence, this keeps the right to later ones."""

    mend = Mend(
        ("reverse", "extend_fixed_price"), "`reverse` it. The offer is then open again, with the deadline that it had."
    )

    action: Literal["decline_extension"] = "decline_extension"
    tcc: Name


class SetFixedPriceDeadlines(Action):
    """Set the last days for an auction's Non-Historic Fixed Price notices and nominations."""

    mend = Mend(
        ("set_fixed_price_deadlines", "renew_fixed_price"), "Set them again. A right that lapsed too early comes back."
    )

    action: Literal["set_fixed_price_deadlines"] = "set_fixed_price_deadlines"
    auction: Name
    notice_deadline: Day | None = None
    nomination_deadline: Day | None = None


class Notice(Action):
    """Every notice of intent has these fields."""

    mend = Mend(("reverse",), "Give it again with a `reason`, which is not held to the deadline, or `reverse` it.")

    auction: Name
    mw: Mw
    certified: bool
    average_load_mw: MwOrZero
    certified_load_mw: MwOrZero | None = None
    reason: Reason | None = None


class NoticeToPurchase(Notice):
    """Give notice of intent to buy Non-Historic Fixed Price TCCs into a zone. A second notice replaces the first."""

    action: Literal["notice_to_purchase"] = "notice_to_purchase"
    participant: Name
    zone: Name
    pois: Annotated[tuple[Name, ...], Field(min_length=1)]
    limit_mw: MwOrZero | None = None
    on_behalf_of: Name | None = None


class NoticeToRenew(Notice):
    """Give notice of intent to renew Non-Historic Fixed Price TCCs for a year. The auction keeps room for them."""

    action: Literal["notice_to_renew"] = "notice_to_renew"
    tcc: Name


class NominateFixedPrice(Action):
    """Nominate Non-Historic Fixed Price TCCs, once they have a price. Repeat the `tcc` to change it; 0 MW withdraws."""

    mend = Mend(
        ("nominate_fixed_price", "reverse"), "Nominate again, with a `reason` if it has been awarded, or `reverse` it."
    )
    party_field = "participant"
    operator_fields = ("reason",)

    action: Literal["nominate_fixed_price"] = "nominate_fixed_price"
    auction: Name
    participant: Name
    tcc: Name
    poi: Name
    pow: Name
    mw: MwOrZero
    on_behalf_of: Name | None = None
    reason: Reason | None = None


class AwardFixedPrice(Action):
    """Award an auction's nominations of Non-Historic Fixed Price TCCs, reduced to fit their share of capacity."""

    mend = Mend(
        ("nominate_fixed_price",), "It follows the nominations. Correct, add or withdraw those, with a `reason`."
    )

    action: Literal["award_fixed_price"] = "award_fixed_price"
    auction: Name


class RenewFixedPrice(Action):
    """Nominate the renewal of Non-Historic Fixed Price TCCs, as the new `tcc`. 0 MW forfeits all further renewals."""

    mend = Mend(
        ("correct_fixed_price", "reverse"),
        "Correct its `mw`, or `reverse` the renewal or the forfeiture and renew again.",
    )

    action: Literal["renew_fixed_price"] = "renew_fixed_price"
    auction: Name
    renews: Name
    mw: MwOrZero
    tcc: Name | None = None


class PayFixedPrice(Action):
    """Record a payment, in full or in part. If `at` was in time, it undoes a default that has been run since."""

    mend = Mend(
        ("reverse", "refund_fixed_price"),
        "`reverse` or refund it, and record the right one with its own date. Defaults follow.",
    )

    action: Literal["pay_fixed_price"] = "pay_fixed_price"
    tcc: Name
    amount: Amount
    in_advance: bool = False
    reason: Reason | None = None


class RefundFixedPrice(Action):
    """Return money that is no longer owed, or take back a payment that was recorded by mistake."""

    mend = Mend(("reverse",), "`reverse` it, and record the right one.")

    action: Literal["refund_fixed_price"] = "refund_fixed_price"
    tcc: Name
    amount: Amount
    reason: Reason


class SurrenderFixedPrice(Action):
    """The LSE elects to end its Historic Fixed Price TCCs for good, from `start`: the first day of an unpaid year."""

    mend = Mend(("reverse",), "`reverse` it, and record the right one with its own date.")

    action: Literal["surrender_fixed_price"] = "surrender_fixed_price"
    tcc: Name
    start: Day


class ReassignLoad(Action):
    """Move a share of a Fixed Price TCC, and of its later terms, to the LSE that acquired load. It becomes TCC/LSE."""

    mend = Mend(("reverse",), "`reverse` it, and record the right one. The new holder's payments carry over.")

    action: Literal["reassign_load"] = "reassign_load"
    tcc: Name
    to: Name
    load_mw: Mw
    total_load_mw: Mw
    start: Day
    on_behalf_of: Name | None = None


class CorrectFixedPrice(Action):
    """Correct an award's `price`, `mw` (0 voids it) or `revenue_shares`. With none, compute the price again."""

    mend = Mend(
        ("correct_fixed_price", "convert_eta", "extend_fixed_price", "renew_fixed_price"),
        "Correct it again. An award that was voided by mistake is made again, with a new `tcc`.",
    )

    action: Literal["correct_fixed_price"] = "correct_fixed_price"
    tcc: Name
    price: PublishedPrice | None = None
    mw: MwOrZero | None = None
    reason: Reason
    dispute: Name | None = None
    revenue_shares: dict[Name, Dollars] | None = None
