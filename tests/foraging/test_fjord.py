"""The bundled example of the foraging options is as its page describes it, and so is the split by depth."""

import pytest
from support import pond

import osmose_py


@pytest.fixture(scope="module")
def fjord():
    return osmose_py.run(osmose_py.load("fjord"), 1)


def test_both_species_have_settled(fjord):
    years = fjord.biomass.coarsen(time=12).mean().isel(replicate=0)
    assert (years.min("time") > 1000).all()
    assert (years.max("time") < 1.1 * years.min("time")).all()


def test_plankton_is_left_within_reach_and_no_layer_loses_its_stock_in_a_month(fjord):
    mortality = fjord.plankton_mortality.mean(("time", "y", "x"))
    assert ((mortality > 0.05) & (mortality < 0.22)).all()  # of an accessible 0.25
    assert fjord.plankton_mortality_by_depth.max() < 1


def test_the_prey_of_the_visual_feeder_is_safer_the_deeper_it_is(fjord):
    profile = fjord.plankton_mortality_by_depth.sel(plankton="large_copepods").mean(("time", "y", "x"))
    assert (profile.diff("depth") < 0).all()


def test_every_life_stage_eats(fjord):
    eaten = fjord.plankton_eaten_by_stage.sum(("replicate", "time", "plankton"))
    assert (eaten / eaten.sum() > 0.01).all()


def test_a_layer_that_mixing_refills_can_lose_more_than_its_stock(tmp_path):
    fish = {"ingestion_rate": 12 * 30 / 51.2, "depth_shares": [1, 0]}  # eats 30 t, where 10 of the 1000 t are
    scenario = pond(
        tmp_path,
        [(0, 3, 1e7, 8)],
        species={"fish": fish},
        plankton={"copepods": {"depth_shares": [0.01, 0.99]}},
        water={"depths": [0, 10, 50], "mortality_by_depth": True},
    )
    step = osmose_py.Simulation(scenario).step()
    assert step.plankton_mortality.item() == pytest.approx(0.03)
    assert step.plankton_mortality_by_depth.values.ravel() == pytest.approx([3, 0])
