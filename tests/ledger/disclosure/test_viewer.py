"""One message, as each viewer reads it."""

import pickle

import pytest

from domain.core.errors import Refused, did_you_mean, unknown
from domain.core.messages import Message, Party, listed
from ledger.audit.explain import explain_event, explain_line, explain_tcc
from ledger.disclosure.viewer import STAFF, Viewer
from projections.registry import reports
from tests.support.market import bid, clear, do, grant, line, monthly_auction, parties, transfer


@pytest.fixture
def me(market):
    """The participant X has the name of a point."""
    market.apply(*parties("ME RIVAL X"), line(100))
    market.apply(*(do("register_participant", participant=name) for name in ("ME TOO", "A.B. (NY)")))
    with market.app.view() as view:
        yield Viewer("ME", books=view.books)


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("RIVAL outbid ME", "? outbid ME"),
        ("RIVAL's bid (RIVAL), then 'RIVAL'", "?'s bid (?), then '?'"),
        ("ME TOO and A.B. (NY) sold to ME", "? and ? sold to ME"),
        ("RIVALRY, ARRIVAL and the TCC T/aar/RIVAL/X/Y", "RIVALRY, ARRIVAL and the TCC T/aar/RIVAL/X/Y"),
        ("5 MW from X to Y", "5 MW from X to Y"),
        ("the bid b1~ME", "the bid b1"),
    ],
)
def test_plain_text_loses_the_names_of_other_participants_and_nothing_else(me, written, read):
    assert me.text(written) == read.replace("?", "(another participant)")
    assert STAFF.text(written) == written


@pytest.mark.parametrize("name", ["RIVAL", "X", "UNREGISTERED"])
def test_a_party_is_named_only_to_staff_to_itself_and_to_a_reader_who_gave_the_name(me, name):
    message = listed("; ", ["it is sold", Message("its holder is ", Party(name))])
    assert me.text(message) == "it is sold; its holder is (another participant)"
    in_full = STAFF.text(message), me.text(message, known=[name]), Viewer(name, books=me.books).text(message)
    assert set(in_full) == {f"it is sold; its holder is {name}"}


def test_a_message_that_was_flattened_still_hides_a_rival(me):
    assert me.text(f"so {Message(Party('RIVAL'), ' holds it')}") == "so (another participant) holds it"


@pytest.mark.parametrize("piece", [Party("RIVAL"), did_you_mean("hus", ["hush"])])
def test_a_piece_cannot_be_put_in_plain_text(piece):
    with pytest.raises(TypeError, match="use a Message"):
        _ = f"so {piece}"


def test_a_hint_is_for_staff_unless_its_names_are_public(me):
    private = pickle.loads(pickle.dumps(unknown("dispute", "hus", ["hush"]).prefixed("row 2: ")))
    assert STAFF.refusal(private).problems == ("row 2: unknown dispute 'hus'; did you mean 'hush'?",)
    assert me.refusal(private).causes == (("unknown_name", "row 2: unknown dispute 'hus'"),)
    public = unknown("auction", "fal", ["fall"], is_public=True)
    assert me.refusal(public).problems == ("unknown auction 'fal'; did you mean 'fall'?",)


def test_a_viewer_that_cannot_look_up_the_participants_is_given_no_text():
    assert Viewer("ME").text("RIVAL outbid ME") == "(withheld)"


def test_a_viewer_that_names_nobody_is_the_public_and_not_staff(market):
    market.apply(*parties("A"), line(100), monthly_auction(), bid("A", 1, 5, bid="a"), clear())
    with market.app.view() as view:
        public = Viewer(books=view.books)
        assert {each.audience for name, each in reports().items() if public.may_read(each) and name != "log"} == {
            "posted"
        }
        for explain, subject in ((explain_line, 1), (explain_tcc, "T/1/a"), (explain_event, 1)):
            assert explain(view, subject, STAFF).title
            with pytest.raises(Refused, match="of yours"):
                explain(view, subject, public)


def test_a_primary_holder_is_not_told_who_owns_its_tcc_even_if_the_owner_is_not_registered(market):
    market.apply(
        *parties("ME B"), line(100), grant("ME", 9, tcc="G"), transfer("ME", "B", 4), transfer("B", "NEWCO", 4)
    )
    with market.app.view() as view:
        viewer = Viewer("ME", books=view.books)
        text = f"{explain_tcc(view, 'G', viewer)} {explain_event(view, market.position, viewer)}"
    assert "4 MW (another participant) (Primary Holder ME)" in text
    assert "(another participant) sold 4 MW X to Y" in text
    assert "NEWCO" not in text
