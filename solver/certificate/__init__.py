"""The arithmetic that checks a result against its certificate. It does no optimisation."""
