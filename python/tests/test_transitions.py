"""Phase boundaries."""

import lattice_lde as lde
import numpy as np
import pytest


def test_a_line_keeps_its_shape_where_there_is_no_transition():
    line = lde.System("spin1", dim=2).transition(for_="temperature", alpha=[0, 2.5])
    assert line.transition.tolist() == ["continuous", "none"]
    assert line.phase_below.tolist() == ["ordered", ""] and np.isnan(line.temperature_c[1])
    # By transfer matrices.
    assert abs(line.temperature_c[0] - 1.6932) < 2 * line.temperature_c_error[0]


def test_the_settings_reach_the_search():
    spin1 = lde.System("spin1", order=14)
    point = spin1.transition(tricritical="alpha")
    assert abs(point.alpha_c - 2.8448 / 1.4182) < 2 * point.alpha_c_error + 0.016
    assert spin1.transition(kappa=1, between=(0, 2)).transition == "none"
    with pytest.raises(ValueError, match="between"):
        spin1.transition(kappa=1, between=2)
