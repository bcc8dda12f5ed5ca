"""Short ways to an answer, for tests that begin with a project or with one group's fit."""

from aced.workflow import NO_CHANGE, ONE_CORE, Answer, Checked, GroupFit, Outlook, Project, change_from, project_of
from aced.workflow.backtest import backtest


def answer_to(fitted, outlook=None, **request):
    answer = Answer.to(project_of(fitted) if isinstance(fitted, GroupFit) else fitted)
    return answer.asking(**request, **({"outlook": outlook} if outlook else {}))


def forecast(fitted, outlook=None, scenario=NO_CHANGE, *, since=None, **request):
    """The paths, with any past days that the scenario changes."""
    return answer_to(fitted, outlook or Outlook(), **request).under(scenario, since).course


def forecast_all(fitted, outlook, scenarios, **request):
    named = [each.model_copy(update={"name": str(number)}) for number, each in enumerate(scenarios)]
    return [each.course for each in answer_to(fitted, outlook, scenarios=named, **request).side_by_side()]


def change(**keys):
    """As a scenario file gives it."""
    return change_from(keys)


def record_of(counts, settings, workers=ONE_CORE, forecasts=3):
    return backtest(Checked(Project.start(counts, settings=settings)), workers, forecasts)
