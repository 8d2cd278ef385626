"""Heath (2007), for one year class. Values not called published come from a separate calculation."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from osmose_py import InputError, InputWarning
from osmose_py.larvae import follow_cohort
from osmose_py.larvae.cohort import egg_mortality, mean_number
from osmose_py.larvae.species import SPECIES, generic_incubation


def follow(species, **parameters):
    return follow_cohort(species, **{"eggs": 1e13, "recruits": 2e8} | parameters)


def quarters(cohort):
    return cohort.food.values.reshape(5, 91).sum(axis=1)


def test_regression_values_for_cod():
    cod = follow("cod", temperature=6.5)
    assert cod.base_mortality == approx(2.3330, rel=1e-3)
    assert cod.mortality_scale == approx(4.6376, rel=1e-3)
    assert cod.hatched == approx(2.525e10, rel=1e-3)
    assert cod.weight.sel(day=455) == approx(290.1, rel=1e-3)
    assert quarters(cod) == approx([7.627e9, 2.113e10, 3.647e10, 5.205e10, 6.706e10], rel=1e-3)


@pytest.mark.parametrize("species", SPECIES)
def test_the_recruits_are_left_when_first_counted(species):
    cohort = follow(species)
    assert cohort.numbers.sel(day=91 if species in ("sandeel", "norway_pout", "haddock") else 274) == approx(2e8)
    assert (cohort.food > 0).all()
    assert cohort.diet.sum("prey").values == approx(1)
    assert (cohort.diet.sel(day=slice(91), prey="mesozooplankton") == 1).all()


def test_without_deaths_food_is_3_23_times_growth():
    cohort = follow("sole", eggs=10, recruits=10)
    assert cohort.food.sum() == approx(3.23 * 10 * (cohort.weight[-1] - 0.0036 * 0.3**3.3133))
    assert mean_number(100, np.log(2)) == approx(50 / np.log(2))


@pytest.mark.parametrize(
    ("species", "temperature", "days", "tolerance"),
    [
        ("haddock", 9.4, 8.9, 0.05),
        ("saithe", 9.4, 8.899, 0.001),
        ("Norway pout", None, 10, 1),
        ("whiting", None, 9.83, 0.005),
        ("sandeel", None, 25, 1),
        ("sandeel", None, 25.39, 0.005),
        ("mackerel", None, 269 / 24, 0.03),
        ("herring", 10, 15.27, 0.005),
        ("plaice", np.e, 30.926, 1e-9),
        ("sole", 10, 6.476, 0.001),
    ],
)
def test_time_to_hatching(species, temperature, days, tolerance):
    assert follow(species, temperature=temperature).egg_duration == approx(days, abs=tolerance)


def test_eggs_that_take_months_get_a_warning():
    with pytest.warns(InputWarning, match="403 days to hatch"):
        follow("herring", temperature=1)


def test_the_published_calibration_factor_of_1_1_is_not_matched():
    temperature = np.array([5, 6, 7])
    ratios = np.array(
        [
            follow(species, temperature=temperature).egg_duration / generic_incubation(temperature, diameter)
            for species, diameter in (("cod", 1.52), ("haddock", 1.50))
        ]
    )
    assert (ratios.mean(), (1 / ratios).mean()) == approx((1.18, 0.85), abs=0.005)


@pytest.mark.parametrize("species", SPECIES)
def test_the_assumed_temperatures_give_the_published_egg_mortality(species):
    published = {"sandeel": (0.08, 0.11), "mackerel": (0.09, 0.15), "herring": (0.12, 0.27)}
    low, high = published.get(species, (0.06, 0.11))
    assert low < egg_mortality(SPECIES[species].incubation.temperature) < high


def test_the_published_egg_mortalities_imply_these_temperatures():
    temperature = np.array([4.0, 5.6, 6.2, 7.4, 7.9, 9.1, 12.4])
    assert egg_mortality(temperature) == approx([0.06, 0.08, 0.09, 0.11, 0.12, 0.15, 0.27], rel=0.01)


def test_the_published_diets_add_up():
    totals = [sum(quarter) for species in SPECIES.values() for quarter in species.diet]
    assert set(totals) == {99, 100, 101}
    assert sum(total != 100 for total in totals) == 11


def test_the_unit_of_weight_moves_deaths_between_eggs_and_larvae():
    assert follow("cod", weight_factor=1).mortality_scale == approx(0.024, abs=0.001)


def test_herring_intake_falls_for_under_the_published_10_days():
    herring = follow("herring", recruits=1e13 * np.exp([-7.5, -9]))
    assert list(herring.food.argmin("day")) == [0, 6]


def test_arrays_add_dimensions():
    both = follow("cod", eggs=[1e13, 2e13], temperature=[[5], [7]])
    assert both.food.dims == ("cohort_0", "cohort_1", "day")
    assert both.food[1, 0].values == approx(follow("cod", temperature=7).food.values)
    by_year = follow("cod", recruits=xr.DataArray([1e8, 2e8], coords={"year": [1990, 1991]}))
    assert by_year.food.sel(year=1991).values == approx(follow("cod").food.values)


@pytest.mark.parametrize(
    ("species", "change", "message"),
    [
        ("herring", {"temperature": 0}, "above 0 and at most 30"),
        ("cod", {"temperature": -2}, "above -2 and at most 30"),
        ("plaice", {"temperature": 24}, "at most 23.18"),
        ("cod", {"recruits": 2e13}, "more recruits than eggs"),
        ("cod", {"recruits": 0}, "recruits is 0"),
        ("hadock", {}, "Did you mean haddock"),
    ],
)
def test_bad_input_is_refused(species, change, message):
    with pytest.raises(InputError, match=message):
        follow(species, **change)
