"""The opening and the outcome of a dispute."""

from typing import Literal

from domain.core.events import Event

Outcome = Literal["upheld", "denied"]


class DisputeEvent(Event):
    ref_field = "dispute"

    dispute: str
    participant: str
    reason: str
    auction: str | None = None
    tcc: str | None = None


class DisputeOpened(DisputeEvent):
    def summary(self) -> str:
        return f"{self.participant} opened dispute {self.dispute} about {self.auction or self.tcc}: {self.reason}"


class DisputeResolved(DisputeEvent):
    outcome: Outcome

    def summary(self) -> str:
        return f"Dispute {self.dispute} was {self.outcome}: {self.reason}"
