import subprocess
import sys

import pytest

from domain.core.errors import Refused
from ledger.application import Application
from ledger.audit.verify import verify
from projections.reporting import Query
from tests.support.market import Market, bid, clear, line, monthly_auction, network, parties

PASSWORD = "s3cret-Zq"


def refusal_at(location, create=True):
    with pytest.raises(Refused) as refusal:
        Application(location, create)
    return str(refusal.value)


def test_reading_a_missing_ledger_is_an_error_and_creates_nothing(postgres_server):
    database = postgres_server.new_database()
    assert "there is no ledger at" in refusal_at(postgres_server.address(database), create=False)
    assert postgres_server.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'", database) == []


def test_a_missing_database_is_named(postgres_server):
    assert 'database "nowhere" does not exist' in refusal_at(postgres_server.address("nowhere"))


def test_a_database_with_other_tables_is_left_alone(postgres_server):
    database = postgres_server.new_database()
    postgres_server.sql("CREATE TABLE awards AS SELECT 7 AS prize", database)
    assert "is not a ledger" in refusal_at(postgres_server.address(database))
    postgres_server.sql("CREATE SCHEMA own", database)
    market = Market(postgres_server.address(database) + "&options=-csearch_path%3Down,public")
    with market.app:
        market.apply(*parties("A"))
        market.app.rebuild()
    assert postgres_server.sql("SELECT prize FROM public.awards", database) == [(7,)]


def test_a_database_that_cannot_hold_every_name_is_refused(postgres_server):
    database = postgres_server.new_database("ENCODING LATIN1 TEMPLATE template0")
    assert "needs UTF8" in refusal_at(postgres_server.address(database))


def test_options_of_the_address_reach_the_server(postgres_server):
    address = postgres_server.new_schema().replace("postgresql:", "postgres:")
    with Application(f"{address}&application_name=month-end&sslmode=disable", create=True):
        assert postgres_server.sql("SELECT 1 FROM pg_stat_activity WHERE application_name = 'month-end'")


def test_a_schema_that_is_missing_is_named(postgres_server):
    assert "has no schema 'No where'" in refusal_at(postgres_server.address() + "&schema=No%20where")


def test_both_ends_give_up_on_a_silent_peer(postgres_server):
    with Application(postgres_server.new_schema(), create=True) as ledger, ledger.database.engine.connect() as session:
        assert session.connection.driver_connection.info.get_parameters()["keepalives_idle"] == "30"
        # Over a socket file the values read as 0, so only their source shows that they were set.
        sources = session.exec_driver_sql("SELECT source FROM pg_settings WHERE starts_with(name, 'tcp_')")
        assert list(sources.scalars()) == ["session"] * 4


@pytest.mark.parametrize(
    "shape",
    [
        "postgresql://nobody:{password}@/postgres?host={folder}",
        "postgresql:///postgres?host={folder}&user=nobody&password={password}",
        "postgresql://nobody:{password}@/postgres?host={folder}&no_such_option=1",
        "postgresql://nobody:{password}@/postgres?host={folder}&sslmode=perhaps",
        "postgresql://nobody:%zz{password}@/postgres?host={folder}",
        "postgresql://nobody:a@{password}@/postgres?host={folder}",
        "postgresql://nobody:a/{password}@/postgres?host={folder}",
        "postgresql:/nobody:{password}@/postgres?host={folder}",
        "postgersql://nobody:{password}@/postgres?host={folder}",
        "host={folder} user=nobody password={password}",
    ],
)
def test_no_refusal_shows_the_password(postgres_server, shape):
    assert PASSWORD not in refusal_at(shape.format(password=PASSWORD, folder=postgres_server.folder))


def test_without_the_driver_the_message_names_the_extra(tmp_path):
    program = "import sys; sys.modules['psycopg'] = None; from ledger.cli.main import run; run()"
    address = f"postgresql://me:{PASSWORD}@/ledger?host={tmp_path}"
    done = subprocess.run([sys.executable, "-c", program, "--db", address, "log"], capture_output=True, text=True)
    assert done.returncode == 1
    assert "tccledger[postgres]" in done.stderr
    assert PASSWORD not in done.stderr


@pytest.fixture
def shared(postgres_server):
    """A ledger, and the address at which a role may only read it."""
    database = postgres_server.new_database()
    role = f"auditor_of_{database}"
    postgres_server.sql(f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}' IN ROLE pg_read_all_data")
    market = Market(postgres_server.address(database))
    with market.app:
        market.apply(*parties("A"), line(100), monthly_auction(), bid("A", 120, 5), clear())
        yield market, postgres_server.address(database, f"{role}:{PASSWORD}")


def test_a_read_only_role_reads_and_verifies_but_cannot_write(shared):
    market, address = shared
    with Application(address) as reader:
        assert list(reader.report("awards", Query())) == market.report("awards") != []
        assert verify(reader).findings == []
        for attempt in (lambda: reader.write(market.batch(*parties("B"))), reader.rebuild):
            with pytest.raises(Refused, match="is read-only") as refusal:
                attempt()
            assert PASSWORD not in str(refusal.value)


def test_a_read_only_role_reads_everything_when_the_projections_are_gone(shared):
    market, address = shared
    awards = market.report("awards")
    with market.app.database.engine.connect() as connection:
        connection.exec_driver_sql("DROP TABLE projection_progress, awards")
    with Application(address) as reader:
        assert list(reader.report("awards", Query())) == awards
        assert verify(reader).findings == []


def test_rows_sort_as_in_sqlite_whatever_the_language_of_the_database(postgres_server, tmp_path):
    if not postgres_server.sql("SELECT 1 FROM pg_collation WHERE collprovider = 'i'"):
        pytest.skip("this PostgreSQL has no ICU collations")
    english = postgres_server.new_database("LOCALE_PROVIDER icu ICU_LOCALE 'en-US' TEMPLATE template0")
    grid = network("X Y a _b Z É", [(bus, bus + 1, 0.1, 100) for bus in range(1, 6)])
    orders = []
    for market in Market(tmp_path / "ledger.db"), Market(postgres_server.address(english)):
        with market.app:
            market.apply(*parties("A"), grid, monthly_auction(), bid("A", 120, 5), clear())
            orders.append([row["point"] for row in market.report("prices")])
    assert orders == [["X", "Y", "Z", "_b", "a", "É"]] * 2
