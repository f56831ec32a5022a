"""The solver as a stateless HTTP service. It takes the same requests as in process, and keeps nothing."""

import hmac
import os
from collections.abc import AsyncIterator

import anyio
import anyio.to_process
from fastapi import Depends, FastAPI, HTTPException, Request, Response
from pydantic import ValidationError

from solver.api import FitRequest, RoundRequest, SolverError
from solver.local import LocalSolver

MAX_BODY_BYTES = 64 * 2**20
TIMEOUT_SECONDS = 600.0


def create_app(
    secret: str | None = None, *, max_body_bytes: int = MAX_BODY_BYTES, timeout: float = TIMEOUT_SECONDS
) -> FastAPI:
    """Each solve runs in a worker process, which is ended if it outlasts `timeout` seconds."""
    app = FastAPI(title="tccledger solver", docs_url=None, redoc_url=None, openapi_url=None)
    workers = anyio.CapacityLimiter(os.cpu_count() or 1)

    async def authorised(request: Request) -> None:
        offered = request.headers.get("authorization", "").encode("latin-1")
        if secret and not hmac.compare_digest(offered, f"Bearer {secret}".encode()):
            raise HTTPException(401, "the shared secret is missing or wrong", {"WWW-Authenticate": "Bearer"})

    async def answer(task: str, request: Request) -> Response:
        try:
            with anyio.fail_after(timeout):
                body = await _read(request.stream(), max_body_bytes)
                reply = await anyio.to_process.run_sync(solve, task, body, cancellable=True, limiter=workers)
        except TimeoutError:
            raise HTTPException(504, f"no answer was found within {timeout:g} seconds") from None
        except anyio.BrokenWorkerProcess:
            raise HTTPException(500, "the worker process died, perhaps for lack of memory") from None
        except SolverError as error:
            raise HTTPException(422, str(error)) from None
        return Response(reply, media_type="application/json")

    @app.get("/health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.post("/clear", dependencies=[Depends(authorised)])
    async def clear(request: Request) -> Response:
        return await answer("clear", request)

    @app.post("/fit", dependencies=[Depends(authorised)])
    async def fit(request: Request) -> Response:
        return await answer("fit", request)

    return app


def solve(task: str, body: bytes) -> str:
    try:
        request = (RoundRequest if task == "clear" else FitRequest).model_validate_json(body)
    except ValidationError as error:
        first = error.errors()[0]
        raise SolverError(
            f"the request is malformed: {'.'.join(map(str, first['loc'])) or 'body'}: {first['msg']}"
        ) from None
    solver = LocalSolver()
    return (solver.clear(request) if isinstance(request, RoundRequest) else solver.fit(request)).model_dump_json()


async def _read(chunks: AsyncIterator[bytes], max_bytes: int) -> bytes:
    body = bytearray()
    async for chunk in chunks:
        body += chunk
        if len(body) > max_bytes:
            raise HTTPException(413, f"the request is larger than {max_bytes} bytes")
    return bytes(body)
