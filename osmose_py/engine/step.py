"""The order of the processes within a step, in the two schemes.

A step has seven parts. Three work on schools or cells that do not affect each other, so threads can share them.
"""

from collections.abc import Callable
from typing import cast

import numba

from osmose_py.engine.arrays import (
    LINKS,
    MEALS,
    SERIAL,
    SLOTS,
    SPANS,
    TO_FEED,
    TO_GROW,
    TO_MOVE,
    Conditions,
    Ints,
    Meals,
    Model,
    Schools,
    Sea,
    Tallies,
    Work,
)
from osmose_py.engine.census import add_diets, take_census, weigh
from osmose_py.engine.compile import OPTIONS, Span, each, inline, kernel, source_digest
from osmose_py.engine.diners import count_survivors, seat_diners
from osmose_py.engine.fishing import add_fishing_rates, split_among_fleets, take_quotas
from osmose_py.engine.food_web import Web
from osmose_py.engine.grouping import count_crowding, form_blocks, group_by_cell
from osmose_py.engine.growth import grow
from osmose_py.engine.instructions import MARKS, claim
from osmose_py.engine.mortality import add_natural_rates, apply_rates, begin_step, end_remnants, lose_eggs_and_absentees
from osmose_py.engine.movement import move
from osmose_py.engine.predation import prey
from osmose_py.engine.reproduction import grow_older, spawn, weigh_spawners
from osmose_py.engine.spans import extend_spans, regroup, span_at
from osmose_py.engine.starvation import add_starvation_rates, assess_hunger
from osmose_py.engine.streams import LAGS, MOVEMENT, TURNS, Key, branch
from osmose_py.engine.visitors import add_background, let_in

PARTS = ARRIVE, MOVE, GATHER, FEED, GROW, COUNT_UP, RENEW = range(7)
SHARED_PARTS = (MOVE, FEED, GROW)


@kernel
def before_feeding(model: Model, sea: Sea, now: Conditions, schools: Schools, span: Span, work: Work, key: Key) -> None:
    begin_step(schools, span, work)
    lose_eggs_and_absentees(model, now, schools, span, work)
    add_natural_rates(model, sea, now, schools, span, work)
    if model.sequential:
        apply_rates(schools, span, work)
    else:  # these rates wait, and act during the feeding
        add_starvation_rates(schools, span, work)  # from the last step's hunger
        add_fishing_rates(model, sea, now, schools, span, work)
    seat_diners(model, schools, span, work, branch(key, LAGS))


@kernel
def after_feeding(model: Model, sea: Sea, now: Conditions, schools: Schools, span: Span, work: Work) -> None:
    count_survivors(model, schools, span, work)
    assess_hunger(model, schools, span, work)
    weigh(model, schools, span)  # before growth: OSMOSE 4's calibrations rest on this
    grow(model, schools, span, work)
    if model.sequential:
        add_starvation_rates(schools, span, work)
        apply_rates(schools, span, work)
        add_fishing_rates(model, sea, now, schools, span, work)
        apply_rates(schools, span, work)
    if model.grown_weight:
        weigh(model, schools, span)
    split_among_fleets(model, schools, span, work)


@kernel
def gather(model: Model, sea: Sea, now: Conditions, schools: Schools, work: Work, tally: Tallies, key: Key) -> None:
    group_by_cell(schools, work)
    count_crowding(work, tally)
    if len(now.background):
        first = work.sizes[SPANS]
        add_background(model, now, schools, work)
        extend_spans(schools, work)
        for place in range(first, work.sizes[SPANS]):
            before_feeding(model, sea, now, schools, span_at(work, place), work, key)
        group_by_cell(schools, work)
    form_blocks(work)


@kernel
def count_up(model: Model, sea: Sea, now: Conditions, schools: Schools, work: Work, tally: Tallies) -> None:
    take_quotas(model, sea, now, schools, work)
    work.spawners[:] = 0.0
    for place in range(work.sizes[SPANS]):
        span = span_at(work, place)
        end_remnants(schools, span, work)
        weigh_spawners(model, schools, span, work)
        if not model.census_before_ageing:
            grow_older(model, schools, span, work, tally)
        take_census(model, schools, span, work, tally)
    add_diets(work, tally)


@kernel
def renew(model: Model, now: Conditions, schools: Schools, work: Work, tally: Tallies, step: int) -> None:
    if model.census_before_ageing:
        for place in range(work.sizes[SPANS]):
            grow_older(model, schools, span_at(work, place), work, tally)
    spawn(model, now, schools, work, tally, step)
    regroup(model, schools, work)


@inline
def has_room(work: Work, web: Web, meals: Meals) -> bool:
    fits = work.sizes[SLOTS] + MARKS <= len(web.stock) and work.sizes[LINKS] < len(web.link_prey)
    return bool(fits and (len(meals.first) == 0 or work.sizes[MEALS] < len(meals.prey)))


@inline
def conditions_at(steps: Conditions, t: int) -> Conditions:
    return Conditions(
        steps.plankton[t],
        steps.accessibility[t],
        steps.access[t],
        steps.habitat[t],
        steps.vital_rates[t],
        steps.fleets[t],
        steps.catchability[t],
        steps.discards[t],
        steps.open_share[t],
        steps.class_values[t],
        steps.inflow[t],
        steps.background[t],
        steps.log_search[t],
    )


@inline
def tallies_at(records: Tallies, r: int) -> Tallies:
    return Tallies(
        records.abundance[r],
        records.biomass[r],
        records.biomass_outside[r],
        records.spawning_biomass[r],
        records.length_sum[r],
        records.level_sum[r],
        records.catch[r],
        records.births[r],
        records.arrivals[r],
        records.fish_eaten[r],
        records.schools[r],
        records.deaths[r],
        records.diet[r],
        records.spectrum[r],
        records.crowding[r],
        records.fish_map[r],
        records.plankton_map[r],
        records.eaten_map[r],
        records.mortality_map[r],
    )


Advance = Callable[[Model, Sea, Conditions, Schools, Work, Web, Meals, Tallies, Ints, int, Key, Span], int]


def _compile(digest: str) -> Advance:
    def advance(
        model: Model,
        sea: Sea,
        steps: Conditions,
        schools: Schools,
        work: Work,
        web: Web,
        meals: Meals,
        records: Tallies,
        record_of: Ints,
        first_step: int,
        replicate_key: Key,
        parts: Span,
    ) -> int:
        """Do a span of parts, which are counted on through the given steps. Threads may join in a shared one.

        Returns the part that comes next: short of the span's end if the web or the meals need more room.
        """
        digest  # noqa: B018 - as part of the closure, it joins the key of numba's cache
        for place in range(parts[0], parts[1]):
            t, part = divmod(place, RENEW + 1)
            now, tally = conditions_at(steps, t), tallies_at(records, record_of[t])
            key = branch(replicate_key, first_step + t)
            if part == ARRIVE:
                work.sizes[SERIAL] = (first_step + t + 1) << 32
                work.sizes[SPANS] = work.sizes[TO_MOVE] = work.sizes[TO_FEED] = work.sizes[TO_GROW] = 0
                let_in(model, now, schools, work, tally)
                extend_spans(schools, work)
            elif part == MOVE:
                number = claim(work.sizes, TO_MOVE)
                while number < work.sizes[SPANS]:
                    span = span_at(work, number)
                    move(model, sea, now, schools, span, branch(key, MOVEMENT))
                    before_feeding(model, sea, now, schools, span, work, key)
                    for i in each(span if len(meals.first) else (0, 0)):
                        meals.first[i] = meals.last[i] = 0
                    number = claim(work.sizes, TO_MOVE)
            elif part == GATHER:
                gather(model, sea, now, schools, work, tally, key)
            elif part == FEED:
                if not has_room(work, web, meals):
                    return place
                prey(model, sea, now, schools, work, web, meals, tally, branch(key, TURNS))
            elif part == GROW:
                number = claim(work.sizes, TO_GROW)
                while number < work.sizes[SPANS]:
                    after_feeding(model, sea, now, schools, span_at(work, number), work)
                    number = claim(work.sizes, TO_GROW)
            elif part == COUNT_UP:
                count_up(model, sea, now, schools, work, tally)
            else:
                renew(model, now, schools, work, tally, first_step + t)
        return parts[1]

    return cast(Advance, numba.njit(cache=True, nogil=True, **OPTIONS)(advance))


advance = _compile(source_digest())
