"""Direct Sales, the secondary market, Primary Holder elections and unbundling."""
