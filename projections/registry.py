"""Every report, grouped by the job that it serves."""

from domain.core.errors import unknown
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
    deadlines,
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
    registers,
)

REPORTS_BY_JOB: dict[str, tuple[Report, ...]] = {
    "Holdings and credit": (
        holdings.holdings,
        accounts.primary_holders,
        registers.participants,
        registers.points,
        accounts.credit,
    ),
    "Money": (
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
    "Capacity before an auction": (
        capacity.reductions,
        capacity.etcnl_rights,
        capacity.rcrrs,
        capacity.aars,
        capacity.conversions,
        capacity.residual_capacity,
        capacity.denials,
    ),
    "Fixed Price TCCs": (
        fixed_price.etas,
        fixed_price.fixed_price,
        fixed_price.fixed_price_offers,
    ),
    "Incremental TCCs": (
        incremental.incremental,
        incremental.incremental_shares,
        incremental.incremental_outages,
        incremental.incremental_terminations,
    ),
    "Disputes and audit": (
        disputes.disputes,
        disputes.stale,
        disputes.correction_notices,
        proposals.proposals,
        proposals.proposed_changes,
        deadlines.deadlines,
        corrections.corrections,
        compliance.transfers,
        compliance.postings_due,
        log.log,
    ),
    "The ISO's postings": (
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
}


def reports() -> dict[str, Report]:
    named = {report.name: report for group in REPORTS_BY_JOB.values() for report in group}
    return dict(sorted(named.items()))


def report_named(name: str) -> Report:
    if name not in reports():
        raise unknown("report", name, reports())
    return reports()[name]
