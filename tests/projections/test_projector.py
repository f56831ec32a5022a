import pytest
from sqlalchemy import select

from domain.auctions.state import Auctions
from domain.core.errors import Refused
from domain.registry import RULES
from projections import projector, tables
from tests.support.faults import drop_guards, sql
from tests.support.market import bid, clear, do, grant, line, monthly_auction, parties, prices, transfer

pytestmark = pytest.mark.usefixtures("location")


def play(market):
    market.apply(*parties("A B"), line(100), grant("A", 10), monthly_auction())
    market.apply(transfer("A", "B", 4), *(bid("B", 1, price) for price in range(120)))
    market.apply(clear(key="cleared"), do("close_auction", auction="T"))
    market.apply(do("finalize_auction", auction="T", at="2017-10-01"), *prices("2017-11-01", "2017-11-30", X=0, Y=100))
    market.apply(do("settle_month", month="2017-11", at="2017-12-05"))


def rows(market):
    with market.app.database.engine.connect() as connection:
        return {
            name: sorted(map(repr, connection.execute(select(table))))
            for name, table in tables.metadata.tables.items()
            if table is not tables.snapshots
        }


def test_a_rebuild_in_small_pieces_gives_the_rows_that_the_writes_gave(market, monkeypatch):
    play(market)
    written = rows(market)
    assert all(written.values())
    sql(market, "UPDATE postings SET amount = '1'")
    sql(market, "DROP TABLE awards")
    monkeypatch.setattr(projector, "BATCH", 7)
    assert market.app.rebuild() == market.app.store.head()
    assert rows(market) == written


@pytest.mark.parametrize(
    "change",
    ["DROP TABLE projection_progress", "DELETE FROM projection_progress", "UPDATE projection_progress SET layout = 0"],
)
def test_projections_that_are_gone_or_of_another_layout_come_back_on_the_next_read(market, change):
    play(market)
    written, charges = rows(market), market.report("charges")
    sql(market, "DELETE FROM postings")
    sql(market, change)
    assert market.report("charges") == charges
    assert rows(market) == written


def test_rows_and_their_position_advance_together_or_not_at_all(market, monkeypatch):
    market.apply(*parties("A"), line(100))
    before, insert = rows(market), projector._insert

    def fail_last(connection, table, new):
        insert(connection, table, new)
        if table is tables.event_index:
            raise OSError("interrupted")

    with monkeypatch.context() as patch:
        patch.setattr(projector, "_insert", fail_last)
        market.apply(grant("A", 10))
        with pytest.raises(OSError, match="interrupted"):
            market.app.rebuild()
    assert rows(market) == before
    assert market.held("2017-11-01") == {"A": 10}


@pytest.mark.unsound
def test_a_cut_history_stops_reads_and_writes_until_it_is_accepted(market):
    market.apply(*parties("A B"))
    drop_guards(market)
    sql(market, "DELETE FROM stored_events WHERE originator_version = 2")
    with pytest.raises(Refused, match="history was cut or changed"):
        market.report("participants")
    market.refuses(*parties("C"), saying="history was cut or changed")
    market.app.rebuild()
    assert [row["participant"] for row in market.report("participants")] == ["A"]


def registers(market, position):
    with market.app.view(position) as view:
        return [view.books[kind] for kind in RULES.registers]


def test_a_register_resumed_from_a_snapshot_equals_a_fresh_fold_at_every_position(market, monkeypatch):
    for kind in RULES.registers:
        monkeypatch.setattr(kind, "snapshot_after", 1)
    play(market)
    positions = range(0, market.position + 1, 23)
    with market.app.view() as view:
        assert view.history.snapshot(Auctions)[0] > 0
    resumed = [registers(market, position) for position in (*positions, None)]
    sql(market, "DELETE FROM snapshots")
    assert [registers(market, position) for position in (*positions, None)] == resumed


@pytest.mark.parametrize("change", ["state = 'damaged'", "state = '{}', register = 'Auctions of another version'"])
def test_a_snapshot_that_is_damaged_or_from_other_code_is_not_used(market, change):
    play(market)
    expected = registers(market, None)
    assert sql(market, "SELECT 1 FROM snapshots")
    sql(market, f"UPDATE snapshots SET {change}")
    assert registers(market, None) == expected
