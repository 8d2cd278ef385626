"""Two replicates of the experiment. docs/validation.md has the figures for twenty."""

import benguela_paper as paper
import numpy as np
import pytest
from benguela_sensitivity import experiments

import osmose_py
from osmose_py.scenario.scenario import vary


@pytest.fixture(scope="module")
def synthetic_run(benguela):
    return osmose_py.run(benguela, replicates=2)


def assert_the_paper_s_patterns(figures):
    rates = figures.mortality
    assert paper.species_near_target(figures) >= 10 and not figures.extinct
    assert rates["flagellates"] < 0.01
    assert all(rates["flagellates"] < rates[name] < rates["copepods"] for name in ("diatoms", "ciliates"))
    assert figures.south_over_west >= 1.4
    assert figures.lowest_month >= 9


def test_the_real_climatology_gives_the_paper_s_patterns_and_its_stock_sets_the_level(real_plankton):
    scenario = osmose_py.load("benguela", forcing=real_plankton)
    figures = paper.measure(osmose_py.run(scenario, replicates=2))
    assert_the_paper_s_patterns(figures)
    ration = 3.5 * figures.total_biomass
    assert ration / 2 < figures.eaten < ration
    assert figures.mortality["copepods"] == pytest.approx(figures.eaten / 12 / figures.stock, rel=0.2)

    changes = experiments(scenario.parameters)["40% of the plankton, refitted"]
    poorer = paper.measure(osmose_py.run(vary(scenario, changes), replicates=1))
    assert_the_paper_s_patterns(poorer)
    assert poorer.mortality["copepods"] > 1.8 * figures.mortality["copepods"]


def test_no_species_dies_out_on_the_synthetic_plankton(synthetic_run):
    figures = paper.measure(synthetic_run)
    assert not figures.extinct and min(figures.biomass.values()) > 0.5


def test_there_is_one_food_web(synthetic_run):
    for predator in ("shallow_water_hake", "silver_kob", "snoek"):
        diet = synthetic_run["diet"].sel(species=predator)
        assert diet.sel(prey=["anchovy", "sardine", "redeye"]).sum() > 0.2 * diet.sum(), predator


def test_the_figures_of_a_made_up_result(synthetic_run):
    results = synthetic_run.copy()
    month, south = results["time.month"], results["lon"] > 20
    results["plankton_mortality"] = (results["plankton_mortality"] * 0 + 0.1) * (1 + 2 * south) * (month != 10)
    results["fish_biomass_map"] = results["fish_biomass_map"] * 0 + (month == 3) + 1
    results["schools"] = (results["schools"] + 1).where(results["species"] != "snoek", 0)
    figures = paper.measure(results)
    share_south = float(south.where(results["fish_biomass_map"][0] > 0).mean())
    assert figures.mortality["copepods"] == pytest.approx(0.1 * (1 + 2 * share_south) * 11 / 12)
    assert figures.south_over_west == pytest.approx(3)
    assert np.allclose([*figures.inshore_over_offshore, figures.st_helena_over_west], 1)
    assert (figures.lowest_month, figures.peak_months[2], figures.extinct) == (10, 3, {"snoek": 2})
    assert "| Its lowest month | September to December | October |" in paper.table({"ours": figures})
