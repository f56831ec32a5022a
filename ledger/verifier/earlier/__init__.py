"""All that differs for the events of earlier releases. Nothing else in the verifier asks for an event's rulebook."""
