from tests.support.fixed_price import award, charged, convert, deadlines, eta, pay, reassign, run, year_from
from tests.support.market import centralized, do, line

FINALIZE = do("finalize_fixed_price", tcc="fp", at="2018-06-01")


def dispute(**more):
    return do("open_dispute", **{"dispute": "d", "tcc": "fp", "participant": "LSE", "reason": "too dear"} | more)


def correct(**more):
    return do("correct_fixed_price", **{"tcc": "fp", "reason": "a mistake"} | more)


def test_an_award_is_final_after_its_dispute_period_and_its_disputes(converted):
    converted.refuses(dispute(at="2018-01-21"), saying="dispute period runs")
    converted.refuses(FINALIZE | {"at": "2018-01-19"}, saying="runs until 2018-01-20")
    converted.apply(dispute())
    converted.refuses(FINALIZE, saying="dispute d is open")
    converted.apply(do("resolve_dispute", dispute="d", outcome="denied", reason="it is right"), FINALIZE)
    converted.refuses(correct(price=900), saying="is final")
    converted.refuses(dispute(dispute="again"), saying="is final")
    converted.refuses(do("refund_fixed_price", tcc="fp", amount=50_001, reason="no"), saying="only $50,000.00")
    converted.refuses(FINALIZE, saying="already final")


def test_an_award_during_an_auction_takes_its_dispute_period_and_revenue_shares(market):
    auction = centralized(("1", 100, year_from("2018-05-01")), revenue_shares={"TO2": 1})
    market.apply(line(100), auction, eta(), convert(), do("clear_round", auction="T", round="1"))
    market.apply(do("close_auction", auction="T", at="2018-03-01"), dispute(at="2018-03-05"), run("2018-05-01"))
    assert market.owed(kind="fixed_price_revenue") == {"TO2": 50_000}


def test_a_purchaser_pays_in_full_before_it_challenges(market):
    market.today = "2018-04-30"
    market.apply(eta(), convert(), pay(49_000, "2018-05-01"))
    market.refuses(dispute(at="2018-05-02"), saying="$1,000.00 is owing")
    market.apply(dispute(dispute="other", participant="NEW", at="2018-05-02"))
    market.apply(pay(1000, "2018-05-02"), dispute(at="2018-05-02"))
    assert len(market.report("disputes")) == 2


def test_each_years_charges_are_final_once_the_award_is_and_they_are_paid(converted):
    def provisional():
        return {str(row["date"]) for row in converted.report("charges") if row["status"] == "provisional"}

    assert provisional() == {"2018-05-01"}
    converted.apply(FINALIZE, run("2019-05-01"))
    assert provisional() == {"2019-05-01"}
    converted.apply(pay(50_000, "2019-05-02"), run("2020-06-01"))
    assert provisional() == {"2020-06-01"}
    converted.apply(FINALIZE)
    assert provisional() == set()
    converted.refuses(pay(50_000, "2020-05-02", reason="found"), saying="surrender of fp is final")


def test_a_higher_price_reverses_the_bills_and_gives_a_new_cure_week(converted):
    converted.apply(reassign(20, "2019-05-01"), pay(10_000, "2019-04-01", "fp/NEW"))
    converted.apply(correct(price=1100, at="2019-04-10"))
    assert converted.owed(kind="fixed_price_charge") == {"LSE": -55_000, "NEW": -11_000}
    assert deadlines(converted)[0] == ("2019-04-10", "fp", 5000)
    converted.apply(run("2019-04-17"), pay(5000, "2019-04-17"), run("2019-04-30"))
    assert (award(converted)["status"], award(converted, "fp/NEW")["price"]) == ("active", 1100)
    converted.apply(correct(mw=10, at="2019-04-30"))
    assert converted.held("2019-05-01") == {"LSE": 8, "NEW": 2}
    converted.refuses(correct(tcc="fp/NEW", price=1), saying="correct that award")


def test_what_a_lower_price_frees_goes_to_the_next_year(converted):
    converted.apply(correct(price=900), run("2019-05-01"))
    assert (award(converted)["owing"], charged(converted)["fixed_price_charge"]) == (40_000, -90_000)


def test_mw_are_corrected_within_the_eta_and_feasibility(market):
    market.apply(line(30), eta(), convert(), run("2018-05-01"), line(45))
    market.refuses(correct(mw=51), saying="may have at most 50 MW")
    market.refuses(correct(mw=46), saying="infeasible")
    market.refuses(correct(mw=30), saying="already has 30 MW")
    market.apply(correct(mw=45))
    assert (market.held("2020-01-01"), charged(market)) == ({"LSE": 45}, {"fixed_price_charge": -45_000})


def test_a_void_award_frees_its_eta(converted):
    converted.apply(correct(mw=0))
    assert (award(converted)["status"], charged(converted), deadlines(converted)) == ("void", {"payment": 50_000}, [])
    converted.apply(convert(tcc="right", years=5))
    assert converted.held("2018-05-01", by="tcc") == {"right": 50}
