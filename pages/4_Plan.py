"""Plan: the answer in a sentence, then the map, the Gantt chart and the timeline."""

from dataclasses import replace

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.forecast import show_forecast
from pages.widgets.common.notices import show_counts_news
from pages.widgets.common.text import bullets, plain
from pages.widgets.live.view import show_live
from pages.widgets.plan import keeping, plan_views, pointing, tonight
from pages.widgets.plan.changes import show_changes
from pages.widgets.plan.effort import show_effort
from pages.widgets.plan.looking import show_look
from pages.widgets.plan.proving import offer_proof
from pages.widgets.plan.replanning import offer_replanning
from pages.widgets.present.exports import show_downloads
from pages.widgets.solve import solving
from pages.widgets.solve.diagnosis import show_diagnosis
from relocation_core.analysis.compare import bound_sentences, tight_gap
from relocation_core.analysis.effort import break_minutes, effort_sentence, is_worth_itemising
from relocation_core.analysis.review import Review
from relocation_core.explaining.panels import METHOD_LINES
from relocation_core.figures.names import driver_labels
from relocation_core.figures.palette import driver_colour
from relocation_core.model.plan import Plan
from relocation_core.model.wording import (
    METHOD_NAMES,
    clock,
    counted,
    distance,
    money,
    most_movable,
    span,
    vehicles,
    wide_gap_sentence,
)
from relocation_core.replanning.orders import pending_cut
from relocation_core.roads.geometry import describe_travel
from relocation_core.storage.store import Run

ROOM_FOR_TABS_AND_PILLS = 156  # in characters, of which each takes five more than its words
_GAP = "Proved: this plan is at most this much above the best possible. It is open while the proof is far behind."
STATUS_WORDS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible",
    "infeasible": "infeasible (proved)",
    "unknown": "unknown (no complete plan was found in time)",
}


def as_drawn(run: Run, seen: Review) -> Run:
    """The unrepaired schedule, with figures of its own and no claim to be a plan."""
    rates, played = run.scenario.rates, seen.replay
    cost = rates.cost_of(played.effort).total if rates else None
    return replace(run, plan=Plan("unknown", seen.tours, played.length, objective=run.plan.objective, total_cost=cost))


def show_unrepaired_headline(drawn: Run, repaired: Plan) -> None:
    before, after = (f"{span(p.finish)} and {distance(drawn.scenario, p.total_length)}" for p in (drawn.plan, repaired))
    crew = counted(drawn.plan.drivers_used, "driver")
    layout.show_answer(f"Before its repair, LiftFlow's schedule takes {crew} {before}. The plan takes {after}.")


def show_figures(run: Run, seen: Review) -> None:
    plan, scenario = run.plan, run.named_as(state.scenario()).scenario
    left, right = st.container(border=True, key="figures").columns(2)
    if plan.net_cost is not None:
        why = "The cost of the night, and the value of the customers who are still lost."
        left.metric("Net cost", plain(money(scenario, plan.net_cost)), help=why)
    elif plan.objective in ("cost", "value"):
        left.metric("Cost", plain(money(scenario, plan.total_cost or 0)))
    else:
        left.metric("Length", plain(distance(scenario, plan.total_length)))
    right.metric("Gap", tight_gap(plan.gap), help=_GAP)
    left.metric("Drivers used", f"{plan.drivers_used} of {len(scenario.working)}")
    right.metric("Finish", clock(seen.scenario, plan.finish))
    if plan.kept:
        left.metric("Tours kept", len(plan.kept))
        right.metric("Gap if kept", tight_gap(plan.kept_gap), help="Proved only among the plans that keep these tours.")


def show_standing(run: Run, seen: Review, *, unrepaired: bool) -> None:
    """Say so whenever what is drawn is not a valid plan for the scenario as it is now."""
    count = len(seen.replay.violations)
    found = f"it has {counted(count, 'violation')}, listed on the timeline" if count else "it still keeps every rule"
    if seen.as_solved:
        st.warning("**Out of date.** The edited scenario has problems, so this plan is shown as it was solved.")
        layout.link("Stations", "Mend the stations")
    elif seen.out_of_date:
        why = plain(plan_views.edits(run.scenario, seen.scenario))
        (st.error if count else st.warning)(f"**Out of date.** {why} Replayed against the edited scenario, {found}.")
    elif unrepaired:
        st.error(f"**Not for driving.** This is LiftFlow's schedule before its repair: {found}.")
    elif count:
        st.error(f"**Not for driving.** Replayed, {found}.")


def ask_for_drivers(run: Run, seen: Review, tabs: list[str]) -> list[int]:
    drivers = [tour.driver for tour in seen.tours]
    key = f"plan_drivers_{run.id}_{len(drivers)}"
    if len(drivers) < 2:
        return []
    names, kept = driver_labels(seen.scenario, drivers), () if state.looked_at() else state.night().kept
    if sum(len(words) + 5 for words in (*tabs, *names.values())) + 3 * len(kept) > ROOM_FOR_TABS_AND_PILLS:
        return st.multiselect(
            "Drivers",
            drivers,
            format_func=names.__getitem__,
            placeholder=f"All {len(drivers)} drivers",
            key=key,
            persist_state="page",
            label_visibility="collapsed",
            width=420,
        )
    return st.pills(
        "Drivers",
        drivers,
        selection_mode="multi",
        format_func=lambda driver: (
            f':color[●]{{foreground="{driver_colour(driver)}"}} {plain(names[driver])}'
            + f" {keeping.KEPT}" * (driver in kept)
        ),
        key=key,
        persist_state="page",
        label_visibility="collapsed",
    )


def show_views(solved: Run, run: Run, seen: Review) -> None:
    unrepaired, dispatch = run is not solved, state.dispatch()
    is_live = not (unrepaired or state.looked_at())
    with st.container(key="views"):
        itemised = ["Time and money" if run.scenario.rates else "Time"] if is_worth_itemising(run.scenario) else []
        told = ["How it was found"] * (solved.plan.method in METHOD_LINES)
        names = ["Map", "Gantt chart", "Timeline", *itemised, *told, *["Live"] * is_live, "Downloads"]
        first = "Live" if is_live and dispatch.heard else None
        tabs = dict(zip(names, st.tabs(names, default=first, key="plan_view", on_change="rerun"), strict=True))
        on_map, gantt, timeline, *_, downloads = tabs.values()
        with st.container(key="driver_filter"):
            drivers = ask_for_drivers(run, seen, names) if on_map.open or gantt.open else []
    if on_map.open:
        left, right = on_map.columns([5, 2])
        editable = None if state.looked_at() else state.scenario()
        chosen = tonight.chosen_station(editable) if editable else None
        with left, st.container(key="main_map"):
            unserved = None if unrepaired else run.plan.unserved
            plan_views.show_tours(
                seen.scenario,
                seen.tours,
                seen.replay,
                key="plan_map",
                drivers=drivers,
                unserved=unserved,
                selected=chosen,
                revision=run.plan.revision,
                on_select=tonight.choose if editable else None,
                moment=pointing.chosen(seen),
            )
        with right:
            tonight.show_refusal()
            if editable and chosen:
                tonight.show_station(run, editable, chosen, seen.replay)
                pointing.show_list([m for m in pointing.moments_of(seen) if m.station == chosen], key="here")
            else:
                show_figures(run, seen)
            tonight.show_exceptions(editable)
            plan_views.show_crew(
                seen.scenario, seen.replay, drivers=drivers, kept=state.night().kept if editable else ()
            )
            if not drivers and len(seen.scenario.stations) > 60:
                st.caption("Pick a driver or zoom in for stop order and loads.")
    if gantt.open:
        with gantt:
            plan_views.show_gantt(seen, drivers=drivers, revision=run.plan.revision)
    if timeline.open:
        with timeline:
            plan_views.show_timeline(seen)
    if is_live and tabs["Live"].open:
        with tabs["Live"]:
            show_live(dispatch)
    if told and tabs[told[0]].open:
        from pages.widgets.plan.how_found import show_how_found  # slow to import

        with tabs[told[0]]:
            show_how_found(solved.named_as(state.scenario()))
    if itemised and tabs[itemised[0]].open:
        with tabs[itemised[0]]:
            played = seen.replay if unrepaired else plan_views.replayed(run.scenario, run.plan)
            show_effort(run.named_as(state.scenario()).scenario, played)
    if downloads.open:
        with downloads:
            if unrepaired:
                st.markdown("An unrepaired schedule is not for driving. Switch it off to download the plan.")
            else:
                show_downloads(run)
    pointing.show_if_chosen(seen)


def show_details(run: Run, seen: Review) -> None:
    plan, scenario = run.plan, run.named_as(state.scenario()).scenario
    method = METHOD_NAMES.get(plan.method, plan.method)
    unmoved, empty = vehicles(scenario, plan.cars_left_bound), distance(scenario, seen.replay.empty_length)
    lines = [
        f"Status: {STATUS_WORDS[plan.status]}.",
        f"Method: {method}, {plan.seconds:.1f} s" + (f"; found by {plan.found_by}." if plan.found_by else "."),
        *bound_sentences(scenario, plan),
        *filter(None, [wide_gap_sentence(plan)]),
        *([f"At least {unmoved} must stay. {most_movable(scenario, plan)}"] if plan.cars_left_bound else []),
        *([f"Driven without {scenario.vehicles}: {empty}."] if plan.tours else []),
        *plan.notes,
    ]
    with st.expander("Details"):
        st.markdown(bullets(lines, most=30))


layout.page("Plan", heading=False)
desk, night, look = state.desk(), state.night(), state.looked_at()
run, scenario = look or desk.run, None if look else night.scenario
bar = layout.title_bar("Plan")
if not look and (job := desk.active_solve):
    solving.show_progress(job)
    st.stop()
if not look and pending_cut(night):
    solving.show_failure()
    layout.show_answer(f"The re-plan from {clock(night.draft, night.draft.now)} was cut off before it had a plan.")
    with st.container(horizontal=True):
        if st.button("Finish the re-plan", type="primary", icon=":material/play_arrow:"):
            desk.plan(even=state.wants_even())
            st.rerun()
        if run:
            st.button("Go back to the earlier plan", icon=":material/undo:", on_click=desk.go_back, args=[run])
    st.stop()
if run is None:
    solving.show_failure()
    layout.show_answer("There is no plan for this scenario yet.")
    layout.link("Solve", "Solve it")
    tonight.show_refusal()
    tonight.show_exceptions(scenario)
    st.stop()

with bar:
    unrepaired = bool(run.plan.unrepaired or run.plan.method == "liftflow") and st.toggle(
        "Unrepaired schedule",
        key=f"unrepaired_{run.id}",
        disabled=not run.plan.unrepaired,
        help="LiftFlow's schedule before the horizon and capacities were mended."
        + ("" if run.plan.unrepaired else " This solve left none."),
    )
    plan, draft = (run.plan, run.scenario) if look else (night.plan or run.plan, scenario or night.draft)
    seen = plan_views.reviewed(run.scenario, plan, draft, unrepaired=unrepaired)
    if not look:
        if scenario and seen.tours:
            tonight.show_finder(scenario)
        keeping.show_keeping(night)
        offer_replanning(run)
        label, kind = ("Solve again", "primary") if seen.out_of_date else ("Change settings", "secondary")
        layout.button_to("Solve", label, type=kind)
with st.container(key="counts_news"):
    if look:
        show_look(look)
    else:
        show_counts_news()
drawn = as_drawn(run, seen) if unrepaired else run
if unrepaired:
    show_unrepaired_headline(drawn, run.plan)
else:
    solving.show_headline(run)
played = seen.replay if unrepaired else plan_views.replayed(run.scenario, run.plan)
with st.container(key="standing"):
    if run.plan.tours and is_worth_itemising(run.scenario):
        st.markdown(plain(effort_sentence(run.scenario, played.effort, break_minutes(run.scenario, played))))
    if (run.plan.tours or run.plan.is_complete) and not seen.out_of_date and not unrepaired:
        show_forecast(run.named_as(scenario).scenario, run.plan)
    solving.show_failure()
    if not seen.out_of_date and not unrepaired:
        offer_proof(run)
    if not seen.out_of_date:
        show_changes(seen.scenario, run.plan)
    if run.plan.tours or seen.out_of_date:
        show_standing(run, seen, unrepaired=unrepaired)
    if scenario and not run.plan.is_complete and not seen.out_of_date:
        show_diagnosis(scenario, run.plan)
if seen.tours:
    show_views(run, drawn, seen)
else:
    tonight.show_refusal()
    tonight.show_exceptions(scenario)
st.caption(plain(describe_travel(seen.scenario)))
show_details(run, seen)
