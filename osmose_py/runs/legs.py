"""The unit of work: one replicate through a few records. It needs no file, so it can run on any machine."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from osmose_py.engine.arrays import Conditions, Floats, Ints
from osmose_py.runs.observer import Watching
from osmose_py.runs.partner import Partner, advance_with
from osmose_py.runs.replicate import Replicate
from osmose_py.runs.states import State, restore, state_of
from osmose_py.runs.variables import evaluate
from osmose_py.runs.world import World

_spent = threading.local()  # the replicate of each thread's last leg, if that went well


class Leg(NamedTuple):
    seed: int
    replicate: int
    state: State | None  # none at the scenario's own start
    edges: NDArray[np.int64]  # the first step of each record, and the step after the last
    first_record: int  # its place in the results, or -1 in the spin-up
    threads: int


class Outcome(NamedTuple):
    state: State
    results: dict[str, Floats]
    seconds: float


def _years(world: World, edges: NDArray[np.int64]) -> Iterator[tuple[Conditions, Ints]]:
    """The leg's steps, a year or less at a time, with the record of each."""
    steps = world.scenario.parameters.simulation.steps_per_year
    for year in range(edges[0] // steps, -(-edges[-1] // steps)):
        first, last = max(edges[0], year * steps), min(edges[-1], (year + 1) * steps)
        within = slice(first - year * steps, last - year * steps)
        record_of = np.searchsorted(edges, np.arange(first, last), side="right") - 1
        yield Conditions._make(array[within] for array in world.almanac.year(year)), record_of.astype(np.int32)


def run_leg(world: World, leg: Leg, partner: Partner | None = None, stopped: Callable[[], bool] = bool) -> Outcome:
    start, records, recorded = time.perf_counter(), len(leg.edges) - 1, leg.first_record >= 0
    tallies = world.new_tallies(records)
    watching = Watching(world.observers if recorded else (), records)
    with ThreadPoolExecutor(max(leg.threads - 1, 1)) as pool:
        replicate = Replicate(world, leg.seed, leg.replicate, pool, leg.threads)
        if (spent := vars(_spent).pop("replicate", None)) and spent.world is world:
            replicate.reuse(spent)
        replicate = restore(leg.state, replicate) if leg.state else replicate.populate()
        for conditions, record_of in _years(world, leg.edges):
            if stopped():
                raise InterruptedError
            if partner:
                advance_with(partner, replicate, conditions, tallies, record_of, leg.first_record, watching or None)
            else:
                replicate.advance(conditions, tallies, record_of, watching or None)
    results, steps = {}, np.diff(leg.edges).astype(float)
    if recorded:
        results = evaluate(world.variables, tallies, world.model.focal, steps) | watching.evaluate(steps)
    _spent.replicate = replicate
    return Outcome(state_of(replicate), results, time.perf_counter() - start)
