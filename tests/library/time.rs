//! A time axis, against the plain expansion, exact solutions and direct counts.

use std::collections::HashSet;
use std::f64::consts::TAU;

use lattice_lde::{BigRational, Exact, Float, Model, Quantity, Real, Series};
use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice, Shard, parse_lattice};
use num_complex::Complex64;

use crate::support::*;

const QUANTITIES: [Quantity; 3] = [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi];

fn hypercubic(dimension: usize) -> Lattice {
    Lattice::hypercubic(dimension).unwrap()
}

fn timed(dimension: usize, period: Option<usize>) -> Lattice {
    hypercubic(dimension).with_time(period).unwrap()
}

fn bose_gas() -> Model {
    Model::phi4().with_components(2).unwrap()
}

/// The generic points, and one each for two components and for three.
fn points() -> Vec<(Model, Vec<f64>, Vec<f64>)> {
    let vectors = [Model::xy(), Model::vector(3).unwrap()];
    generic_points().into_iter().chain(vectors.map(|it| (it, vec![0.3, 0.02], vec![0.6]))).collect()
}

/// Holds each term with time, at this anisotropy and any μ, against that of a plain lattice.
fn assert_same_terms(with_time: &Lattice, time: [f64; 2], plain: &Lattice, order: usize) {
    for (model, physical, trial) in points() {
        let time = &time[..if model.components() == 2 { 2 } else { 1 }];
        let (longer, trial) = (widen(&[&physical, time].concat()), widen(&trial));
        let (found, expected) = (precise(&model, with_time, order), precise(&model, plain, order));
        for quantity in QUANTITIES {
            let found = found.terms(quantity, &longer, &trial).unwrap();
            let expected = expected.terms(quantity, &widen(&physical), &trial).unwrap();
            found.iter().zip(&expected).for_each(|(found, known)| assert_close(found, known, 65));
        }
    }
}

#[test]
fn a_long_isotropic_time_is_the_plain_lattice() {
    for (dimension, period) in [(2, None), (3, Some(7)), (4, Some(8))] {
        assert_same_terms(&timed(dimension, period), [1.0, 0.0], &hypercubic(dimension), 6);
    }
    for (model, order, time) in [(Model::ising(), 12, &[1][..]), (Model::xy(), 8, &[1, 0])] {
        let couplings: Vec<Exact> = [&[0], time].concat().into_iter().map(Exact::from).collect();
        let with_time = interpreted(&model, &timed(4, Some(order + 1)), order);
        let plain = interpreted(&model, &hypercubic(4), order);
        for series in [Series::LnZ, Series::Chi, Series::Chi4] {
            let expected = plain.exact_series(series, &couplings[..1]).unwrap().unwrap();
            assert_eq!(with_time.exact_series(series, &couplings).unwrap(), Some(expected));
        }
    }
}

#[test]
fn no_hopping_along_time_leaves_one_dimension_fewer() {
    for (dimension, period) in [(2, Some(2)), (3, None), (4, Some(3))] {
        assert_same_terms(&timed(dimension, period), [0.0, 0.7], &hypercubic(dimension - 1), 6);
    }
}

/// A periodic time as a lattice of one dimension fewer, whose cell is a ring.
fn rings(dimension: usize, period: usize) -> Lattice {
    let (axes, mut sites, mut bonds) = (dimension - 1, Vec::new(), String::new());
    for t in 0..period {
        sites.push(format!("t{t}"));
        // The last one has no offset, and goes round the ring.
        for axis in 0..=axes {
            let offset: Vec<u8> = (0..axes).map(|each| u8::from(each == axis)).collect();
            let to = (t + usize::from(axis == axes)) % period;
            bonds += &format!("{{ from = \"t{t}\", to = \"t{to}\", offset = {offset:?} }},");
        }
    }
    let text =
        format!("name = \"rings\"\ndimension = {axes}\nsites = {sites:?}\nbonds = [{bonds}]");
    parse_lattice(&text).unwrap()
}

#[test]
fn a_periodic_time_is_a_lattice_of_rings() {
    for (dimension, period) in [(2, 5), (3, 3), (4, 4)] {
        assert_same_terms(
            &timed(dimension, Some(period)),
            [1.0, 0.0],
            &rings(dimension, period),
            7,
        );
    }
}

/// The angles of a rule that is exact for a trigonometric polynomial of lower degree than `count`.
fn angles(count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |node| TAU * node as f64 / count as f64)
}

#[test]
fn the_anisotropic_square_lattice_has_onsagers_series() {
    const ORDER: usize = 14;
    let ising = interpreted(&Model::ising(), &timed(2, None), ORDER);
    for r in [0.3f64, 2.5] {
        // ln Z = ln 2 + ⟨ln(cosh 2κ cosh 2rκ − sinh 2κ cos x − sinh 2rκ cos y)⟩ / 2
        let mut onsager = [0.0; ORDER + 1];
        for (x, y) in angles(ORDER + 1).flat_map(|x| angles(ORDER + 1).map(move |y| (x, y))) {
            let (mut argument, mut logarithm, mut scale) = (vec![1.0], vec![0.0], 1.0);
            for n in 1..=ORDER {
                let power = |base: f64| base.powi(n as i32);
                scale *= 2.0 / n as f64;
                argument.push(match n % 2 {
                    0 => scale * (power(1.0 + r) + power(1.0 - r)) / 2.0,
                    _ => -scale * (x.cos() + power(r) * y.cos()),
                });
                let earlier: f64 = (1..n).map(|k| k as f64 * logarithm[k] * argument[n - k]).sum();
                logarithm.push(argument[n] - earlier / n as f64);
                onsager[n] += logarithm[n] / (2 * (ORDER + 1).pow(2)) as f64;
            }
        }
        let found = ising.series(Series::LnZ, &[0.0, r]).unwrap();
        (2..=ORDER).step_by(2).for_each(|n| assert_close(&found[n], &onsager[n], 8));
    }
}

/// With α = 1/2, each component has ln Z = −⟨ln(1 − κK)⟩/2 over the momenta. These are ⟨Kⁿ⟩/(2n).
fn free_loops(dimension: usize, period: usize, [r, mu]: [f64; 2], order: usize) -> Vec<f64> {
    let along_time = |p: f64| 2.0 * r * Complex64::new(p, mu).cos();
    let mut hoppings: Vec<Complex64> = angles(period).map(along_time).collect();
    for _ in 1..dimension {
        let with_axis = |&k: &Complex64| angles(order + 1).map(move |p| k + 2.0 * p.cos());
        hoppings = hoppings.iter().flat_map(with_axis).collect();
    }
    let total = |n: usize| hoppings.iter().map(|k| k.powi(n as i32).re).sum::<f64>();
    (0..=order).map(|n| total(n) / (2 * n.max(1) * hoppings.len()) as f64).collect()
}

#[test]
fn a_free_field_has_its_momentum_sum() {
    let (order, source, r) = (7, 0.3, 0.8);
    for (dimension, period) in [(2, 2), (2, 5), (3, 3), (3, 6), (4, 2), (4, 3), (4, 4), (4, 9)] {
        for (components, mu) in [(1, 0.0f64), (2, 0.9), (3, 0.0)] {
            let model = Model::phi4().with_components(components).unwrap();
            let field = interpreted(&model, &timed(dimension, Some(period)), order);
            let couplings = &[source, 0.5, 0.0, r, mu][..if components == 2 { 5 } else { 4 }];
            let [ln_z, chi] =
                [Series::LnZ, Series::Chi].map(|it| field.series(it, couplings).unwrap());
            let exact = |n: usize, mu: f64| {
                let z = 2.0 * (dimension - 1) as f64 + 2.0 * r * mu.cosh();
                let loops = free_loops(dimension, period, [r, mu], order)[n];
                [
                    components as f64 * loops + source * source / 2.0 * z.powi(n as i32),
                    z.powi(n as i32),
                ]
            };
            for n in 1..=order {
                assert_close(&ln_z[n], &exact(n, mu)[0], 10);
                assert_close(&chi[n], &exact(n, mu)[1], 10);
            }
            if components == 2 {
                let (kappa, step) = (0.1f64, 1e-4);
                let sum =
                    |mu| (1..=order).map(|n| exact(n, mu)[0] * kappa.powi(n as i32)).sum::<f64>();
                let density = field.density(&[&[kappa], couplings].concat(), &couplings[..3]);
                assert_close(
                    &density.unwrap(),
                    &((sum(mu + step) - sum(mu - step)) / (2.0 * step)),
                    7,
                );
            }
        }
    }
}

/// The Silver Blaze property. With e^μ = 3 the series are fractions, so it holds with no rounding.
#[test]
fn without_a_source_mu_is_felt_only_by_loops_round_time() {
    for (period, first_felt) in [(None, 10), (Some(5), 5), (Some(8), 8)] {
        let xy = interpreted(&Model::xy(), &timed(3, period), 9);
        let [cold, dense] = ["0", "ln3"].map(|mu| {
            let couplings = ["0", "3/4", mu].map(|text| text.parse::<Exact>().unwrap());
            xy.exact_series(Series::LnZ, &couplings).unwrap().unwrap()
        });
        assert_eq!(cold.iter().zip(&dense).take_while(|(a, b)| a == b).count(), first_felt);
    }
    let gas = interpreted(&bose_gas(), &timed(4, None), 7);
    let (physical, trial) = ([1.0, 0.0, 4.5, 0.25, 1.0, 1.1], [0.0, 4.4, 0.3]);
    assert_eq!(gas.density(&physical, &trial), Ok(0.0));
    assert_eq!(gas.solve(&physical).unwrap().density, Some(0.0));
    let precise = gas.with_precision::<Float>(BITS).unwrap();
    assert_eq!(precise.density(&widen(&physical), &widen(&trial)).unwrap().sign(), 0);
}

/// Adds the weight of each walk that goes on from `[x, t]` on a cylinder, by its length.
fn count_walks(
    seen: &mut HashSet<[i64; 2]>,
    [x, t]: [i64; 2],
    period: i64,
    weight: i64,
    counts: &mut [i64],
) {
    if counts.is_empty() || !seen.insert([x, t]) {
        return;
    }
    counts[0] += weight;
    for (dx, dt, factor) in [(1, 0, 1), (-1, 0, 1), (0, 1, 3), (0, -1, 3)] {
        let next = [x + dx, (t + dt).rem_euclid(period)];
        count_walks(seen, next, period, weight * factor, &mut counts[1..]);
    }
    seen.remove(&[x, t]);
}

#[test]
fn walks_on_a_cylinder_match_a_direct_count() {
    for period in [2, 3, 4, 20] {
        let mut counts = [0; 10];
        count_walks(&mut HashSet::new(), [0, 0], period, 1, &mut counts);
        let lattice = timed(2, Some(period as usize));
        let expansion = Expansion::of_kind(&lattice, 9, ExpansionKind::Vector).unwrap();
        let chi = expansion.series(&Model::saw(), Series::Chi).unwrap();
        let expected = counts.map(|count| BigRational::from_integer(count.into()));
        assert_eq!(chi.exact_coefficients(&[0.into(), 3.into()]).unwrap().unwrap(), expected);
        assert_close(&chi.coefficients(&[0.0, 3.0]).unwrap()[9], &(counts[9] as f64), 10);
    }
    let chi4 = |lattice: Lattice, kind, couplings: &[Exact]| {
        let expansion = Expansion::of_kind(&lattice, 7, kind).unwrap();
        expansion
            .series(&Model::saw(), Series::Chi4)
            .unwrap()
            .exact_coefficients(couplings)
            .unwrap()
    };
    assert_eq!(
        chi4(timed(3, None), ExpansionKind::Vector, &[0.into(), 1.into()]),
        chi4(cubic(), ExpansionKind::ZeroField, &[0.into()])
    );
}

#[test]
fn shards_with_time_pass_through_files_and_merge_to_the_whole() {
    let (folder, cancel) = (tempfile::tempdir().unwrap(), false.into());
    for (kind, period) in [
        (ExpansionKind::Scalar, Some(3)),
        (ExpansionKind::Vector, None),
        (ExpansionKind::Charged, Some(4)),
    ] {
        let (lattice, path) = (timed(3, period), folder.path().join("part.lde"));
        let shard = |index| {
            let shard = Shard::new(index, 3).unwrap();
            let part = Expansion::shard_of_kind(&lattice, 8, kind, shard, |_| {}, &cancel).unwrap();
            part.save(&path).unwrap();
            Expansion::load(&path).unwrap()
        };
        let merged = Expansion::merge(&[3, 1, 2].map(shard)).unwrap();
        assert!(merged == Expansion::of_kind(&lattice, 8, kind).unwrap());
        assert!(
            merged.restricted(&lattice, 5).unwrap()
                == Expansion::of_kind(&lattice, 5, kind).unwrap()
        );
        for other in [timed(3, Some(5)), cubic()] {
            assert!(
                merged.restricted(&other, 8).unwrap_err().to_string().contains("does not match")
            );
        }
    }
}

#[test]
fn a_file_of_version_3_opens_whole() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/square-nt3-charged4.v3.lde");
    let fresh = Expansion::of_kind(&timed(2, Some(3)), 4, ExpansionKind::Charged).unwrap();
    assert_eq!(Expansion::load(stored).unwrap(), fresh);
}
