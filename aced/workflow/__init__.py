"""The one way from counts to figures: read, fit, update and answer.

The Python interface, the commands, the pages, batches and the back-test all come in here. So do the values that a
`Request` and an `Answer` are made of. Reading files and back-testing are slow to import, and have modules of their own.
"""

from aced.admissions.choice import KINDS, MOST_DAYS_AHEAD, FutureAdmissions
from aced.admissions.trend import RISING, growth_in_words
from aced.decisions.bridge import Cost, Month
from aced.decisions.capacity import USUAL_NAME, Capacity, DatedBeds, Risk, share_of_open
from aced.decisions.escalation import Advice, Escalation, Step
from aced.decisions.impact import Contrast
from aced.decisions.remedy import CUTS, LARGEST_CUT, Lever, Remedy, cut
from aced.decisions.resources import SOURCES, USUAL_RESOURCES, Needs, Resources, starting_resources
from aced.decisions.tracking import Tracking
from aced.evaluation.head_to_head import HeadToHead, Pair
from aced.evaluation.origins import DEFAULT_FORECASTS, FEWEST_FORECASTS, MOST_FORECASTS
from aced.evaluation.other import OtherForecast
from aced.evaluation.record import HEADLINE_DAY, METHODS, TrackRecord
from aced.evaluation.scores import BANDS, RANGES
from aced.forecast.changes import ALL_STAGES, CHANGES, Change, change_from
from aced.forecast.outlook import DEFAULT_DAYS_AHEAD, DEFAULT_OUTLOOK, Outlook
from aced.forecast.pathway import MOST_DAYS_BEHIND
from aced.forecast.scenario import BASELINE, NO_CHANGE, Scenario, check_names
from aced.forecast.site_fit import SiteFit
from aced.forecast.winter.choices import HEIGHTS, Winter, WinterChoices
from aced.inference.fitting import window_of
from aced.inference.group_fit import GroupFit
from aced.inference.learning import Estimate
from aced.inference.methods import METHODS as FITTING_METHODS
from aced.inference.preview import Preview, preview
from aced.inference.records_prior import with_records
from aced.inference.sampling import MAIN_FIGURES
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings
from aced.inference.stay_changes import StayTrend
from aced.inference.window import DEFAULT_DAYS, FEWEST_DAYS, MOST_DAYS, Window
from aced.inference.workers import ALL_CORES, ONE_CORE, Workers
from aced.notice import ASSUMED, Notice, Severity, Verdict
from aced.paths import Paths
from aced.storage.counts_files import counts_to_files
from aced.storage.project import MOST_WINTERS, Group, Project
from aced.storage.project_file import open_fitted, project_bytes, read_fit, read_project, save_project
from aced.storage.scenario_file import read_scenario, ready_scenarios, scenario_toml
from aced.storage.store import Store, is_id, new_id
from aced.workflow.answer import Answer
from aced.workflow.calendars import calendar_of, calendars_of, in_country, lacks_a_country
from aced.workflow.figures import FIGURES, Figure
from aced.workflow.fitting import (
    ProjectProgress,
    capacity_in_the_data,
    fit_project,
    fitting_project,
    groups_to_fit,
    project_of,
    with_fit,
)
from aced.workflow.news import News
from aced.workflow.prediction import Prediction
from aced.workflow.request import CONFIDENCE, Request
from aced.workflow.stays import Stays
from aced.workflow.track_records import Checked, with_record
from aced.workflow.winter import THREE_WINTERS, Virus, WinterPlan
