"""The tariff as pure code: values, actions, events and rules. No I/O and no clock."""
