"""The compiled cohort simulator and its expected counts: the inner loop of a fit.

Patients only go up while declining and down while recovering, so five passes over the days are exact: those entering
ward, ICU and ventilator, then those stepping down to ICU and to the ward. One draw settles both when a patient leaves
a stage and by which way. The kernels use plain loops, because array expressions multiply the time to compile them.
"""

import numpy as np

from aced.model.compiling import is_cached, kernel
from aced.model.inflow import TRACE_ADMISSIONS, Inflow
from aced.model.parameters import RECOVERING, Parameters

at = np.uint64  # an unsigned index needs no test for counting from the end

WORSE, DEAD, BETTER = 0, 1, 2  # the ways out of a stage
DEATHS, DISCHARGES = 3, 4
RECOVERING_STATE = tuple(RECOVERING)
NEGLIGIBLE = 1e-10  # of the chance of an outcome; a 32-bit draw could not tell it from 0
STEP = np.uint64(0x9E3779B97F4A7C15)
HALF = np.uint64(32)
LOW_HALF = np.uint64(0xFFFFFFFF)


@kernel
def random_bits(counter: np.uint64) -> np.uint64:
    """SplitMix64 (Steele et al. 2014). It needs only a counter, so one draw never waits for the last."""
    bits = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def uniform(stream: np.ndarray) -> float:
    """`stream` is one uint64, the counter."""
    stream[0] += STEP
    return np.int64(random_bits(stream[0]) >> np.uint64(11)) / 2.0**53


@kernel
def _fill_alias_table(weights: np.ndarray, places: np.ndarray, table: np.ndarray) -> None:
    """Vose 1991. A slot stands for `table[1, 2 * slot]` below `table[0, slot]` (of 2**32), else for the next."""
    slots = len(weights)
    small, large = 0, slots  # table[2] holds the small slots from its front and the large from its back
    for slot in range(slots):
        table[0, slot] = np.int64(weights[slot] * (slots * 2.0**32))
        table[1, 2 * slot] = table[1, 2 * slot + 1] = places[slot]
        table[2, at(small)] = table[2, at(large - 1)] = slot
        is_small = int(table[0, slot] < 2**32)
        small += is_small
        large -= 1 - is_small
    while small > 0 and large < slots:
        giver = at(table[2, at(large)])
        spare = table[0, giver]
        while small > 0 and spare >= 2**32:
            small -= 1
            taker = at(table[2, at(small)])
            table[1, taker + taker + at(1)] = places[giver]
            spare -= 2**32 - table[0, taker]
        table[0, giver], table[2, at(small)] = spare, giver
        small += int(spare < 2**32)
        large += 1


@kernel
def _book_exits(
    arrivals: np.ndarray,
    weights: np.ndarray,
    places: np.ndarray,
    exits: np.ndarray,
    table: np.ndarray,
    stream: np.ndarray,
    at_random: bool | np.bool_,
) -> None:
    """Share `arrivals[day]` out to `exits[places + day]` by `weights`, which sum to 1."""
    if not at_random:
        for slot in range(len(weights)):
            weight, place = weights[slot], at(places[slot])
            for day in range(len(arrivals)):
                exits[place + at(day)] += weight * arrivals[day]
        return
    _fill_alias_table(weights, places, table)
    counter, slots = stream[0], at(len(weights))
    for day in range(len(arrivals)):
        for left in range(np.int64(arrivals[day]), 0, -2):
            counter += STEP
            bits = random_bits(counter)
            first, second = (bits >> HALF) * slots, (bits & LOW_HALF) * slots
            # Look-ups, since a branch here cannot be predicted and takes three times as long.
            first = (first >> HALF) * at(2) + at(np.int64(first & LOW_HALF) >= table[0, first >> HALF])
            second = (second >> HALF) * at(2) + at(np.int64(second & LOW_HALF) >= table[0, second >> HALF])
            first, second = at(table[1, first] + day), at(table[1, second] + day)
            exits[first] += 1.0
            exits[second] += min(left - 1, 1)
    stream[0] = counter


@kernel
def _sweep(
    recovery_chance: np.ndarray,
    death_chance: np.ndarray,
    stays: np.ndarray,
    admissions: np.ndarray,
    exits: np.ndarray,
    counts: np.ndarray,
    table: np.ndarray,
    stream: np.ndarray,
    at_random: bool | np.bool_,
) -> None:
    """Book the admitted into `exits`, a flat (stage, way, day), and add to `counts` all but those in bed on day 0."""
    days, longest, width = admissions.shape[1] + 1, stays.shape[1], len(exits) // 9
    arrivals, weights, places = np.zeros(days), np.zeros(3 * longest), np.zeros(3 * longest, np.int64)
    for step in range(5):
        stage, entering = min(step, 4 - step), step < 3
        source = (3 * (stage - 1) + WORSE if entering else 3 * (stage + 1) + BETTER) * width
        for day in range(1, days):
            passed_on = exits[at(source + day)] if step > 0 else 0.0
            arrivals[day] = passed_on + (admissions[stage, at(day - 1)] if entering else 0.0)
            counts[stage, day] += arrivals[day]
        recovers = recovery_chance[stage] if entering else 1.0
        dies = death_chance[stage] if stage < 2 else 1.0
        slots = 0
        for way in range(3):
            chance = recovers if way == BETTER else (1 - recovers) * (dies if way == DEAD else 1 - dies)
            state = at(RECOVERING_STATE[stage] if way == BETTER else stage)
            for stay in range(longest):
                weights[at(slots)] = chance * stays[state, stay]
                places[at(slots)] = (3 * stage + way) * width + stay + 1
                slots += int(chance * stays[state, stay] > NEGLIGIBLE)
        _book_exits(arrivals, weights[:slots], places, exits, table, stream, at_random)
    for stage in range(3):
        in_bed, row = 0.0, 3 * stage * width
        for day in range(days):
            died, better = exits[at(row + DEAD * width + day)], exits[at(row + BETTER * width + day)]
            in_bed += counts[stage, day] - (exits[at(row + WORSE * width + day)] + died + better)
            counts[stage, day] = max(in_bed, 0.0)
            counts[DEATHS, day] += died
            counts[DISCHARGES, day] += better if stage == 0 else 0.0


@kernel
def simulate_one(
    recovery_chance: np.ndarray,
    death_chance: np.ndarray,
    stays: np.ndarray,
    inflow: Inflow,
    stream: np.ndarray,
    at_random: bool | np.bool_,
    counts: np.ndarray,
) -> None:
    """Fill `counts[output, day]`, which must hold zeros."""
    longest, days, lead_in_days = stays.shape[1], counts.shape[1], inflow.lead_in.shape[1]
    scale = inflow.scale if at_random else 1.0
    table = np.empty((3, 18 * longest), np.int64)

    admissions = np.zeros((3, lead_in_days))
    for stage in range(3):
        for day in range(lead_in_days):
            admissions[stage, day] = inflow.lead_in[stage, day] / scale + TRACE_ADMISSIONS
    due_width, width = lead_in_days + 1 + longest, days + longest
    before, due, exits = np.zeros((5, lead_in_days + 1)), np.zeros(9 * due_width), np.zeros(9 * width)
    never = np.bool_(False)  # a literal False would have the sweep compiled twice
    _sweep(recovery_chance, death_chance, stays, admissions, due, before, table, stream, never)

    # Those in bed on day 0 are as many as were counted, and leave when and how the lead-in implies.
    weights, places, patients = np.zeros(9 * longest), np.zeros(9 * longest, np.int64), np.zeros(1)
    for group in range(-1, len(inflow.census)):
        slots, expected = 0, 0.0
        for row in range(9):
            if inflow.group_of_stage[row // 3] == group:
                for day in range(1, longest + 1):
                    weight = due[at(row * due_width + lead_in_days + day)]
                    weights[at(slots)], places[at(slots)] = weight, row * width + day
                    expected += weight
                    slots += int(weight > 0)
        for slot in range(slots):
            weights[slot] *= 1 / expected
        patients[0] = (expected if group < 0 else inflow.census[group] / scale) + (uniform(stream) if at_random else 0)
        if slots:
            _book_exits(patients, weights[:slots], places, exits, table, stream, at_random)
    for row in range(9):
        in_bed = 0.0
        for day in range(longest + 1):
            in_bed += exits[at(row * width + day)]
        counts[row // 3, 0] += in_bed

    admissions = np.zeros((3, days - 1))
    for stage in range(3):
        total = uniform(stream)  # rounding the running total is unbiased, and adds less noise than rounding each day
        for day in range(days - 1):
            last, total = total, total + inflow.admissions[stage, day] / scale
            admissions[stage, day] = np.floor(total) - np.floor(last) if at_random else inflow.admissions[stage, day]
    _sweep(recovery_chance, death_chance, stays, admissions, exits, counts, table, stream, at_random)

    for output in range(5):
        if output >= DEATHS:
            left = before[output, lead_in_days]
            counts[output, 0] = np.floor(left + uniform(stream)) if at_random else left
        for day in range(days):
            counts[output, day] *= scale


@kernel
def _simulate_all(
    recovery_chance: np.ndarray,
    death_chance: np.ndarray,
    stays: np.ndarray,
    inflow: Inflow,
    stream: np.ndarray,
    at_random: bool,
    counts: np.ndarray,
) -> None:
    for draw in range(len(stays)):
        simulate_one(recovery_chance[draw], death_chance[draw], stays[draw], inflow, stream, at_random, counts[draw])


def simulate(parameters: Parameters, inflow: Inflow, rng: np.random.Generator) -> np.ndarray:
    """One random course of the hospital for each draw: (draw, output, day)."""
    return _run(parameters, inflow, rng.bit_generator.random_raw(1), at_random=True)


def expected_counts(parameters: Parameters, inflow: Inflow) -> np.ndarray:
    """The exact mean of `simulate`."""
    return _run(parameters, inflow, np.zeros(1, np.uint64), at_random=False)


def is_compiled() -> bool:
    return is_cached(_simulate_all)


def _run(parameters: Parameters, inflow: Inflow, stream: np.ndarray, at_random: bool) -> np.ndarray:
    counts = np.zeros((parameters.draws, 5, inflow.days))
    # Another memory layout would be compiled all over again.
    recovery_chance, death_chance, stays = map(
        np.ascontiguousarray, (parameters.recovery_chance, parameters.death_chance, parameters.stays)
    )
    _simulate_all(recovery_chance, death_chance, stays, inflow, stream, at_random, counts)
    return counts
