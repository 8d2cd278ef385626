"""The look that all figures share: a sheet of panels under a title, with a footer that says what was run."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from osmose_py.arrays import Floats
from osmose_py.report.content import Chart
from osmose_py.report.reading import Run
from osmose_py.words import counted

RUN_COLOURS = ("#0b6aa2", "#d55e00")  # told apart with any kind of colour blindness
INK, GREY, ALERT = "#1d2730", "#66727d", "#a33b00"
DOTS_PER_INCH = 160

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a name is a $
    "font.size": 11,
    "text.color": INK,
    "axes.titlesize": 12,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e8eb",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "figure.labelsize": 11,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Figures look the same whatever the user's own matplotlib settings, which are put back afterwards."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def shown(name: str, most: int = 26) -> str:
    """A user's name as a figure shows it: on one line, with spaces for underscores, and cut in the middle to fit."""
    text = "".join(letter if letter.isprintable() else " " for letter in name).replace("_", " ").strip()
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most - most // 2 - 1) :]}"


def tick(value: float, _position: Any = None) -> str:
    for size, suffix in ((1e12, " T"), (1e9, " G"), (1e6, " M"), (1e3, " k")):
        if size <= abs(value) < 1000 * size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:.4g}".replace("-", "\N{MINUS SIGN}")


def few_ticks(axis: Any, most: int = 4) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(tick)


def columns_for(panels: int) -> int:
    """The fewest empty places, in rows of at most four, or five for many panels."""
    return panels if panels <= 4 else min((4, 3) if panels < 10 else (4, 5), key=lambda columns: -panels % columns)


def band(axes: Axes, x: Floats, by_replicate: Floats, colour: str) -> None:
    """The mean across replicates, shaded by one standard deviation each way."""
    mean = by_replicate.mean(axis=0)
    axes.plot(x, mean, color=colour, marker="o" if len(x) <= 12 else "", markersize=4, lw=1.8 if len(x) < 150 else 1)
    if len(by_replicate) > 1:
        spread = by_replicate.std(axis=0, ddof=1)
        axes.fill_between(x, np.maximum(mean - spread, 0), mean + spread, color=colour, alpha=0.2, linewidth=0)


def from_zero(axes: Axes) -> None:
    top = axes.dataLim.y1
    axes.set_ylim(0, 1.08 * top if top > 0 else 1)
    few_ticks(axes.yaxis)
    if not top > 0:
        axes.set_yticks([0])
        axes.text(0.5, 0.5, "zero throughout", color=GREY, ha="center", transform=axes.transAxes)
    axes.grid(axis="y")


def run_keys(runs: list[Run]) -> list[Artist]:
    """Legend entries that tell two runs apart; one run needs none."""
    keys: list[Artist] = [
        Line2D([], [], color=colour, lw=3, label=shown(run.label))
        for run, colour in zip(runs, RUN_COLOURS, strict=False)
    ]
    return keys if len(runs) > 1 else []


def _fit_title(axes: Axes) -> None:
    """A title wider than its panel would run into the next one, or off the sheet."""
    title = axes.get_title("left")
    if title:
        text = axes.set_title(title)
        if (share := 1.03 * axes.bbox.width / text.get_window_extent().width) < 1:
            text.set_fontsize(max(share * float(text.get_fontsize()), 6))


class Sheet:
    """A figure of equal panels. `size` is that of one panel with its labels, in inches."""

    def __init__(
        self, runs: list[Run], panels: int = 1, size: tuple[float, float] | None = None, columns: int | None = None
    ) -> None:
        self.runs = runs
        self.columns = columns or (2 if panels == 4 else columns_for(panels))
        rows = math.ceil(panels / self.columns)
        width, height = size or (max(11 / self.columns, 2.6), (3.9, 2.5, 1.9)[min(rows, 3) - 1])
        self.width, self.height = max(width * self.columns, 7), height * rows
        self.figure = Figure(dpi=DOTS_PER_INCH)
        grid = self.figure.add_gridspec(rows, self.columns)
        self.panels = [self.figure.add_subplot(grid[place]) for place in range(panels)]

    def label_axes(self, x: str, y: str = "") -> None:
        for axes in self.panels[-self.columns :]:
            axes.set_xlabel(x)
        for axes in self.panels[:: self.columns]:
            axes.set_ylabel(y)
        self.figure.align_ylabels()

    def _footer(self) -> list[tuple[str, str]]:
        """A figure may be shown far from its page, so it carries the page's cautions."""
        sources = [
            f"{shown(run.label)}: {counted(run.replicates, 'replicate')}, {counted(run.years, 'year')}"
            for run in self.runs
        ]
        if len(self.runs) == 1 and (scenario := self.runs[0].attribute("scenario_name")) != self.runs[0].label:
            sources[0] = f"{shown(scenario)}, {sources[0]}"
        cautions = {
            "Synthetic plankton": [run for run in self.runs if run.synthetic],
            "Partial results": [run for run in self.runs if run.partial],
        }
        flags = [
            caution + ("" if len(runs) == len(self.runs) else f" in {shown(runs[0].label)}")
            for caution, runs in cautions.items()
            if runs
        ]
        return [(text, colour) for text, colour in ((" · ".join(flags), ALERT), (" · ".join(sources), GREY)) if text]

    def finish(self, name: str, title: str, caption: str, keys: list[Artist] | None = None, wide: bool = True) -> Chart:
        figure, footer = self.figure, self._footer()
        lines = textwrap.wrap(title, int(self.width * 8.2))
        below, above = 0.1 + 0.19 * len(footer), 0.2 + 0.26 * len(lines) + 0.32 * bool(keys)
        height = self.height + below + above
        figure.set_size_inches(self.width, height)
        inches = figure.dpi_scale_trans
        figure.text(0.12, height - 0.12, "\n".join(lines), size=14, weight="bold", va="top", transform=inches)
        for line, (text, colour) in enumerate(reversed(footer)):
            figure.text(0.12, 0.1 + 0.19 * line, text, size=9.5, color=colour, transform=inches)
        if keys:
            corner = (0.04, height - above)
            figure.legend(
                handles=keys, ncols=len(keys), loc="lower left", bbox_to_anchor=corner, bbox_transform=inches,
                borderaxespad=0.1,
            )  # fmt: skip
        # Laid out once here: an engine left on the figure would have it drawn twice.
        canvas, stream = FigureCanvasAgg(figure), io.BytesIO()
        rect = (0.005, below / height, 0.99, self.height / height)
        ConstrainedLayoutEngine(rect=rect, w_pad=0.08, h_pad=0.06).execute(figure)
        for axes in self.panels:
            _fit_title(axes)
        description = ". ".join([title, *(text for text, _ in footer)])
        canvas.print_png(stream, metadata={"Description": description}, pil_kwargs={"compress_level": 3})
        return Chart(name, title, caption, stream.getvalue(), self.width, wide)
