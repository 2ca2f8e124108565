"""What is moved, how long each one takes to handle, and what the night costs."""

import dataclasses
from typing import Any

import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.inputs import edit, setting
from pages.widgets.common.text import plain
from relocation_core.importing.vehicles import USUAL_TERMS
from relocation_core.model import limits
from relocation_core.model.cost import Rates
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import rates_in_words
from relocation_core.nights.edits import with_settings


def usual_rates(draft: Draft) -> Rates:
    rates: Rates = USUAL_TERMS[draft.vehicles]["rates"]
    return rates


def ask_for_terms(draft: Draft) -> None:
    words, handling, switch = st.columns(3, vertical_alignment="bottom")
    words.segmented_control(
        "What do you move?",
        ["cars", "bikes"],
        required=True,
        format_func=str.capitalize,
        help="This only chooses the words: cars in convoys, or bikes on trucks.",
        **setting("vehicles", draft.vehicles),
    )
    handling.number_input(
        "Handling time, min",
        0.0,
        float(limits.MAX_HANDLING_TIME),
        step=0.25,
        format="%g",
        help=f"For each {draft.vehicle} that is taken, and again when it is dropped.",
        **setting("handling_time", float(draft.handling_time)),
    )
    has_rates = setting("rates", draft.rates is not None, lambda on: usual_rates(draft) if on else None)
    switch.toggle("Give plans a cost", **has_rates)
    if (rates := draft.rates) is None:
        return
    *places, value, currency = st.columns([4, 4, 4, 5, 3], vertical_alignment="bottom")
    for place, (name, label) in zip(places, _rate_names(draft).items(), strict=True):
        place.number_input(
            plain(f"Cost {label}"),
            0.0,
            float(limits.MAX_RATE),
            step=0.05 if name == "per_km" else 1.0,
            format="%g",
            **_rate(rates, name),
        )
    with value:
        ask_for_value(draft)
    currency.text_input(
        "Currency",
        max_chars=limits.MAX_CURRENCY,
        placeholder="Optional",
        **setting("currency", draft.currency, str.strip),
    )
    st.caption("Hours count from the start of a driver's shift to their return, waits included.")


def ask_for_value(draft: Draft, key: str = "per_customer", **options: Any) -> None:
    """A night without rates gets the usual ones with it."""

    def changed(value: float | None) -> Rates:
        rates = state.draft().rates or usual_rates(draft)
        return dataclasses.replace(rates, per_customer=None if value is None else round(value, 6))

    earlier = state.workspace().preferences().get("per_customer")  # where older releases kept it
    known = None if draft.per_customer is None else float(draft.per_customer)
    st.number_input(
        "Value of a customer",
        0.0,
        float(limits.MAX_RATE),
        None,
        step=1.0,
        format="%g",
        placeholder=f"Earlier: {earlier:g}" if earlier else "Not known",
        help="What it costs you to turn one away. With a value, plans do only the work that pays. With targets from "
        f"trips, customers are forecast; else each {draft.vehicle} off target counts by its station's priority.",
        **setting("rates", known, changed, key=key),
        **options,
    )


def offer_value(draft: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        usual = "" if draft.rates else f" Costs will be {rates_in_words(draft, usual_rates(draft))}; change them below."
        st.markdown(plain(f"To do only the work that pays, say what a customer is worth.{usual}"), width="stretch")
        ask_for_value(draft, "first_value", width=190)


def offer_rates(draft: Draft) -> None:
    """For a planner who aims for the lowest cost and has no rates yet."""
    rates = usual_rates(draft)

    def use() -> None:
        edit(with_settings, rates=rates)
        state.workspace().prefer(solve_aim_with_rates="cost")

    listed = ", ".join(f"{getattr(rates, name):g} {label}" for name, label in _rate_names(draft).items())
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(plain(f"A cost needs rates. Usual ones are {listed}. You can change them below."), width="stretch")
        st.button("Use these rates", type="primary", on_click=use)


def _rate_names(draft: Draft) -> dict[str, str]:
    unit = draft.travel.unit or "unit of length"
    return {"per_driver": "per driver", "per_hour": "per hour", "per_km": f"per {unit}"}


def _rate(rates: Rates, name: str) -> dict[str, Any]:
    def changed(rate: float) -> Rates:
        return dataclasses.replace(state.draft().rates or rates, **{name: round(rate, 6)})

    return setting("rates", float(getattr(rates, name)), changed, key=name)
