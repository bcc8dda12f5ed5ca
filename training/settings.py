"""Everything about training that was chosen by scoring seasons left out."""

from dataclasses import dataclass

from training.seasons import Source


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    copies: int = 15  # of each disease's counts, each thinned or bent in its own way
    simulated_files: int = 35  # for each kind of simulated wave
    sites_a_week: int = 12  # rows kept of one week of one file, so that years with few sites count as much
    # Shares of the rows
    bent: float = 0.6
    shares: tuple[tuple[Source, float], ...] = (
        ("states", 0.25),
        ("admissions", 0.2),
        ("detections", 0.25),  # they follow testing, so they weigh less than the two above together
        ("illness", 0.15),
        ("simulated", 0.15),
    )
    all_year_weight: float = 0.6  # COVID-19, and infections of any cause, have rows all year round
    pandemic_weight: float = 0.4  # COVID-19's waves were then unlike today's, and influenza had almost none
    near_peak: float = 0.8  # a row weighs (level / usual peak) to this power: beds matter most near a peak
    far_near_peak: float = 0.3  # but a winter is planned from the autumn
    # How often a block of features is blanked, so that one network serves whatever a user has
    blank_seasons: float = 0.15
    blank_same_weeks: float = 0.4
    blank_sites: float = 0.35
    blank_calendar: float = 0.2
    blank_country: float = 0.3
    blank_holidays: float = 0.15
    blank_disease: float = 0.3
    calendar_shift: float = 10  # days, a standard deviation: the date must not overrule an early or a late wave
    out_of_season: float = 0.06  # the share of rows that are moved to any time of year, as waves sometimes are
    # Wider networks, or longer training, begin to learn the seasons by heart
    near_networks: int = 6
    far_networks: int = 3
    width: int = 96
    steps: int = 3000
    batch: int = 256
    learning_rate: float = 0.004
    weight_decay: float = 0.2
