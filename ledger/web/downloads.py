"""Long files that are written out before they are sent, so that a slow reader holds no database connection."""

import tempfile
import threading
import time
import weakref
from collections.abc import Iterable, Iterator

from fastapi.responses import Response, StreamingResponse

from ledger.audit.signing.notary import Notary
from ledger.write.writer import market_now

MEDIA_TYPE, CHUNK_BYTES = "application/jsonl", 1 << 20
# A copy of the public evidence that took longer than this to write is served for ten times as long as it took.
SLOW_SECONDS = 1


def attachment(name: str) -> dict[str, str]:
    """Give the header that makes a browser save a response under this name."""
    return {"Content-Disposition": f'attachment; filename="{name}"'}


class Download:
    """A temporary file that several requests may read at once. It goes when the last of them is done."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._file, self._lock = tempfile.TemporaryFile(), threading.Lock()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._file.writelines(chunks)
        self._size = self._file.tell()

    def response(self, headers: dict[str, str], media_type: str = MEDIA_TYPE) -> Response:
        length = {"Content-Length": str(self._size)}
        return StreamingResponse(self._chunks(), headers=headers | length, media_type=media_type)

    def _chunks(self) -> Iterator[bytes]:
        for start in range(0, self._size, CHUNK_BYTES):
            with self._lock:
                self._file.seek(start)
                chunk = self._file.read(CHUNK_BYTES)
            yield chunk


class PublicEvidence:
    """Everyone gets the same copy, so that callers without a token cannot keep the server busy writing it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._copy: Download | None = None
        self._written_for: object = None
        self._kept_until = 0.0

    def latest(self, notary: Notary) -> Download:
        with self._lock:
            wanted, started = (notary.ledger.store.head(), market_now().date()), time.monotonic()
            if self._copy is None or (wanted != self._written_for and started >= self._kept_until):
                self._copy, self._written_for = Download(notary.evidence()), wanted
                seconds = time.monotonic() - started
                self._kept_until = started + 10 * seconds if seconds > SLOW_SECONDS else 0
            return self._copy
