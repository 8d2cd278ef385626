"""Heath's Table 8 (g C m-2 yr-1, by decade) against the paper's own text. Its inputs are unpublished."""

import numpy as np
from pytest import approx

RECRUITED = np.array([17.54, 14.20, 12.59])
RECRUITED_PREY = np.array(
    [[7.75, 3.56, 2.15, 0.70, 3.38], [6.41, 2.81, 1.98, 0.59, 2.41], [6.54, 2.39, 1.5, 0.44, 1.73]]
)
YOUNG, YOUNG_IN_2005 = np.array([4.87, 4.14, 3.56]), np.array([1.95, 1.62, 1.34])
YOUNG_PREY = np.array([[3.26, 1.08, 0.16, 0.11, 0.26], [2.77, 0.92, 0.14, 0.09, 0.22], [2.52, 0.73, 0.08, 0.07, 0.17]])
BY_CARNIVOROUS_PLANKTON = np.array([13.83, 10.38, 9.85])
MESOZOOPLANKTON, MESOZOOPLANKTON_IN_2005 = np.array([24.84, 19.56, 18.91]), np.array([22.26, 17.33, 16.90])


def test_the_splits_add_up():
    assert RECRUITED_PREY.sum(axis=1) == approx(RECRUITED, abs=0.015)
    assert YOUNG_PREY.sum(axis=1) == approx(YOUNG, abs=0.015)
    assert RECRUITED_PREY[:, 0] + YOUNG_PREY[:, 0] + BY_CARNIVOROUS_PLANKTON == approx(MESOZOOPLANKTON, abs=0.015)


def test_the_totals_and_shares_in_the_text():
    total = RECRUITED + YOUNG
    assert total[[0, 2]] == approx([22.4, 16.2], abs=0.06)
    assert np.all((YOUNG / total > 0.215) & (YOUNG / total < 0.235))
    young, recruited = YOUNG_PREY[:, :2].sum(axis=1), RECRUITED_PREY[:, :2].sum(axis=1)
    assert young / (young + recruited) == approx(0.28, abs=0.02)


def test_the_table_contradicts_the_revision_of_2_3_times_and_10_percent_in_the_text():
    assert approx([2.5, 2.6, 2.7], abs=0.05) == YOUNG / YOUNG_IN_2005
    assert approx([1.12, 1.13, 1.12], abs=0.005) == MESOZOOPLANKTON / MESOZOOPLANKTON_IN_2005
    assert YOUNG_PREY[2, 0] - 2.16 == approx(0.36)  # the text's mesozooplankton for the 1990s
