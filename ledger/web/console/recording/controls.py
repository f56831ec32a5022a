"""A form's controls, ready to draw: each with its label, what was typed in it, and what is wrong with that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from domain.participants.spelling import PARTY_FIELDS, SHARE_FIELDS
from ledger.web.console.recording.answers import Typed, path_to, row_numbers
from ledger.web.console.recording.shapes import Shape
from ledger.web.console.words import OPTIONS, phrase, shown, title

LABELS = {
    "bid": "Name of the bid",
    **OPTIONS,
    "no_contingencies": "Test no contingencies",
    "primary_holder": "The buyer becomes Primary Holder",
    "second_approver": "A second person approves corrections",
    "buyer_confirms": "A sale waits for its buyer",
}
YES_OR_NO = {"true": "Yes", "false": "No"}
HINTS = {
    "poi": "Point of injection",
    "pow": "Point of withdrawal",
    "price": "Dollars a MW",
    "amount": "Dollars",
    "credit_limit": "Dollars",
    "at": "Eastern time. Blank is now.",
    "position": "The number of the event",
}
# A schema does not say what a map's keys and values are, nor the members of a pair.
MEMBERS = {
    "prices": ("point", "price"),
    "load_shares": ("zone", "shares"),
    "network": ("season_or_month", "network"),
    "prohibited": ("poi", "pow"),
    **dict.fromkeys(SHARE_FIELDS - {"load_shares"} | {"interface_revenue"}, ("participant", "share")),
}
# These fields name the same things as the pick-list does.
PICK_LISTS = {
    **dict.fromkeys(PARTY_FIELDS, "participant"),
    **dict.fromkeys(("poi", "pow", "pois", "via", "zone", "prohibited_points"), "point"),
    **dict.fromkeys(("extends", "renews", "replaces", "right"), "tcc"),
    **dict.fromkeys(("before", "after"), "network"),
}


@dataclass(frozen=True)
class Control:
    path: str
    label: str
    kind: str
    required: bool = False
    value: str = ""
    hint: str = ""
    placeholder: str = ""
    pick_list: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    parts: Sequence["Control"] = ()
    """A list or a map has a part for each row."""
    problems: Sequence[str] = ()
    has_grown: bool = False

    def pick_lists(self) -> set[str]:
        return {self.pick_list}.union(*(part.pick_lists() for part in self.parts)) - {""}


@dataclass(frozen=True)
class Controls:
    typed: Typed
    problems: Mapping[str, Sequence[str]]
    grown: str = ""
    """The list at this path gains a row."""

    def of(self, name: str, shape: Shape, path: str, is_asked: bool = True) -> Control:
        """A field inside a row is never required of the browser, because the whole row may be left blank."""
        default = shown(name, shape.default) if isinstance(shape.default, str | int) else ""
        options = YES_OR_NO if shape.kind == "yes or no" else {each: title(each) for each in shape.options}
        return Control(
            path=path,
            label=LABELS.get(name) or title(name),
            kind=shape.kind,
            required=shape.required and is_asked,
            value=self.typed.get(path, ""),
            hint=HINTS.get(name, "") if is_asked else "",
            placeholder=options.get(str(shape.default), default),
            pick_list=PICK_LISTS.get(name, name) if shape.kind in ("text", "month") else "",
            options=options,
            parts=self._parts(name, shape, path),
            problems=self.problems.get(path, ()),
            has_grown=path == self.grown,
        )

    def _parts(self, name: str, shape: Shape, path: str) -> list[Control]:
        match shape.kind:
            case "group":
                return [self.of(each, part, path_to(path, each), False) for each, part in shape.parts.items()]
            case "tuple":
                return self._members(name, shape, path)
            case "either":
                first, *others = (self.of(name, part, path_to(path, each), False) for each, part in shape.parts.items())
                keys = phrase(MEMBERS.get(name, ("name",))[0])
                return [first, *(replace(each, label=f"Or, by {keys}") for each in others)]
            case "ticks":
                return [self.of(each, Shape("tick"), path_to(path, each), False) for each in shape.options]
            case "list" | "map" | "files":
                return [self._row(name, shape, path_to(path, number)) for number in self._row_numbers(shape, path)]
        return []

    def _members(self, name: str, shape: Shape, path: str) -> list[Control]:
        names = MEMBERS.get(name, ("name", "value"))
        return [
            self.of(names[min(place, 1)], part, path_to(path, each), False)
            for place, (each, part) in enumerate(shape.parts.items())
        ]

    def _row(self, name: str, shape: Shape, path: str) -> Control:
        if shape.kind == "map":
            return Control(path, phrase(name), "group", parts=self._members(name, shape, path))
        return self.of(name, shape.parts["item"], path, False)

    def _row_numbers(self, shape: Shape, path: str) -> list[int]:
        numbers = row_numbers(self.typed, path)
        if path == self.grown or (shape.required and not numbers):
            numbers.append(numbers[-1] + 1 if numbers else 0)
        return numbers
