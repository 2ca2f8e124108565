"""A season as files: the page for the board, and each night and morning as a row."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from relocation_core.exports.board_page import BoardPage
from relocation_core.exports.text import csv_safe
from relocation_core.figures.maps import html_from_scene
from relocation_core.formats.plan_json import json_from_plan
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.model.scenario import Scenario
from relocation_core.model.values import closed_text
from relocation_core.seasons import figures
from relocation_core.seasons.answer import Advice
from relocation_core.seasons.results import Chain, Season


def season_page(system: Scenario, season: Season) -> str:
    advice = Advice(system, season)
    return BoardPage(
        title=f"{closed_text(system.name) or 'Relocation'}: how many drivers are worth hiring?",
        answer=advice.lead,
        remarks=[*advice.remarks(), figures.worst_stations(system, advice.chain)],
        facts=advice.facts(),
        charts=figures.crew_charts(system, season),
        table=advice.weekday_table(),
        assumptions=advice.assumptions(),
        on_screen={"The nights": figures.calendar(system, season, advice.chain)},
        maps={"Where customers are still lost, in a week": html_from_scene(figures.losses(system, advice.chain))},
    ).html()


def files_from_season(system: Scenario, season: Season, *, with_plans: bool = False) -> Iterator[tuple[str, bytes]]:
    """Names and contents. The roster has tables of its own, and in them `drivers` is that night's crew."""
    if not season.days:
        return
    yield "report.html", season_page(system, season).encode()
    groups = {"": [season.by_crew[crew] for crew in season.request.drivers]}
    groups |= {"roster-": [season.rostered]} if season.rostered else {}
    for prefix, chains in groups.items():
        yield f"{prefix}nights.csv", _csv(_nights(season, chains))
        yield f"{prefix}mornings.csv", _csv(_mornings(system, season, chains))
        for night in (night for chain in chains if with_plans for night in chain.nights):
            evening, plan, _ = season.records[night.key]
            if plan:
                stem, (scenario, plan) = (
                    f"plans/{prefix}{evening.day}-k{evening.drivers}",
                    season.open(system, night.key),
                )
                yield f"{stem}-scenario.json", json_from_scenario(scenario.replace(demand=None)).encode()
                yield f"{stem}-plan.json", json_from_plan(plan).encode()


def _nights(season: Season, chains: Sequence[Chain]) -> Iterator[Sequence[object]]:
    yield "date", "drivers", "drivers_used", "cost", "moved", "turned_away"
    for night in (night for chain in chains for night in chain.nights):
        evening = season.records[night.key].evening
        yield evening.day, evening.drivers, night.drivers_used, round(night.cost, 2), night.moved, night.turned_away


def _mornings(system: Scenario, season: Season, chains: Sequence[Chain]) -> Iterator[Sequence[object]]:
    yield "date", "drivers", "station_id", "stock"
    ids = [csv_safe(station.id) for station in system.stations]
    for night in (night for chain in chains for night in chain.nights):
        evening, _, morning = season.records[night.key]
        yield from ((evening.day, evening.drivers, *row) for row in zip(ids, morning, strict=True))


def _csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
