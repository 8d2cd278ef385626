"""A run's results, opened lazily and reduced a block of records at a time."""

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from osmose_py.arrays import Floats
from osmose_py.errors import InputError
from osmose_py.files.netcdf import open_netcdf, values_of
from osmose_py.files.paths import find_file
from osmose_py.runs.results import RESULTS_FILE
from osmose_py.runs.variables import RESULTS_FORMAT_VERSION
from osmose_py.scenario.dates import model_time

BLOCK_VALUES = 2**18  # of a variable, read at a time
_NEEDED = (
    *("time_bounds", "lon", "lat", "species", "plankton", "prey", "length"),
    *("plankton_mortality", "plankton_mortality_sd", "plankton_mortality_mean", "plankton_biomass", "plankton_eaten"),
    *("fish_biomass_map", "biomass", "catch", "diet", "size_spectrum", "schools", "schools_per_cell"),
)

# For each species or plankton group, an array whose first axis is the replicate.
ByName = dict[str, Floats]


class Stock(NamedTuple):
    """The standing stock of each plankton group."""

    totals: ByName  # (1, time), as the file keeps no replicates
    maps: dict[str, Floats]  # means over time


@dataclass(eq=False)
class Run:
    """One ensemble: a whole results file, or one variant of an experiment."""

    results: xr.Dataset
    path: Path
    label: str

    def attribute(self, name: str) -> str:
        return str(self.results.attrs.get(name, ""))

    def parsed(self, name: str) -> Any:
        """An attribute that holds JSON; empty if there is none."""
        try:
            return json.loads(self.attribute(name) or "{}")
        except ValueError:
            raise InputError(f"{self.path}: its attribute {name} is not JSON. Run the scenario again.") from None

    @cached_property
    def scenario(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.attribute("scenario"))
        except ValueError:
            raise InputError(f"{self.path}: its attribute scenario is not TOML. Run the scenario again.") from None

    def given(self, table: str, key: str) -> dict[str, float]:
        """A parameter of each species or plankton group that has it."""
        entries = self.scenario.get(table, {})
        return {name: entries[name][key] for name in self.names(table) if key in entries.get(name, {})}

    def names(self, dimension: str) -> list[str]:
        return [str(name) for name in self.results[dimension].values]

    @property
    def replicates(self) -> int:
        return self.results.sizes["replicate"]

    @property
    def partial(self) -> bool:
        return self.attribute("partial") == "true"

    @cached_property
    def synthetic(self) -> list[str]:
        return list(self.parsed("synthetic_plankton"))

    def marked(self, name: str) -> str:
        return f"{name} (synthetic)" if name in self.synthetic else name

    @cached_property
    def _first_year(self) -> int:
        """The year in which the run began, which its times count from. Runs with no dates begin in year 1."""
        origin = re.search(r"since (\d+)", self.results["time"].encoding.get("units", ""))
        return int(origin[1]) if origin else 1

    @property
    def dated(self) -> bool:
        return self._first_year > 1

    @cached_property
    def edges(self) -> Floats:
        """The start of each record and the end of the last: calendar years if dated, else years since the start."""
        bounds = self.results["time_bounds"].values
        edges = model_time([*bounds[:, 0], bounds[-1, 1]])
        return edges if self.dated else edges - 1

    @property
    def years_before(self) -> float:
        """From the start of the run to its first record."""
        return round(float(self.edges[0]) - (self._first_year if self.dated else 0), 6)

    @property
    def years(self) -> float:
        return round(float(self.edges[-1] - self.edges[0]), 6)

    def read(self, name: str, *order: Any) -> Floats:
        return values_of(self.results[name].transpose(*order), self.path)

    def _blocks(self, name: str, *order: Any) -> Iterator[tuple[Floats, Floats]]:
        """A few records at a time, with time first, and their lengths in years."""
        variable, lengths = self.results[name], np.diff(self.edges)
        chunk = variable.encoding.get("preferred_chunks", {}).get("time", 1)
        records = chunk * max(BLOCK_VALUES * len(lengths) // variable.size // chunk, 1)
        axes = variable.get_axis_num(variable.transpose("time", *order).dims)
        for first in range(0, len(lengths), records):
            block = slice(first, first + records)
            yield values_of(variable.isel(time=block), self.path).transpose(axes), lengths[block]

    def time_mean(self, name: str, *order: str, power: int = 1) -> Floats:
        """The mean over time, on the dimensions in `order`. With a power of 2, the root mean square."""
        total = sum(np.einsum("t,t...", lengths, block**power) for block, lengths in self._blocks(name, *order))
        return np.asarray((total / np.diff(self.edges).sum()) ** (1 / power))

    def yearly_total(self, name: str, *order: str) -> Floats:
        return np.asarray(sum(block.sum(axis=0) for block, _ in self._blocks(name, *order)) / np.diff(self.edges).sum())

    def by_name(self, dimension: str, values: Floats) -> ByName:
        return dict(zip(self.names(dimension), values, strict=True))

    @cached_property
    def fish_map(self) -> Floats:
        return self.time_mean("fish_biomass_map", "y", "x")

    @cached_property
    def mortality_maps(self) -> dict[str, Floats]:
        return self.by_name("plankton", self.time_mean("plankton_mortality", "plankton", "y", "x"))

    @property
    def sea(self) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(self.fish_map))

    @cached_property
    def fish_occur(self) -> NDArray[np.bool_]:
        return np.asarray(np.any([field > 0 for field in (self.fish_map, *self.mortality_maps.values())], axis=0))

    @cached_property
    def position(self) -> Floats:
        """(2, y, x): longitude and latitude."""
        return np.array([self.read(name, "y", "x") for name in ("lon", "lat")])

    def same_grid(self, other: "Run") -> bool:
        here, there = self.position, other.position
        return here.shape == there.shape and np.allclose(here, there, rtol=0, atol=1e-4, equal_nan=True)

    def mortality_over(self, cells: int) -> ByName:
        """(replicate, time): the mean over a number of cells that include all those where fish fed."""
        over_sea = self.read("plankton_mortality_mean", "plankton", "replicate", "time")
        return self.by_name("plankton", over_sea * self.sea.sum() / max(cells, 1))

    @cached_property
    def mortality(self) -> ByName:
        """(replicate, time): the mean over the cells where fish occur."""
        return self.mortality_over(int(self.fish_occur.sum()))

    @cached_property
    def biomass(self) -> ByName:
        """(replicate, time)"""
        return self.by_name("species", self.read("biomass", "species", "replicate", "time"))

    @cached_property
    def catch(self) -> ByName:
        """(replicate), in tonnes a year."""
        return self.by_name("species", self.yearly_total("catch", "species", "replicate"))

    @cached_property
    def eaten(self) -> ByName:
        """(replicate), in tonnes a year."""
        return self.by_name("plankton", self.yearly_total("plankton_eaten", "plankton", "replicate"))

    @cached_property
    def stock(self) -> Stock:
        totals, field = [], np.zeros(())
        for block, lengths in self._blocks("plankton_biomass", "plankton", "y", "x"):
            totals.append(np.nansum(block, axis=(2, 3)))
            field = field + np.einsum("t,t...", lengths, block) / self.years
        return Stock(self.by_name("plankton", np.concatenate(totals).T[:, None]), self.by_name("plankton", field))

    def means(self, series: ByName) -> ByName:
        """(replicate, time) to (replicate)."""
        return {name: np.average(values, axis=1, weights=np.diff(self.edges)) for name, values in series.items()}


def _checked(dataset: xr.Dataset, path: Path) -> xr.Dataset:
    version = dataset.attrs.get("format_version")
    if not isinstance(version, int | np.integer) or "scenario" not in dataset.attrs:
        raise InputError(f"{path} is not a results file of osmose-py. Name a folder that `osmose-py run` wrote.")
    if version > RESULTS_FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to {RESULTS_FORMAT_VERSION}. "
            "Upgrade osmose-py."
        )
    if missing := [name for name in _NEEDED if name not in dataset.variables]:
        raise InputError(f"{path} lacks {', '.join(missing)}. Name the folder of a whole results file.")
    if empty := [name for name in ("replicate", "time") if not dataset.sizes.get(name)]:
        raise InputError(f"{path} has no finished {empty[0]} to report. Let the run go on, or name another folder.")
    try:
        return xr.decode_cf(dataset, decode_times=xr.coders.CFDatetimeCoder(use_cftime=True), decode_timedelta=False)
    except ValueError as error:
        raise InputError(f"{path}: its times cannot be read ({error}). Run the scenario again.") from None


@contextmanager
def _no_chunk_cache() -> Iterator[None]:
    """Each chunk is read once, and the library would keep up to 64 MB of them for every variable."""
    usual = netCDF4.get_chunk_cache()
    netCDF4.set_chunk_cache(0)
    try:
        yield
    finally:
        netCDF4.set_chunk_cache(*usual)


@contextmanager
def open_run(folder: Path) -> Iterator[Run]:
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name the folder that holds {RESULTS_FILE}.")
    path = find_file(RESULTS_FILE, folder)
    with _no_chunk_cache(), open_netcdf(path) as dataset:
        yield Run(_checked(dataset, path), path, str(dataset.attrs.get("scenario_name") or folder.resolve().name))


def every(runs: list[Run], dimension: str) -> list[str]:
    """The species or plankton groups of any of the runs, in order."""
    return list(dict.fromkeys(name for run in runs for name in run.names(dimension)))
