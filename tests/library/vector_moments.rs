//! The site integrals of vector fields, against closed forms and the integrals of one component.

use lattice_lde::{Field, Float, Model, Moments, Real, Term};
use proptest::prelude::*;

use crate::support::*;

const TOP: usize = 12;

fn phi4(components: usize) -> Model {
    Model::phi4().with_components(components).unwrap()
}

fn pi(bits: u32) -> Float {
    Float::with_val(bits, lattice_lde::rug::float::Constant::Pi)
}

/// Each moment to `digits`, an odd one beside the size of its neighbours.
#[track_caller]
fn assert_moments<T: Real>(found: &Moments<T>, expected: &Moments<Float>, digits: i32) {
    let wide = |value: &T| Float::with_val(600, Float::parse(format!("{value}")).unwrap());
    let is_close = |found: &T, expected: &Float, size: Float| {
        (wide(found) - expected).abs() <= size * 10f64.powi(-digits)
    };
    let (ln_i0, central) = (expected.ln_normalisation(), expected.central());
    assert!(is_close(found.ln_normalisation(), ln_i0, ln_i0.clone().abs() + 10), "{found:?}");
    assert!(is_close(found.mean(), expected.mean(), expected.mean().clone().abs()), "{found:?}");
    for power in 2..=TOP {
        let size = match power % 2 {
            0 => central[power].clone(),
            _ => (central[power - 1].clone() * &central[power + 1]).sqrt(),
        };
        assert!(is_close(&found.central()[power], &central[power], size), "{power}: {found:?}");
    }
}

#[test]
fn a_heisenberg_spin_follows_langevin_in_any_field() {
    for j in ["1e-40", "0.3", "-7", "150", "1e4", "-1e30"] {
        let moments = Moments::new(&Model::heisenberg(), &[real(j)], 2).unwrap();
        let j = Float::with_val(2000, real(j));
        let (size, tail) = (j.clone().abs(), (j.clone().abs() * -2i32).exp());
        let ln_i0 = size.clone() + (pi(2000) * 2u8 * (1u8 - tail.clone()) / &size).ln();
        let variance = j.clone().square().recip() - 4u8 * tail.clone() / (1u8 - tail).square();
        assert_close(moments.ln_normalisation(), &ln_i0, 74);
        assert_close(moments.mean(), &(j.clone().recip() - j.coth()), 74);
        assert_close(&moments.central()[2], &variance, 74);
    }
}

#[test]
fn a_gaussian_vector_is_its_components() {
    for (components, j) in [(2, "1e-30"), (2, "1.5"), (5, "-40"), (64, "3"), (4, "1e7")] {
        let couplings = reals(&format!("{j} 0.7 0"));
        let vector = Moments::new(&phi4(components), &couplings, TOP).unwrap();
        let one = Moments::new(&phi4(1), &couplings, TOP).unwrap();
        let across = (pi(BITS) / real("0.7")).ln() * (components - 1) / 2u8;
        assert_close(vector.ln_normalisation(), &(across + one.ln_normalisation()), 70);
        assert_close(vector.mean(), one.mean(), 70);
        assert_close(&vector.central()[TOP], &one.central()[TOP], 68);
    }
}

#[test]
fn three_components_are_a_derivative_of_one() {
    let terms = [Term::new(2, "a"), Term::new(4, "b"), Term::new(6, "c")];
    let sextic = Model::new("sextic", Field::Continuous, terms).unwrap();
    for (model, couplings) in [
        (phi4(1), "0.4 -1 1"),
        (phi4(1), "3000 -1 1"),
        (phi4(1), "2 -2e12 1e12"),
        (sextic.clone(), "0.5 900 -1800 900"),
        (sextic, "1e-20 30 -64 32"),
    ] {
        // ∫ d³φ e^(−jφ₁) g(|φ|) = −(2π/j) ∫ x e^(−jx) g(x) dx
        let couplings = reals(couplings);
        let one = Moments::new(&model, &couplings, 2).unwrap();
        let three = Moments::new(&model.with_components(3).unwrap(), &couplings, 2).unwrap();
        let factor = pi(BITS) * -2i32 * one.mean() / &couplings[0];
        assert_close(three.ln_normalisation(), &(factor.ln() + one.ln_normalisation()), 60);
    }
}

#[test]
fn a_thin_shell_is_a_unit_vector() {
    for (components, j) in [(2, "0.8"), (7, "-30")] {
        let shell = Moments::new(&phi4(components), &reals(&format!("{j} -2e20 1e20")), 4).unwrap();
        let unit = Moments::new(&Model::vector(components).unwrap(), &[real(j)], 4).unwrap();
        assert_close(shell.mean(), unit.mean(), 17);
        assert_close(&shell.central()[4], &unit.central()[4], 14);
    }
}

#[test]
fn many_components_in_a_strong_field_leave_the_range_of_f64() {
    for j in [100.0, 200.0, 300.0, 500.0, 1000.0, 3000.0] {
        let couplings = [j, 1.0, 1.0];
        let expected = Moments::new(&phi4(64), &widen(&couplings), TOP).unwrap();
        for top in [2, 6, TOP] {
            let found = Moments::new(&phi4(64), &couplings, top).unwrap();
            assert_close(&found.central()[top], &expected.central()[top].to_f64(), 11);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_precision_agrees_with_a_higher_one(
        components in prop_oneof![2..=4usize, 2..=64usize],
        ln_j in -8.0..9.0f64,
        alpha in -2.0..1.0f64,
        ln_g in -4.0..12.0f64,
    ) {
        let (j, g) = (ln_j.exp(), ln_g.exp());
        let unit = Model::vector(components).unwrap();
        for (model, couplings) in [(unit, vec![-j]), (phi4(components), vec![j, alpha * g.max(1.0), g])] {
            let at = |bits| {
                let couplings: Vec<Float> = couplings.iter().map(|&x| Float::with_val(bits, x)).collect();
                Moments::new(&model, &couplings, TOP + 2).unwrap()
            };
            let expected = at(180);
            assert_moments(&at(100), &expected, 27);
            assert_moments(&Moments::new(&model, &couplings, TOP).unwrap(), &expected, 11);
        }
    }
}
