"""The solver as a stateless HTTP service. It takes the same requests as in process, and keeps nothing."""

import asyncio
import hmac
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import Depends, FastAPI, HTTPException, Query, Request, Response

from solver.api import CERTIFICATE_VERSION, SolverError
from solver.service.workers import Workers

MAX_BODY_BYTES = 64 * 2**20
TIMEOUT_SECONDS = 600.0

Version = Annotated[int, Query(ge=1, description="the latest version of certificate that the caller can read")]


def create_app(
    secret: str | None = None, *, max_body_bytes: int = MAX_BODY_BYTES, timeout: float = TIMEOUT_SECONDS
) -> FastAPI:
    """Each solve runs in a worker process, which is ended if it outlasts `timeout` seconds."""
    workers, cores = Workers(timeout), asyncio.Semaphore(os.cpu_count() or 1)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        workers.close()

    app = FastAPI(title="tccledger solver", openapi_url=None, lifespan=lifespan)

    async def authorised(request: Request) -> None:
        offered = request.headers.get("authorization", "").encode("latin-1")
        if secret and not hmac.compare_digest(offered, f"Bearer {secret}".encode()):
            raise HTTPException(401, "the shared secret is missing or wrong", {"WWW-Authenticate": "Bearer"})

    async def answer(task: str, request: Request, version: int) -> Response:
        body = await _read(request.stream(), max_body_bytes)
        try:
            async with cores:
                reply = await asyncio.to_thread(workers.solve, task, body, version)
        except TimeoutError as error:
            raise HTTPException(504, str(error)) from None
        except ChildProcessError as error:
            raise HTTPException(500, str(error)) from None
        except SolverError as error:
            raise HTTPException(422, str(error)) from None
        return Response(reply, media_type="application/json")

    @app.get("/health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.post("/clear", dependencies=[Depends(authorised)])
    async def clear(request: Request, edition: Version = 1) -> Response:
        return await answer("clear", request, min(edition, CERTIFICATE_VERSION))

    @app.post("/fit", dependencies=[Depends(authorised)])
    async def fit(request: Request, edition: Version = 1) -> Response:
        return await answer("fit", request, min(edition, CERTIFICATE_VERSION))

    return app


async def _read(chunks: AsyncIterator[bytes], max_bytes: int) -> bytes:
    body = bytearray()
    async for chunk in chunks:
        body += chunk
        if len(body) > max_bytes:
            raise HTTPException(413, f"the request is larger than {max_bytes} bytes")
    return bytes(body)
