"""Weighted bonds and inequivalent sites."""

import pickle
from fractions import Fraction

import lattice_lde as lde
import numpy as np
import pytest

LADDER = {
    "name": "ladder",
    "dimension": 1,
    "sites": ["A", "B"],
    "bonds": [
        {"from": "A", "to": "A", "offset": [1]},
        {"from": "B", "to": "B", "offset": [1], "weight": -0.5},
        {"from": "A", "to": "B", "offset": [0], "weight": "rung"},
    ],
    "couplings": {"rung": 2},
}


def test_shells_take_any_spelling_and_survive_a_pickle():
    for shells in ([1, 0.196], "1,0.196", np.array([1, 0.196]), (1, Fraction(49, 250))):
        system = pickle.loads(pickle.dumps(lde.System("heisenberg", "fcc", order=2, shells=shells)))
        assert system.series()[1] == Fraction(1464, 1000)


def test_a_named_coupling_broadcasts():
    system = lde.System("ising", order=3, shells=[1, "j2"])
    assert system.parameters == ("kappa", "source", "j2")
    assert system.series(j2=[0, 0.5])[:, 1].tolist() == [6, 12]
    named = system.free_energy(kappa=0.05, j=0.3, j2=np.array([0.25, -0.5]))
    number = lde.System("ising", order=3, shells=[1, -0.5]).free_energy(kappa=0.05, j=0.3)
    assert named[1] == pytest.approx(number, rel=1e-14)


def test_a_wave_staggers_the_series():
    square = lde.System("ising", dim=2, order=3)
    assert square.series(wave=[0.5, "1/2"]) == [1, -4, 12, Fraction(-104, 3)]
    with pytest.raises(ValueError, match="only with the quantity chi"):
        square.series("lnz", wave=[0.5, 0.5])


def test_a_model_keeps_its_own_coupling_called_wave():
    model = {"name": "m", "spin": 1, "term": [{"power": 2, "coupling": "wave"}]}
    assert lde.System(model, order=1).series(wave=0)[0] == Fraction(2, 3)


def test_each_kind_of_site_has_a_trial_source():
    system = lde.System("ising", LADDER, order=6)
    assert system.trial_parameters == ("j", "dj.b")
    point = {"kappa": 0.3, "source": 0.1, "j": 0.45}
    quick = system.free_energy(**point, set={"dj.b": [0.0, 0.2]})
    assert quick[0] == pytest.approx(system.free_energy(**point), rel=1e-14)
    careful = system.free_energy(**point, set={"dj.b": 0.2}, digits=20)
    assert quick[1] == pytest.approx(float(careful), rel=1e-13)


def test_an_estimate_takes_a_temperature_a_wave_and_unlike_sites():
    chain = lde.System("ising", dim=1, order=10)
    found = chain.estimate(temperature=[4, 8], wave="1/2")
    kappa = 1 / found["temperature"]
    assert found["structure_factor"] == pytest.approx(np.exp(-2 * kappa), rel=1e-6)
    assert found.heat_capacity == pytest.approx((kappa / np.cosh(kappa)) ** 2, rel=1e-5)
    assert found.internal_energy == pytest.approx(-np.tanh(kappa), rel=1e-6)
    with pytest.warns(lde.LDEWarning, match="no positions"):
        free = lde.System("ising", LADDER, order=6).estimate(kappa=0, source=-1, temperature=2)
    assert free["phi.B"] == pytest.approx(np.tanh(0.5))
    with pytest.raises(ValueError, match="temperature"):
        chain.estimate(temperature=0)


def test_an_extrapolation_names_the_pattern():
    neel = lde.System("ising", order=11).extrapolate(kappa=-1)
    assert (neel.pattern, neel.wave) == ("antiferromagnetic", "1/2,1/2,1/2")
    assert abs(neel.kappa_c + 0.2216546) < 2 * neel.kappa_c_error
    with pytest.warns(lde.LDEWarning, match="none is singled out"):
        flat = lde.System("heisenberg", "pyrochlore", shells=-1).extrapolate()
    assert flat.pattern == "none" and np.isnan(flat.kappa_c)


def test_an_expansion_with_shells_serves_from_its_file(tmp_path):
    lde.expand(tmp_path / "two.lde", shells=[1, "j2"], order=4)
    stored = lde.System("ising", order=4, shells=[1, "j2"], expansion=tmp_path / "two.lde")
    assert stored.series(j2=0.5) == lde.System("ising", order=4, shells=[1, 0.5]).series()
