"""Water columns: the layers of a file, and integrals over their upper part."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numba import njit
from numpy.typing import NDArray

from osmose_py.arrays import Floats
from osmose_py.errors import InputError
from osmose_py.files.netcdf import values_of

_METRES_IN = {"m": 1.0, "meter": 1.0, "metre": 1.0, "cm": 0.01, "centimeter": 0.01, "centimetre": 0.01, "km": 1000.0}
FILL = 1e19  # fill values lie above this, whether or not the file declares them


@dataclass(frozen=True, eq=False)
class DepthLevels:
    """Layers at fixed depths."""

    edges: Floats  # m, in the file's order
    stated: bool  # by bounds

    def same_as(self, other: object) -> bool:
        if not isinstance(other, DepthLevels):
            return False
        return self.edges.shape == other.edges.shape and np.allclose(self.edges, other.edges, atol=0.01)

    def __str__(self) -> str:
        edges = "the file's bounds" if self.stated else "edges assumed midway between levels"
        return f"{len(self.edges) - 1} depth levels down to {self.edges.max():.4g} m, with {edges}"


def read_depth_levels(dataset: xr.Dataset, dimension: Hashable, path: Path, depth: float) -> DepthLevels:
    axis = dataset[dimension]
    unit = str(axis.attrs.get("units", "")).strip().lower().rstrip("s")
    if unit not in _METRES_IN:
        raise InputError(f"{path}: the levels, {dimension}, have unknown units {unit!r}. Give them as depths in m.")
    levels = abs(values_of(axis, path)) * _METRES_IN[unit]
    order = slice(None, None, -1 if levels[0] > levels[-1] else 1)
    levels, bounds = levels[order], dataset.get(axis.attrs.get("bounds", ""))
    steps = np.diff(levels)
    if not (steps > 0).all():
        raise InputError(f"{path}: the levels, {dimension}, are not in order of depth. Sort them.")
    stated = bounds is not None and bounds.shape == (len(levels), 2)
    if bounds is not None and stated:
        tops, bottoms = np.sort(abs(values_of(bounds, path))[order] * _METRES_IN[unit]).T
        edges = np.append(0, bottoms)
        hole = ~(abs(tops - edges[:-1]) < 0.01)
    elif len(levels) > 1:
        edges = np.concatenate([[0], levels[:-1] + steps / 2, [levels[-1] + steps[-1] / 2]])
        # Levels spread out smoothly, so one wide gap among narrower ones is a level that was dropped.
        hole = np.zeros(len(levels), bool)
        hole[0] = levels[0] > 1.25 * steps[0]
        hole[2:-1] = steps[1:-1] > 1.5 * np.maximum(steps[:-2], steps[2:])
    else:
        edges, hole = np.array([0, levels[0]]), np.array([True])
    if (hole := hole & (np.append(0, levels[:-1]) < depth)).any():
        raise InputError(
            f"{path} has levels cut out, above or around the one at {levels[hole.argmax()]:g} m. Extract it again with "
            f"every level from the surface to {depth:g} m, or give {dimension} bounds that leave no gap."
        )
    return DepthLevels(edges[order], stated)


@njit(cache=True, nogil=True)
def integrate(values: NDArray[Any], edges: Floats, stretch: Floats, depth: float) -> tuple[Floats, Floats, int, float]:
    """For each cell, the sum over layers of concentration x the thickness that lies above `depth`.

    `values` is (layer, cell). Interfaces lie `edges` x `stretch` m below the surface; cells of no stretch are skipped.
    Also returns the thickness in each cell that has no value, the number of negative values, which count as 0, and
    the lowest of them.
    """
    total, missing = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    negatives, lowest = 0, 0.0
    for layer in range(values.shape[0]):
        for cell in range(values.shape[1]):
            first, second = edges[layer, cell] * stretch[cell], edges[layer + 1, cell] * stretch[cell]
            thickness = abs(min(first, depth) - min(second, depth))
            if thickness > 0.0:
                value = values[layer, cell]
                if 0.0 <= value < FILL:
                    total[cell] += value * thickness
                elif -FILL < value < 0.0:
                    negatives += 1
                    lowest = min(lowest, value)
                else:
                    missing[cell] += thickness
    return total, missing, negatives, lowest
