"""A step's results, taken after ageing and before the new eggs join."""

from typing import Any

import numpy as np

from osmose_py.engine.arrays import (
    AGE,
    BLOCKS,
    CAUSES,
    FISHING,
    NOWHERE,
    PREDATION,
    SPECTRUM_CLASSES,
    SPECTRUM_FIRST_POWER,
    TONNES_PER_GRAM,
    Model,
    Schools,
    Tallies,
    Work,
)
from osmose_py.engine.compile import Span, each, inline, kernel, unsigned
from osmose_py.engine.reproduction import is_mature
from osmose_py.engine.spans import add_up, species_of, traits_of


@inline
def is_reported(traits: Any, schools: Schools, i: int) -> bool:
    """Whether a school is within its lifespan and past the cut-offs."""
    age = schools.age[i]
    return bool((age >= traits.cutoff_age) & (age < traits.lifespan) & (schools.length[i] >= traits.cutoff_length))


@inline
def length_class(length: float) -> int:
    """Half-octaves, read from the binary exponent of the squared length."""
    exponent = int(np.float64(length * length).view(np.int64) >> 52) - 1023
    return min(max(exponent - 2 * SPECTRUM_FIRST_POWER, 0), SPECTRUM_CLASSES - 1)


@kernel
def weigh(model: Model, schools: Schools, span: Span) -> None:
    """With lagged weights, a school that loses no fish outside the domain is not weighed until it returns."""
    always = traits_of(model, schools, span).outside_mortality > 0.0 or not model.lagged_weight
    for i in each(span):
        if always | (schools.cell[i] != NOWHERE):
            schools.census_weight[i] = schools.weight[i]


@kernel
def count_deaths(row: int, span: Span, work: Work, tally: Tallies) -> None:
    for cause in range(len(CAUSES)):
        if cause != AGE:  # counted at ageing, which may come after the census
            tally.deaths[row, cause] += add_up(work.deaths[cause], span)
    for i in each(span):
        work.spare_floats[i] = work.deaths[PREDATION, i] * work.start_weight[i]
    tally.fish_eaten[row] += add_up(work.spare_floats, span) * TONNES_PER_GRAM


@kernel
def take_census(model: Model, schools: Schools, span: Span, work: Work, tally: Tallies) -> None:
    """Background species have a catch, but no biomass of their own."""
    traits, background = traits_of(model, schools, span), species_of(schools, span) >= model.focal
    row, tonnes_per_gram = traits.row, 0.0 if background else TONNES_PER_GRAM
    count_deaths(row, span, work, tally)
    alive, abundance, biomass, lengths, levels, landed, spawners, outside = 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for i in each(span):
        number = schools.number[i]
        mass = number * schools.census_weight[i] * tonnes_per_gram
        alive += number > 0.0
        tally.spectrum[unsigned(length_class(schools.length[i]))] += mass
        if not (background or is_reported(traits, schools, i)):
            continue
        abundance += number
        biomass += mass
        lengths += number * schools.length[i]
        levels += mass * schools.trophic_level[i]
        # OSMOSE lands fish at their grown weight, although it reports biomass at the earlier one.
        landed += work.deaths[FISHING, i] * schools.weight[i]
        spawners += mass * is_mature(traits, schools, i)
        if schools.cell[i] == NOWHERE:
            outside += mass
        else:
            tally.fish_map[unsigned(schools.cell[i])] += mass
    tally.schools[row] += alive
    tally.abundance[row] += abundance
    tally.biomass[row] += biomass
    tally.length_sum[row] += lengths
    tally.level_sum[row] += levels
    tally.catch[row] += landed * TONNES_PER_GRAM
    tally.spawning_biomass[row] += spawners
    tally.biomass_outside[row] += outside


@kernel
def add_diets(work: Work, tally: Tallies) -> None:
    for block in range(work.sizes[BLOCKS]):
        for predator in range(tally.diet.shape[0]):
            for prey in range(tally.diet.shape[1]):
                tally.diet[predator, prey] += work.block_diet[block, predator, prey]
