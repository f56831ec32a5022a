"""The capacity that an auction may sell: grandfathered rights, ETCNL, RCRRs, AARs, residuals and denials."""
