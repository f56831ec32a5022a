"""Controls: the second approver and the buyer's confirmation."""
