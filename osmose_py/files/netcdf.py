"""NetCDF files: opened with clear errors, unpacked, and with their axes put in order."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from osmose_py.arrays import Floats
from osmose_py.errors import InputError, suggestion
from osmose_py.files.netcdf_header import SIGNATURES, refuse_cut_short

_AXIS_NAMES = {
    "x": {"x", "nx", "i", "lon", "longitude", "nlon", "xi_rho"},
    "y": {"y", "ny", "j", "lat", "latitude", "nlat", "eta_rho"},
    "t": {"t", "time", "month", "step", "record", "ocean_time", "time_counter"},
}
_DEFAULT_FILL = 9.9e36  # NetCDF's mark for cells that were never written
MAX_VALUES = 2**29  # 4 GB in double precision
MAX_AXIS = 20_000_000


def is_netcdf(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return stream.read(4).startswith(SIGNATURES) or path.suffix == ".nc"
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None


def _refuse_oversized(path: Path) -> None:
    """xarray loads every axis as it opens a file, so their lengths are checked first."""
    with netCDF4.Dataset(path) as file:
        for name, dimension in file.dimensions.items():
            if len(dimension) > MAX_AXIS:
                raise InputError(
                    f"{path}: {name} has {len(dimension):,} entries, and the limit is {MAX_AXIS:,}. Cut it."
                )


@contextmanager
def open_netcdf(path: Path) -> Iterator[xr.Dataset]:
    """A lazy dataset with times left as numbers. A file that fails while it is read is bad input too."""
    try:
        refuse_cut_short(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about attributes that other programs wrote loosely
            _refuse_oversized(path)
            dataset = xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path} is not a whole NetCDF file; it may be truncated ({error}). Copy or make it again."
        ) from None
    with dataset:
        yield dataset


def find_variable(dataset: xr.Dataset, name: str, path: Path) -> xr.DataArray:
    names = [str(key) for key in dataset.variables]
    matches = [name] if name in names else [key for key in names if key.casefold() == name.casefold()]
    if len(matches) != 1:
        raise InputError(
            f"{path} has no variable {name}.{suggestion(name, names)} Name one of {', '.join(names[:30])}, "
            "or add it to the file."
        )
    return dataset[matches[0]]


def values_of(variable: xr.DataArray, path: Path) -> Floats:
    """A variable's numbers, with NaN where they are missing."""
    if variable.dtype.kind not in "biuf":
        raise InputError(f"{path}: {variable.name} does not hold numbers. Name a variable that does.")
    if math.prod(variable.shape) > MAX_VALUES:
        raise InputError(f"{path}: {variable.name} has over {MAX_VALUES:,} values, the limit. Use fewer records.")
    try:
        values = np.array(variable.values, float)
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise InputError(f"{path}: {variable.name} is damaged ({error}). Copy or make the file again.") from None
    values[np.isfinite(values) & (values > _DEFAULT_FILL)] = np.nan
    if np.dtype(variable.encoding.get("dtype", float)).kind in "iu" and "add_offset" in variable.encoding:
        # Packing leaves a zero slightly off, where it would pass for a negative stock or a cell of sea.
        step = abs(float(np.ravel(variable.encoding.get("scale_factor", 0))[0]))
        values[(values > -step / 2) & (values < step / 20)] = 0
    return values


def axis_of(variable: xr.DataArray, dimension: object) -> str | None:
    """Which of x, y and t a dimension is, if its name or attributes say."""
    stated = variable[dimension].attrs.get("axis", "") if dimension in variable.coords else ""
    for axis, names in _AXIS_NAMES.items():
        if str(dimension).lower() in names or str(stated).lower() == axis:
            return axis
    return None


def in_axis_order(variable: xr.DataArray) -> xr.DataArray:
    """Time first, y and x last, as far as the dimensions are recognised."""
    named = {axis_of(variable, dimension): dimension for dimension in variable.dims}
    first = [named["t"]] if "t" in named else []
    last = [named["y"], named["x"]] if "y" in named and "x" in named else []
    return variable.transpose(*first, ..., *last)
