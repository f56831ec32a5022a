"""Which version of our rules decides events now. The tariff's own versions are its editions."""

# Rulebook 1 was release 0.1, rulebook 2 was release 0.2, and rulebook 3 is release 0.3.
# Raise it when a rule comes to give another result, so that each event is judged by the rules that decided it.
# Events store it in their field `edition`.
RULEBOOK = 3
