"""Means over other periods than the records, and differences with their confidence intervals."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from osmose_py.arrays import Floats

_SLACK = 1e-6  # years; dates are rounded to microseconds


def regroup(values: Floats, edges: Floats, new_edges: Floats) -> Floats:
    """(replicate, record) as means over other periods. A record counts by its overlap with each."""
    integrals = np.cumsum(np.pad(values * np.diff(edges), ((0, 0), (1, 0))), axis=1)
    return np.diff([np.interp(new_edges, edges, integral) for integral in integrals]) / np.diff(new_edges)


def whole_periods(edges: Floats, per_year: int) -> Floats:
    """The edges of the whole years (1) or calendar months (12) that the records cover."""
    first, last = np.ceil((edges[0] - _SLACK) * per_year), np.floor((edges[-1] + _SLACK) * per_year)
    return np.asarray(np.arange(first, last + 1) / per_year)


def yearly_means(values: Floats, edges: Floats) -> Floats:
    return regroup(values, edges, whole_periods(edges, 1))


def resolves_seasons(edges: Floats) -> bool:
    return bool(np.diff(edges).max() <= 0.25 + _SLACK and len(whole_periods(edges, 12)) > 12)


def seasonal_cycle(values: Floats, edges: Floats) -> Floats:
    """(replicate, record) to (replicate, month), January first."""
    months = whole_periods(edges, 12)
    means, month = regroup(values, edges, months), np.rint(months[:-1] * 12) % 12
    return np.stack([means[:, month == number].mean(axis=1) for number in range(12)], axis=1)


class Change(NamedTuple):
    """From one ensemble's mean to another's. `margin` is half the 95% interval, or NaN with one replicate."""

    before: float
    difference: float
    margin: float

    @property
    def clear(self) -> bool:
        return abs(self.difference) > self.margin


def change(before: Floats, after: Floats, paired: bool) -> Change:
    """Student's interval on the differences of replicates that share a seed, and otherwise Welch's."""
    samples = [after - before] if paired else [before, after]
    sizes = np.array([len(sample) for sample in samples])
    margin = np.nan
    if sizes.min() > 1:
        variances = np.array([sample.var(ddof=1) for sample in samples]) / sizes
        margin = 0.0
        if (variance := variances.sum()) > 0:
            freedom = 1 / ((variances / variance) ** 2 / (sizes - 1)).sum()
            margin = float(stdtrit(freedom, 0.975) * np.sqrt(variance))
    return Change(float(before.mean()), float(after.mean() - before.mean()), margin)
