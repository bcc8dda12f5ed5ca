import streamlit as st

from aced.forecast.prediction import forecast
from aced.report.outlook import chosen_admissions
from aced.ui.navigation import link, plain
from aced.ui.outlook_controls import current_outlook
from aced.ui.page import begin_page, choose, require_hospital
from aced.ui.what_if.views import VIEWS, compare_scenarios, try_a_change, what_would_it_take

hospital = require_hospital(begin_page("what_if"))
ahead = current_outlook(hospital)
if chosen := chosen_admissions(forecast(hospital, ahead)):
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(plain(f"{chosen[0]} That holds with and without each change."), icon=":material/info:")
        link("forecast", "Change that")
view = choose("what-if", "What to do", {title: title for title in VIEWS})
(try_a_change, what_would_it_take, compare_scenarios)[VIEWS.index(view)](hospital, ahead)
