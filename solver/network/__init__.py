"""The DC power flow, shift factors, outage factors and the search for broken limits. It does no optimisation."""
