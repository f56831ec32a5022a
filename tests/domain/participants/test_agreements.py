from domain.participants.agreements import has_nda
from tests.support.market import do, parties

END = do("end_nda", participant="A", reason="It expired")


def test_an_agreement_holds_for_its_participant_until_it_ends(market):
    def signed():
        with market.app.view() as view:
            return {name for name in "AB" if has_nda(view.books, name)}

    market.apply(*parties("A B"), do("record_nda", participant="A", reference="NDA-17"))
    assert signed() == {"A"}
    market.apply(END)
    assert signed() == set()
    market.apply(do("record_nda", participant="A"))
    assert signed() == {"A"}


def test_an_agreement_needs_a_participant_and_its_end_an_agreement(market):
    market.refuses(do("record_nda", participant="A"), saying="unknown participant")
    market.refuses(*parties("A"), END, saying="19.9.8.3")
