import os

import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.support.market import bid, clear

EXAMPLES = int(os.environ.get("TCCLEDGER_API_EXAMPLES", 15))
# A well-formed request may still break a rule, so that it is accepted is not among these.
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]


def test_the_api_keeps_to_its_schema(site, market, auction):
    market.apply(bid("A", 60, 5000), clear())
    callers, statuses = (site.operator, site.participant("A")), set()
    for operation in schemathesis.openapi.from_asgi("/openapi.json", site.client.app).get_all_operations():

        @given(operation.ok().as_strategy())
        @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        def keeps_to_it(case):
            for caller in callers:
                headers = {"Authorization": caller.headers["Authorization"]}
                statuses.add(case.call_and_validate(headers=headers, checks=CHECKS).status_code)

        keeps_to_it()
    assert statuses >= {200, 403, 422}
