import re

import pytest

from ledger.web.access.identity import Unauthenticated
from ledger.web.tokens import Tokens
from tests.support.market import do, parties


def test_a_token_survives_a_rebuild_until_it_is_revoked(location, market):
    market.apply(*parties("A"))
    id, token = Tokens(market.app.database).create("participant", "A")
    market.app.rebuild()
    tokens = Tokens(market.app.database)
    assert tokens.identify(token).participant == "A"
    tokens.revoke(id)
    with pytest.raises(Unauthenticated):
        tokens.identify(token)
    assert market.position == 1


def test_a_token_is_stored_only_as_its_hash(market):
    id, token = Tokens(market.app.database).create("operator")
    with market.app.database.engine.connect() as connection:
        stored = str(connection.exec_driver_sql("SELECT * FROM service_tokens").all())
    assert id in stored
    assert token[4:] not in stored


def test_revoking_a_token_ends_its_console_session_too(site):
    assert site.auditor.get("/").status_code == 200
    site.service.tokens.revoke(next(row[0] for row in site.service.tokens.listed() if row[1] == "auditor"))
    assert site.auditor.get("/").status_code == site.auditor.get("/api/reports").status_code == 401


def test_a_table_from_before_tokens_could_expire_still_serves(location, market):
    _, token = Tokens(market.app.database).create("auditor")
    with market.app.database.engine.begin() as connection:
        connection.exec_driver_sql("ALTER TABLE service_tokens DROP COLUMN expires")
    tokens = Tokens(market.app.database)
    assert tokens.identify(token).role == tokens.identify(tokens.create("auditor", days=1)[1]).role == "auditor"


def test_an_operator_creates_and_revokes_a_token_in_the_console(site, market):
    market.apply(*parties("A"))
    assert (
        "Unknown participant" in site.operator.submit("/tokens", role="participant", name="Pat", participant="Z").text
    )
    reply = site.operator.submit("/tokens", role="participant", name="Pat", participant="A", days_until_it_expires="7")
    (token,) = re.findall(r"tcc_[\w-]+", reply.text)
    identity = site.service.tokens.identify(token)
    assert identity.actor.startswith("A, Pat (")
    assert token not in site.operator.submit(f"/tokens/{identity.token_id}/revoke").text
    with pytest.raises(Unauthenticated):
        site.service.tokens.identify(token)


def test_an_operator_cannot_make_its_own_second_approver(site, market):
    market.apply(do("set_controls", second_approver=True))
    assert site.operator.submit("/tokens", role="operator", name="Another").status_code == 422
    assert site.operator.submit("/tokens", role="auditor", name="Another").status_code == 200
