"""Bad input exits 2 before the run, with the file, the key or cell, and a remedy."""

import numpy as np
import pytest
import xarray as xr
from support import COPEPODS, IDLE_FISH, write_pond, write_population

GRID = {"nx": 3, "ny": 2}


def fish(**changes):
    return {"species": {"fish": changes}}


def write_plankton(path, values, **coordinates):
    xr.Dataset({"copepods": (("time", "y", "x"), values)}, coordinates).to_netcdf(path)
    return {"grid": GRID, "plankton": {"copepods": {"biomass": path.name}}}


def assert_refused(cli, path, *words):
    for command in (["check", path], ["run", path, "-o", path.parent / "out"]):
        status, _, message = cli(*command)
        assert status == 2
        assert all(word in message for word in (path.name, *words)), message
    assert not (path.parent / "out").exists()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (fish(lifespan=None), ["species.fish.lifespan", "is missing", "years", "Add it"]),
        (fish(linf=None), ["species.fish", "linf is missing"]),
        (fish(sex_ratio=50), ["species.fish.sex_ratio", "50", "less than or equal to 1"]),
        (fish(natural_mortality=-1), ["species.fish.natural_mortality:", "greater than or equal to 0"]),
        (fish(k=float("nan")), ["species.fish.k", "nan"]),
        (fish(food_energy=4.8), ["species.fish.food_energy", "J per g", "its range is >= 50 and <= 40000"]),
        (fish(k=True), ["species.fish.k", "needs a number"]),
        (fish(fecundty=3), ["species.fish.fecundty", "Did you mean fecundity?"]),
        (fish(spawning_season=[60, 40]), ["spawning_season", "not a percentage"]),
        (fish(maturity_length=5), ["either maturity_age or maturity_length"]),
        (fish(feeding_thresholds=[5]), ["need 2 pairs"]),
        (fish(lifespan=0.01), ["lifespan", "under one step"]),
        (fish(t0=3), ["species.fish.t0", "length of 0"]),
        (
            fish(habitats=[{"under_age": 2}, {"from_age": 3}]),
            ["gap in the maps of fish", "from 2 to 3 years", "Add a map"],
        ),
        (fish(habitats=[{"months": [1, 2]}]), ["gap", "step 2 of year 0"]),
        (fish(habitats=[{"last_year": 0}]) | {"simulation": {"years": 2}}, ["gap", "year 1"]),
        (fish(habitats=[{}, {"steps": [12]}]), ["habitats.1.steps", "up to 11"]),
        (fish(habitats=[{"map": "nursery.csv"}]), ["habitats.0.map", "nursery.csv does not exist"]),
        (fish(habitats=[{"areas": ["shelf"]}]), ["no area shelf"]),
        (fish(cohorts=[{"biomass": 1, "age": 10, "lengths": [1, 2]}]), ["cohorts.0.age", "lifespan"]),
        ({"species": {"copepods": IDLE_FISH}}, ["copepods is used twice"]),
        ({"plankton": {"copepods": {"size_max": 0.01}}}, ["plankton.copepods", "must be below"]),
        ({"access": {"matrix": {"fish": {"copepod": 1}}}}, ["access.matrix", "Did you mean copepods?"]),
        ({"fisheries": {"trawl": {"rate": 1, "catchability": {"cod": 1}}}}, ["fisheries.trawl.catchability.cod"]),
        (
            {
                "fisheries": {
                    "trawl": {"rate": 1, "catchability": {}, "selectivity": {"shape": "gaussian", "l50": 5, "l75": 5}}
                }
            },
            ["l75", "Raise"],
        ),
        ({"simulation": {"scheme": "sequential", "lagged_weight": True}}, ["lagged_weight", "false"]),
        ({"simulation": None}, ["simulation", "is missing"]),
        ({"grid": {"lat": [5, 0]}}, ["grid", "[south, north]"]),
        ({"grid": {"nx": 10000, "ny": 10000}}, ["limit"]),
        ({"format_version": 99}, ["newer", "Upgrade"]),
    ],
)
def test_faulty_parameters(cli, tmp_path, changes, words):
    assert_refused(cli, write_pond(tmp_path, **changes), *words)


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-2, "negative"), (np.inf, "infinite"), (-99, "missing")])
def test_faulty_plankton_names_the_record_and_cell(cli, tmp_path, value, word):
    values = np.ones((12, 2, 3))
    values[4, 1, 2] = value
    path = write_pond(tmp_path, **write_plankton(tmp_path / "food.nc", values))
    assert_refused(cli, path, "food.nc", "copepods", word, "record 4", "y=1, x=2")


def test_plankton_may_be_missing_on_land(cli, tmp_path):
    values = np.ones((12, 2, 3))
    values[:, 1, 2] = np.nan
    (tmp_path / "mask.csv").write_text("1,1,0\n1,1,1\n")
    tables = write_plankton(tmp_path / "food.nc", values) | {"grid": GRID | {"mask": "mask.csv"}}
    assert cli("check", write_pond(tmp_path, **tables)).status == 0


def test_a_field_or_map_on_another_grid(cli, tmp_path):
    path = write_pond(tmp_path, **write_plankton(tmp_path / "food.nc", np.ones((12, 3, 3))))
    assert_refused(cli, path, "food.nc", "another grid", "3 rows of 3", "2 rows of 3")
    elsewhere = write_plankton(
        tmp_path / "far.nc", np.ones((12, 2, 3)), lon=("x", [7.1, 7.5, 7.8]), lat=("y", [0.25, 0.75])
    )
    assert_refused(cli, write_pond(tmp_path, **elsewhere), "far.nc", "coordinates differ")
    (tmp_path / "map.csv").write_text("1,1\n1,1\n")
    assert_refused(
        cli, write_pond(tmp_path, grid=GRID, **fish(habitats=[{"map": "map.csv"}])), "map.csv", "another grid"
    )


def test_a_series_that_is_too_short_must_be_told_to_repeat(cli, tmp_path):
    tables = write_plankton(tmp_path / "food.nc", np.ones((12, 2, 3)))
    assert_refused(
        cli, write_pond(tmp_path, simulation={"years": 3}, **tables), "1 of the run's 3 years", "repeat_forcing"
    )
    assert cli("check", write_pond(tmp_path, simulation={"years": 3, "repeat_forcing": True}, **tables)).status == 0


@pytest.mark.parametrize(
    ("school", "word"), [((1, 1, 5, 10), "species"), ((0, 1, -5, 10), "abundance"), ((0, 1, 5, 0), "length")]
)
def test_a_faulty_initial_population(cli, tmp_path, school, word):
    path = write_pond(tmp_path, [(0, 1, 5, 10)])
    write_population(tmp_path / "schools.nc", [(0, 1, 5, 10), school])
    assert_refused(cli, path, "schools.nc", f"{word} of school 1")


def test_check_reports_every_problem_at_once(cli, tmp_path):
    values = np.full((12, 2, 3), -1.0)
    tables = write_plankton(tmp_path / "food.nc", values)
    tables["plankton"]["krill"] = COPEPODS | {"trophic_level": 99}
    species = {"fish": {"k": -1, "lifespan": None}, "cod": IDLE_FISH | {"habitats": [{"under_age": 1}]}}
    message = cli("check", write_pond(tmp_path, species=species, **tables)).err
    assert message.count("Error:") == 5, message


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("species.anchovi.k=1", "Did you mean anchovy?"),
        ("species.anchovy.kk=1", "--set species.anchovy.kk"),
        ("species.anchovy.k=fast", "--set species.anchovy.k"),
        ("species.anchovy.habitats.7.from_age=1", "from 0 to 1"),
        ("simulation.years", "KEY=VALUE"),
    ],
)
def test_faulty_settings(cli, setting, words):
    status, _, message = cli("check", "bay", "--set", setting)
    assert status == 2 and words in message


def test_a_faulty_table_is_not_judged_by_its_defaults(cli):
    assert cli("check", "fjord", "--set", "water.turbulence=5").err.count("Error:") == 1


def test_a_missing_scenario_lists_the_bundled_ones(cli):
    status, _, message = cli("run", "bey")
    assert status == 2 and "Did you mean bay?" in message


def test_doubts_are_warnings(cli, tmp_path):
    status, _, message = cli("check", write_pond(tmp_path, **fish(spawning_season=[0.5, 0.2])))
    assert status == 0 and "add up to 0.7" in message and "never appear" in message


@pytest.mark.parametrize("period", [{"months": [6, 7]}, {"first_year": 3, "last_year": 2}, {"steps": []}])
def test_an_entry_that_never_applies_draws_a_warning(cli, tmp_path, period):
    habitats = [{}, {"months": [5], "first_year": 9}, period]
    message = cli("check", write_pond(tmp_path, simulation={"steps_per_year": 4}, **fish(habitats=habitats))).err
    assert message.count("never applies") == 1 and "habitats.2" in message


def test_forcing_does_not_drop_a_setting_unsaid(cli, tmp_path):
    write_plankton(tmp_path / "food.nc", np.ones((12, 1, 1)))
    command = ["check", write_pond(tmp_path), "--forcing", tmp_path / "food.nc", "--set"]
    status, _, message = cli(*command, "plankton.copepods.biomass.factor=2")
    assert status == 2 and "set multiplier" in message
    assert cli(*command, "plankton.copepods.multiplier=2").status == 0
