from aced.ui.page import begin_page

project = begin_page("track_record")
