"""Draws the map in the README from the results of `osmose-py run benguela -o DIR`: python benguela_copepods.py DIR"""

import sys
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

PLACES = {"St Helena Bay": (18.45, -32.3), "Cape Town": (18.65, -33.85), "Agulhas\n  Bank": (20.25, -35.85)}


def draw(mortality: xr.DataArray) -> None:
    figure = Figure(figsize=(5.4, 5.2), layout="constrained")
    axes = figure.subplots()
    axes.set(facecolor="0.8", xlabel="Longitude (°E)", ylabel="Latitude (°N)", aspect=1 / np.cos(np.radians(33)))
    axes.set_title("Fish-induced mortality of copepods\nSouthern Benguela, synthetic plankton", fontsize=11)
    mesh = axes.pcolormesh(mortality["lon"], mortality["lat"], mortality, cmap="YlOrRd", vmin=0)
    figure.colorbar(mesh, label="Share of the stock eaten in a month", shrink=0.7)
    for name, (lon, lat) in PLACES.items():
        axes.text(lon, lat, name, fontsize=8, va="center", color="white" if "Bank" in name else "black")
    figure.savefig(Path(__file__).with_name("benguela-copepods.png"), dpi=110)


if __name__ == "__main__":
    with xr.open_dataset(Path(sys.argv[1], "results.nc")) as results:
        draw(results["plankton_mortality"].sel(plankton="copepods").mean("time"))
