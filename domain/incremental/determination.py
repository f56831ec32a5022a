"""An estimate's or award's quantities: studied beside what is outstanding, or taken as published."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from domain.core.api import Books, BooksAsFirstSeen, Movement, Season, Term, require
from domain.core.values import MAX_MW
from domain.holdings.kinds import FIXED
from domain.holdings.lots import movements
from domain.incremental.actions import NetworkChoice, Published
from domain.incremental.capability import Answers, Path, Setting
from domain.incremental.events import SEASONS, Networks, Quantity
from domain.incremental.expansion import awards
from domain.network.networks import network_named
from domain.network.state import Points


def networks_of(books: Books, choice: NetworkChoice | None) -> Networks:
    if choice is None:
        return {}
    names = {str(each): choice for each in SEASONS} if isinstance(choice, str) else choice
    require(names.keys() == set(SEASONS), "a network is one name, or {summer, winter} with a name for each")
    return {each: network_named(books, names[each]).event.network for each in SEASONS}


def as_published(books: Books, rows: Sequence[Published], paths: Iterable[Path] | None = None) -> tuple[Quantity, ...]:
    points = books[Points]
    by_path = {points.path(row.poi, row.pow): row for row in rows}
    require(len(by_path) == len(rows), "a path is published twice")
    wanted = list(by_path if paths is None else paths)
    spelled = ", ".join(f"{points.name(poi)} to {points.name(pow)}" for poi, pow in wanted)
    require(by_path.keys() == set(wanted), f"publish exactly the paths of one estimate: {spelled} (19.2.4.5)")
    return tuple(
        Quantity(season=each, poi=poi, pow=pow, mw=Decimal(getattr(by_path[poi, pow], f"{each}_mw")))
        for each in SEASONS
        for poi, pow in wanted
    )


def outstanding(books: Books, expansion: str, start: date, in_service: date | None) -> list[Movement]:
    """Give the rights that a study must leave room for. Awards not yet accepted count too."""
    promised: list[Movement] = []
    giving_way: set[str] = set()
    for award in awards(books):
        if award.gives_way_to(expansion, in_service):
            giving_way.update(award.made.tccs)
        promised += award.unaccepted() + award.waiting()
    held = [lot for _, lot in movements(books, during=Term(start, date.max), kinds=FIXED)]
    return [lot for lot in (*held, *promised) if lot.tcc not in giving_way]


def settings(
    books: Books, expansion: str, start: date, in_service: date | None, expanded: Networks, seen_from: int | None = None
) -> dict[Season, Setting]:
    """With `seen_from`, the rights are those that count for the decision at that position."""
    rights = outstanding(BooksAsFirstSeen(books, seen_from) if seen_from else books, expansion, start, in_service)
    answers: Answers = {}
    return {each: Setting(books, each, start, rights, expanded[each], answers) for each in SEASONS}


def studied(
    by_season: Mapping[Season, Setting],
    before: Networks,
    after: Networks,
    paths: Iterable[Path],
    at_most: Sequence[Quantity] = (),
) -> tuple[Quantity, ...]:
    found: list[Quantity] = []
    for season, setting in by_season.items():
        most_mw = dict.fromkeys(paths, float(MAX_MW))
        most_mw |= {each.path: float(each.mw) for each in at_most if each.season == season}
        found += setting.quantities(before[season], after[season], most_mw)
    return tuple(found)
