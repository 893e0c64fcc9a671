"""Arrays in, named results out, and bad input."""

import pickle
from fractions import Fraction

import lattice_lde as lde
import numpy as np
import pandas as pd
import pytest

ISING = lde.System("ising")


def read_only(values):
    values.flags.writeable = False
    return values


@pytest.mark.parametrize(
    "j",
    [
        np.linspace(0, 1, 24)[::-3],
        np.asfortranarray(np.linspace(0, 1, 6).reshape(2, 3)),
        read_only(np.linspace(0, 1, 3)),
        np.arange(3, dtype=np.uint8),
        np.linspace(0, 1, 3).astype(">f4"),
        np.frombuffer(b"\0" + np.linspace(0, 1, 3).tobytes(), offset=1),
        np.empty((0, 2)),
        pd.Series([0.1, 0.2]),
        [[0.5]],
    ],
)
def test_arrays_broadcast_as_in_numpy(j):
    kappa = np.array([0.1, 0.2]).reshape(2, 1, 1)
    one = np.vectorize(lambda kappa, j: ISING.evaluate(kappa=kappa, j=j).f, otypes=[float])
    for found in ISING.free_energy(kappa=kappa, j=j), ISING.evaluate(kappa=kappa, j=j).f:
        assert found.shape == np.broadcast_shapes(kappa.shape, np.shape(j))
        np.testing.assert_allclose(found, one(kappa, np.asarray(j, dtype=float)), rtol=1e-13)


def test_a_long_batch_is_right_to_its_end():
    source = np.linspace(-3, 3, 300_001)
    np.testing.assert_allclose(
        ISING.phi(kappa=0, source=source, j=source), -np.tanh(source), atol=1e-15
    )
    source[200_000] = np.nan
    with pytest.raises(ValueError, match="point 200000"):
        ISING.phi(kappa=0, source=source)


def test_a_point_with_no_solution_does_not_lose_the_others():
    with pytest.warns(lde.LDEWarning, match="no solution") as caught:
        scan = ISING.solve(kappa=[0.1, 0.23, 0.2], box={"j": (-0.1, 0.1)})
    assert caught[0].filename == __file__
    np.testing.assert_equal(scan.phi, [0, np.nan, 0])
    assert scan.kappa.tolist() == [0.1, 0.23, 0.2] and scan.warnings[1] == "no-solution"
    with pytest.warns(lde.LDEWarning):
        assert np.isnan(ISING.solve(kappa=[0.23], box={"j": (-0.1, 0.1)}).j).all()
    with pytest.raises(lde.NoSolutionError):
        ISING.solve(kappa=0.23, box={"j": (-0.1, 0.1)})
    with pytest.warns(lde.LDEWarning, match="1 of 3 points"):
        assert np.isnan(ISING.chi(kappa=[0.1, 1e200, 0.2], j=0)).tolist() == [False, True, False]


def test_doubts_are_warnings():
    with pytest.warns(lde.LDEWarning, match=r"estimate\(\)"):
        assert ISING.solve(kappa=0.266).warnings == "off-model"


@pytest.mark.parametrize("kappa", [0.1, [0.1, 0.15], [[0.1], [0.15]]])
def test_results_print_pickle_and_tabulate(kappa):
    found = lde.System("ising", order=9).estimate(kappa=kappa)
    assert set(lde.Estimate.__annotations__) <= found.keys() and found.shape == np.shape(kappa)
    for frame in pd.DataFrame(found), found.to_pandas():
        assert frame.kappa.tolist() == np.ravel(kappa).tolist() and frame.model[0] == "ising"
        assert frame.chi.tolist() == np.ravel(found.chi).tolist()
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found) and "specific_heat" in repr(found)


def test_a_list_of_arrays_with_nothing_masked_is_taken():
    assert ISING.free_energy(kappa=0.1, j=[np.ma.array([0.1, 0.2])] * 3).shape == (3, 2)


@pytest.mark.filterwarnings("ignore::lattice_lde.LDEWarning")
def test_fractions_may_have_any_length():
    long = Fraction(10**1000 + 1, 10**1000)
    system = lde.System({"name": "long", "values": [-long, -2, 2, long]}, order=5)
    chi, point = system.series(), system.critical()
    assert chi[2].denominator > 10**4300 and chi[1] == 6 * ((long**2 + 4) / 2) ** 2
    assert point.exact == chi[4] / chi[5] and len(repr(point)) > 2 * 4300


def test_an_empty_scan_has_its_fields():
    assert ISING.estimate(kappa=[]).phi.shape == ISING.solve(kappa=[]).j.shape == (0,)
    assert ISING.potential([], kappa=[0.1, 0.2]).source_at_m.shape == (2, 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lde.System("potts"), "unknown model"),
        (lambda: lde.System("ising", order=99), "order 99"),
        (lambda: lde.System("ising", order=-1), "order"),
        (lambda: lde.System("ising", dim=2.5), "whole number"),
        (lambda: lde.System("ising", "bcc", dim=2), "does not fit"),
        (lambda: lde.System({"name": "x", "spinn": 1}), '^unknown key "spinn"'),
        (lambda: lde.System("ising", expansion="none.lde"), "none.lde"),
        (lambda: ISING.solve(), "needs the keyword kappa"),
        (lambda: ISING.free_energy(j=[1, 2]), "needs the keyword kappa"),
        (lambda: ISING.free_energy(kappa=0.1, alpha=1), "no parameter alpha"),
        (lambda: ISING.solve(kappa=float("nan")), "kappa"),
        (lambda: ISING.solve(kappa=1j), "real"),
        (lambda: ISING.solve(kappa="warm"), "warm"),
        (lambda: ISING.solve(kappa=[1, 2], source=[1, 2, 3]), "broadcast"),
        (lambda: ISING.solve(kappa=np.ma.array([1, 2], mask=[0, 1])), "masked"),
        (lambda: ISING.solve(kappa=[np.ma.array([1, 2], mask=[0, 1])] * 2), "masked"),
        (lambda: ISING.free_energy(kappa=0.1, j=([0.1, np.ma.masked],)), "masked"),
        (lambda: lde.System("ising", order=10**5000), "outside the limits"),
        (lambda: ISING.solve(kappa=np.zeros(10**6)), "limit"),
        (lambda: ISING.solve(kappa=0.1, scheme="best"), "minimum, global"),
        (lambda: ISING.solve(kappa=0.1, bits=10), "bits"),
        (lambda: ISING.solve(kappa=0.1, bits=-1), "bits"),
        (lambda: lde.System("phi4").free_energy(alpha=1, g=[1, -1]), "normalised"),
        (lambda: lde.extrapolate([1, 2, None]), "term 2"),
        (lambda: lde.expand("no/such/folder.lde", order=24), "folder"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
