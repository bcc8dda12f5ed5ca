import streamlit as st

from aced.ui.page import begin_page, require_answer
from aced.ui.what_if.trying import try_a_change

require_answer(begin_page("present"))
with st.container(key="presenting"):
    try_a_change(presenting=True)
