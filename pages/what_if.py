from aced.ui.outlook_controls import current_outlook
from aced.ui.page import begin_page, choose, require_fit
from aced.ui.what_if_views import VIEWS, compare_scenarios, try_a_change, what_would_it_take

fit = require_fit(begin_page("what_if"))
ahead = current_outlook(fit)
view = choose("what-if", "What to do", {title: title for title in VIEWS})
(try_a_change, what_would_it_take, compare_scenarios)[VIEWS.index(view)](fit, ahead)
