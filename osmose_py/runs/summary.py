"""Long-run means of a set of results, with their spread across replicates."""

import numpy as np
import xarray as xr

from osmose_py.engine.arrays import Floats
from osmose_py.scenario.dates import Calendar, model_time

TARGET_FACTOR = 1.5


def near_target(ratio: float) -> bool:
    """Of a simulated biomass or catch over its target."""
    return 1 / TARGET_FACTOR <= ratio <= TARGET_FACTOR


def record_years(results: xr.Dataset) -> xr.DataArray:
    """The length of each record, in years."""
    bounds = results["time_bounds"].values
    if bounds.dtype.kind == "M":  # xarray reads dates of the standard calendar as numpy's
        days = (bounds - np.datetime64("2000-01-01")) / np.timedelta64(1, "D")
        bounds = Calendar("proleptic_gregorian", 2000).dates(days)
    return xr.DataArray(model_time(bounds[:, 1]) - model_time(bounds[:, 0]), dims="time")


def time_mean(results: xr.Dataset, name: str) -> xr.DataArray:
    years = record_years(results)
    return (results[name] * years).sum("time", skipna=False) / years.sum()


def yearly_total(results: xr.Dataset, name: str) -> xr.DataArray:
    return results[name].sum("time", skipna=False) / record_years(results).sum()


def fish_occur(results: xr.Dataset) -> xr.DataArray:
    """(y, x): the cells that held fish at any time, in any replicate."""
    occur = xr.zeros_like(results["fish_biomass_map"].isel(time=0, drop=True), bool)
    records = max(2**20 // results["plankton_eaten_map"].isel(time=0).size, 1)  # a long run need not fit in memory
    for first in range(0, results.sizes["time"], records):
        part = results.isel(time=slice(first, first + records))
        occur |= (part["fish_biomass_map"] > 0).any("time") | (part["plankton_eaten_map"] > 0).any(("time", "plankton"))
    return occur


def mortality_where_fish_occur(results: xr.Dataset) -> xr.DataArray:
    """(replicate, plankton): the plain mean over time and the cells where fish occur, per month."""
    sea, occupied = int(results["fish_biomass_map"][0].notnull().sum()), int(fish_occur(results).sum())
    return time_mean(results, "plankton_mortality_mean") * sea / max(occupied, 1)


def mean_and_spread(by_replicate: xr.DataArray) -> tuple[Floats, Floats]:
    """The mean and standard deviation across replicates. One replicate has no spread: NaN."""
    values = by_replicate.transpose("replicate", ...).values
    return values.mean(axis=0), values.std(axis=0, ddof=1) if len(values) > 1 else np.full(values.shape[1:], np.nan)
