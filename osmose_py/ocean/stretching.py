"""The terrain-following levels of ROMS and CROCO."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from osmose_py.arrays import Floats
from osmose_py.errors import InputError
from osmose_py.files.netcdf import values_of

_CLOSE = 2e-4  # stored curves may be packed in 16 bits


def curve(kind: int, s: Floats, a: float, b: float) -> Floats:
    """The stretching C(s) that ROMS numbers Vstretching 1 to 5, with a = theta_s and b = theta_b.

    Both s and C run from -1 at the sea floor to 0 at the surface.
    """
    if kind == 3:
        surface, bottom = (np.log(np.cosh(3 * x)) / np.log(np.cosh(3)) for x in (abs(s) ** a, (s + 1) ** b))
        weight = (1 - np.tanh(3 * (s + 0.5))) / 2
        return np.asarray(weight * (bottom - 1) - (1 - weight) * surface)
    if kind in (1, 2) and a <= 0:
        return s
    if kind == 1:
        middle = np.tanh(a * (s + 0.5)) / (2 * np.tanh(a / 2)) - 0.5
        return np.asarray((1 - b) * np.sinh(a * s) / np.sinh(a) + b * middle)
    surface = (1 - np.cosh(a * s)) / (np.cosh(a) - 1) if a > 0 else -(s**2)
    if b <= 0:
        return np.asarray(surface)
    if kind == 2:
        return np.asarray((1 - s**2) * surface + s**2 * (np.sinh(b * (s + 1)) / np.sinh(b) - 1))
    return np.asarray(np.expm1(b * surface) / -np.expm1(-b))


def s_levels(kind: int, layers: int, centres: bool = False) -> Floats:
    """s at the interfaces or centres of the layers, from the floor up. Only curve 5 spaces them unevenly."""
    k, n = np.arange(layers) + 0.5 if centres else np.arange(layers + 1.0), layers
    if kind == 5 and n > 1:
        return np.asarray((n - k) / (n - 1) * ((k + 1 - n) / n - 0.01 * k))
    return k / n - 1


@dataclass(frozen=True, eq=False)
class Stretching:
    transform: int
    hc: float
    s: Floats  # at the interfaces, from the floor up
    c: Floats
    origin: str  # of the curve, in words

    def shares(self, floor: Floats) -> Floats:
        """(interface, cell): depth below the surface as a share of the water column h + zeta.

        Vtransform 1: -(hc s + (h - hc) C) / h. Vtransform 2: -(hc s + h C) / (hc + h).
        """
        scale = self.hc / (floor if self.transform == 1 else self.hc + floor)
        return np.asarray(np.multiply.outer(self.c - self.s, scale) - self.c[:, None])

    def same_as(self, other: object) -> bool:
        if not isinstance(other, Stretching):
            return False
        return self.transform == other.transform and _close(self.c, other.c) and abs(self.hc - other.hc) < 0.01

    def __str__(self) -> str:
        return (
            f"{len(self.s) - 1} terrain-following layers, Vtransform {self.transform}, hc {self.hc:g} m, {self.origin}"
        )


def _close(first: Floats, second: Floats) -> bool:
    return first.shape == second.shape and bool((abs(first - second) < _CLOSE).all())


def _stored(dataset: xr.Dataset, path: Path, *names: str) -> Floats | None:
    """Numbers that one flavour of ROMS keeps in a variable, and another in a global attribute."""
    for name in names:
        if name in dataset.variables and np.isfinite(values := values_of(dataset[name], path)).all():
            return values.ravel() if values.ndim < 2 else values.reshape(-1, values.shape[-1])[0]
        try:
            return np.array(dataset.attrs[name], float).ravel()
        except (KeyError, ValueError):
            continue
    return None


def _number(dataset: xr.Dataset, path: Path, *names: str) -> float | None:
    values = _stored(dataset, path, *names)
    return None if values is None or not values.size else float(values[0])


def has_stretching(dataset: xr.Dataset) -> bool:
    return any(name in dataset.variables or name in dataset.attrs for name in ("Cs_w", "theta_s"))


def _stated_transform(dataset: xr.Dataset, path: Path) -> int | None:
    stated = _number(dataset, path, "Vtransform")
    if stated not in (None, 1, 2):
        raise InputError(f"{path}: Vtransform is {stated:g}, and only 1 and 2 exist. Correct it.")
    if stated is None and "VertCoordType" in dataset.attrs:
        return 2 if str(dataset.attrs["VertCoordType"]).strip().upper() == "NEW" else 1
    return None if stated is None else int(stated)


def _spacing(dataset: xr.Dataset, path: Path, layers: int) -> Floats:
    """s at the interfaces, once it is sure that the file holds the whole water column."""
    remedy = "An integral over depth needs them all, in the model's order: extract the file again with every level."
    for names, extra in ((("Cs_w",), 1), (("sc_w", "s_w"), 1), (("Cs_r", "Cs_rho"), 0)):
        if (stored := _stored(dataset, path, *names)) is not None and len(stored) != layers + extra:
            raise InputError(
                f"{path} has levels cut out: it holds {layers}, but {names[0]} is for {len(stored) - extra}. {remedy}"
            )
    centres, c = _stored(dataset, path, "sc_r", "s_rho"), _stored(dataset, path, "Cs_w")
    kinds = [5 if _number(dataset, path, "Vstretching") == 5 else 1]
    if centres is not None and (centres < 0).all():  # some tools number the levels instead
        kinds = [kind for kind in (1, 5) if _close(centres, s_levels(kind, layers, centres=True))]
    if not kinds or not (c is None or (_close(c[[0, -1]], np.array([-1, 0])) and (np.diff(c) >= 0).all())):
        raise InputError(f"{path} has levels cut out or reordered: its {layers} do not span floor to surface. {remedy}")
    return s_levels(kinds[0], layers)


def read_stretching(dataset: xr.Dataset, path: Path, shallowest: float, layers: int | None = None) -> Stretching:
    """The stored curve where there is one. Stated curve numbers are checked, as some tools write a wrong one."""
    c, centres = _stored(dataset, path, "Cs_w"), _stored(dataset, path, "Cs_r", "Cs_rho")
    a, b = _number(dataset, path, "theta_s"), _number(dataset, path, "theta_b")
    layers = layers or dataset.sizes.get("s_rho") or (0 if c is None else len(c) - 1)
    hc, thermocline = _number(dataset, path, "hc"), _number(dataset, path, "Tcline")
    if not layers or (c is None and (a is None or b is None)) or (hc is None and thermocline is None):
        raise InputError(
            f"{path} does not describe its terrain-following levels: that takes s_rho, hc, and either Cs_w or "
            "theta_s and theta_b. Use a file as the model wrote it, with its global attributes."
        )
    s, transform = _spacing(dataset, path, layers), _stated_transform(dataset, path)
    stated = int(_number(dataset, path, "Vstretching") or (4 if transform == 2 else 1))
    fitting = []
    if a is not None and b is not None:
        for kind in (kind for kind in (stated, 1, 4, 2, 3, 5) if 1 <= kind <= 5):
            stored = c if c is not None else centres
            if stored is None or _close(curve(kind, s_levels(kind, layers, centres=c is None), a, b), stored):
                fitting.append(kind)
    origin = "the stored curve Cs_w"
    if c is None:
        if not fitting or a is None or b is None:
            raise InputError(
                f"{path}: Cs_r follows no known curve on {layers} levels, so some may have been cut out. "
                "Extract the file again with every level, and with Cs_w."
            )
        c = curve(fitting[0], s, a, b)
        origin = f"curve {fitting[0]}, " + ("assumed" if centres is None else "which fits the stored Cs_r")
    if transform is None:  # old ROMS-AGRIF, which stores sc_w, or UCLA ROMS
        transform = 2 if (fitting[0] == 4 if fitting else _stored(dataset, path, "sc_w", "s_w") is None) else 1
        origin += " (the file states no Vtransform, so it is inferred)"
    if hc is None:
        assert thermocline is not None
        hc = min(thermocline, shallowest) if transform == 1 else thermocline
    return Stretching(transform, hc, s, np.concatenate([[-1.0], c[1:-1], [0.0]]), origin)
