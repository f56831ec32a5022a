"""Gets the bytes of files, and of the tables inside folders and ZIP archives."""

import hashlib
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path, PurePath

from domain.core.errors import Refused, require
from ledger.files import limits

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".zip")
ZIP_MARK = b"PK\x03\x04"
OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def load(file: Path | Upload) -> Upload:
    if isinstance(file, Upload):
        name, content = file.name, file.content
    else:
        name, content = file.name, _read(file)
    limits.FILE_BYTES.check(len(content), name)
    base_name = name.replace("\\", "/").rpartition("/")[2]
    return Upload("".join(letter if letter.isprintable() else "?" for letter in base_name), content)


def tables_in(file: Path | Upload, passed_over: list[str], depth: int = 0) -> Iterator[Upload]:
    """The file itself, or each table in it by name. The names of other files are added to `passed_over`."""
    if isinstance(file, Path) and file.is_dir():
        paths = list(islice((path for path in file.rglob("*") if path.is_file()), limits.FILES.most + 1))
        limits.FILES.check(len(paths), str(file))
        for name in _table_names([str(path.relative_to(file)) for path in paths], str(file), passed_over):
            yield from tables_in(file / name, passed_over)
        return
    upload = load(file)
    if not upload.content.startswith(ZIP_MARK) or is_workbook(upload):
        yield upload
        return
    limits.ARCHIVE_DEPTH.check(depth + 1, upload.name)
    with opened_archive(upload) as archive:
        names = _table_names([name for name in archive.namelist() if name[-1:] != "/"], upload.name, passed_over)
        require(len(set(names)) == len(names), f"{upload.name}: two files in the archive have the same name")
        unzipped = 0
        for name in names:
            size = archive.getinfo(name).file_size
            limits.FILE_BYTES.check(size, f"{upload.name}, {name!r}")
            with archive.open(name) as stream:
                member = Upload(name, stream.read(size + 1))
            for table in tables_in(member, passed_over, depth + 1):
                unzipped += len(table.content)
                limits.UNZIPPED_BYTES.check(unzipped, upload.name)
                yield table


def is_workbook(upload: Upload) -> bool:
    require(
        not upload.content.startswith(OLD_WORKBOOK_MARK),
        f"{upload.name}: an XLS workbook, or one with a password; save it as XLSX with no password, or as CSV",
    )
    if not upload.content.startswith(ZIP_MARK):
        return False
    with opened_archive(upload) as archive:
        return "xl/workbook.xml" in archive.namelist()


@contextmanager
def opened_archive(upload: Upload) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
            members = archive.infolist()
            limits.FILES.check(len(members), upload.name)
            limits.UNZIPPED_BYTES.check(sum(member.file_size for member in members), upload.name)
            require(not any(member.flag_bits & 1 for member in members), f"{upload.name}: it needs a password")
            yield archive
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError) as error:
        raise Refused(f"{upload.name}: the archive is damaged or cut short ({error})") from error


def _read(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        limits.FILE_BYTES.check(size, path.name)
        with path.open("rb") as stream:
            # A pipe has no size to check beforehand.
            return stream.read() if size else stream.read(limits.FILE_BYTES.most + 1)
    except OSError as error:
        raise Refused(f"{path}: cannot be read: {error.strerror}") from error
    except ValueError as error:
        raise Refused(f"{str(path)!r} cannot be a file's name here") from error


def _table_names(names: list[str], container: str, passed_over: list[str]) -> list[str]:
    visible = sorted(
        name for name in names if not any(part.startswith((".", "~$", "__MACOSX")) for part in PurePath(name).parts)
    )
    tables = [name for name in visible if name.lower().endswith(TABLE_SUFFIXES)]
    require(tables, f"{container}: holds no table ({', '.join(TABLE_SUFFIXES)})")
    passed_over.extend(name for name in visible if not name.lower().endswith(TABLE_SUFFIXES))
    return tables
