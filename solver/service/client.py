"""A client of the solver service. It does not judge answers: the ledger checks their certificates."""

from contextlib import suppress
from ipaddress import ip_address
from typing import TypeVar

import httpx
from pydantic import ValidationError

from solver.api import CERTIFICATE_VERSION, FitRequest, FitResult, Message, RoundRequest, RoundResult, SolverError
from solver.service.wire import request_json

Result = TypeVar("Result", bound=Message)

TIMEOUT_SECONDS = 630.0
"""This is a little longer than the service's own, so that its reason arrives first."""
CONNECT_SECONDS = 10.0


class RemoteSolver:
    def __init__(self, url: str, secret: str | None = None, timeout: float = TIMEOUT_SECONDS) -> None:
        self._url, self._secret, self._timeout = url, secret, timeout

    def clear(self, request: RoundRequest) -> RoundResult:
        return self._ask("clear", request, RoundResult)

    def fit(self, request: FitRequest) -> FitResult:
        return self._ask("fit", request, FitResult)

    def _ask(self, task: str, request: RoundRequest | FitRequest, result_type: type[Result]) -> Result:
        url = self._address()
        # The message may be logged or shown to a participant, so it leaves out any password in the address.
        service = f"the solver service at {url.scheme}://{url.netloc.decode()}"
        headers = {b"Content-Type": b"application/json"}
        if self._secret:
            if not self._secret.isprintable() or self._secret != self._secret.strip():
                raise SolverError("the solver's shared secret has control characters, or a space at one end")
            headers[b"Authorization"] = f"Bearer {self._secret}".encode()
        try:
            response = httpx.post(
                f"{str(url).rstrip('/')}/{task}",
                params={"edition": CERTIFICATE_VERSION},
                content=request_json(request),
                headers=headers,
                timeout=httpx.Timeout(self._timeout, connect=min(self._timeout, CONNECT_SECONDS)),
                trust_env=not _is_loopback(url.host),
            )
        except httpx.TimeoutException as error:
            raise SolverError(f"{service} did not answer in time") from error
        except (httpx.HTTPError, OSError, ValueError, OverflowError, ImportError) as error:
            raise SolverError(f"{service} cannot be reached: {error}") from error
        if response.status_code != httpx.codes.OK:
            raise SolverError(f"{service} answered {response.status_code}: {_reason(response)}")
        try:
            return result_type.model_validate_json(response.content)
        except ValidationError as error:
            raise SolverError(f"{service} sent something that is not a result") from error

    def _address(self) -> httpx.URL:
        with suppress(httpx.InvalidURL, ValueError):
            url = httpx.URL(self._url)
            if url.scheme in ("http", "https") and url.host:
                return url
        raise SolverError("the solver service's address must look like http://HOST:PORT")


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _reason(response: httpx.Response) -> str:
    try:
        return str(response.json()["detail"])[:500]
    except (ValueError, KeyError, TypeError):
        return response.reason_phrase
