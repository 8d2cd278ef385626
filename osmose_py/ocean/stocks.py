"""Reading plankton a few records at a time, as integrals over the upper ocean."""

from collections.abc import Container, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from osmose_py.arrays import Floats
from osmose_py.errors import InputError
from osmose_py.files.netcdf import open_netcdf
from osmose_py.ocean.archive import Archive, Dims
from osmose_py.ocean.clock import Record
from osmose_py.ocean.columns import FILL, DepthLevels, integrate
from osmose_py.ocean.grids import OceanGrid
from osmose_py.ocean.log import Log
from osmose_py.words import counted

_SLIGHT = 1e-3  # mol N per m3; a value further below 0 than this, and than the field is above it, is no rounding
_BATCH_VALUES = 2**21  # small records are read several at a time


def _read(dataset: xr.Dataset, name: str, dims: Dims, records: list[Record], *index: Any) -> NDArray[Any]:
    """Part of some records, in the file's own precision: a copy in doubles would take longer than reading it."""
    numbers = [record.index for record in records]
    when = slice(numbers[0], numbers[-1] + 1) if numbers[-1] - numbers[0] < len(numbers) else numbers
    where = dict(zip(dims[::-1], (when, *index)[::-1], strict=False))  # some files have no time dimension
    try:
        part = dataset.variables[name].isel(where).load()
        values = part.transpose(*(dim for dim in dims if dim in part.dims)).values
        return np.ascontiguousarray(values, np.float32 if values.dtype == np.float32 else np.float64)
    except (OSError, RuntimeError, ValueError, TypeError, IndexError) as error:
        raise InputError(f"{records[0]}: {name} is damaged or truncated ({error}). Copy the file again.") from None


def _layer(archive: Archive, name: str, record: Record, layer: int) -> NDArray[Any]:
    with open_netcdf(record.path) as dataset:
        dims = archive.tracers[record.path][name].dims
        return _read(dataset, name, dims, [record], layer, slice(None), slice(None)).reshape(archive.grid.sea.shape)


def _surface(archive: Archive) -> int:
    return 0 if isinstance(archive.levels, DepthLevels) and archive.levels.edges[0] == 0 else -1


def find_sea(archive: Archive, name: str, first: Record, log: Log) -> OceanGrid:
    """The grid without the cells that have no value at the surface, which is how CF files mark land."""
    grid, values = archive.grid, _layer(archive, name, first, _surface(archive))
    present = abs(values) < FILL
    if not (grid.sea & present).any():
        raise InputError(f"{first}: {name} has no value in any sea cell. Leave that file out, or make it again.")
    if grid.has_mask and (absent := int((grid.sea & ~present).sum())):
        log.warn(
            f"{first}: {name} is missing in {counted(absent, 'cell')} that the mask calls sea; they count as land."
        )
    if not grid.has_mask and present.all() and ((values == 0).any() or not isinstance(archive.levels, DepthLevels)):
        log.warn("No land mask was found, so every cell counts as sea. If some are land, name a mask with --grid.")
    return replace(grid, sea=grid.sea & present)


class ColumnReader:
    """Reads only the block of cells, and the layers, that the fish grid needs."""

    def __init__(self, archive: Archive, used: NDArray[np.bool_], depth: float, log: Log) -> None:
        self.archive, self.depth, self.log = archive, depth, log
        self.window = tuple(slice(axis.min(), axis.max() + 1) for axis in np.nonzero(used))
        self.cells = np.arange(used.size).reshape(used.shape)[self.window].ravel()
        self.used = used.ravel()[self.cells]
        self.negatives: dict[str, tuple[int, float]] = {}
        self._floor_seen: dict[str, Floats] = {}
        levels, floor = archive.levels, archive.grid.floor
        self.floor = np.full(len(self.cells), np.nan) if floor is None else floor.ravel()[self.cells]
        if isinstance(levels, DepthLevels):
            self.edges = np.fmin(levels.edges[:, None], self.floor)
            self._tops = np.minimum(levels.edges[1:], levels.edges[:-1])
        else:
            if (faulty := self.used & ~(self.floor > 0)).any():
                raise InputError(f"h is missing, or 0 or less, in {self._name(faulty)}. Mask such cells in mask_rho.")
            self.floor = np.where(self.used, self.floor, 1)
            self.edges = levels.shares(self.floor)
            self._tops = np.array([(top * self.floor)[self.used].min() for top in self.edges[1:]])

    def _name(self, faulty: NDArray[np.bool_]) -> str:
        grid, first = self.archive.grid, self.cells[faulty.argmax()]
        place = f"lon {grid.lon.flat[first]:.2f}, lat {grid.lat.flat[first]:.2f}"
        return f"{counted(int(faulty.sum()), 'sea cell')}, the first at {place}"

    def refuse_shallow_levels(self, name: str, first: Record) -> None:
        levels = self.archive.levels
        if isinstance(levels, DepthLevels) and (last := levels.edges.max()) < self.depth - 0.01:
            values = _layer(self.archive, name, first, -1 - _surface(self.archive)).ravel()[self.cells]
            if (self.used & (abs(values) < FILL) & ~(self.floor <= last + 0.01)).any():
                raise InputError(
                    f"{first.path} has levels cut out: they end at {last:.4g} m, above the sea floor and short of "
                    f"{self.depth:g} m. Extract deeper levels too, or give --depth {np.floor(last):g}."
                )

    def _stretch(self, dataset: xr.Dataset, dims: Dims, records: list[Record]) -> tuple[Floats, slice]:
        """(record, cell): what turns `edges` into metres; and the layers that then reach above the depth."""
        stretch, least = np.tile(self.used.astype(float), (len(records), 1)), 1.0
        if not isinstance(self.archive.levels, DepthLevels):
            stretch *= np.maximum(self.floor + self._height(dataset, (*dims[:-3], *dims[-2:]), records), 0)
            least = (stretch / self.floor).min(initial=np.inf, where=self.used)
        layers = np.flatnonzero(self._tops * least < self.depth)
        return stretch, slice(layers[0], layers[-1] + 1)

    def _height(self, dataset: xr.Dataset, dims: Dims, records: list[Record]) -> Floats | float:
        if "zeta" not in dataset.variables or set(dataset.variables["zeta"].dims) != set(dims):
            self.log.note("The surface height zeta is not stored with the plankton, and is assumed to be 0")
            return 0.0
        height = np.where(self.used, _read(dataset, "zeta", dims, records, *self.window).reshape(len(records), -1), 0)
        for record, faulty in zip(records, ~(abs(height) < 100), strict=True):
            if faulty.any():
                raise InputError(f"{record}: zeta is missing or over 100 m in {self._name(faulty)}. Leave it out.")
        return np.asarray(height, float)

    def _integral(self, name: str, record: Record, values: Any, edges: Floats, stretch: Floats, unit: float) -> Floats:
        total, missing, negatives, lowest = integrate(values, edges, stretch, float(self.depth))
        # On depth levels, missing values are the sea floor, which stays where it is.
        expected = self._floor_seen.setdefault(name, missing) if isinstance(self.archive.levels, DepthLevels) else 0
        if (faulty := missing != expected).any():
            raise InputError(
                f"{record}: {name} is missing (NaN or a fill value) in {self._name(faulty)}. The run may have "
                "blown up or stopped there: leave that file out, or make it again."
            )
        if negatives:
            if -lowest * unit > _SLIGHT and -lowest > np.max(values, initial=0, where=values < FILL):
                raise InputError(
                    f"{record}: {name} falls to {lowest:g}, which is more than slightly negative. If that marks land, "
                    "declare it as the _FillValue or name a mask with --grid."
                )
            count, least = self.negatives.get(name, (0, 0.0))
            self.negatives[name] = count + negatives, min(least, lowest)
        return total * unit

    def integrals(
        self, path: Path, nitrogen: dict[str, float], wanted: Container[Any]
    ) -> Iterator[tuple[str, Record, Floats]]:
        """mol N per m2 in each cell of the block, for a file's records on the `wanted` dates.

        `nitrogen` names the variables, with the mol N per m3 in one of their units.
        """
        tracers, batch = self.archive.tracers[path], max(_BATCH_VALUES // self.edges.size, 1)
        with open_netcdf(path) as dataset:
            for dims in dict.fromkeys(tracers[name].dims for name in nitrogen):
                names = [name for name in nitrogen if tracers[name].dims == dims]
                chosen = [record for record in tracers[names[0]].records if record.date in wanted]
                for first in range(0, len(chosen), batch):
                    records = chosen[first : first + batch]
                    stretches, layers = self._stretch(dataset, dims, records)
                    edges = self.edges[layers.start : layers.stop + 1]
                    for name in names:
                        values = _read(dataset, name, dims, records, layers, *self.window)
                        values = values.reshape(len(records), -1, len(self.cells))
                        for record, each, stretch in zip(records, values, stretches, strict=True):
                            yield name, record, self._integral(name, record, each, edges, stretch, nitrogen[name])
