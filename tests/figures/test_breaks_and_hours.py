from relocation_core import Breaks, replay
from relocation_core.analysis.effort import break_minutes, effort_sentence
from relocation_core.explaining.ten import network_panel
from relocation_core.figures.gantt import gantt
from relocation_core.figures.moments import moments
from relocation_core.figures.playback import night_data
from relocation_core.figures.scenes import station_facts
from relocation_core.figures.timeline import stock_chart, timeline
from tests.nights import closing_night

NIGHT, PLAN = closing_night()
PLAYED = replay(NIGHT, PLAN)


def bars(figure, name):
    """The clock time at which each begins, and its minutes."""
    drawn = [trace for trace in figure.data if trace.name == name and trace.type == "bar" and trace.base]
    return [(base[11:16], round(x / 60_000)) for t in drawn for base, x in zip(t.base, t.x, strict=True)]


def test_the_gantt_chart_begins_the_drive_after_the_break():
    figure = gantt(NIGHT, PLAN.tours, PLAYED)
    assert (bars(figure, "break"), bars(figure, "with cars")) == ([("23:20", 30)], [("23:50", 30)])


def test_the_convoy_stands_still_in_the_player_and_in_the_network():
    _, wait, _, rest, drive, *_ = night_data(NIGHT, PLAN.tours, PLAYED)["drivers"][0]["moves"]
    assert rest == {"from": 1, "to": 1, "load": 2, "depart": 80, "arrive": 110, "isBreak": True}
    assert (wait["opening"], drive["depart"], drive["arrive"]) == (2, 110, 140)
    line = network_panel(NIGHT, PLAN).pictures[""].data[-1]
    assert (line.y[3], line.x[3][11:16]) == (line.y[2], "23:46")


def test_closed_hours_are_hatched_up_to_the_end_of_the_chart():
    assert bars(timeline(NIGHT, PLAYED), "closed") == [("23:30", 155), ("22:00", 140)]
    assert bars(stock_chart(NIGHT, PLAYED, ["depot", "market"]), "closed") == [("22:00", 140)]


def test_a_wait_names_the_station_that_is_to_open():
    [wait] = moments(NIGHT, PLAYED)
    assert wait.sentence == "22:40 Ola waits 36 min at Mall for Market to open at 00:20."


def test_a_missed_break_is_marked_where_and_when_it_was_due():
    stricter = NIGHT.replace(breaks=Breaks(90, 30))
    missed = moments(stricter, replay(stricter, PLAN))[0]
    assert (missed.is_violation, missed.station, missed.start, missed.end) == (True, "mall", 70, 80)


def test_breaks_are_told_apart_from_waits():
    assert station_facts(NIGHT, NIGHT.station("mall"), PLAYED)[1:] == [
        "Closed 23:30–06:00",
        "22:40 Ola, stop 1: waits 36 min, takes 2 cars, has a break until 23:50",
    ]
    assert "19% to waiting, 15% to breaks" in effort_sentence(NIGHT, PLAYED.effort, break_minutes(NIGHT, PLAYED))
