"""Gets the bytes of files, and of the tables inside folders and ZIP archives."""

import gzip
import hashlib
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path, PurePath

from domain.core.errors import Refused, require
from ledger.inputs import limits

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".zip", ".gz")
DOCUMENT = re.compile(r"(.*[-_ ])?(read[-_ ]?me.*|licen[cs]e|notes?|about|sources?|changelog|manifest)\.txt", re.I)
GZIP_MARK = b"\x1f\x8b"
ZIP_MARK = b"PK\x03\x04"
OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    folder: str = ""
    """The folders and archives that held it, as far as the user named them."""

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def load(file: Path | Upload) -> Upload:
    """The file under its base name."""
    upload = file if isinstance(file, Upload) else Upload(file.name, _read(file))
    limits.FILE_BYTES.check(len(upload.content), upload.name)
    base_name = upload.name.replace("\\", "/").rpartition("/")[2]
    return replace(upload, name="".join(letter if letter.isprintable() else "?" for letter in base_name))


def gunzipped(upload: Upload) -> Upload:
    """The file inside a `.gz` file. Any other file is returned as it is."""
    if not upload.content.startswith(GZIP_MARK):
        return upload
    try:
        with gzip.open(io.BytesIO(upload.content)) as stream:
            content = stream.read(limits.FILE_BYTES.most + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise Refused(f"{upload.name}: the compressed file is damaged or cut short ({error})") from error
    limits.FILE_BYTES.check(len(content), upload.name)
    return replace(upload, name=re.sub(r"(?i)\.gz$", "", upload.name), content=content)


def tables_in(file: Path | Upload, passed_over: list[str], depth: int = 0) -> Iterator[Upload]:
    """The file itself, or each table in it by name. The names of other files are added to `passed_over`."""
    if isinstance(file, Path) and file.is_dir():
        yield from _tables_in_folder(file, passed_over)
        return
    upload = gunzipped(load(file))
    if upload.content.startswith(ZIP_MARK) and not is_workbook(upload):
        yield from _tables_in_archive(upload, passed_over, depth + 1)
    else:
        yield upload


def is_workbook(upload: Upload) -> bool:
    if not upload.content.startswith(ZIP_MARK):
        return upload.content.startswith(OLD_WORKBOOK_MARK)
    with opened_archive(upload) as archive:
        return "xl/workbook.xml" in archive.namelist()


def _tables_in_folder(folder: Path, passed_over: list[str]) -> Iterator[Upload]:
    paths = list(islice((path for path in folder.rglob("*") if path.is_file()), limits.FILES.most + 1))
    limits.FILES.check(len(paths), str(folder))
    for name in _table_names([str(path.relative_to(folder)) for path in paths], str(folder), passed_over):
        member = Upload(PurePath(name).name, _read(folder / name), str(PurePath(folder.name, name).parent))
        yield from tables_in(member, passed_over)


def _tables_in_archive(upload: Upload, passed_over: list[str], depth: int) -> Iterator[Upload]:
    limits.ARCHIVE_DEPTH.check(depth, upload.name)
    with opened_archive(upload) as archive:
        names = _table_names([name for name in archive.namelist() if name[-1:] != "/"], upload.name, passed_over)
        require(len(set(names)) == len(names), f"{upload.name}: two files in the archive have the same name")
        unzipped = 0
        for name in names:
            size = archive.getinfo(name).file_size
            limits.FILE_BYTES.check(size, f"{upload.name}, {name!r}")
            with archive.open(name) as stream:
                member = Upload(name, stream.read(size + 1), str(PurePath(upload.folder, upload.name, name).parent))
            for table in tables_in(member, passed_over, depth):
                unzipped += len(table.content)
                limits.UNZIPPED_BYTES.check(unzipped, upload.name)
                yield table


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
    visible = sorted(name for name in names if not _is_hidden(name))
    tables = list(filter(_is_table, visible))
    require(tables, f"{container}: holds no table ({', '.join(TABLE_SUFFIXES)})")
    passed_over.extend(name for name in visible if not _is_table(name))
    return tables


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) for part in PurePath(name).parts)


def _is_table(name: str) -> bool:
    unzipped_name = PurePath(name).name.lower().removesuffix(".gz")
    return unzipped_name.endswith(TABLE_SUFFIXES) and not DOCUMENT.fullmatch(unzipped_name)
