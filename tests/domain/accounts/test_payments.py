import pytest

from tests.support.market import bid, clear, do, line, monthly_auction, parties


def payment(amount, participant="A", **more):
    return do("record_payment", participant=participant, amount=amount, **more)


@pytest.fixture
def owing(rules):
    """A owes $500."""
    rules.apply(*parties("A"), line(100), monthly_auction(), bid("A", 200, 5), clear())
    return rules


def test_money_received_and_paid_out_moves_the_balance(owing):
    owing.apply(payment(600, reference="wire 17"))
    assert owing.owed(participant="A") == {"A": 100}
    owing.apply(payment(-100))
    assert owing.owed(participant="A") == {}


def test_a_wrong_payment_is_reversed(owing):
    owing.apply(payment(5000))
    owing.apply(do("reverse", position=owing.position, reason="a zero too many"), payment(500))
    assert owing.owed(participant="A") == {}


def test_a_repeated_reference_is_pointed_out(owing):
    owing.apply(payment(250, reference="wire 17"), payment(250, reference="wire 17"))
    assert "wire 17 is also on the payment at position" in owing.notes[0]


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [(payment(0), "nothing"), (payment("1.005"), "2 decimal places"), (payment(5, "B"), "unknown participant")],
)
def test_a_payment_that_cannot_be_right_is_refused(owing, wrong, cause):
    owing.refuses(wrong, saying=cause)


def test_the_notice_of_a_reversed_payment_counts_the_other_payments(rules):
    rules.apply(*parties("A"), *(do("record_payment", participant="A", amount=amount) for amount in (500, 200)))
    _, notice = rules.apply(do("reverse", position=rules.position, reason="a duplicate"))
    assert notice.subject == "account payment"
    assert [(each.before, each.after) for each in notice.amounts] == [(700, 500)]
