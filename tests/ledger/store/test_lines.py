import json
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.core.events import FileRecorded, Record
from domain.registry import event_types
from ledger.format.lines import GENESIS
from ledger.store import lines
from ledger.store.lines import Unreadable, decode, encode

NOON = datetime(2017, 9, 1, 12, tzinfo=UTC)


@pytest.fixture
def line():
    yield encode(Record(1, NOON, FileRecorded(name="bids.csv", digest="ab"), "me"), NOON, GENESIS)[1]
    lines._read_type.cache_clear()


@given(name=st.text(), actor=st.text(), key=st.text(min_size=1))
def test_any_text_makes_one_line_of_json_that_reads_back(name, actor, key):
    encoded, line = encode(Record(7, NOON, FileRecorded(name=name, digest="ab"), actor, key, "f0"), NOON, GENESIS)
    assert decode(line) == encoded
    assert len(line.splitlines()) == 1
    assert json.loads(line)["event"]["data"]["name"] == name


@pytest.mark.parametrize(
    ("old", "new", "saying"),
    [
        (b"FileRecorded", b"MoonLanded", "does not know MoonLanded version 1; a newer version"),
        (b"FileRecorded", b"os.system", "not a line of a ledger"),
        (b'"version":1', b'"version":2', "does not know FileRecorded version 2"),
        (b'"version":1', b'"version":0', "does not know FileRecorded version 0"),
        (b'"digest"', b'"size":1,"digest"', "damaged or from a newer version .size"),
        (b',"digest":"ab"', b"", "damaged or from a newer version .digest"),
        (b"2017-09-01", b"2017-19-01", "it is damaged"),
    ],
)
def test_what_this_version_does_not_know_is_refused_and_not_guessed(line, old, new, saying):
    with pytest.raises(Unreadable, match=saying):
        decode(line.replace(old, new))


def test_a_line_cut_anywhere_is_refused(line):
    for length in range(len(line)):
        with pytest.raises(Unreadable):
            decode(line[:length])


def test_an_old_event_passes_through_each_later_upcast_in_order(line, monkeypatch):
    lines._read_type.cache_clear()
    upcasts = {
        1: lambda data: {"name": data["file"], "digest": data["digest"]},
        2: lambda data: {**data, "name": data["name"].upper()},
    }
    monkeypatch.setattr(FileRecorded, "version", 3)
    monkeypatch.setattr(FileRecorded, "upcasts", upcasts)
    assert decode(line.replace(b'"name"', b'"file"')).event.name == "BIDS.CSV"
    assert decode(line.replace(b'"version":1', b'"version":2')).event.name == "BIDS.CSV"
    assert decode(line.replace(b'"version":1', b'"version":3')).event.name == "bids.csv"


def test_every_event_has_an_upcast_from_each_older_version():
    assert {name: set(kind.upcasts) for name, kind in event_types().items()} == {
        name: set(range(1, kind.version)) for name, kind in event_types().items()
    }
