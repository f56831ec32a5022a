"""Writing and checking evidence in this process, with one operator's key."""

import json
from hashlib import sha256
from io import BytesIO

from domain.participants.state import Participants
from ledger.application import Application
from ledger.audit.backup import restore
from ledger.audit.signing.notary import Notary
from ledger.format.keys import PrivateKey
from ledger.format.notes import Note
from ledger.format.signed_files import SignedFile
from ledger.format.signed_lines import contents_line
from ledger.verifier.evidence.verifying import verify_signed_file

KEY = PrivateKey.from_private_bytes(bytes(range(32)))


def evidence(ledger, participant=None, key=KEY):
    return b"".join(Notary(ledger, key).evidence(participant))


def receipt(ledger, participant=None, first=1, last=None):
    return b"".join(Notary(ledger, KEY).later_receipt(participant, first, last))


def checked(file, *pins):
    return verify_signed_file("the file", BytesIO(file), [KEY.public_key()], pins)


def faults(file, *pins):
    return list(map(str, checked(file, *pins).findings))


def opened(file):
    """By position."""
    return {event.position: event for event in SignedFile(BytesIO(file)).events()}


def signed_again(file, edit):
    """As a dishonest operator would: `edit` changes the list of lines, and the same root is signed with them."""
    *lines, last = file.splitlines(keepends=True)
    contents = b"".join(edit(lines))
    extensions = (contents_line(len(contents), sha256(contents).digest()),)
    note = Note.parse(json.loads(last)["note"])._replace(extensions=extensions, signatures=()).signed(KEY)
    return contents + json.dumps({"note": str(note)}).encode() + b"\n"


def restored(location, lines):
    ledger = Application(str(location), create=True)
    restore(ledger, "the export", lines)
    return ledger


def participants(ledger):
    with ledger.view() as view:
        return list(view.books[Participants].registered)
