"""Proposing targets: each rule with the number of cars it would move, the tolerance, and the pinned stations."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.inputs import bound, edit
from pages.widgets.common.text import plain, station_labels
from pages.widgets.importing.files import batch_from_files
from pages.widgets.importing.report import show_report
from pages.widgets.stations.editing import show_balance
from pages.widgets.stations.tolerance import show_tolerance
from pages.widgets.stations.trips import show_trips
from relocation_core.editing import targets
from relocation_core.editing.from_trips import follows_trips
from relocation_core.editing.stations import totals
from relocation_core.figures.escaping import shortened
from relocation_core.importing.counts import counts_by_id, lacks_counts
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.ranges import with_ranges
from relocation_core.importing.reading.stations import joint_report
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_FILE_BYTES, MB
from relocation_core.model.scenario import Draft
from relocation_core.model.values import is_count
from relocation_core.model.wording import counted, vehicles
from relocation_core.nights.edits import (
    with_cells,
    with_given_targets,
    with_matching_totals,
    with_pinned,
    with_targets,
    with_tonights_targets,
)
from relocation_core.nights.night import Night
from relocation_core.nights.wording import other_targets, rule_name, tonight_note

_PINS_SHOWN = 12


@by_identity
def _by_rule(draft: Draft, low: float | None = None, high: float = 1) -> Draft:
    return targets.Rule(None if low is None else (low, high))(draft)


def show_targets() -> None:
    draft = state.draft()
    if not draft.stations:
        st.info("There are no stations yet. Import or draw some first.")
        return
    _show_tonight_note(state.night())
    from_trips = partial(
        show_trips,
        draft,
        partial(_show_offer, draft, key="trips", use=partial(with_targets, change=targets.trip_targets)),
    )
    try:
        proportional = _by_rule(draft)
    except InputError as error:
        layout.show_problems(error.problems)
    else:
        moved = f"The targets in use move **{vehicles(draft, draft.cars_to_move)}**. " * (not lacks_counts(draft))
        st.markdown(f"{moved}Choose the rule that suits you:")
        if draft.demand:
            from_trips()
        first, second, third = st.columns(3, border=True)
        with first:
            st.markdown("**Proportional to capacity**")
            _show_offer(draft, proportional, "proportional", partial(with_targets, change=targets.Rule()))
            st.caption("Every station ends about equally full. The most even service.")
        with second, layout.showing_problems():
            _show_band(draft)
        with third, layout.showing_problems():
            _show_from_file(draft)
        if not draft.demand:
            from_trips()
    if follows_trips(draft):
        st.caption("The ranges and priorities come from the trips too. Choose another rule to set a tolerance.")
    else:
        with st.container(border=True, gap="xsmall", key="tolerance_box"):
            show_tolerance(draft)
    if totals(draft).excess:
        show_balance(draft)
    _show_pins(draft)


def _show_tonight_note(night: Night) -> None:
    if not (note := tonight_note(night)):
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f":material/bedtime: {note}", width="stretch")
        if other_targets(night):
            why = "Tonight's targets and ranges replace your own, for the nights to come."
            st.button("Make these targets my own", help=why, on_click=edit, args=(with_tonights_targets,))


def _show_offer(draft: Draft, proposal: Draft, key: str, use: Callable[[Night], Night]) -> None:
    wanted, now = ([(s.least, s.target, s.most, s.priority) for s in each.stations] for each in (proposal, draft))
    is_in_use = wanted == now and follows_trips(proposal) == follows_trips(draft)
    size = f"{vehicles(draft, proposal.cars_to_move)} to move"
    if lacks_counts(draft):  # every rule proposes the same, so only the one that was chosen is in use
        night, size = state.night(), "Once there are counts"
        is_in_use = (used := use(night)).system == night.system and bool(rule_name(used))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(size, anchor=False, width="stretch")
        label, icon = ("In use", ":material/check:") if is_in_use else ("Use", None)
        st.button(label, icon=icon, key=f"targets_{key}", disabled=is_in_use, on_click=edit, args=[use])


def _show_band(draft: Draft) -> None:
    st.markdown("**Within a fill band**")
    offer, workspace = st.container(), state.workspace()
    saved = tuple(workspace.preferences().get("fill_band", [round(100 * edge) for edge in targets.DEFAULT_BAND]))
    band = bound("fill_band", saved, lambda chosen: workspace.prefer(fill_band=chosen))
    st.slider("Only the moves needed to be this full", 0, 100, step=5, format="%d%%", **band)
    low, high = saved
    with offer:
        rule = targets.Rule((low / 100, high / 100))
        _show_offer(draft, _by_rule(draft, low / 100, high / 100), "band", partial(with_targets, change=rule))
    if miss := targets.band_miss(draft, low / 100, high / 100):
        st.caption(plain(miss))


def _show_from_file(draft: Draft) -> None:
    st.markdown("**From a column or a second snapshot**")
    offer = st.container()
    files = st.file_uploader(
        "A file with ids and targets, or a good morning's counts",
        accept_multiple_files=True,
        key=f"targets_files_{state.night_id()}",
        max_upload_size=MAX_FILE_BYTES // MB,
    )
    if not (batch := batch_from_files("targets_batch", files)) or not (sources := batch.sources()):
        return
    if not sources.tables:
        raise InputError("This is a scenario file. Give a table or a GBFS status file with ids and counts.")
    if not sources.tables[0].fixed.get("id"):
        choices = batch.choices_for(0)
        st.selectbox(
            "Column",
            ["", *sources.tables[0].header],
            format_func=lambda name: name or "As recognised",
            **bound(f"targets column {batch.key}", choices.get("target", ""), partial(_choose_column, choices)),
        )
    if not (readings := batch.readings(sources, counts_only=True)):
        return
    report = joint_report(readings)
    wanted = counts_by_id(draft, readings, report, targets=True)

    def use(night: Night, told: ImportReport | None = None) -> Night:
        return with_ranges(with_given_targets(night, wanted), readings, told or ImportReport())

    proposal = use(state.night(), report).draft
    with offer:
        _show_offer(draft, proposal, "file", use)
    st.caption(plain(f"Targets for {counted(len(wanted), 'station')}. {targets.scaling_note(proposal, wanted)}"))
    show_report(report, key="targets_rows")


def _choose_column(choices: dict[str, str], name: str) -> None:
    choices.clear()
    if name:
        choices.update(target=name, start="")


def _show_pins(draft: Draft) -> None:
    labels = station_labels(draft)
    pinned = [station for station in draft.stations if station.pinned]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            "Pinned stations keep their target under every rule",
            list(labels),
            format_func=labels.__getitem__,
            placeholder="Choose stations to pin",
            select_all=False,
            width=520,
            **bound(
                "targets_pinned",
                [station.id for station in pinned],
                partial(_pin, {s.id for s in pinned}),
                among=labels,
            ),
        )
        for station in pinned[:_PINS_SHOWN]:
            if is_count(station.target, 0, MAX_CARS_AT_STATION):
                label = f"Target of {plain(shortened(station.label, 18))}"
                save = bound(f"pinned target {station.id}", station.target, _target_setter(station.id))
                st.number_input(label, 0, MAX_CARS_AT_STATION, width=190, **save)
    if len(pinned) > _PINS_SHOWN:
        st.caption("The targets of the other pinned stations are in the table of stations.")


def _pin(before: set[str], ids: list[str]) -> None:
    edit(with_cells, {key: {"pinned": key in ids} for key in before.symmetric_difference(ids)})


def _target_setter(station_id: str) -> Callable[[int], None]:
    """The other stations make up the difference, so that the totals still match."""

    def pinned(night: Night, target: int) -> Night:
        return with_matching_totals(with_pinned(night, {station_id: target}))

    return partial(edit, pinned)
