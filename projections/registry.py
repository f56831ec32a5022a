"""Every report, grouped by the job that it serves."""

from domain.core.errors import look_up
from projections.reporting import Report
from projections.reports import (
    accounts,
    auctions,
    averages,
    bids,
    books,
    capacity,
    compliance,
    corrections,
    disputes,
    feasibility,
    fixed_price,
    holdings,
    incremental,
    limits,
    log,
    money,
    months,
    notices,
    postings,
    profit,
    proposals,
)

# The everyday reports come first, and those of long-term rights after them.
REPORTS_BY_JOB: dict[str, tuple[Report, ...]] = {
    "Holdings and credit": (
        holdings.holdings,
        accounts.primary_holders,
        accounts.participants,
        accounts.points,
        accounts.credit,
    ),
    "Auctions": (
        auctions.rounds,
        bids.bids,
        auctions.awards,
        auctions.prices,
        auctions.constraints,
        notices.award_notice,
        notices.award_notice_versions,
        feasibility.feasibility,
    ),
    "Settlement and payments": (
        holdings.rents,
        profit.pnl,
        money.charges,
        accounts.statement,
        money.journal,
        money.changes,
        months.months,
    ),
    "Closing the books": (
        books.trial_balance,
        books.funding,
    ),
    "Disputes, corrections and audit": (
        disputes.disputes,
        disputes.stale,
        disputes.correction_notices,
        proposals.proposals,
        proposals.proposed_changes,
        compliance.deadlines,
        corrections.corrections,
        compliance.transfers,
        compliance.postings_due,
        log.log,
    ),
    "Public postings": (
        postings.posted_bids,
        postings.posted_offers,
        postings.posted_sales,
        fixed_price.posted_fixed_price,
        averages.average_prices,
        postings.prohibited_paths,
        limits.branch_limits,
        limits.interface_limits,
        notices.notices,
        notices.owner_notices,
    ),
    "Long-term rights: capacity reserved before an auction": (
        capacity.reductions,
        capacity.etcnl_rights,
        capacity.rcrrs,
        capacity.aars,
        capacity.conversions,
        capacity.residual_capacity,
        capacity.denials,
    ),
    "Long-term rights: Fixed Price contracts": (
        fixed_price.etas,
        fixed_price.fixed_price,
        fixed_price.fixed_price_offers,
    ),
    "Long-term rights: Incremental contracts": (
        incremental.incremental,
        incremental.incremental_shares,
        incremental.incremental_outages,
        incremental.incremental_terminations,
    ),
}


def reports() -> dict[str, Report]:
    named = {report.name: report for group in REPORTS_BY_JOB.values() for report in group}
    return dict(sorted(named.items()))


def report_named(name: str) -> Report:
    return look_up("report", name, reports(), is_public=True)
