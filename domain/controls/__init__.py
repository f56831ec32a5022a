"""Controls that an operator may turn on: a second approver, and a buyer's consent to a sale."""
