"""Slips of the hand. Any field of any action is mistyped by its type, so a new field needs nothing here."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from ledger.write.validation import parse_action

# These say what kind of action it is, and whether it is a repeat. They are not its content.
NOT_TYPED = ("action", "key")


class Typist:
    """A typist knows the words of a script, and so confuses a name with others of its sort."""

    def __init__(self, actions):
        self.words = defaultdict(set)
        for action in actions:
            self._learn("", action)

    def mistype(self, dice, action):
        """Give one of the action's fields, and the action with that field wrong, added or left out."""
        parsed = parse_action(action)
        fields = [name for name in type(parsed).model_fields if name not in NOT_TYPED]
        field = dice.choices(fields, [3 if name in action else 1 for name in fields])[0]
        declared = type(parsed).model_fields[field]
        if field in action and field != "at" and not declared.is_required() and dice.random() < 0.2:
            return field, {name: value for name, value in action.items() if name != field}
        return field, action | {field: self._other(dice, field, getattr(parsed, field), declared.annotation)}

    def _other(self, dice, field, value, annotation=None):
        types = _types_in(annotation)
        choices = [each for kind in types if get_origin(kind) is Literal for each in get_args(kind)]
        if value in choices or (value is None and choices):
            return dice.choice([each for each in choices if each != value] or choices)
        match value:
            case None:
                return self._invented(dice, field, types)
            case bool():
                return not value
            case int() | float() | Decimal():
                return dice.choice([value * 10, value * 2, value + 1, value + 7, value - 1, value // 2, -value])
            case date():
                return value + timedelta(days=dice.choice([1, 10, 30, 365]) * dice.choice([1, -1]))
            case str():
                alike = {word for words in self.words.values() if value in words for word in words} - {value}
                return dice.choice(sorted(alike)) if alike and dice.random() < 0.85 else f"{value}x"
            case BaseModel():
                name, declared = dice.choice(list(type(value).model_fields.items()))
                return dict(value) | {name: self._other(dice, name, getattr(value, name), declared.annotation)}
        return self._other_collection(dice, field, value) if value else value

    def _other_collection(self, dice, field, value):
        """One member is wrong or missing."""
        members = list(value.items() if isinstance(value, dict) else value)
        index = dice.randrange(len(members))
        is_record = hasattr(value, "_fields") or field == "pair"
        if not is_record and dice.random() < 0.2:
            del members[index]
        else:
            members[index] = self._other(dice, "pair" if isinstance(value, dict) else "", members[index])
        return dict(members) if isinstance(value, dict) else members

    def _invented(self, dice, field, types):
        if date in types:
            return dice.day()
        if bool in types:
            return dice.random() < 0.5
        if {int, float, Decimal} & set(types):
            return dice.randint(1, 40)
        return dice.choice(sorted(self.words.get(field, ["slip"])))

    def _learn(self, field, value):
        if isinstance(value, str):
            self.words[field].add(value)
        elif isinstance(value, dict):
            for name, each in value.items():
                self._learn(name, each)
        elif isinstance(value, list):
            for each in value:
                self._learn(field, each)


def _types_in(annotation):
    """Give the annotation, and every type that it is made of."""
    if get_origin(annotation) is Literal:
        return [annotation]
    return [
        annotation,
        *(kind for each in get_args(annotation) if callable(each) or get_origin(each) for kind in _types_in(each)),
    ]
