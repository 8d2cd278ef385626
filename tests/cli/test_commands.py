import subprocess
import sys

import pytest
import xarray as xr
from support import IDLE_FISH, write_pond

from osmose_py.scenario.bundled import bundled_scenarios


def test_run_writes_results_and_a_table_and_never_overwrites(cli, tmp_path):
    command = ["run", "bay", "--years", 2, "--replicates", 2, "--no-report", "-o", tmp_path]
    status, table, progress = cli(*command)
    assert status == 0 and "100%" in progress
    with xr.open_dataset(tmp_path / "results.nc") as results:
        hake = results.biomass.sel(species="hake").mean("time")
    assert f"{hake.mean():,.0f} +/- {hake.std(ddof=1):,.0f}" in table and "copepods (synthetic)" in table

    before = (tmp_path / "results.nc").read_bytes()
    status, _, message = cli(*command, "--seed", 2)
    assert status == 2 and "--overwrite" in message and (tmp_path / "results.nc").read_bytes() == before
    assert cli(*command, "--seed", 2, "--overwrite").status == 0
    assert (tmp_path / "results.nc").read_bytes() != before


@pytest.mark.parametrize("command, again", [("run", "--resume"), ("couple", "--overwrite")])
def test_a_report_that_was_not_renewed_is_kept_with_a_warning(cli, tmp_path, command, again):
    words = [command, write_pond(tmp_path), "--no-report", "-o", tmp_path / "out"]
    assert "report.html" not in cli(*words).err
    (tmp_path / "out" / "report.html").write_text("earlier")
    status, _, warning = cli(*words, again, "--years", 3)
    assert status == 0 and "report.html is older than these results" in warning
    assert (tmp_path / "out" / "report.html").read_text() == "earlier"


def test_names_stay_text_in_the_table(cli, tmp_path):
    path = write_pond(tmp_path, species={"[red]côd[/] :fish:": IDLE_FISH})
    assert "[red]côd[/] :fish:" in cli("run", path, "--no-report", "-o", tmp_path / "out").out


@pytest.mark.parametrize("name", bundled_scenarios())
def test_init_makes_a_copy_that_checks_and_replaces_nothing(cli, tmp_path, name):
    assert cli("init", name, tmp_path).status == 0
    status, _, warnings = cli("check", tmp_path / "scenario.toml")
    assert (status, warnings) == (0, "")
    (tmp_path / "scenario.toml").write_text("mine")
    assert cli("init", name, tmp_path).status == 2
    assert (tmp_path / "scenario.toml").read_text() == "mine"


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout


def test_help_needs_no_heavy_library():
    loaded = python("import sys, osmose_py.cli.main; print(*sys.modules)").split()
    assert not {"numba", "numpy", "xarray", "pydantic", "matplotlib"} & set(loaded)


def test_a_local_run_leaves_dask_and_matplotlib_alone(tmp_path):
    command = ["osmose-py", "run", str(write_pond(tmp_path)), "--no-report", "-o", str(tmp_path / "out")]
    loaded = python(
        f"import atexit, sys; from osmose_py.cli.main import main; sys.argv = {command}\n"
        "atexit.register(lambda: print(*sys.modules)); main()"
    ).split()
    assert "numba" in loaded and not {"dask.base", "distributed", "matplotlib"} & set(loaded)


def test_a_second_run_does_not_compile(cli, tmp_path):
    assert cli("run", "bay", "--years", 1, "--no-report", "-o", tmp_path).status == 0
    counts = python(
        "import osmose_py; from osmose_py.engine.step import advance\n"
        "osmose_py.run(osmose_py.load('benguela', years=1), 1); osmose_py.Simulation(osmose_py.load('bay')).step()\n"
        "print(len(advance.stats.cache_hits), len(advance.stats.cache_misses))"
    )
    assert counts.split() == ["1", "0"]
