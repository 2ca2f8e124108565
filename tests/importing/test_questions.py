"""Every answer that is offered ends in a scenario or in a refusal that is true. None brings its question back."""

import pytest

from tests.importing.conftest import AWKWARD
from tests.planner_files import HEADER, ROWS, text_of, xlsx_of

LIST = [[*HEADER[:4], "aa", "bb"], *ROWS]
COUNTS = [["id", "cc", "dd"], *([row[0], row[5], 1] for row in ROWS)]
CODED = [[*HEADER, "status"], *([*row, code] for row, code in zip(ROWS, "AAII", strict=True))]
OTHERWISE_CODED = [["id", "cars", "status"], *([row[0], 2, code] for row, code in zip(ROWS, "7878", strict=True))]
TWO_SHEETS = {"a.xlsx": xlsx_of(A=[HEADER, *ROWS], B=[HEADER, *ROWS]), "b.xlsx": xlsx_of(C=COUNTS, D=COUNTS)}
MATRICES = [path.name for path in sorted((AWKWARD / "matrix").iterdir()) if path.name != "stations.csv"]
ASKING = {
    **{name: [name] for name in ("asked-again", "free-floating", "gbfs-mixed-types", "x-is-north", "zero-capacity")},
    **{name: ["matrix/stations.csv", "--distances", f"matrix/{name}"] for name in MATRICES if "-" in name[4:]},
    "a grid": ["web-mercator/stations.csv"],
    "unknown columns in two files": [{"list.csv": text_of(LIST), "counts.csv": text_of(COUNTS)}],
    "two codes for the status": [{"list.csv": text_of(CODED), "counts.csv": text_of(OTHERWISE_CODED)}],
    "two workbooks": [TWO_SHEETS],
    "a snapshot": [{"list.csv": text_of(LIST)}, "--snapshot", {"morning.csv": text_of(COUNTS)}],
}


def ends(command, words, asked=()):
    result = command(*words)
    if not result.answers:
        return [result]
    question = result.text.split("Run it again")[0]
    assert question not in asked, words
    return [end for answer in result.answers for end in ends(command, [*words, *answer], (*asked, question))]


@pytest.mark.parametrize("name", ASKING)
def test_every_answer_leads_to_a_scenario(command, name):
    assert [end.text for end in ends(command, ASKING[name]) if end.stations is None] == []


def test_a_list_is_not_asked_for_the_counts_that_another_file_has(command):
    [answer, *_] = command("asked-again").answers
    for flags in (answer, ["--start-column", "bikes_for_hire"], ["--start-column", "none", *answer]):
        assert command("asked-again", *flags).column("start") == [9, 1, 6, 0]


def test_an_answer_for_one_file_is_checked_as_any_other(command, capsys):
    with pytest.raises(SystemExit):
        command("asked-again", "--axes", "stations.csv::sideways")
    assert "choose from as-given, swapped" in capsys.readouterr().err
