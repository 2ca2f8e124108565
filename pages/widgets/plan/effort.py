"""Where the time and the money go, for the night and for each driver."""

from functools import partial

import streamlit as st

from pages.widgets.common.charts import show_chart
from pages.widgets.common.text import plain
from relocation_core.analysis.effort import break_minutes, longest_stretch, money_items, time_items
from relocation_core.figures.amounts import amounts_chart
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock, distance, money, rates_in_words, span


def show_effort(scenario: Scenario, played: Replay) -> None:
    effort, rates = played.effort, scenario.rates
    time, cost = st.columns(2, border=bool(rates))
    with time:
        st.markdown(f"**Time on duty: {span(effort.minutes)}**")
        show_chart(amounts_chart(time_items(effort, break_minutes(scenario, played)), span), key="time_items")
    if rates:
        with cost:
            st.markdown(f"**Cost: {plain(money(scenario, rates.cost_of(effort).total))}**")
            show_chart(amounts_chart(money_items(rates, effort), partial(money, scenario)), key="money_items")
            st.caption(plain(f"At {rates_in_words(scenario, rates)}."))
    rows = [_row(scenario, played, driver) for driver, stops in played.stops.items() if stops]
    st.dataframe(rows, hide_index=True, row_height=28, height=min(38 + 28 * len(rows), 600))
    stops = f" Each stop takes {span(scenario.stop_time)} besides any handling." if scenario.stop_time else ""
    pauses = "waits and breaks" if scenario.breaks else "waits"
    st.caption(f"A driver is on duty from the start of their shift to their last arrival, {pauses} included.{stops}")


def _row(scenario: Scenario, played: Replay, number: int) -> dict[str, str]:
    driver, effort = scenario.driver(number), played.efforts[number]
    times = time_items(effort, break_minutes(scenario, played, number))
    times |= {"longest stretch": longest_stretch(scenario, played, number)} if scenario.breaks else {}
    return {
        "Driver": driver.name,
        "On duty": f"{clock(scenario, driver.begins)} to {clock(scenario, played.stops[number][-1].arrive)}",
        **{name.capitalize(): span(round(minutes, 6)) for name, minutes in times.items()},
        "Length": distance(scenario, effort.length),
        **({"Cost": money(scenario, scenario.rates.cost_of(effort).total)} if scenario.rates else {}),
    }
