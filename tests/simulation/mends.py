"""What a user does about a wrong action: only what its `mend` declaration names."""

from typing import NamedTuple

from domain.auctions.orders import standings
from domain.auctions.state import Auctions
from domain.registry import RULES, action_types
from ledger.write.validation import parse_action
from tests.simulation.world import REASON
from tests.support.market import do

ORDERS = ("bid", "offer", "release")
# These actions change some fields of another. They name it by the fields given here.
AMENDING = {
    "correct_bid": ("auction", "round", "bid"),
    "amend_auction": ("auction",),
    "amend_eta": ("eta",),
    "correct_fixed_price": ("tcc",),
}


class Slip(NamedTuple):
    wrong: dict
    records: list
    """The wrong action recorded these."""
    right: dict | None = None
    """This is None if nothing should have been done."""

    def differences(self):
        """Give the right value of each field that was wrong."""
        wrong, right = dict(parse_action(self.wrong)), dict(parse_action(self.right))
        return {name: right[name] for name in right if right[name] != wrong[name]}

    def subject(self):
        """Give the fields that name what the wrong action was about."""
        tags = self.records[0].event.tags()
        names = {tags.auction, tags.round, tags.tcc, tags.ref or tags.participant}
        return {field: value for field, value in self.wrong.items() if str(value) in names}


class Way(NamedTuple):
    """These actions mend a slip, in one batch."""

    actions: list
    only_undoes: bool = False
    """The right action has then still to be taken."""


def declared(action):
    return action_types()[action["action"]].mend.actions


def ways(slip, earlier=()):
    """Give the ways that the declaration offers. Changing an action comes before taking it back."""
    name, steps = slip.wrong["action"], declared(slip.wrong)
    if slip.right:
        for step in dict.fromkeys([name, *steps]):
            yield from (Way([each]) for each in _changing(slip, step))
    undoings = [actions for step in steps if (actions := list(_undoing(slip, step)))]
    # The wrong action may have replaced what an earlier one said of the same subject.
    alike = slip.subject() | {"action": name}
    replaced = [each for each in earlier if all(each.get(field) == value for field, value in alike.items())]
    if replaced and name in steps and _reason_for(name):
        yield Way([_undated(_again(slip._replace(right=replaced[-1])))], only_undoes=True)
    yield from (Way(actions, only_undoes=True) for actions in undoings)
    if not undoings:
        # It only followed its inputs, or it is replaced by the next of its kind, or else it is for good.
        yield Way(replaced[-1:] if name in steps and "auction" not in alike else [], only_undoes=True)


def _changing(slip, step):
    changes, right = slip.differences(), slip.right
    is_same_subject = not changes.keys() & slip.subject()
    if step == right["action"]:
        if _reason_for(step) and is_same_subject:
            yield from (_again(slip), _undated(_again(slip)))
    elif step == "correct_capacity" and "auction" not in changes:
        yield do(step, auction=right["auction"], position=slip.records[0].position, actions=[_undated(right)], **REASON)
    elif step == "correct_recorded_round" and is_same_subject:
        yield _undated(right) | do(step, **REASON)
    elif step in AMENDING and right["action"] != "withdraw_bid" and {*AMENDING[step]} <= right.keys():
        changes = _as_a_bid(changes) if step == "correct_bid" else changes
        amendable = action_types()[step].model_fields.keys() - {"at", *AMENDING[step]}
        if changes.keys() <= amendable and None not in changes.values():
            amendment = do(step, **{name: right[name] for name in AMENDING[step]}, **changes, **REASON)
            if "network" in changes:
                yield amendment | {"round": right["rounds"][0]["round"]}
            yield amendment


def _undoing(slip, step):
    wrong, first = slip.wrong, slip.records[0]
    tags = first.event.tags()
    match step:
        case "reverse":
            undoable = (each for each in slip.records if _is_undone_by_reverse(each.event))
            yield from [do(step, position=each.position, **REASON) for each in undoable][:1]
        case "correct_bid" if wrong["action"] == "withdraw_bid":
            yield do(step, auction=tags.auction, round=tags.round, bid=tags.ref, **REASON)
        case "correct_bid" if wrong["action"] in ORDERS:
            for order in (each.event for each in slip.records if type(each.event).__name__ != "BidRejected"):
                yield do(step, auction=order.auction, round=order.round, bid=order.bid, void=True, **REASON)
        case "correct_capacity":
            yield do(step, auction=tags.auction, position=first.position, **REASON)
        case "amend_auction":
            yield do(step, auction=tags.auction, cancel=True, **REASON)
        case "correct_fixed_price" if tags.tcc:
            yield do(step, tcc=tags.tcc, mw=0, **REASON)
        case "refund_fixed_price" if "amount" in wrong:
            yield do(step, tcc=wrong["tcc"], amount=wrong["amount"], **REASON)
        case "withdraw_prices":
            yield do(step, start=wrong["day"], **REASON)
        case "end_nda":
            yield do(step, participant=wrong["participant"], **REASON)


def resent(market, action):
    """Give the ways to send an action whose time has passed. They are tried in turn."""
    name = action["action"]
    if name in ORDERS:
        if action["bid"] not in standings(market.books(), action["auction"], action["round"]):
            yield action
            yield from ([action | REASON] if _reason_for(name) else [])
        yield do("correct_bid", **_order_in_full(market, action), **REASON)
        return
    yield action
    if name == "withdraw_bid":
        yield _undated(action) | do("correct_bid", void=True, **REASON)
    elif "correct_capacity" in declared(action):
        yield do("correct_capacity", auction=action["auction"], actions=[_undated(action)], **REASON)
    elif reason := _reason_for(name):
        yield from (action | reason, _undated(action) | reason)


def _order_in_full(market, order):
    """An order that names no days is for those of its round."""
    auction = market.books()[Auctions].by_name.get(order["auction"])
    round = auction and auction.rounds.get(order["round"])
    fields = action_types()["correct_bid"].model_fields.keys() - {"action", "at"}
    given = {name: value for name, value in _as_a_bid(order).items() if name in fields}
    return (round.plan.term._asdict() if round else {}) | given


def _as_a_bid(fields):
    return {"bidder" if name == "holder" else name: value for name, value in fields.items()}


def _again(slip):
    """A field that was given by mistake gets its default back."""
    defaults = {name: value for name, value in slip.differences().items() if value is not None}
    return defaults | slip.right | _reason_for(slip.right["action"])


def _reason_for(name):
    """Where an action need not have a reason, giving one makes it a correction."""
    fields = action_types()[name].model_fields
    is_replaced = name not in ("pay_fixed_price", "deny_incremental")
    optional = (each for each in ("reason", "correct") if each in fields and not fields[each].is_required())
    return dict.fromkeys(optional, "simulated") if is_replaced else {}


def _undated(action):
    return {name: value for name, value in action.items() if name != "at"}


def _is_undone_by_reverse(event):
    return getattr(event, "reversible", False) or type(event) in RULES.undoings
