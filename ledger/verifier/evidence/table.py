"""Which checks run on evidence. A check is listed only if other parties' closed events cannot mislead it."""

from collections.abc import Iterable

from ledger.format.policy import POLICY
from ledger.format.signed_files import Opened
from ledger.format.signed_lines import Header
from ledger.verifier import table as whole
from ledger.verifier.auctions import (
    awards,
    bids,
    closing,
    offers,
    orders,
    plans,
    released,
    results,
    stage_two,
)
from ledger.verifier.books.auctions import RESULTS, Auctions
from ledger.verifier.books.credit import Credit
from ledger.verifier.books.entries import Entries
from ledger.verifier.books.holdings import Holdings
from ledger.verifier.books.money import Finality, MonthlyCharges
from ledger.verifier.books.networks import Networks
from ledger.verifier.books.orders import Orders
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.books.prices import Prices
from ledger.verifier.capacity.denials import Denials
from ledger.verifier.evidence import network, own, posted
from ledger.verifier.evidence.events import POSTED_AWARD, POSTED_ORDER, SEALED_ORDER, SHARE, as_checked
from ledger.verifier.holdings import grants, unbundling
from ledger.verifier.incremental.books import Expansions
from ledger.verifier.laws import given_word
from ledger.verifier.money import months
from ledger.verifier.reversals import reversal
from ledger.verifier.run import Opinion, Table, check
from ledger.verifier.verdicts import unproved

# A check that asks for any other book is reported as taken on trust.
BOOKS = (
    *(Participants, Points, Networks, Holdings, Entries, Auctions, Orders, Credit, Prices, MonthlyCharges, Finality),
    *(orders.OnSale, closing.AwardNotices, Denials, Expansions, own.Statement, posted.PostedOrders),
)

# These run just as they do on a whole ledger: on the market's events, and on the reader's own.
AS_ON_A_LEDGER = {
    *(plans.auction_plan, plans.announced_round, stage_two.stage_two_ended, closing.auction_closed),
    *(results.round_from_elsewhere, results.round_repriced),
    *(orders.order_record, orders.withdrawal, bids.bid_accepted, bids.bid_credit, bids.bid_rejected),
    *(offers.offer_accepted, offers.offer_title),
    *(awards.award_charge, awards.award_of_order, given_word.price_within_the_bid, released.capacity_payment),
    *(closing.award_notice, months.month_entry, reversal),
    *(grants.right_entered, unbundling.unbundling),
}

# These put the same arithmetic to what is open: for anyone, for a participant, and under the agreement.
FOR_ANYONE: dict[str, tuple[whole.Check, ...]] = {
    **dict.fromkeys(RESULTS, (posted.result_posted,)),
    "RoundCleared": (posted.result_posted, posted.posted_orders),
    POSTED_AWARD: (posted.posted_award,),
}
FOR_A_PARTICIPANT: dict[str, tuple[whole.Check, ...]] = {
    "RoundCleared": (own.own_orders,),
    "TccAwarded": (own.own_award_title,),
    "AuctionClosed": (own.own_notice,),
    "MonthSettled": (own.own_rents,),
    "MonthFinalized": (own.own_rents,),
    "AarCharged": (own.own_charges,),
    "FixedPriceBilled": (own.own_charges,),
}
UNDER_THE_AGREEMENT: dict[str, tuple[whole.Check, ...]] = {"RoundCleared": (network.prices_follow, network.awards_fit)}

ALWAYS_ON_TRUST = (
    "other parties' credit, holdings and charges, and so that each round's money balances, are taken on trust",
    "that a closed event is not the reader's own is taken on trust, unless a receipt or earlier evidence opens it",
)
NETWORK_ON_TRUST = (
    "that the awards are feasible and the prices follow from the network needs a non-disclosure agreement"
)


def opinion_on(events: Iterable[Opened], header: Header) -> Opinion:
    opinion = check(as_checked(events, header.reader), header.reader, table_for(header), has_gaps=True)
    trusted = [*ALWAYS_ON_TRUST[: 2 if header.reader else 1], *[NETWORK_ON_TRUST] * (not header.nda)]
    opinion.findings += [unproved(detail)._replace(check="closed") for detail in trusted]
    return opinion


def table_for(header: Header) -> Table:
    more = [FOR_ANYONE, FOR_A_PARTICIPANT if header.reader else {}, UNDER_THE_AGREEMENT if header.nda else {}]
    checks = {
        topic: (
            *(each for each in whole.CHECKS.get(topic, ()) if each in AS_ON_A_LEDGER),
            *(each for rows in more for each in rows.get(topic, ())),
        )
        for topic in (*POLICY, POSTED_ORDER, SEALED_ORDER, POSTED_AWARD, SHARE)
    }
    followed_by = {**whole.FOLLOWED_BY, **{each: (*whole.FOLLOWED_BY[each], POSTED_AWARD, SHARE) for each in RESULTS}}
    at_the_end = (own.own_holdings, own.own_statement) if header.reader else ()
    return Table(BOOKS, checks, followed_by, at_the_end)
