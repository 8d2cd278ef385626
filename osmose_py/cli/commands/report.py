"""osmose-py report"""

from pathlib import Path
from typing import Annotated

import typer

from osmose_py.cli import common


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that holds results.nc.")],
    other: Annotated[Path | None, typer.Argument(metavar="[DIR2]", help="A second run, to compare with it.")] = None,
) -> None:
    """Write DIR/report.html, with its figures as PNG files beside it."""
    common.write_report(folder, other)


def register(app: typer.Typer) -> None:
    app.command()(report)
