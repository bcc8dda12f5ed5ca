import streamlit as st

from aced.ui.outlook_controls import current_outlook
from aced.ui.page import begin_page, require_hospital
from aced.ui.what_if.trying import try_a_change

hospital = require_hospital(begin_page("present"))
with st.container(key="presenting"):
    try_a_change(hospital, current_outlook(hospital), presenting=True)
