"""What users may ask about Fixed Price TCCs."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from domain.core.api import Action, Day, Dollars, Mw, MwOrZero, Name, Price, Reason

Amount = Annotated[Dollars, Field(gt=0)]
PublishedPrice = Annotated[Price, Field(ge=0)]


class RecordDeflator(Action):
    """Record the quarterly PCE deflator (what `import deflator` does). Revisions apply to prices not yet set."""

    action: Literal["record_deflator"] = "record_deflator"
    values: Annotated[dict[date, Annotated[Price, Field(gt=0)]], Field(min_length=1)]
    source: Name
    digest: Name


class RegisterEta(Action):
    """Register an Existing Transmission Agreement. `right` names its Grandfathered TCC or Right, if granted here."""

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

    action: Literal["offer_extension"] = "offer_extension"
    tcc: Name
    notice_deadline: Day
    price: PublishedPrice | None = None


class ExtendFixedPrice(HistoricPurchase):
    """Buy the extension on offer for the TCCs that it `extends`, as the new `tcc`."""

    action: Literal["extend_fixed_price"] = "extend_fixed_price"
    extends: Name


class DeclineExtension(Action):
    """Decline the extension on offer. Unlike silence, this keeps the right to later ones."""

    action: Literal["decline_extension"] = "decline_extension"
    tcc: Name


class SetFixedPriceDeadlines(Action):
    """Set the last days for an auction's Non-Historic Fixed Price notices and nominations."""

    action: Literal["set_fixed_price_deadlines"] = "set_fixed_price_deadlines"
    auction: Name
    notice_deadline: Day | None = None
    nomination_deadline: Day | None = None


class Notice(Action):
    """Every notice of intent has these fields."""

    auction: Name
    mw: Mw
    certified: bool
    average_load_mw: MwOrZero
    certified_load_mw: MwOrZero | None = None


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

    party_field = "participant"

    action: Literal["nominate_fixed_price"] = "nominate_fixed_price"
    auction: Name
    participant: Name
    tcc: Name
    poi: Name
    pow: Name
    mw: MwOrZero
    on_behalf_of: Name | None = None


class AwardFixedPrice(Action):
    """Award an auction's nominations of Non-Historic Fixed Price TCCs, reduced to fit their share of capacity."""

    action: Literal["award_fixed_price"] = "award_fixed_price"
    auction: Name


class RenewFixedPrice(Action):
    """Nominate the renewal of Non-Historic Fixed Price TCCs, as the new `tcc`. 0 MW forfeits all further renewals."""

    action: Literal["renew_fixed_price"] = "renew_fixed_price"
    auction: Name
    renews: Name
    mw: MwOrZero
    tcc: Name | None = None


class PayFixedPrice(Action):
    """Record a payment, in full or in part. If `at` was in time, it undoes a default that has been run since."""

    action: Literal["pay_fixed_price"] = "pay_fixed_price"
    tcc: Name
    amount: Amount
    in_advance: bool = False
    reason: Reason | None = None


class RefundFixedPrice(Action):
    """Return money that is no longer owed, or take back a payment that was recorded by mistake."""

    action: Literal["refund_fixed_price"] = "refund_fixed_price"
    tcc: Name
    amount: Amount
    reason: Reason


class SurrenderFixedPrice(Action):
    """The LSE elects to end its Historic Fixed Price TCCs for good, from `start`: the first day of an unpaid year."""

    action: Literal["surrender_fixed_price"] = "surrender_fixed_price"
    tcc: Name
    start: Day


class ReassignLoad(Action):
    """Move a share of a Fixed Price TCC, and of its later terms, to the LSE that acquired load. It becomes TCC/LSE."""

    action: Literal["reassign_load"] = "reassign_load"
    tcc: Name
    to: Name
    load_mw: Mw
    total_load_mw: Mw
    start: Day
    on_behalf_of: Name | None = None


class CorrectFixedPrice(Action):
    """Correct an award's `price` or `mw` (0 voids it). With neither, compute the price again on today's inputs."""

    action: Literal["correct_fixed_price"] = "correct_fixed_price"
    tcc: Name
    price: PublishedPrice | None = None
    mw: MwOrZero | None = None
    reason: Reason
    dispute: Name | None = None
