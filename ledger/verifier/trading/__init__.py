"""Trading: Direct Sales, the secondary market and unbundling."""
