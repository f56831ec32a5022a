"""Bytes to text, and text to the one form in which it is compared and kept."""

import codecs
import io
import re
import unicodedata

from domain.core.errors import Refused, require
from ledger.inputs import limits
from ledger.inputs.problems import Unreadable
from ledger.inputs.uploads import Upload

# UTF-32 comes first, because its mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
PLAIN_FORMS = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
    **dict.fromkeys([0xA0, 0x2007, 0x2009, 0x202F, 0x3000], " "),
    **dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF]),  # invisible
}
LINE_BREAK = re.compile(r" ?[\t\n\r\x85\u2028\u2029]\s*")
CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
FENCED = re.compile(r"\s*```[\w-]* *\n(.*\n)```\s*", re.DOTALL)

# Other alphabets, misread as Windows-1252, come out as runs of accents or as symbols inside words.
ACCENTED = "\xc0-\xd6\xd8-\xf6\xf8-\xff\u0152\u0153\u0160\u0161\u017d\u017e"
PUNCTUATION = "\xa0\xa9\xae\xb0\xb4\xba\u2013\u2014\u2018\u2019\u201c\u201d\u2026\u20ac\u2122"
NOT_WESTERN = re.compile(
    rf"[^\x00-\x7f]{{4}}|[{ACCENTED}]{{3}}|(?<![A-Za-z])[^\x00-\x7f\xa0]{{2}}(?![A-Za-z\d])|\ufffd"
    rf"|[^\x00-\x7f{ACCENTED}{PUNCTUATION}][^\W\d]|[^\W\d][^\x00-\x7f{ACCENTED}{PUNCTUATION}]"
)


def decode(upload: Upload, notes: list[str], encoding: str | None = None, fallback: str | None = None) -> str:
    """The file's text, with "\\n" for every line end. `fallback` is for a file in which only labels are not ASCII."""
    declared = _marked_encoding(upload.content) or encoding
    try:
        text = upload.content.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared:
            line = upload.content.count(b"\n", 0, error.start) + 1
            raise Refused(f"{upload.name}, line {line}: not valid {declared} text; save it again as UTF-8") from error
        text = upload.content.decode(fallback) if fallback else _western(upload)
        notes.append(f"{upload.name}: not UTF-8, so read as {fallback or 'Windows-1252'}")
    except (LookupError, ValueError) as error:
        raise Refused(f"unknown encoding {declared!r}; try utf-8, cp1252 or cp1251") from error
    text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    require(text and not text.isspace(), f"{upload.name}: the file is empty")
    fenced = FENCED.fullmatch(text)
    return "\n" * text.count("\n", 0, fenced.start(1)) + fenced[1] if fenced else text


def tidy(value: str) -> str:
    """One form for what looks the same: composed accents, plain spaces, one line and no padding."""
    if not value.isascii():
        value = unicodedata.normalize("NFC", value.translate(PLAIN_FORMS))
    if not value.isprintable():
        value = LINE_BREAK.sub(" ", value.strip("\0"))
    return value.strip()


def printable(label: str) -> str:
    """A label that is only ever shown, made safe to show."""
    return " ".join(CONTROL.sub(" ", tidy(label[:200])).split())


def read_text(value: str) -> str:
    if len(value) > limits.TEXT_LENGTH.most:
        raise Unreadable(f"is over the limit of {limits.TEXT_LENGTH}")
    if value.isascii() and value.isprintable():
        return value.strip()
    value = tidy(value)
    if not value.isprintable() and CONTROL.search(value):
        raise Unreadable("holds a control character")
    return value


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) * 3 > len(start):
            return encoding
    return None


def _western(upload: Upload) -> str:
    require(b"\0\0" not in upload.content[:1000], f"{upload.name}: not a text file")
    text = upload.content.decode("cp1252", errors="replace")
    odd = NOT_WESTERN.search(text)
    if odd or not upload.content.decode("utf-8", errors="ignore").isascii():
        at = odd.start() if odd else upload.content.decode("utf-8", errors="replace").index("\ufffd")
        line = text.count("\n", 0, at) + 1
        raise Refused(
            f"{upload.name}, line {line}: the encoding is neither UTF-8 nor Windows-1252 throughout; "
            "save the file as UTF-8, or import it with --encoding (such as cp1251, cp932, gbk or cp949)"
        )
    return text
