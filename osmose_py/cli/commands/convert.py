"""osmose-py convert"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from osmose_py.cli import common
from osmose_py.errors import InputError


def convert(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="An OSMOSE main file.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the new scenario.")],
    years: common.YearsOption = None,
    settings: common.SetOption = None,
    overwrite: common.OverwriteOption = False,
) -> None:
    """Write an OSMOSE configuration as TOML and NetCDF, which give the same results."""
    from osmose_py.loading import find_scenario
    from osmose_py.osmose_files.conversion import write_converted
    from osmose_py.scenario.toml import is_toml

    if is_toml(find_scenario(scenario)):
        raise InputError(f"{scenario} is TOML already. Give an OSMOSE main file; osmose-py init copies a bundled one.")
    main_file = write_converted(common.load_scenario(scenario, settings, years), output, overwrite)
    typer.echo(f"Wrote {main_file}. Run it with:\n  osmose-py run {shlex.quote(str(main_file))} -o out")


def register(app: typer.Typer) -> None:
    app.command()(convert)
