"""Each request is counted, and logged as a line of JSON.

A line is built from a fixed list of fields. It never holds a path, a query, a header, a body or a refusal's message,
because any of those can carry a token or a bid.
"""

import json
import logging
import time
from datetime import UTC, datetime
from http import HTTPMethod

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ledger.web.metrics import Metrics

LOG = logging.getLogger("tccledger.requests")


class RequestLog:
    """This middleware reads `identity` and `codes` from the request's state, where a route may have left them."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app = app
        self.metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        started = time.monotonic()
        # A fault is answered further out, so no response passes here.
        status = 500

        async def noting_the_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            return await self.app(scope, receive, noting_the_status)
        finally:
            self._note(scope, status, time.monotonic() - started)

    def _note(self, scope: Scope, status: int, seconds: float) -> None:
        state = scope.get("state", {})
        route = getattr(scope.get("route"), "path", "other")
        codes = state.get("codes", ["internal_error"] if status == 500 else [])
        self.metrics.requests.labels(route, status).inc()
        if codes:
            self.metrics.refusals.labels(codes[0]).inc()
        if LOG.isEnabledFor(logging.INFO):
            identity = state.get("identity")
            line = {
                "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
                "method": scope["method"] if scope["method"] in HTTPMethod.__members__ else "other",
                "route": route,
                "status": status,
                "milliseconds": round(1000 * seconds, 1),
                "role": identity and identity.role,
                "token": identity and identity.token_id,
                "codes": sorted(set(codes)),
            }
            LOG.info(json.dumps(line))
