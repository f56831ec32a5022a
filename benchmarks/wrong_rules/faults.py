"""The wrong lines. Each replaces some text that its file, under domain/, has exactly once."""

from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    file: str
    right: str
    wrong: str


FAULTS = (
    # Admission
    Fault(
        "a bidder needs no signed statement",
        "auctions/admission.py",
        "require(bidder.signed_statement,",
        "require(True,",
    ),
    Fault("prohibited paths are open", "auctions/admission.py", "if path in self._prohibited:", "if False:"),
    Fault("credit is never tested", "auctions/admission.py", "if needed > free:", "if False:"),
    Fault(
        "a bid that just fits its credit is rejected",
        "auctions/admission.py",
        "if needed > free:",
        "if needed >= free:",
    ),
    Fault("a bid uses half its credit", "auctions/credit.py", "return mw * (price if", "return mw / 2 * (price if"),
    Fault(
        "an offer that cannot sell excuses credit",
        "auctions/credit.py",
        "return max(ZERO, offer.price or ZERO)",
        "return ZERO",
    ),
    Fault(
        "an owner that is not Primary Holder may offer",
        "auctions/selling.py",
        'if channel == "auction" and lot.primary_holder != lot.owner:',
        "if False:",
    ),
    # Rounds
    Fault(
        "every round is scaled by 1",
        "auctions/auction.py",
        "return tidy(round(percent_left / percent, 12))",
        "return Decimal(1)",
    ),
    Fault(
        "the oldest right is not held fixed",
        "auctions/available_capacity.py",
        "fixed = [*outstanding, ",
        "fixed = [*outstanding[1:], ",
    ),
    Fault(
        "Stage 2 sells what is held for later",
        "auctions/available_capacity.py",
        "return auction.percent_left(plan)",
        "return ZERO",
    ),
    Fault("counterflows are dropped", "auctions/available_capacity.py", "relied_on |= needed", "break"),
    Fault(
        "leftover steps go to the first bid submitted",
        "auctions/model.py",
        "(each.order.participant, -each.order.mw, each.order.bid)",
        "each.position",
    ),
    Fault(
        "prices are rounded to the cent",
        "auctions/model.py",
        '{point: Decimal(f"{price:.4f}")',
        '{point: Decimal(f"{price:.2f}")',
    ),
    Fault(
        "buyers are charged double",
        "auctions/settling.py",
        "amount = -fill.mw * price",
        "amount = -2 * fill.mw * price",
    ),
    Fault(
        "sellers are charged instead of paid",
        "auctions/settling.py",
        "amount = fill.mw * price",
        "amount = -fill.mw * price",
    ),
    Fault("a path costs its POW's price alone", "auctions/priced_rounds.py", " - self.point_price(poi, term)", ""),
    Fault(
        "owners are paid for 1 MW less",
        "auctions/released_capacity.py",
        "base_mw * percent / 100 + shifted_mw",
        "base_mw * percent / 100 + shifted_mw - 1",
    ),
    Fault("payments are never cut to what a round can fund", "auctions/funding.py", "if cut > 0:", "if False:"),
    Fault(
        "Stage 2 goes on when nobody offers",
        "auctions/stage_two.py",
        "if reason := why_stage_two_ends(books, auction, cleared):",
        "if reason := None:",
    ),
    # Holdings
    Fault(
        "anyone may make a Direct Sale",
        "trading/sales.py",
        'named(action.seller, "transmission_owner", rule)',
        "named(action.seller)",
    ),
    Fault(
        "an election needs no credit", "trading/elections.py", "if value > 0 and value > (", "if False and value > ("
    ),
    Fault(
        "an election needs no signed statement",
        "trading/elections.py",
        "if not registered.signed_statement:",
        "if False:",
    ),
    Fault(
        "a buyer always becomes Primary Holder",
        "trading/sales.py",
        "primary_holder=election.new_holder",
        "primary_holder=action.buyer",
    ),
    # Notices, disputes and corrections
    Fault(
        "the dispute period is a day short",
        "auctions/closing.py",
        "auction.opened.dispute_days",
        "auction.opened.dispute_days - 1",
    ),
    Fault(
        "a revised award notice keeps its number",
        "auctions/closing.py",
        "last.number + 1 if last",
        "last.number if last",
    ),
    Fault(
        "only the first owner hears of a faulty power flow",
        "notices/owners.py",
        "in sorted(owners)",
        "in sorted(owners)[:1]",
    ),
    Fault("a dispute may open late", "disputes/dispute_periods.py", "books.at <= period.until", "True"),
    Fault(
        "an open dispute does not delay finality",
        "disputes/prerequisites.py",
        "[*_open_disputes(books, subject, scopes)]",
        "[]",
    ),
    Fault(
        "a rerun holds later rights fixed",
        "core/first_seen.py",
        "if self.counts(each.position)]",
        "if True]",
    ),
    Fault(
        "a correction's first notice is left out",
        "disputes/notices.py",
        "for addressee in addressees:",
        "for addressee in addressees[1:]:",
    ),
    Fault(
        "a notice misstates the amount before",
        "disputes/notices.py",
        "before=after[account] - change",
        "before=after[account] + change",
    ),
    # Staleness and finality
    Fault("nothing rests on an earlier decision", "disputes/prerequisites.py", "other.made < decision.made", "False"),
    Fault(
        "only its own dispute delays a month",
        "disputes/prerequisites.py",
        "_open_disputes(books, subject, scopes)]",
        "_open_disputes(books, subject, {str(subject)})]",
    ),
    Fault(
        "a left-out right makes no round stale",
        "disputes/changed_rights.py",
        "yield from others",
        "yield from ()",
    ),
    Fault(
        "what was left to stand never goes stale again",
        "core/staleness.py",
        "(record.event.kind, record.event.subject): record.position",
        "(record.event.kind, record.event.subject): LAST",
    ),
    Fault(
        "a correction may end with a law broken",
        "disputes/ways_on.py",
        "standing := list(still_standing(books, breaches))",
        "standing := []",
    ),
    Fault("a month is final without its revenue", "disputes/finality.py", "    require_revenue(books, month)\n", ""),
    # Money
    Fault(
        "the sign of rent is flipped",
        "settlement/rents.py",
        "return mw * congestion.per_mw",
        "return -mw * congestion.per_mw",
    ),
    Fault(
        "Grandfathered Rights earn rent",
        "holdings/kinds.py",
        "if kind.earns_rent)",
        'if kind.earns_rent or name == "grandfathered_right")',
    ),
    Fault("on-peak ends an hour early", "core/calendar.py", "7 <= hour.hour <= 22", "7 <= hour.hour <= 21"),
    Fault(
        "amounts are rounded down",
        "core/money.py",
        "amount.quantize(CENT, ROUND_HALF_UP)",
        'amount.quantize(CENT, "ROUND_DOWN")',
    ),
    Fault("spare cents go to the smallest remainder", "core/money.py", "-exact[index][1]", "exact[index][1]"),
    Fault(
        "a resettlement posts the whole total again",
        "settlement/months.py",
        "self.total - self.settled_before",
        "self.total",
    ),
    Fault(
        "rent is added to Net Congestion Rent",
        "accounts/funding.py",
        "collected + outage_charges - rent",
        "collected + outage_charges + rent",
    ),
    Fault("a final month's rents may change", "registry.py", "        finality.final_months_keep_their_rents,\n", ""),
    # Capacity
    Fault("twice the cap on ETCNL may be converted", "capacity/etcnl.py", "cap_percent // 100", "cap_percent // 50"),
    Fault(
        "an RCRR share is rounded up",
        "capacity/events.py",
        "Decimal(1).scaleb(-places), ROUND_DOWN",
        'Decimal(1).scaleb(-places), "ROUND_UP"',
    ),
    Fault(
        "residual capacity ignores half of what is used",
        "capacity/residual.py",
        "(study_mw - used_mw).quantize",
        "(study_mw - used_mw / 2).quantize",
    ),
    Fault(
        "converted AARs are paid instead of charged",
        "capacity/aar_rounds.py",
        "amount=-conversion.mw * price",
        "amount=conversion.mw * price",
    ),
    Fault("converted AARs are not scaled", "capacity/aar_rounds.py", "if further_times:", "if False:"),
    # Fixed Price TCCs
    Fault(
        "a Historic price ignores Day-Ahead congestion",
        "fixed_price/worksheets.py",
        "(self.auction_part() + self.congestion_part()) / 2",
        "self.auction_part()",
    ),
    Fault(
        "the deflator is inverted",
        "fixed_price/worksheets.py",
        "amount * base.value / then.value",
        "amount * then.value / base.value",
    ),
    Fault(
        "a two-year price is billed each year",
        "fixed_price/worksheets.py",
        "fixed_price(self.exact()) / self.years",
        "fixed_price(self.exact())",
    ),
    Fault("the cure period is three days", "fixed_price/awards.py", "CURE_PERIOD = DAY * 7", "CURE_PERIOD = DAY * 3"),
    Fault(
        "a load shift takes a MW too many",
        "fixed_price/load_moves.py",
        "moved_load_mw // total_load_mw",
        "moved_load_mw // total_load_mw + 1",
    ),
    Fault(
        "a bill charges a dollar too much",
        "fixed_price/billing.py",
        "award.participant, -amount,",
        "award.participant, -amount - 1,",
    ),
    # Incremental TCCs
    Fault(
        "an award lasts a month too long",
        "incremental/acceptance.py",
        "years_from(award.made.start, years)",
        "Term(award.made.start, years_from(award.made.start, years).end + 30 * DAY)",
    ),
    Fault(
        "an award starts a Capability Period late",
        "incremental/timing.py",
        "max([next_period(determined).start,",
        "max([next_like_period(determined).start,",
    ),
    Fault(
        "a partial outage is charged as a whole one",
        "incremental/charges.py",
        "rent_on_award - rent_on_partial_outage_tccs",
        "rent_on_award",
    ),
    Fault(
        "the outage charge has the wrong sign",
        "incremental/charges.py",
        "prices.pow - prices.poi",
        "prices.poi - prices.pow",
    ),
    Fault(
        "a termination takes a MW too many",
        "incremental/termination.py",
        "(100 - terminated_percent) // 100",
        "(99 - terminated_percent) // 100",
    ),
)
