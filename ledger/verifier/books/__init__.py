"""The state that several subjects' checks read. Each book holds what the events said, right or wrong."""
