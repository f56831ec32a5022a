"""Which version of our rules decides events now. The tariff's own versions are its editions."""

# Rulebook 1 was release 0.1, and rulebook 2 is releases 0.2 and 0.3.
# Raise it when a rule comes to give another result, so that each event is judged by the rules that decided it.
# Events store it in their field `edition`.
RULEBOOK = 2
