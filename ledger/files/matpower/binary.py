"""Reads the tables of a `.mat` case."""

import io
import warnings
import zlib

from domain.errors import Refused, require
from ledger.files import limits
from ledger.files.matpower.tables import FIELDS, Row, Tables
from ledger.files.uploads import Upload

HEADER_BYTES = 128
COMPRESSED = 15


def binary_tables(upload: Upload) -> Tables:
    import numpy as np
    from scipy.io import loadmat

    require(b"MATLAB 7.3" not in upload.content[:20], f"{upload.name}: version 7.3 files are not read; save with -v7")
    try:
        _check_unzipped_size(upload)
        with warnings.catch_warnings(action="ignore"):
            variables = loadmat(io.BytesIO(upload.content), simplify_cells=True)
        structs = [each for each in variables.values() if isinstance(each, dict) and {"bus", "branch"} <= each.keys()]
        require(len(structs) < 2, f"{upload.name}: holds {len(structs)} cases; save the one that is meant alone")
        case = structs[0] if structs else variables
        matrices = {field: np.atleast_2d(np.asarray(case[field], float)) for field in FIELDS if field in case}
        return {
            field: [
                Row(f"{upload.name}, {field} row {number}", [float(value) for value in values])
                for number, values in enumerate(matrix.tolist(), 1)
            ]
            for field, matrix in matrices.items()
        }
    except Refused:
        raise
    except Exception as error:  # SciPy has no one error for a damaged file.
        raise Refused(f"{upload.name}: not a readable MATLAB file ({error})") from error


def _check_unzipped_size(upload: Upload) -> None:
    content, at, size = upload.content, HEADER_BYTES, 0
    little = content[HEADER_BYTES - 2 : HEADER_BYTES] == b"IM"
    while at + 8 <= len(content):
        kind, length = (int.from_bytes(content[i : i + 4], "little" if little else "big") for i in (at, at + 4))
        inflater, rest = zlib.decompressobj(), content[at + 8 : at + 8 + length]
        while kind == COMPRESSED and rest and not inflater.eof:
            size += len(inflater.decompress(rest, 1 << 24))
            limits.UNZIPPED_BYTES.check(size, upload.name)
            rest = inflater.unconsumed_tail
        at += 8 + length
