"""A matrix held against the stations' positions. Whatever does not fit becomes a question that names the cause."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from relocation_core.importing.findings import Choices, Question, Unclear, answers_for, asking_about
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.importing.reading.matrix_files import FileMatrix, is_numbering, unlabelled
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats
from relocation_core.model.values import shown
from relocation_core.roads.estimates import crow_flies, degrees, typical_ratio

KM_PER_UNIT = {"km": 1, "m": 0.001, "miles": 1.609344}
MINUTES_PER_UNIT = {"min": 1, "s": 1 / 60, "h": 60}
UNITS: Mapping[str, Mapping[str, float]] = {"distance": KM_PER_UNIT, "time": MINUTES_PER_UNIT}  # the usual one first
UNIT_WORDS = {"km": "kilometres", "m": "metres", "miles": "miles", "min": "minutes", "s": "seconds", "h": "hours"}

LABELS = {
    "order": "The rows and columns are in the order of the stations",
    "plus-1": "Each label is one less than its station's id",
    "minus-1": "Each label is one more than its station's id",
    "ids": "The labels are the stations' ids",
}
HALF = {"mirror": "Each way back is the same as the way there", "keep": "Take it as it is"}
ZEROS = {
    "estimate": "The value is missing: estimate it from the straight line",
    "no-route": "There is no direct way",
    "keep": "It really is 0",
}
MISMATCH = {"keep": "The matrix is right: use it as it is"}

# For each km of straight line: the km of a road, and the minutes at from 130 down to 2.5 km/h.
_PLAUSIBLE = {"distance": (0.92, 10), "time": (0.46, 24)}
_NEAR_KM = 0.3  # stations closer than this may join the road at one point, so they prove nothing
_FAR_KM = 3  # within less, one-way streets can outweigh the straight line

_Places = tuple[Sequence[int | None], Sequence[int | None]]  # the station of each row, and of each column


class MatrixCheck:
    def __init__(self, file: FileMatrix, kind: str, stations: Sequence[Station], answers: Choices) -> None:
        self._file, self._kind, self._stations = file, kind, stations
        self._answers = {**answers, **answers_for(file.source, answers)}
        self._straight = crow_flies(stations, np.arange(len(stations)))
        self._is_in_km = bool(np.isfinite(degrees(stations)).any())
        self._apart = self._straight > (_NEAR_KM if self._is_in_km else 0)

    def matrix(self) -> Floats:
        """Km or minutes in station order; infinite where there is no way, NaN for stations that are left out."""
        matrix = self._in_unit(self._without_zeros(self._with_both_halves(self._labelled())))
        self._check_routes(matrix)
        self._check_pattern(matrix)
        return matrix

    def _ask(self, key: str, text: str, options: Mapping[str, str]) -> str:
        if self._answers.get(key) not in options:
            with asking_about(self._file.source, when=key in self._answers):  # that answer is the other matrix's
                raise Unclear(self._file.source, Question(key, text, options))
        return self._answers[key]

    def _labelled(self) -> Floats:
        file, readings = self._file, self._readings()
        if (answer := self._answers.get("labels", "")) in readings:
            return self._placed(readings[answer], must_cover=True)
        by_id = self._placed(readings.pop("ids"))
        covered, scatter = _covered(by_id), self._scatter(by_id)
        is_numbered = is_numbering(file.rows) or not any(file.rows)
        options = {}
        for name, places in readings.items():
            other = self._placed(places)
            covers_more = is_numbered and _covered(other) > covered and not self._scatter(other) > scatter + 0.05
            if covers_more or (_covered(other) >= covered and scatter > max(0.2, 2 * self._scatter(other))):
                options[name] = LABELS[name]
        if options:
            cause = (
                "Its rows and columns carry no station ids."
                if not any(file.rows)
                else f"Its labels run from {shown(file.rows[0])} to {shown(file.rows[-1])}, and seem to be shifted: "
                + (
                    f"as ids, only {covered:,} of {len(file.rows):,} name a station."
                    if covered < len(file.rows)
                    else "as ids, they do not fit the stations' positions."
                )
            )
            options |= {"ids": LABELS["ids"]} if covered > 1 else {}
            self._ask("labels", f"{cause} Which station is which?", options)
        if covered < min(2, len(self._stations)):
            raise unlabelled(file.source, self._stations)
        return by_id

    def _readings(self) -> dict[str, _Places]:
        """The ways in which the labels could name the stations."""
        file, stations, find = self._file, self._stations, IdMatcher(self._stations).find
        readings: dict[str, _Places] = {"ids": (list(map(find, file.rows)), list(map(find, file.columns)))}
        left_out = len(stations) - len(file.rows)
        if file.rows == file.columns and left_out in (0, stations[0].capacity == 0):  # a depot may have been added
            readings["order"] = (list(range(left_out, len(stations))),) * 2
        if file.rows == file.columns and is_numbering(file.rows):
            for name, shift in (("plus-1", 1), ("minus-1", -1)):
                readings[name] = ([find(str(int(label) + shift)) for label in file.rows],) * 2
        firsts = {tuple(places[0]): name for name, places in reversed(readings.items())}
        return {
            name: each for name, each in readings.items() if name in (*firsts.values(), self._answers.get("labels"))
        }

    def _placed(self, places: _Places, *, must_cover: bool = False) -> Floats:
        rows, columns = (self._keys(*each) for each in zip(places, (self._file.rows, self._file.columns), strict=True))
        listed = sorted(rows.keys() & columns.keys())
        if must_cover and len(listed) < min(2, len(self._stations)):
            raise unlabelled(self._file.source, self._stations)
        matrix = np.full(self._straight.shape, np.nan)
        matrix[np.ix_(listed, listed)] = self._file.values[
            np.ix_([rows[i] for i in listed], [columns[i] for i in listed])
        ]
        matrix[listed, listed] = 0
        return matrix

    def _keys(self, places: Sequence[int | None], labels: Sequence[str]) -> dict[int, int]:
        """Station → its row or column in the file."""
        found = dict[int, int]()
        for key, station in enumerate(places):
            if station is not None and found.setdefault(station, key) != key:
                raise InputError(
                    f"{self._file.source}: the id {shown(labels[key])} labels two rows or two columns. "
                    "Remove one of them."
                )
        return found

    def _comparable(self, matrix: Floats) -> tuple[Floats, Floats]:
        """The values that the positions can judge, and their straight lines."""
        usable = self._apart & np.isfinite(matrix) & (matrix > 0)
        return matrix[usable], self._straight[usable]

    def _scatter(self, matrix: Floats) -> float:
        """How unevenly the values follow the straight lines, in any unit. NaN if too few can be compared."""
        values, straight = self._comparable(matrix)
        return float(np.std(np.log(values) - np.log(straight))) if len(values) > 2 else np.nan

    def _with_both_halves(self, matrix: Floats) -> Floats:
        given = np.isfinite(matrix) & (matrix > 0)
        has_dead_end = (given.any(axis=0) & ~given.any(axis=1)).any()
        if (given & given.T).any() or not has_dead_end:
            return matrix
        text = f"Half of the matrix is missing: every way back is 0 or not given, as {self._example(given.T)}. Why?"
        return np.where(given.T, matrix.T, matrix) if self._ask("half", text, HALF) == "mirror" else matrix

    def _without_zeros(self, matrix: Floats) -> Floats:
        is_zero = (matrix == 0) & ~np.eye(len(matrix), dtype=bool)
        values, straight = self._comparable(matrix)
        if np.isfinite(self._straight).any():
            rate = typical_ratio(values, straight, np.inf)
            could_be_rounded = (values % 1 == 0).all() & (self._straight < 0.75 / max(rate, 1e-9))
            is_zero &= self._apart & ~could_be_rounded
        else:  # only a station that is no way from all others is surely wrong
            everywhere = max(2, _covered(matrix) - 1)
            is_zero &= (is_zero.sum(axis=1) >= everywhere)[:, None] | (is_zero.sum(axis=0) >= everywhere)
        if not is_zero.any():
            return matrix
        text = (
            f"It has zeros between stations that lie apart ({is_zero.sum():,}), as {self._example(is_zero)}. "
            "Some programs write 0 where they found no route. What does 0 mean here?"
        )
        options = {key: words for key, words in ZEROS.items() if key != "estimate" or len(values)}
        answer = self._ask("matrix-zeros", text, options)
        if answer == "estimate":
            return np.where(is_zero, self._straight * typical_ratio(values, straight, 1), matrix)
        return np.where(is_zero, np.inf, matrix) if answer == "no-route" else matrix

    def _in_unit(self, matrix: Floats) -> Floats:
        key, units = f"{self._kind}-unit", UNITS[self._kind]
        unit = self._file.unit or self._answers.get(key) or next(iter(units))
        values, straight = self._comparable(matrix)
        if self._is_in_km and len(values):
            (low, high), ratio = _PLAUSIBLE[self._kind], typical_ratio(values, straight, 1)
            if not low <= ratio * units[unit] <= high:
                fitting = [each for each in units if low <= ratio * units[each] <= high]
                text = (
                    f"In {UNIT_WORDS[unit]}, the {self._kind}s do not fit the stations' positions: a typical move is "
                    f"{np.median(values):,.6g} {unit} for {np.median(straight):,.1f} km in a straight line."
                )
                if fitting and not self._file.unit and key not in self._answers:
                    self._ask(key, f"{text} Which unit are they in?", {x: UNIT_WORDS[x].capitalize() for x in fitting})
                hint = f"They would fit in {UNIT_WORDS[fitting[0]]}. " if fitting else ""
                self._ask("mismatch", f"{text} {hint}Correct the unit or the file, or is it right?", MISMATCH)
        return matrix * units[unit]

    def _check_routes(self, matrix: Floats) -> None:
        listed = np.flatnonzero(np.isfinite(np.diag(matrix)))
        inner = matrix[np.ix_(listed, listed)]
        if 2 * len(cut_off(inner)) >= len(listed) and self._answers.get("half") != "keep":
            text = (
                f"It has next to no routes: {np.isfinite(inner).sum() - len(listed):,} of "
                f"{len(listed) * (len(listed) - 1):,} pairs have one, and they do not link up the stations. "
                "Was it made on a map of another area? Make it again, or is it right?"
            )
            self._ask("mismatch", text, MISMATCH)

    def _check_pattern(self, matrix: Floats) -> None:
        values, straight = self._comparable(matrix)
        if not (self._is_in_km and len(values)):
            return
        least = self._straight * _PLAUSIBLE[self._kind][0] - (0.5 if (values % 1 == 0).all() else _NEAR_KM)
        too_short = (matrix > 0) & (matrix < least)
        is_unrelated = (
            len(values) >= 30
            and straight.max() > max(_FAR_KM, 3 * straight.min())
            and values.max() > 2 * values.min()
            and np.corrcoef(np.log(values), np.log(straight))[0, 1] < 0.5
        )
        cure = "Its labels may be mixed up, or the positions wrong. Correct them, or is it right?"
        if too_short.sum() > len(values) / 10:
            text = f"{too_short.sum():,} {self._kind}s are shorter than the straight line allows"
            self._ask("mismatch", f"{text}, as {self._example(too_short)}. {cure}", MISMATCH)
        elif is_unrelated:
            self._ask("mismatch", f"Its {self._kind}s do not grow as stations lie further apart. {cure}", MISMATCH)

    def _example(self, marked: np.ndarray) -> str:
        start, end = (shown(self._stations[i].label) for i in np.argwhere(marked)[0])
        return f"from {start} to {end}"


def cut_off(matrix: Floats) -> list[int]:
    """The rows outside the largest group of stations that can all reach each other, directly or not."""
    if np.isfinite(matrix).all():
        return []
    groups = connected_components(np.isfinite(matrix), connection="strong")[1]
    return np.flatnonzero(groups != np.bincount(groups).argmax()).tolist()


def _covered(matrix: Floats) -> int:
    return int(np.isfinite(np.diag(matrix)).sum())
