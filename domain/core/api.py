"""The core's everyday names, for the subjects to import from one place. Rarer ones come from their own modules."""

# Every name is imported to be passed on.
# ruff: noqa: F401
# mypy: implicit-reexport

from domain.core.actions import Action, Input, Mend, decides, undoes
from domain.core.books import Books
from domain.core.calendar import CLASSES, DAY, Hours, Season, Term, month_of, season, share_hours, span_of, years_from
from domain.core.deadlines import Deadline
from domain.core.errors import Problem, Refused, counted, look_up, require, unknown
from domain.core.events import INPUT, Entry, EntryReversed, Event, Holding, Movement, Movements, Posting, Record, Value
from domain.core.explain import Line, Remark, Review, explains
from domain.core.first_seen import BooksAsFirstSeen, counts_for
from domain.core.history import Register
from domain.core.messages import Message, Party
from domain.core.money import ZERO, cents, dollars, round_down, split, tidy
from domain.core.rulebook import RULEBOOK
from domain.core.staleness import Derived, any_of, derives, events_since, movements_since
from domain.core.values import Day, Dollars, Moment, Month, Mw, MwOrZero, Name, Percent, Price, Reason, Share
