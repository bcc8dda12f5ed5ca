"""Those who wait or are put off for want of a bed, in words."""

from aced.intervals import Interval
from aced.report import words
from aced.workflow import Answer

BEYOND_TELLING = 0.25  # of the beds open: no hospital was seen to put off so many
WORTH_SAYING = 0.01  # likewise
UNCHECKED = "They are estimated, and cannot be checked against any count."


def put_off_text(put_off: Interval, beds: float) -> str:
    limit = BEYOND_TELLING * beds
    if put_off.median > limit:
        return f"over {words.about(limit)}; how many cannot be told"
    if put_off.high > limit:
        return f"{words.about(put_off.median)} ({words.about(put_off.low)} to over {words.about(limit)})"
    return words.estimate(put_off)


def most_put_off(answer: Answer, series: str) -> str | None:
    most = answer.most_put_off(series)
    return most and put_off_text(most, answer.site.open_beds[series])


def is_worth_saying(answer: Answer, series: str) -> bool:
    most = answer.most_put_off(series)
    return most is not None and most.median >= max(WORTH_SAYING * answer.site.open_beds[series], 1)


def describe_put_off(answer: Answer, series: str) -> str | None:
    """The need that the beds in use do not show."""
    if not (most := answer.most_put_off(series)) or not most.high:
        return None
    who = "need ICU and are not in it" if series == "icu" else "wait or are put off for want of a bed"
    return f"Beside those in bed, some patients {who}: on the worst day, {most_put_off(answer, series)}. {UNCHECKED}"


def walls_note(answer: Answer) -> str:
    if not answer.paths.walled:
        return "No limit to the beds is known, so the forecast counts everyone who needs one."
    return "The forecast is of patients in bed. A full hospital opens a few more beds, and puts the rest off."
