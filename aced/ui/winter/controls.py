"""What a winter plan assumes: how full beds should be, the growth, past winters to replay, and fixing it."""

from typing import Any

import streamlit as st

from aced.report import words
from aced.ui.navigation import plain
from aced.ui.state import current_project, reset_widgets, update, widget_key
from aced.workflow import MOST_WINTERS, Winter, WinterChoices, WinterPlan

GROUP, UNFIXED = "winter", "winter-plan-replaced"


def keep(**changes: Any) -> None:
    update(winter_plan=WinterChoices.model_validate(dict(current_project().winter_plan) | changes))


def assumption_controls(plan: WinterPlan, series: str) -> None:
    """Their callbacks save them before the page is drawn. An emptied box goes back to what it held."""
    beds, state = plan.beds[series], st.session_state
    target_key, growth_key = (widget_key(name, GROUP) for name in (f"target-{series}-{beds.target}", "yearly-growth"))

    def keep_target() -> None:
        keep(targets=tuple((dict(plan.choices.targets) | {series: state[target_key] or beds.target}).items()))
        reset_widgets(GROUP)

    def keep_growth() -> None:
        keep(growth=plan.choices.growth if state[growth_key] is None else state[growth_key])
        reset_widgets(GROUP)

    about = "How full these beds are meant to be on the busiest day. It bears on the winter plan alone."
    st.number_input(
        "Target occupancy, %", 10.0, 100.0, float(beds.target), 1.0, "%g", target_key, about, keep_target, width=165
    )
    if plan.has_ordinary_patients:
        about = "By how much the patients who have no virus grow in a year, from today."
        st.number_input(
            "Yearly growth, %",
            -50.0,
            50.0,
            float(plan.choices.growth),
            0.5,
            "%g",
            growth_key,
            about,
            keep_growth,
            width=150,
        )


def past_winter_controls(plan: WinterPlan) -> Winter | None:
    """The winter being tried, if there is one; and those saved, to remove."""
    years, saved, winter = plan.past_years[::-1], current_project().winters, None
    if not years:
        return None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        year = st.pills("Add a winter like", years, format_func=plan.span.name_of, key=widget_key("like", "like"))
        if year is not None:
            shift = st.slider("Earlier or later", -8, 8, 0, format="%+d weeks", key=widget_key("shift", "like"))
            percent = st.slider("Smaller or larger", -75, 150, 0, 5, "%+d%%", widget_key("size", "like"))
            winter = Winter(kind="like", year=year, shift_weeks=shift, size=1 + percent / 100)
            is_full = len(saved) >= MOST_WINTERS
            st.button(
                "Keep it in the plan",
                icon=":material/bookmark_add:",
                disabled=winter in saved or is_full,
                help=f"A project holds {MOST_WINTERS}. Remove one first." if is_full else None,
                on_click=_keep_winters,
                args=((*saved, winter),),
            )
        for each in saved:
            rest, label = tuple(other for other in saved if other != each), plain(f"Remove a{plan.title(each)[1:]}")
            st.button(label, type="tertiary", icon=":material/close:", on_click=_keep_winters, args=(rest,))
    return winter


def _keep_winters(winters: tuple[Winter, ...]) -> None:
    update(winters=winters)
    reset_widgets("like")


def fixing_controls(plan: WinterPlan) -> None:
    """A plan that is replaced can be put back for as long as the tab is open."""
    fixed, today = plan.choices.fixed, words.full_day(plan.span.today)

    def fix() -> None:
        if fixed and (fixed.last_day, fixed.group) != (plan.span.today.date(), plan.answer.group):
            st.session_state[UNFIXED] = (plan.answer.site.name, fixed)
        keep(fixed=plan.to_fix())

    with st.container(horizontal=True):
        label = (
            f"Fix today's plan in place of that of {words.full_day(fixed.last_day)}"
            if fixed
            else f"Fix this plan on {today}"
        )
        if not fixed or fixed.last_day != plan.span.today.date() or fixed != plan.to_fix():
            st.button(label, "fix-winter-plan", icon=":material/push_pin:", on_click=fix)
        site, earlier = st.session_state.get(UNFIXED, (None, None))
        if site == plan.answer.site.name and earlier != fixed:
            label = f"Put back the plan of {words.full_day(earlier.last_day)}"
            st.button(label, icon=":material/undo:", on_click=keep, kwargs={"fixed": earlier})
