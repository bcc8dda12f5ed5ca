from aced.ui.outlook_controls import current_outlook
from aced.ui.page import begin_page, choose, require_hospital
from aced.ui.what_if.trying import try_a_change
from aced.ui.what_if.views import VIEWS, compare_scenarios, what_would_it_take

hospital = require_hospital(begin_page("what_if"))
view = choose("what-if", "What to do", {title: title for title in VIEWS})
(try_a_change, what_would_it_take, compare_scenarios)[VIEWS.index(view)](hospital, current_outlook(hospital))
