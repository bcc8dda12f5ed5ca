"""What changed at the latest update, in words."""

from aced.report import words
from aced.report.notices import worded
from aced.report.outlook import when_counted
from aced.workflow import Answer, News


def title(answer: Answer, news: News) -> str:
    days = (answer.last_day.date() - news.earlier.last_day).days
    return "Since last week" if 6 <= days <= 8 else f"Since {words.short_day(news.earlier.last_day)}"


def main_cause(news: News) -> str:
    return worded(news.causes[0]).clause if news.causes else "no one cause stands out"


def story(answer: Answer, series: str) -> str | None:
    if (news := answer.news(series)) is None:
        return None
    told, earlier = [], news.earlier
    if expected := news.expected:
        count = answer.observed.latest[series][1]
        place = "above" if count > expected.high else "below" if count < expected.low else "within"
        counted = f"{words.count(count)} {words.COUNTED[series]} {when_counted(answer, series)}"
        then = f"the forecast from {words.day(earlier.last_day)}, which was {words.estimate(expected)}"
        told.append(f"The count was {counted}. That is {place} the range of {then}.")
    if news.chance_before is not None and (risk := answer.risk(series)):
        told.append(
            f"The chance was {words.chance(news.chance_before)} by {words.day(earlier.until)}, and is now "
            f"{words.chance(risk.chance)} by {words.day(answer.until)}."
        )
        told += filter(None, (worded(cause).text for cause in news.causes))
    return f"{title(answer, news)}. {' '.join(told)}" if told else None
