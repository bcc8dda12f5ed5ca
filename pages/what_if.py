import streamlit as st

from aced.ui.outlook_controls import current_outlook
from aced.ui.page import begin_page, require_fit
from aced.ui.state import remembered
from aced.ui.what_if_views import VIEWS, compare_scenarios, try_a_change, what_would_it_take

fit = require_fit(begin_page("what_if"))
ahead = current_outlook(fit)
view = remembered(
    "what-if",
    VIEWS[0],
    lambda value, key: st.segmented_control(
        "Do", VIEWS, default=value, required=True, key=key, label_visibility="collapsed"
    ),
    VIEWS,
)
(try_a_change, what_would_it_take, compare_scenarios)[VIEWS.index(view)](fit, ahead)
