"""A set of ocean-model files, surveyed without reading their plankton: grid, levels, variables and records."""

import os
from collections.abc import Collection, Hashable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from osmose_py.errors import InputError
from osmose_py.files.netcdf import in_axis_order, open_netcdf
from osmose_py.files.paths import find_file
from osmose_py.ocean.clock import Record, day, in_order, read_records
from osmose_py.ocean.columns import DepthLevels, read_depth_levels
from osmose_py.ocean.grids import OceanGrid, OpenFile, plane_of, read_ocean_grid, refuse_other_grid
from osmose_py.ocean.log import Log
from osmose_py.ocean.stretching import Stretching, has_stretching, read_stretching
from osmose_py.words import counted

_LEVEL_NAMES = {"s_rho", "depth", "deptht", "lev", "level", "olevel", "z", "z_t", "z_l", "st_ocean"}

Dims = tuple[Hashable, ...]
Levels = Stretching | DepthLevels


@dataclass(frozen=True)
class Tracer:
    """A variable of one file."""

    dims: Dims  # time if it has any, level, y, x
    units: str
    description: str
    records: list[Record]


@dataclass(frozen=True, eq=False)
class Archive:
    grid: OceanGrid
    levels: Levels
    tracers: dict[Path, dict[str, Tracer]]
    on_levels: list[str]  # every variable that could be plankton
    is_synthetic: bool

    def records_of(self, variables: Sequence[str]) -> dict[str, list[Record]]:
        """Each variable's records in order of time. They may be in different files, but must have the same dates."""
        found = {
            name: in_order([record for held in self.tracers.values() if name in held for record in held[name].records])
            for name in variables
        }
        fullest = max(found.values(), key=len)
        in_order([records[0] for records in found.values()])
        for name, records in found.items():
            dates = {record.date for record in records}
            if alone := next((record for record in fullest if record.date not in dates), None):
                raise InputError(
                    f"{alone.path} has no variable {name} for {day(alone.date)}, and no other file has. "
                    "Add the file that holds it, or leave that one out."
                )
        return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def find_files(names: Iterable[str | os.PathLike[str]]) -> dict[Path, bool]:
    """Files, and the NetCDF files in folders, each with whether it was named itself."""
    found: dict[Path, bool] = {}
    for name in (os.fspath(name) for name in names):
        if os.path.isdir(name):  # noqa: PTH112 - Path.is_dir raises on an over-long name
            inside = sorted(path.resolve() for path in Path(name).glob("[!.]*.nc") if path.is_file())
        elif "*" in name and not os.path.exists(name):  # noqa: PTH110
            inside = sorted(path.resolve() for path in Path(name).parent.glob(Path(name).name) if path.is_file())
        else:
            if (path := find_file(name)) in found:
                raise InputError(f"{path} is given twice, which would be a repeat in time. Give it once.")
            found[path] = True
            continue
        if not inside:
            raise InputError(f"There is no NetCDF file in {name}. Name the ocean model's output files.")
        found = dict.fromkeys(inside, False) | found
    if not found:
        raise InputError("No file is given. Name the ocean model's output files.")
    return found


def _on_levels(dataset: xr.Dataset) -> dict[str, Dims]:
    """The dimensions of each variable on levels, in the order time, level, y, x."""
    vertical = {
        dim
        for dim in dataset.dims
        if str(dim).lower() in _LEVEL_NAMES
        or (dim in dataset.variables and dim != "s_w" and str(dataset.variables[dim].attrs.get("axis")) == "Z")
    }
    plane, found = plane_of(dataset), {}
    for name, variable in dataset.variables.items():
        level = [dim for dim in variable.dims if dim in vertical]
        if variable.ndim in (3, 4) and len(level) == 1:
            rest = [dim for dim in in_axis_order(dataset[name]).dims if dim not in level]
            flat = list(plane) if plane and set(plane) <= set(rest) else rest[-2:]
            found[str(name)] = (*(dim for dim in rest if dim not in flat), *level, *flat)
    return found


def _levels(sources: Sequence[OpenFile], level: Hashable, grid: OceanGrid, depth: float) -> Levels:
    path, dataset = sources[0]
    if level != "s_rho":
        return read_depth_levels(dataset, level, path, depth)
    if grid.floor is None:
        raise InputError(f"{path} has no variable h, the depth of the sea. Name the model's grid file with --grid.")
    path, described = next((source for source in sources if has_stretching(source[1])), sources[0])
    return read_stretching(described, path, float(np.nanmin(grid.floor)), dataset.sizes[level])


def survey(
    files: dict[Path, bool],
    grid_file: Path | None,
    wanted: Collection[str],
    depth: float,
    clock: tuple[str | None, str | None],
    log: Log,
) -> Archive:
    """Look through the files for the `wanted` variables, named in lower case. `clock` is an origin and a calendar."""
    held: dict[Path, dict[str, Tracer]] = {}
    on_levels: dict[str, None] = {}
    grid, levels, is_synthetic = None, None, False
    others: dict[Path, list[str]] = {}
    with ExitStack() as stack:
        grids = [(grid_file, stack.enter_context(open_netcdf(grid_file)))] if grid_file else []
        # By name, so that a grid file among the output is met first.
        for path in sorted(files, key=lambda path: not any(word in path.name.lower() for word in ("grd", "grid"))):
            with open_netcdf(path) as dataset:
                dims = _on_levels(dataset)
                on_levels |= dict.fromkeys(dims)
                if not (names := [name for name in dims if name.lower() in wanted]):
                    others[path] = list(dims)
                    if not grids and not dims and "lon_rho" in dataset:
                        grids.append((path, stack.enter_context(open_netcdf(path))))
                    continue
                sources = [(path, dataset), *grids]
                level, *plane = dims[names[0]][-3:]
                shape = tuple(dataset.sizes[dim] for dim in plane)
                grid = grid or read_ocean_grid(sources, shape)
                for source in sources[:1] if held else sources:
                    refuse_other_grid(source, grid)
                own = _levels(sources, level, grid, depth)
                levels = levels or own
                if shape != grid.sea.shape or not own.same_as(levels):
                    raise InputError(
                        f"{path} and {next(iter(held))} differ in grid or levels. Give the files of one run."
                    )
                names = [name for name in names if dims[name][-3:] == (level, *plane)]
                times = {name: dims[name][0] if len(dims[name]) == 4 else None for name in names}
                records = {time: read_records(dataset, time, path, *clock, log) for time in set(times.values())}
                held[path] = {name: _tracer(dataset[name], dims[name], records[times[name]]) for name in names}
                is_synthetic |= str(dataset.attrs.get("synthetic", "")).lower() == "true"
    strays = [path for path, names in others.items() if names and files[path]]
    if grid is None or levels is None or strays:
        path = next(iter(strays or [path for path, names in others.items() if names] or others))
        raise InputError(
            f"{path} has no known plankton variable on levels; it has {', '.join(others[path][:40]) or 'none at all'}. "
            "Give files with plankton, or name its variables, as in --map diatoms=VARIABLE."
        )
    passed = [path.name for path in others if not grids or path != grids[0][0]]
    log.note(f"Files: {len(held)} with plankton" + f"; none in {', '.join(passed[:6])}" * bool(passed))
    rows, columns = grid.sea.shape
    log.note(f"Grid: {rows} rows of {counted(columns, 'cell')}, from {grid.path.name}; {levels}")
    return Archive(grid, levels, held, list(on_levels), is_synthetic)


def _tracer(variable: xr.DataArray, dims: Dims, records: list[Record]) -> Tracer:
    description = " ".join(str(variable.attrs.get(name, "")) for name in ("standard_name", "long_name"))
    return Tracer(dims, str(variable.attrs.get("units", "")), description, records)
