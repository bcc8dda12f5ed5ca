"""The model as the paper states it, one patient at a time, sharing no code with the product."""

import math
import random

import numpy as np

WARD, ICU, VENTILATOR, DEATHS, DISCHARGES = range(5)


def simulate_plainly(values, longest_stay, admissions, seed, change_stay=None, decline_factor=None):
    """Counts (output, day) when `admissions[stage][day]` patients enter an empty hospital.

    `values` are the 17 parameters. `change_stay(stage, recovering, day, stay, rng)` gives a stay's new length, and
    `decline_factor(stage, day)` multiplies the chance of not recovering.
    """
    rng, days = random.Random(seed), len(admissions[0])
    recovery_chance, death_chance = values[:3], [*values[3:5], 1.0]
    lengths = range(1, longest_stay + 1)
    stay_weights = {}
    for state, key in enumerate([(0, False), (1, False), (2, False), (2, True), (1, True), (0, True)]):
        mode, spread = values[5 + state], 10 ** values[11 + state]
        stay_weights[key] = [math.exp((d * math.log(mode) - mode - math.lgamma(d + 1)) / spread) for d in lengths]

    counts = [[0] * days for _ in range(5)]

    def follow(stage, day):
        recovering = False
        while day < days:
            if not recovering:
                factor = decline_factor(stage, day) if decline_factor else 1
                recovering = rng.random() >= (1 - recovery_chance[stage]) * factor
            stay = rng.choices(lengths, stay_weights[stage, recovering])[0]
            if change_stay:
                stay = change_stay(stage, recovering, day, stay, rng)
            for in_bed in range(day, min(day + stay, days)):
                counts[stage][in_bed] += 1
            day += stay
            if recovering and stage == WARD:
                return DISCHARGES, day
            if not recovering and rng.random() < death_chance[stage]:
                return DEATHS, day
            stage += -1 if recovering else 1
        return None, day

    for stage in (WARD, ICU, VENTILATOR):
        for admitted_on in range(days):
            for _ in range(int(admissions[stage][admitted_on])):
                outcome, day = follow(stage, admitted_on)
                if day < days:
                    counts[outcome][day] += 1
    return np.array(counts, float)
