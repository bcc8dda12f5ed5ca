"""The words of every notice, by its code. A template may name the notice's values, and those in `notices._fields`."""

from typing import NamedTuple


class Wording(NamedTuple):
    text: str
    advice: str = ""  # what to try
    clause: str = ""  # for a headline or a tile
    check: str = "data"  # the name of its check in `aced summary --json`


_FOLLOWS, _LOOK = "follows_{series}", "Look at this on the Data page."
_MISSES = "the model {cannot_follow} {counts}"
_SAME_PATIENTS = "Check that admissions and counts are of the same site and patients."
_MORE_DRAWS = "Fit again with more draws in each population (under Details on the Fit page), or fit fewer days."
_RUNS, _RUNS_DIFFER = "The {runs} independent runs of the fit", "its independent runs gave different answers"
_MORE_CHAINS = "Fit again with more and longer chains, or with ACED's own method."
_CHANGE_ROLE = "If they come in waves, say so on the Data page or with --role."
_ADMITTED = "{Whose_admissions} since were {counted:count}, against about {expected:about} expected."

WORDING = {
    # The checks of a fit
    "follows": Wording("{label}: the model follows the counts, and is {off}.", check=_FOLLOWS),
    "follows_few": Wording(
        "{label}: the model follows the counts as closely as such small numbers allow.", check=_FOLLOWS
    ),
    "counts_jump": Wording(
        "{label}: the counts jump from day to day by more than patients coming and going can explain.",
        "On the Data page, check that each count is on its own date and covers the same wards every day.",
        "{counts} jump about more than patients can",
        _FOLLOWS,
    ),
    "misses_outside_deaths": Wording(
        "{label}: the model is {off}, but these include deaths outside hospital, which it does not describe.",
        "Use hospital deaths, or leave this series out on the Data page.",
        _MISSES,
        _FOLLOWS,
    ),
    "misses_to_one_side": Wording(
        "{label}: the counts are {above:above|below} the model on most days; it is {off}.",
        f"{_SAME_PATIENTS} If so, widen the assumptions.",
        _MISSES,
        _FOLLOWS,
    ),
    "misses_exits": Wording(
        "{label}: the model is {off}.",
        "Late or batched reports often cause this. If so, leave the series out on the Data page.",
        _MISSES,
        _FOLLOWS,
    ),
    "misses_a_change": Wording(
        "{label}: the counts {rose:rose|fell} in a way that the admissions do not explain, and the model is {off}.",
        f"{_SAME_PATIENTS} If stays or the mix of patients changed, fit only the weeks since then (the dates to fit, "
        "on the Data page).",
        _MISSES,
        _FOLLOWS,
    ),
    "assumptions_hold": Wording("The counts do not conflict with the assumptions.", check="assumptions"),
    "assumptions_conflict": Wording(
        "The counts point to {found}, where {span} was assumed. The truth may lie further out still.",
        "Check that all series count the same patients. If they do, widen that range on the Assumptions page.",
        "the counts conflict with the assumptions",
        "assumptions",
    ),
    "runs_agree": Wording(f"{_RUNS} agree.", check="agreement"),
    "runs_differ": Wording(
        f"{_RUNS} differ somewhat, so the ranges may be too narrow.", _MORE_DRAWS, _RUNS_DIFFER, "agreement"
    ),
    "runs_disagree": Wording(
        f"{_RUNS} disagree, so the ranges may be too narrow.", _MORE_DRAWS, _RUNS_DIFFER, "agreement"
    ),
    "chains_agree": Wording(
        "The {chains} chains that were kept, of {started}, agree: they give {spanned}.", check="agreement"
    ),
    "chains_disagree": Wording(
        "The chains disagree: they give {spanned}.", _MORE_CHAINS, "its chains disagree", "agreement"
    ),
    "few_chains": Wording(
        "The result rests on only {chains:chain}, too few for its ranges to be trusted.",
        _MORE_CHAINS,
        "it rests on too few chains",
        "agreement",
    ),
    "doubtful_data": Wording("{finding.text}", _LOOK, "some of the data look doubtful"),
    "incomplete_data": Wording("{finding.text}", _LOOK, "the latest counts look incomplete"),
    "looks_like_all_patients": Wording(
        "{finding.text}", _LOOK, "these look like all patients, but were read as those with one disease"
    ),
    "few_admitted": Wording(
        "Only {admitted} admitted in the fitted days: the results rest largely on the assumptions.",
        "Fit more days, or start from a fit of a similar site on the Assumptions page.",
        "there are too few patients to learn much from",
    ),
    "few_days": Wording(
        "No more than the last {days} days have usable counts, so growth {has_wave:is|and stays are} hardly known.",
        "Update when more are in.",
        "there are only a few days of counts",
    ),
    # Why stays are assumed
    "admissions_alone": Wording(
        "Beds are not counted, so they are worked out from admissions and assumed stays, and may be far off.",
        "Add a count of patients in bed, even a weekly one.",
        check="basis",
    ),
    "beds_alone": Wording(
        "Admissions are not counted, so they are worked out from the beds. They and the stays are assumptions.",
        "Add admissions, or discharges and deaths, to learn the stays.",
        check="basis",
    ),
    "nobody_admitted": Wording(
        "Nobody was admitted in the fitted days, so stays and outcomes are the assumptions.",
        "Fit more days, or earlier ones, to learn the stays.",
        check="basis",
    ),
    "quick": Wording(
        "This is a quick forecast: stays and outcomes are the assumptions, tied to the latest counts but not fitted.",
        "Fit in full to learn the stays, and before relying on a what-if.",
        check="basis",
    ),
    # Whether the groups fit together
    "left_out": Wording(
        "{whose:label} could not be fitted. {cause} {among_others:Its patients count among the others|The forecast is "
        "of the other groups alone}.",
        _LOOK,
        "{whose:whose} could not be fitted",
    ),
    "total_left_out": Wording(
        "All patients could not be forecast. {cause} The forecast is of the other groups alone.",
        _LOOK,
        "the total has too few recent counts, so these figures are of the named groups alone",
    ),
    "few_weeks": Wording(
        "They were counted in fewer than four recent weeks, so their band rests on other hospitals' patterns.",
        "Add earlier weeks.",
        "there are few counts",
    ),
    "steady": Wording(
        "The beds in use typically change by {change:.0%} from one week to the next, so they are taken to be steady."
    ),
    "not_steady": Wording(
        "The beds in use typically change by {change:.0%} from one week to the next, which is not steady.",
        _CHANGE_ROLE,
        "the counts are not steady",
    ),
    "larger_than_total": Wording(
        "{groups:groups}: more patients than the total has, which includes every group ({label}, {days:days}).",
        "Check that the total counts everyone, and that no patient is in two groups.",
        "a group is larger than all patients",
    ),
    # Beside a forecast
    "not_counted_for_all": Wording(
        "No risk is given for {kind:beds}: the data do not count all patients in them, and some groups alone "
        "cannot be set against a whole hospital's beds."
    ),
    "beds_open_moved": Wording(
        "The {kind:beds} open were lately about {before:count}, and that changed on {day:date}. The risk is against "
        "the {after:count} that are open now."
    ),
    "safe_held_seldom": Wording(
        "In this site's track record, the {kind:beds} said to be 90% safe were enough after only {held} of {forecasts} "
        "forecasts. Allow for more."
    ),
    "beds_closed": Wording("Beds that are closed ({beds:count}) are not counted as capacity."),
    "steps_not_judged": Wording("No advice is given on {names:quoted}, since that kind of bed has no capacity."),
    "count_set_aside": Wording(
        "{label}: the count of {count:count} on {day:date} is far from the days before, so the forecast does not start "
        "from it. Check that it is complete."
    ),
    "judged_total": Wording(
        f"No disease is named and the counts hold level, so these are taken to be all patients. {_CHANGE_ROLE}"
    ),
    "judged_steady": Wording(f"The counts hold level, so these patients are taken to be steady. {_CHANGE_ROLE}"),
    "admissions_behind": Wording("Admissions after {day:date} are not reported yet, so they are part of the forecast."),
    "beds_behind": Wording("Beds were last counted on {day:date}, so the days since are part of the forecast."),
    "suppressed": Wording(
        "Some small counts were suppressed, and each is taken as half of what it is known to be under."
    ),
    "late_start": Wording(
        "The counts up to {day:date} are zero or nearly, and are taken as not reported. This rests on the days since."
    ),
    "all_zero": Wording(
        "Every count is zero. If that means that these patients are not reported, this says nothing of how many "
        "there are."
    ),
    "peaks_in_summer": Wording(
        "This site's earlier waves came in what ACED takes to be its summer. Give its country on the Data page, and "
        "fit again."
    ),
    "icu_alone": Wording(
        "Only intensive care is counted, so patients are followed from there, and the wards are unknown."
    ),
    "out_of_season": Wording(
        "{whose:label} is out of season, so {has_stays:its stays were learned from|the assumptions were weighed by} "
        "its last wave, {first:full_date} to {last:full_date}."
    ),
    "rescaled": Wording("Not all hospitals report each time. Counts and beds are scaled to those that lately do."),
    "admissions_end": Wording("The chosen admissions end on {day:date}, so the forecast does too."),
    "admissions_outrun": Wording(
        "The admissions that you chose do not cover the days after this fit, so projected ones are used."
    ),
    "scenarios_outrun": Wording("Left out, since a change starts before this fit allows: {names:quoted}."),
    "beyond_tested": Wording(
        "Forecasts were tested up to {days} days ahead. After {day:date} read this one as a sketch."
    ),
    "ceiling": Wording(
        "{is_middle:Admissions reach|The upper band reaches} the ceiling of {ceiling:about} admissions a day, and "
        "{is_middle:are held|is cut off} there."
    ),
    "set_course": Wording("The bands and chances hold only if admissions do take this course."),
    "not_counted": Wording("{label}: the data do not count this, so it rests mostly on assumptions."),
    "stale": Wording("{label}: last counted on {day:date}, so this is less sure."),
    "hub_of_each": Wording("Each US hub takes one virus. Add --group to write the rows of one."),
    "not_for_us_hubs": Wording(
        "No US hub takes these rows. Those hubs take the admissions of influenza, COVID-19 or RSV (--disease), of all "
        "ages, for a state or the country (--country US, or --location with its FIPS code)."
    ),
    # Why the risk moved at the latest update
    "little_moved": Wording("", clause="little has changed"),
    "other_admissions": Wording(
        "The choice of future admissions is not the same.", clause="other admissions were chosen"
    ),
    "fewer_beds": Wording("Capacity went from {before:count} to {after:count}.", clause="fewer {kind:beds} are open"),
    "more_beds": Wording("Capacity went from {before:count} to {after:count}.", clause="more {kind:beds} are open"),
    "later_days": Wording(
        "The forecast now covers busier days, for which the last one gave {chance:chance}.",
        clause="busier days are now in view",
    ),
    "earlier_days": Wording(
        "The forecast now covers quieter days, for which the last one gave {chance:chance}.",
        clause="the busiest days have passed",
    ),
    "wave_goes_on": Wording(
        "{Whose_beds} are {rose:rising|falling}, as was expected.", clause="{whose_beds} are {rose:rising|falling}"
    ),
    "patients_moved": Wording(
        "{Whose_beds} went from {before:count} to {after:count}, where {expected:count} were expected.",
        clause="{whose_beds} {before:count} → {after:count}",
    ),
    "outlook_moved": Wording(
        "The forecast of {whose_beds} has {rose:risen|fallen}.", clause="the forecast of {whose_beds} {rose:rose|fell}"
    ),
    "admissions_high": Wording(_ADMITTED, clause="{whose_admissions} ran high"),
    "admissions_low": Wording(_ADMITTED, clause="{whose_admissions} ran low"),
    "more_patients": Wording("", clause="more patients than expected"),
    "fewer_patients": Wording("", clause="fewer patients than expected"),
}
