"""Real magnets."""

import pickle
from pathlib import Path

import lattice_lde as lde
import numpy as np
import pytest

IRON = Path(__file__).parents[2] / "examples/files/iron.out"
CUBIC = {"pairs": np.zeros((3, 2), int), "offsets": np.eye(3), "unit": "K", "hamiltonian": "J"}


def test_a_file_warns_once_and_gives_its_transition():
    with pytest.warns(lde.LDEWarning, match="alike|last shells"):
        iron = lde.Magnet(IRON)
    found = pickle.loads(pickle.dumps(iron)).transition()
    assert abs(found.critical_temperature - 1297.5) < 2 * found.critical_temperature_error
    assert found.pattern == "ferromagnetic" and "Fe1 (2.32 muB)" in repr(iron)


def test_arrays_give_what_typed_constants_give():
    arrays = lde.magnet(exchange=[10, 10, 10], **CUBIC)
    typed = lde.magnet(lattice="cubic", exchange=[10], unit="K", hamiltonian="J")
    for found in (arrays, typed):
        assert abs(found.critical_temperature - 14.43) < 2 * found.critical_temperature_error
        assert (found.wave, found.curie_weiss_temperature) == ("1/2,1/2,1/2", -20)


def test_temperatures_and_fields_broadcast():
    magnet = lde.Magnet(lattice="bcc", exchange="1K", hamiltonian="-J", moment=1, order=8)
    field = np.array([0.0, 300.0])
    found = magnet.state(np.array([[500.0], [1000.0]]), field)
    x = 0.67171382 * field[1] / found.temperature[:, 1]
    assert found.shape == (2, 2) and found.phase[0].tolist() == ["symmetric", "polarised"]
    assert found.magnetisation[:, 1] == pytest.approx(1 / np.tanh(x) - 1 / x, rel=0.01)
    with pytest.warns(lde.LDEWarning, match="below the transition"):
        chi = magnet.susceptibility([1.0, 1000.0])
    assert np.isnan(chi[0]) and chi[1] == pytest.approx(found.susceptibility[1, 0])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"hamiltonian": None}, "need a hamiltonian"),
        ({"unit": None}, "its unit"),
        ({"exchange": [1, 1]}, "as many"),
        ({"exchange": [1, 1, np.nan]}, "bond 2"),
        ({"offsets": np.eye(3) / 2}, "whole numbers"),
        ({"pairs": [[0, -1]] * 3}, "from 0"),
        ({"cell": np.eye(3)}, "positions"),
        ({"lattice": "fcc"}, "one of"),
    ],
)
def test_bad_arrays_are_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        lde.Magnet(**{**CUBIC, "exchange": [1, 1, 1], **changes})
