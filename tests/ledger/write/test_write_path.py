from contextlib import nullcontext
from datetime import timedelta

import pytest

from domain.core.calendar import eastern
from domain.core.errors import Refused
from ledger.inputs.source import Source
from ledger.write import committer
from ledger.write.batch import Batch
from tests.support.faults import opened
from tests.support.market import do, grant, parties, points, prices, transfer

pytestmark = pytest.mark.usefixtures("location")


@pytest.fixture
def market(market):
    market.apply(*parties("A B"), *points("X Y"), grant("A", 10))
    return market


def apply_file(market, *actions, digest="one", again=False):
    entries = [(f"row {number}", {"at": market.today, **action}) for number, action in enumerate(actions, 1)]
    return market.app.write(Batch.of([Source("sales.yaml", digest, entries)], "tester", again=again))


def sold(market, **filters):
    return market.held("2017-11-01", **filters).get("B", 0)


def test_one_refused_action_keeps_the_whole_batch_out(market):
    market.refuses(transfer("A", "B", 6), transfer("A", "B", 6), saying="action 2")
    assert sold(market) == 0


def test_a_refusal_lists_the_problems_of_every_action(market):
    with pytest.raises(Refused) as refusal:
        market.apply(transfer("A", "B", 11), transfer("A", "B", 1), transfer("Nobody", "B", 1))
    assert [problem.partition(":")[0] for problem in refusal.value.problems] == ["action 1", "action 3"]


def test_the_same_key_and_content_does_nothing_however_it_is_spelt(market):
    market.apply(transfer("A", "B", 2, key="k"), transfer("A", "B", 2, key="k"))
    assert market.apply(transfer("A", "B", "2.0", key="k", primary_holder=False)) == []
    assert market.notes == ["skipped the action with key 'k': already recorded"]
    assert sold(market) == 2


def test_an_action_with_a_table_by_date_takes_a_key(market):
    values = {"2017-01-01": 100, "2017-04-01": 101}
    deflator = do("record_deflator", values=values, source="deflator.csv", digest="ab", key="k")
    assert len(market.apply(deflator, deflator | {"values": dict(reversed(values.items()))})) == 1
    market.refuses(deflator | {"values": {"2017-01-01": 101, "2017-04-01": 100}}, saying="other content")


def test_the_same_key_with_other_content_is_refused(market):
    market.refuses(transfer("A", "B", 2, key="k"), transfer("A", "B", 3, key="k"), saying="other content")
    market.apply(transfer("A", "B", 3, key="k"))
    market.refuses(transfer("A", "B", 2, key="k"), saying="other content")


def test_keys_are_found_in_a_large_batch_and_after_a_rebuild(market):
    sales = [transfer("A", "B", "0.1", key=f"k{number}") for number in range(70)]
    market.apply(*sales[5:])
    market.app.rebuild()
    assert len(market.apply(*reversed(sales))) == 5
    assert sold(market) == 7


def test_a_recorded_file_is_skipped_unless_it_is_asked_for_again(market):
    first = apply_file(market, transfer("A", "B", 2))
    second = apply_file(market, transfer("A", "B", 2))
    assert (len(second.records), second.head) == (0, first.head)
    assert f"skipped sales.yaml: already recorded at position {first.head.position}" in second.notes[0]
    apply_file(market, transfer("A", "B", 2), again=True)
    apply_file(market, transfer("A", "B", 2), digest="another")
    assert sold(market) == 6


def test_again_does_not_repeat_a_key(market):
    for again in (False, True):
        apply_file(market, transfer("A", "B", 2, key="k"), again=again)
    assert sold(market) == 2


def test_a_refused_file_is_not_remembered(market):
    with pytest.raises(Refused):
        apply_file(market, transfer("A", "B", 12))
    market.apply(grant("A", 2))
    apply_file(market, transfer("A", "B", 12))
    assert sold(market) == 12


def test_what_is_safe_to_repeat_runs_even_from_a_recorded_file(market):
    actions = transfer("A", "B", 2), do("settle_month", month="2017-11", at="2017-12-05")
    market.apply(*prices("2017-11-01", "2017-11-30", X=0, Y=100))
    apply_file(market, *actions)
    market.apply(*prices("2017-11-02", "2017-11-02", correct="a revision", X=0, Y=200))
    apply_file(market, *actions)
    assert (sold(market), market.owed()) == (2, {"A": 10 * (721 + 24)})


def test_what_if_records_nothing(market):
    before = market.position
    month = *prices("2017-11-01", "2017-11-30", X=0, Y=100), do("settle_month", month="2017-11", at="2017-12-05")
    changes, _ = market.app.what_if(market.batch(*month))
    assert [(row["participant"], row["change"]) for row in changes] == [("A", 7210)]
    assert (market.position, market.owed()) == (before, {})


@pytest.fixture
def overtake(market, monkeypatch):
    """Makes a writer that takes no lock get in with each of these actions, just before each of ours is stored."""
    with opened(market.location) as rival:
        rival.app.database.locks.hold = lambda *_: nullcontext()

        def arrange(*actions):
            waiting, insert = list(actions), market.app.store.insert

            def late_insert(lines):
                if waiting:
                    rival.apply(waiting.pop(0))
                insert(lines)

            monkeypatch.setattr(market.app.store, "insert", late_insert)

        yield arrange


def test_an_overtaken_writer_decides_again(market, overtake):
    overtake(transfer("A", "B", 1), transfer("A", "B", 2))
    market.apply(transfer("A", "B", 4))
    assert sold(market) == 7


def test_an_overtaken_writer_is_refused_if_the_megawatts_have_gone(market, overtake):
    overtake(transfer("A", "B", 7))
    with pytest.raises(Refused, match="3 MW"):
        market.apply(transfer("A", "B", 4))
    assert sold(market) == 7


def test_a_writer_that_is_always_overtaken_gives_up(market, overtake, monkeypatch):
    monkeypatch.setattr(committer, "ATTEMPTS", 2)
    overtake(transfer("A", "B", 1), transfer("A", "B", 1))
    with pytest.raises(Refused, match="other writers got in first"):
        market.apply(transfer("A", "B", 4))
    assert sold(market) == 2


@pytest.mark.parametrize("error", [Refused("history was cut"), MemoryError()])
def test_a_failure_after_the_commit_is_never_a_refusal(market, monkeypatch, error):
    def fail(*_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(market.app.projector, "_project", fail)
        assert len(market.apply(transfer("A", "B", 4))) == 1
    assert "the events are recorded" in market.notes[0]
    assert sold(market) == 4


def test_as_of_a_time_is_what_the_ledger_knew_then_whatever_the_actions_claim(market):
    (first,) = market.app.write(market.batch(transfer("A", "B", 1, at="2017-10-01"))).records
    (second,) = market.app.write(market.batch(transfer("A", "B", 2, at="2017-09-02"))).records
    instant = timedelta.resolution
    times = first.recorded_at - instant, first.recorded_at, second.recorded_at - instant, second.recorded_at.isoformat()
    assert [sold(market, as_of=time) for time in times] == [0, 1, 1, 3]
    assert [sold(market, as_of=position) for position in (0, first.position, str(second.position))] == [0, 1, 3]
    assert market.report("holdings", as_of="2017-12-01") == []


def test_as_of_a_day_is_its_end_in_new_york(market):
    day = eastern(market.report("log")[-1]["recorded_at"]).date()
    assert market.report("log", as_of=str(day)) == market.report("log")
    assert market.report("log", as_of=str(day - timedelta(days=1))) == []


@pytest.mark.parametrize(
    ("as_of", "saying"), [(6, "the ledger ends at 5"), (-1, "no position -1"), ("soon", "a position or a time")]
)
def test_a_wrong_as_of_is_refused(market, as_of, saying):
    with pytest.raises(Refused, match=saying):
        market.report("holdings", as_of=as_of)
