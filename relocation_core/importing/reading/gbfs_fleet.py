"""The vehicles of a GBFS feed: their types, and each station's counts and places for the types that are planned."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from relocation_core.importing.findings import Finding, Question
from relocation_core.importing.reading.cells import cell_from_value, folded, number_from_cell
from relocation_core.importing.reading.vocabulary import NO, YES, vehicles_named
from relocation_core.model.errors import InputError
from relocation_core.model.values import shown

FeedItem = dict[str, Any]
VEHICLE_TYPE, ALL = "vehicle-type", "all"  # the key of the question, and one answer
BY_TYPE = "vehicle_types_available"
_AREAS = ("vehicle_types_capacity", "vehicle_capacity")  # as 3.0 and 2.x name them
CAPACITIES_BY_TYPE = ("vehicle_docks_capacity", "vehicle_type_capacity", *_AREAS)
_MOST_OFFERED = 12


def records(items: Any) -> list[FeedItem]:
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def text(value: Any) -> str:
    """A name, which since 3.0 is a list of translations."""
    return cell_from_value(next((each.get("text") for each in records(value)), value))


def has_count(state: FeedItem) -> bool:
    return _count(_available(state)) is not None


def states_from_vehicles(
    vehicles: Sequence[FeedItem], states: Sequence[FeedItem]
) -> tuple[list[FeedItem], list[Finding]]:
    """`states` with the counts of a list of vehicles. A reserved or disabled one stays where it is."""
    usable: dict[str, Counter[str]] = defaultdict(Counter)
    held: Counter[str] = Counter()
    known, away = {cell_from_value(state.get("station_id")) for state in states} - {""}, 0
    for vehicle in vehicles:
        if (station := cell_from_value(vehicle.get("station_id"))) not in known:
            away += 1
        elif is_yes(vehicle.get("is_disabled")) or is_yes(vehicle.get("is_reserved")):
            held[station] += 1
        else:
            usable[station][cell_from_value(vehicle.get("vehicle_type_id"))] += 1
    findings = [Finding("Check", f"{away:,} of {len(vehicles):,} vehicles are at no listed station, and are left out.")]
    if away == len(vehicles):
        return list(states), findings if away else []
    counted = [
        state
        | {
            "num_vehicles_available": sum(usable[station].values()),
            "num_vehicles_disabled": held[station],
            BY_TYPE: [{"vehicle_type_id": key, "count": count} for key, count in usable[station].items()],
        }
        for state in states
        for station in [cell_from_value(state.get("station_id"))]
    ]
    note = Finding("Derived", "The counts come from the feed's list of vehicles, without reserved and disabled ones.")
    return counted, [note, *findings] if away else [note]


class Fleet:
    """The types of vehicle that stand at the stations. A type's kind is its form factor, else what its id says."""

    def __init__(self, types: Sequence[FeedItem], states: Sequence[FeedItem]) -> None:
        self.types = {cell_from_value(each.get("vehicle_type_id")): each for each in types}
        self.sizes: Counter[str] = Counter()
        for state in states:
            self.sizes.update(_by_type(state))
        self.kinds = {key: self._kind(key) for key in {**self.types, **self.sizes}}
        self.present = [key for key, size in self.sizes.most_common() if key and size]

    def _kind(self, key: str) -> str:
        return cell_from_value(self.types.get(key, {}).get("form_factor")) or vehicles_named([key]) or ""

    @property
    def is_mixed(self) -> bool:
        return len({self.kinds[key] for key in self.present} - {""}) > 1

    def round_trips(self, types: Collection[str] | None) -> list[Finding]:
        planned = types or self.present or self.types
        bound = [key for key in planned if self.types.get(key, {}).get("return_constraint") == "roundtrip_station"]
        sentence = (
            f"The feed says that vehicles of type {', '.join(sorted(bound)[:5])} have to return to their own station. "
            "A round-trip fleet seldom needs moving: plan it only to give vehicles a new home."
        )
        return [Finding("Check", sentence)] if bound else []

    def question(self) -> Question:
        """Whole kinds first. A kind with only one type is offered as that type."""
        kinds: dict[str, list[str]] = defaultdict(list)
        for key in self.present:
            kinds[self.kinds[key]].append(key)
        options = {
            kind: f"Every {kind.replace('_', ' ')} ({sum(self.sizes[key] for key in keys):,})"
            for kind, keys in kinds.items()
            if kind and len(keys) > 1 and self.is_mixed
        }
        for key in sorted(self.present, key=lambda key: self.kinds[key] in options)[:_MOST_OFFERED]:
            words = (text(self.types.get(key, {}).get("name")) or f"Type {key}", self.kinds[key].replace("_", " "))
            options.setdefault(key, f"{': '.join(filter(None, words))} ({self.sizes[key]:,})")
        options[ALL] = f"All as one fleet ({sum(self.sizes.values()):,})"
        return Question(VEHICLE_TYPE, "The feed has several types of vehicle. Which do you want to plan?", options)

    def chosen(self, answer: str, source: str) -> set[str] | None:
        """The types that an answer names by id or by kind, joined with " + ". None for all."""
        if answer in ("", ALL):
            return None
        found: set[str] = set()
        for part in answer.split(" + "):
            keys = {part} & self.kinds.keys() or {key for key, kind in self.kinds.items() if kind == part}
            if not keys or not self.sizes:
                listed = ", ".join(self.question().options)
                raise InputError(f"{source}: it counts no vehicle type {shown(part)}. Choose from: {listed}.")
            found |= keys
        return found


def with_shared_places(items: list[FeedItem], keys: Sequence[str], total: str) -> tuple[list[FeedItem], list[Finding]]:
    """GBFS means places by type to add up. If each type has as many at every station, they are the same places.

    Only items that lack the `total` are looked at.
    """
    findings = []
    for key in keys:
        split = {
            i: g for i, item in enumerate(items) if not _count(item.get(total)) and len(g := _groups(item.get(key))) > 1
        }
        if not any(count for groups in split.values() for _, count in groups):
            continue
        if all(len({count for _, count in groups}) == 1 for groups in split.values()):
            items = list(items)
            for i, groups in split.items():
                types = [each for ids, _ in groups for each in ids]
                items[i] = items[i] | {key: [{"vehicle_type_ids": types, "count": groups[0][1]}]}
            findings.append(
                f'"{key}" is the same for every vehicle type, so these were taken as shared places, not added up.'
            )
        elif key in _AREAS:
            findings.append(
                f'The vehicle types\' figures in "{key}" were added up, though they may be for one shared area.'
            )
    return items, [Finding("Check", f"{each} Check a station's capacity.") for each in findings]


def capacity_of(place: FeedItem, types: Collection[str] | None) -> Any:
    """The station's own figure, unless it has none or has one for the chosen types."""
    for_types = _type_capacity(place, types)
    own = place.get("capacity")
    return for_types if for_types is not None and (types or not _count(own)) else own


def counts_of(state: FeedItem, place: FeedItem, types: Collection[str] | None) -> FeedItem:
    """Where the types share their places, vehicles of the others take some up, as broken ones do."""
    start, free = _available(state), state.get("num_docks_available")
    disabled = state.get("num_vehicles_disabled", state.get("num_bikes_disabled"))
    dead = state.get("num_docks_disabled")
    own_free = _for_types(state.get("vehicle_docks_available"), types)
    free = own_free if own_free is not None and (types or free is None) else free
    if types:
        counts = _by_type(state)
        everything, start = _count(start), sum(count for key, count in counts.items() if key in types)
        if everything != 0 and not counts:
            start = None
        elif _type_capacity(place, types) != _type_capacity(place, None):
            free, disabled, dead = own_free, None, None
        else:
            disabled = (_count(disabled) or 0) + sum(counts.values()) - start
    has_no_docks = is_yes(place.get("is_virtual_station")) or is_no(state.get("is_returning"))
    if has_no_docks and not _count(free) and capacity_of(place, types) is not None:
        free = None  # its 0 does not count places
    return {
        "num_vehicles_available": start,
        "num_vehicles_disabled": disabled,
        "num_docks_available": free,
        "num_docks_disabled": dead,
    }


def is_yes(value: Any) -> bool:
    return folded(cell_from_value(value)) in YES


def is_no(value: Any) -> bool:
    return folded(cell_from_value(value)) in NO


def _count(value: Any) -> int | None:
    number = number_from_cell(cell_from_value(value))
    return int(number) if number is not None and number >= 0 and number.is_integer() else None


def _available(state: FeedItem) -> Any:
    """Later versions say vehicles where earlier ones say bikes."""
    total = state.get("num_vehicles_available", state.get("num_bikes_available"))
    return sum(_by_type(state).values()) if total is None and isinstance(state.get(BY_TYPE), list) else total


def _by_type(state: FeedItem) -> Counter[str]:
    counts: Counter[str] = Counter()
    for each in records(state.get(BY_TYPE)):
        counts[cell_from_value(each.get("vehicle_type_id"))] += _count(each.get("count")) or 0
    return counts


def _type_capacity(place: FeedItem, types: Collection[str] | None) -> int | None:
    """From the docks or the parking area."""
    counts = (_for_types(place.get(key), types) for key in CAPACITIES_BY_TYPE)
    return max((count for count in counts if count is not None), default=None)


def _for_types(value: Any, types: Collection[str] | None) -> int | None:
    """The places that take one of the types."""
    groups = _groups(value)
    return sum(count for ids, count in groups if not types or any(key in types for key in ids)) if groups else None


def _groups(value: Any) -> list[tuple[list[str], int]]:
    """Types, and the places for them. Before 3.0 capacities are an object, from type to count."""
    if isinstance(value, Mapping):
        value = [{"vehicle_type_ids": [key], "count": count} for key, count in value.items()]
    return [
        (list(map(cell_from_value, ids if isinstance(ids, list) else [group.get("vehicle_type_id")])), count)
        for group in records(value)
        for ids in [group.get("vehicle_type_ids")]
        if (count := _count(group.get("count"))) is not None
    ]
