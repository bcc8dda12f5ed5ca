"""The sections of the Winter plan page, in the order of a board paper."""

import streamlit as st

from aced.charts.frame import Size
from aced.charts.winter import bridge_chart, past_winters_chart, tracking_chart
from aced.errors import InputError
from aced.report import winter, winter_tables, words
from aced.series import EVERYONE, group_label
from aced.ui.page import choose, download, note, say, show_chart, show_table
from aced.ui.resource_controls import resources_button
from aced.ui.state import widget_key
from aced.ui.winter.controls import fixing_controls, keep
from aced.workflow import Answer, WinterPlan


def usable_plan(answer: Answer) -> tuple[WinterPlan, dict[str, str]]:
    """Without the schemes that these data cannot follow, and by name why they cannot."""
    plan, faults = WinterPlan(answer), {}
    for scheme in plan.schemes:
        try:
            plan.require_usable(scheme)
        except InputError as error:
            faults[scheme.name] = str(error)
    usable = [each for each in answer.request.scenarios if each.name not in faults]
    return WinterPlan(answer.asking(scenarios=usable)), faults


def take_away(plan: WinterPlan, series: str) -> None:
    """The writers are imported late, since most visits need none of them."""

    def page() -> str:
        from aced.report.briefing import winter_page

        return winter_page(plan, series)

    def sheets() -> bytes:
        from aced.report.workbook import winter_workbook

        return winter_workbook(plan)

    download("Plan to print", page, "winter plan.html")
    download("Plan in Excel", sheets, "winter plan.xlsx")


def show_gap(plan: WinterPlan, series: str) -> None:
    st.subheader(
        "The gap, month by month" if plan.beds[series].capacity else "The beds needed, month by month", anchor=False
    )
    show_table(winter_tables.needs_table(plan, series), "The beds needed in each winter and month", of_figures=True)
    note(winter.needed_note(plan, series))


def show_bridge(plan: WinterPlan, series: str) -> None:
    st.subheader("From the gap to what is left", anchor=False)
    if plan.beds[series].capacity is None:
        say(f"To see the gap, press “Set capacity” above and give the {words.BED_NAMES[series]} that are open.")
        return
    titles, chosen = {each.key: plan.title(each) for each in plan.winters}, plan.planned_for
    months, keys = plan.bridge(series, chosen), list(titles)
    with st.container(horizontal=True):
        key, names = widget_key(f"planned-for-{chosen.key}-{keys}"), winter_tables.month_titles(plan)
        st.selectbox(
            "Plan for",
            keys,
            keys.index(chosen.key),
            titles.__getitem__,
            key,
            on_change=lambda: keep(winter=st.session_state[key]),
            width=260,
        )
        tightest = months.index(plan.tightest(series, chosen))
        key_of_month = widget_key(f"bridge-month-{series}-{chosen.key}-{tightest}")
        name = st.segmented_control("Month drawn", names, default=names[tightest], required=True, key=key_of_month)
    month = months[names.index(name) if name in names else tightest]
    sentence = winter.describe_bridge(plan, series, chosen, month)
    say(sentence)
    drawn, listed = st.columns([2, 3], gap="medium")
    with drawn:
        size = Size(90 + 42 * (len(plan.schemes) + 2))
        show_chart(
            bridge_chart(plan, series, chosen, month, size),
            sentence,
            f"bridge-{series}",
            lambda: winter_tables.bridge_figures(plan),
            said=True,
        )
    with listed:
        show_table(winter_tables.bridge_table(plan, series, chosen), "The bridge in each month", of_figures=True)
    if plan.schemes:
        note(winter.sharing(plan, series))


def show_costs(plan: WinterPlan) -> None:
    if len(table := winter_tables.costs_table(plan, plan.planned_for)):
        st.subheader("Staff and cost", anchor=False)
        show_table(table, "The staff and cost of each scheme in each month", of_figures=True)
        with st.container(horizontal=True, vertical_alignment="center"):
            note(winter_tables.costs_note(plan))
            resources_button()


def show_tracking(plan: WinterPlan, series: str) -> None:
    st.subheader("Is the winter going to plan?", anchor=False)
    if tracking := plan.answer.tracking(series):
        sentence = winter.describe_tracking(tracking)
        say(sentence)
        if tracking.weeks["counted"].count():
            show_chart(tracking_chart(plan, tracking, Size(300)), sentence, f"going-to-plan-{series}", said=True)
    elif fixed := plan.choices.fixed:
        kinds = words.listed([words.BED_NAMES[kind] for kind in fixed.weeks])
        say(
            f"The plan that is fixed is for {words.whose(fixed.group or EVERYONE)}, in {kinds}. Choose those to see it."
        )
    else:
        say("The winters above move with each update. Fix the plan, and later counts will be drawn over today's.")
    fixing_controls(plan)


def show_past_winters(plan: WinterPlan) -> None:
    if viruses := {each.group: each for each in plan.viruses if each.past.years}:
        st.subheader("This winter over the past ones", anchor=False)
        names = {group: group_label(group) for group in viruses}
        virus = viruses[choose("winter-virus", "Virus", names) if len(names) > 1 else min(names)]
        show_chart(past_winters_chart(plan, virus, Size(300)), winter.describe_so_far(plan, virus), "past-winters")
