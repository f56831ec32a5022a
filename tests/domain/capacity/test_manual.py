import re
from pathlib import Path

import yaml

from tests.support.capacity import annual_auction, etcnl, rows
from tests.support.market import YEAR, network, owners, parties

MANUAL = Path(__file__).parents[3] / "docs" / "capacity.md"


def test_the_manuals_actions_run(market):
    steps, (correction,) = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(), re.DOTALL))
    spread = [{"point": name, "bus": bus} for name, bus in (("WEST", 1), ("P", 2), ("Q", 3), ("CITY", 2), ("CITY", 3))]
    market.apply(*owners("UPSTATE DOWNSTATE"), *parties("BLUE", roles=["lse"]))
    market.apply(network("", [(1, 2, 0.1, 250), (1, 3, 0.1, 400)], points=spread), annual_auction(auction="autumn"))
    market.apply(etcnl("niagara", 600, "UPSTATE", poi="WEST", pow="CITY", reducible=True, **YEAR), *steps)
    market.apply(correction | {"position": market.report("conversions")[0]["position"]})
    assert rows(market, "conversions", "kind mw") == [("etcnl_tcc", 15), ("aar_tcc", 10)]
    assert market.report("feasibility") == []
