import pytest

from tests.support.expansions import YZ, accept, award, awarded, cast, mw, request, shares, step
from tests.support.market import NOVEMBER, WINTER, bid, clear, do, monthly_auction, network, offer, parties, transfer

GRID = network("X Y Z", [(1, 2, 0.1, 60), (2, 3, 0.1, 60)])


def assign(seller="DEV", buyer="B", **more):
    return step("assign_incremental", seller=seller, buyer=buyer, **more)


def transfer_all(seller="DEV", buyer="B", **more):
    return step("transfer_incremental", seller=seller, buyer=buyer, **more)


@pytest.fixture
def one_path(market):
    market.apply(*awarded(mw(60, 50)))
    return market


@pytest.fixture
def two_paths(market):
    market.apply(*awarded(mw(60), mw(20, 10, YZ)))
    return market


@pytest.mark.parametrize("sale", [transfer("DEV", "B", 60, **NOVEMBER), offer("DEV", 60), transfer_all(), assign()])
def test_a_temporary_award_is_sold_in_no_way(market, sale):
    market.apply(*cast(), request(mw(60)), award(mw(60), stage="temporary"), accept(), GRID, monthly_auction())
    market.refuses(sale, saying="temporary award")


@pytest.mark.parametrize("stage", ["temporary", "final"])
def test_unbundling_is_no_way_round_the_limits(market, stage):
    market.apply(*awarded(mw(60), stage=stage))
    market.refuses(do("unbundle", holder="DEV", tcc=f"x/{stage}/1", via=["Z"]), saying="cannot be unbundled")


def test_the_expander_may_transfer_part_of_a_single_path(one_path):
    one_path.apply(transfer("DEV", "B", 20, primary_holder=True, **NOVEMBER))
    assert one_path.held("2017-11-01", "primary_holder") == {"DEV": 30, "B": 20}
    assert shares(one_path, "2017-11-01") == {"DEV": 50}


def test_a_transferee_passes_on_all_of_its_own_or_none(one_path):
    one_path.apply(transfer("DEV", "B", 20, **NOVEMBER))
    one_path.refuses(transfer("B", "C", 10, **NOVEMBER), saying="only the Expander")
    one_path.refuses(transfer("B", "C", 20, hours="on_peak", **NOVEMBER), saying="only the Expander")
    one_path.apply(transfer("B", "C", 20, **NOVEMBER))
    assert one_path.held("2017-11-01") == {"DEV": 30, "C": 20}


def test_several_paths_are_transferred_together_or_not_at_all(two_paths):
    two_paths.refuses(transfer("DEV", "B", 60, **NOVEMBER), saying="use transfer_incremental (19.2.4.8.1)")
    two_paths.refuses(assign(mw=5), saying="all together or not at all")
    two_paths.apply(transfer_all(primary_holder=True, end="2018-10-31"))
    held = [two_paths.held(day, "primary_holder") for day in ("2017-11-01", "2018-10-31", "2018-11-01")]
    assert held == [{"B": 70}, {"B": 80}, {"DEV": 70}]


def test_a_part_of_several_paths_may_be_sold_at_auction(two_paths):
    two_paths.apply(GRID, monthly_auction(), offer("DEV", 25), bid("B", 25, 10), clear())
    assert two_paths.held("2017-11-01") == {"DEV": 45, "B": 25}
    two_paths.refuses(transfer_all(**WINTER), saying="DEV lacks 25 MW of x/final/1")


def test_the_units_of_one_generator_are_one_point(market):
    units = mw(30, path={"poi": "X", "pow": "Z"}), mw(20, path=YZ)
    market.apply(*awarded(*units, generator_units=[["X", "Y"]]), transfer("DEV", "B", 5, **YZ, **NOVEMBER))
    market.refuses(assign(mw=5, start="2018-05-01"), saying="name the tcc")
    market.apply(assign(buyer="C", mw=5, tcc="x/final/2", start="2018-05-01"))
    assert (market.held("2017-11-01"), market.held("2018-05-01")) == ({"DEV": 45, "B": 5}, {"DEV": 45, "C": 5})


def test_a_transferee_needs_credit_to_become_primary_holder(two_paths):
    two_paths.apply(*parties("POOR", credit_limit=799))
    two_paths.refuses(assign(buyer="POOR", price=10), saying="free credit")
    two_paths.apply(transfer_all(buyer="POOR", price=10, primary_holder=True, end="2018-10-31"))
    assert two_paths.held("2017-11-01") == {"POOR": 70}
    assert two_paths.held("2017-11-01", "primary_holder") == {"DEV": 70}


def test_an_assignment_moves_the_share_for_good(one_path):
    one_path.refuses(assign(mw=55), saying="5 MW short")
    one_path.apply(assign(mw=55, winter_mw=10))
    assert shares(one_path, "2037-04-30") == one_path.held("2037-04-30", "primary_holder") == {"DEV": 40, "B": 10}
    assert shares(one_path, "2037-10-31") == {"DEV": 5, "B": 55}
    one_path.refuses(assign("B", "C", mw=5), saying="only the Expander")
    one_path.apply(assign("B", "C", start="2020-01-01"))
    assert shares(one_path, "2020-01-01") == {"DEV": 40, "C": 10}


def test_sold_mw_cannot_be_assigned(one_path):
    one_path.apply(transfer("DEV", "C", 20, **NOVEMBER))
    one_path.refuses(assign(), saying="has sold on")


def test_an_award_from_before_the_procedures_is_an_ordinary_holding(market):
    held = do("record_holding", holder="DEV", kind="incremental", poi="X", pow="Y", mw=9, **WINTER)
    market.apply(*cast(), held, transfer("DEV", "B", 4), transfer("B", "C", 1))
    assert market.held("2017-11-01") == {"DEV": 5, "B": 3, "C": 1}
