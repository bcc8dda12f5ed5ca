from aced.ui.page import begin_page, choose, require_answer
from aced.ui.what_if.views import VIEWS

require_answer(begin_page("what_if"))
VIEWS[choose("what-if", "What to do", {title: title for title in VIEWS})]()
