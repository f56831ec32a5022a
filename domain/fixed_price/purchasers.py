"""Who may obtain Fixed Price TCCs (19.2.3, 19.2.3.1)."""

from decimal import Decimal

from domain.auctions.credit import free_credit
from domain.core.api import ZERO, Books, cents, dollars, require
from domain.participants.state import Participants


def require_lse(books: Books, participant: str, on_behalf_of: str | None) -> None:
    participants = books[Participants]
    roles = participants.named(participant).roles
    if on_behalf_of:
        participants.named(participant, "eta_agent", "only an ETA Agent acts for an LSE (19.2.3)")
    only_an_agent = "eta_agent" in roles and "lse" not in roles
    acts_for_itself = on_behalf_of == participant or (only_an_agent and not on_behalf_of)
    require(
        not acts_for_itself,
        f"{participant} is an ETA Agent, which cannot obtain Fixed Price TCCs on its own behalf: "
        "name the LSE in on_behalf_of (19.2.3)",
        "not_eligible",
    )
    participants.named(on_behalf_of or participant, "lse", "Fixed Price TCCs are for LSEs (19.2.1.1, 19.2.2.1)")


def require_credit(books: Books, participant: str, annual_payment: Decimal) -> None:
    registered = books[Participants].named(participant)
    problem = f"{participant} has no signed statement of ability to pay (19.2.3.1)"
    require(registered.signed_statement, problem, "not_eligible")
    free = max(free_credit(books, participant), ZERO)
    require(
        cents(annual_payment) <= free,
        f"an annual payment is {dollars(cents(annual_payment))}, but {participant} has only {dollars(free)} "
        "of free credit (19.2.3.1)",
        "insufficient_credit",
    )


def require_certified(certified: bool, section: str) -> None:
    problem = f"the LSE has not certified that it expects to serve the load and need the TCCs ({section})"
    require(certified, problem, "not_eligible")
