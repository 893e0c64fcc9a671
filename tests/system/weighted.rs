//! Weighted bonds and inequivalent sites, against reference values and identities.

use lattice_lde::system::*;
use lattice_lde::{BigRational, Model, Quantity, Series, Warning};
use lattice_lde_codegen::{Bond, Shard, parse_lattice};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value as Json;

use crate::cells::*;
use crate::{assert_digits, at};

pub fn references(command: &str) -> Vec<(Json, Lattice)> {
    let all: Vec<Json> = serde_json::from_str(include_str!("../data/weighted.json")).unwrap();
    let with_lattice = |case: Json| {
        let name = case["options"]["lattice"].as_str().unwrap();
        let found = case["options"]["shells"]
            .as_str()
            .map_or_else(|| lattice(name), |weights| shells(name, weights));
        (case, found)
    };
    all.into_iter().filter(|case| case["command"] == command).map(with_lattice).collect()
}

fn system_of(options: &Json, lattice: &Lattice) -> System {
    on(options["model"].as_str().unwrap(), lattice, options["order"].as_u64().unwrap() as usize)
}

#[test]
fn the_weighted_series_match_every_multigraph() {
    let cases = references("series");
    assert_eq!(cases.len(), 7);
    for (case, lattice) in cases {
        let expected: Vec<f64> = serde_json::from_value(case["terms"].clone()).unwrap();
        assert_near(
            &doubles(&system_of(&case["options"], &lattice), &ExpandSeries(Series::Chi), ""),
            &expected,
            1e-12,
        );
    }
}

#[test]
fn the_weighted_free_energies_match_transfer_matrices() {
    let cases = references("eval");
    assert_eq!(cases.len(), 3);
    for (case, lattice) in cases {
        let options = &case["options"];
        let given =
            ["kappa", "source", "j", "alpha"].into_iter().filter(|&name| !options[name].is_null());
        let settings: String = given.map(|name| format!("{name}={} ", options[name])).collect();
        let found = system_of(options, &lattice).run(
            &Evaluate,
            &at(&settings),
            Precision::digits(32).unwrap(),
        );
        assert_digits(&found.unwrap().f.to_string(), case["f"].as_str().unwrap(), 30);
    }
}

/// A bond of a square cell: its sites, its offset, and its weight in quarters.
type Drawn = ([u8; 2], [i64; 2], i64);

fn drawn(bonds: &[Drawn]) -> Lattice {
    let spell = |([from, to], [x, y], quarters): &Drawn| {
        format!("{}{} {x} {y} = {quarters}/4", char::from(b'A' + from), char::from(b'A' + to))
    };
    cell(&bonds.iter().map(spell).collect::<Vec<_>>().join(";"))
}

/// Two sites, with odd loops and weights of either sign.
fn any_cell() -> impl Strategy<Value = Vec<Drawn>> {
    let ends =
        [([0, 1], [0, 0]), ([1, 0], [1, 0]), ([0, 0], [0, 1]), ([1, 1], [0, 1]), ([0, 1], [0, 1])];
    let weight = (1..7i64, any::<bool>())
        .prop_map(|(size, is_negative)| if is_negative { -size } else { size });
    prop::array::uniform5(weight).prop_map(move |weights| {
        ends.into_iter()
            .zip(weights)
            .map(|((sites, offset), weight)| (sites, offset, weight))
            .collect()
    })
}

/// Exact series of a vector at zero field and of one component, and f of both in a field.
fn results(lattice: &Lattice, kappa: f64) -> (Vec<Vec<BigRational>>, Vec<f64>) {
    let mut series = Vec::new();
    let mut energies = Vec::new();
    for model in ["ising", "heisenberg"] {
        let system = on(model, lattice, 5);
        series
            .extend([Series::LnZ, Series::Chi, Series::Chi4].map(|each| exact(&system, each, "")));
        let evaluator = on(model, lattice, 4).evaluator(Monitor::new()).unwrap();
        energies.push(evaluator.free_energy(&[kappa, 0.2], &[0.5]).unwrap());
    }
    (series, energies)
}

#[track_caller]
fn assert_same(changed: &[Drawn], bonds: &[Drawn]) {
    let (found, expected) = (results(&drawn(changed), 0.3), results(&drawn(bonds), 0.3));
    assert_eq!(found.0, expected.0);
    assert_near(&found.1, &expected.1, 1e-13);
}

proptest! {
    #![proptest_config(Config { cases: 4, rng_seed: RngSeed::Fixed(406_202), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_larger_cell_changes_nothing(bonds in any_cell()) {
        let copy = |half: i64, &([from, to], [x, y], weight): &Drawn| {
            ([from + 2 * half as u8, to + 2 * ((half + y) % 2) as u8], [x, (half + y) / 2], weight)
        };
        let doubled: Vec<Drawn> = bonds.iter().flat_map(|bond| [copy(0, bond), copy(1, bond)]).collect();
        assert_same(&doubled, &bonds);
    }

    #[test]
    fn a_relabelling_changes_nothing(bonds in any_cell()) {
        let turn = |&([from, to], [x, y], weight): &Drawn| ([1 - to, 1 - from], [-y, -x - y], weight);
        assert_same(&bonds.iter().rev().map(turn).collect::<Vec<_>>(), &bonds);
    }

    #[test]
    fn a_split_bond_and_a_weight_of_zero_change_nothing(bonds in any_cell(), part in -9..9i64) {
        let mut changed = bonds.clone();
        changed[0].2 -= part;
        changed.extend([(bonds[0].0, bonds[0].1, part), ([1, 1], [2, 1], 0)]);
        prop_assert_eq!(drawn(&changed), drawn(&bonds));
    }

    #[test]
    fn a_scaled_kappa_undoes_scaled_weights(bonds in any_cell(), factor in 2..5i64) {
        let scaled: Vec<Drawn> = bonds.iter().map(|&(sites, offset, weight)| (sites, offset, -factor * weight)).collect();
        let (found, expected) = (results(&drawn(&scaled), -0.3 / factor as f64), results(&drawn(&bonds), 0.3));
        assert_near(&found.1, &expected.1, 1e-13);
        for (found, expected) in found.0.iter().zip(&expected.0) {
            let powers = (1..).map(|n| BigRational::from_integer((-factor).pow(n).into()));
            prop_assert_eq!(found, &expected.iter().zip(powers).map(|(term, power)| term * power).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_flipped_sublattice_changes_nothing(mut bonds in any_cell()) {
        // The two sites are then of two kinds.
        bonds[3].2 = 7;
        let flip = |&(sites, offset, weight): &Drawn| (sites, offset, if sites[0] == sites[1] { weight } else { -weight });
        let flipped = drawn(&bonds.iter().map(flip).collect::<Vec<_>>());
        for model in ["spin1", "xy"] {
            let f = |lattice: &Lattice, on_b: f64| {
                let settings = at(&format!("kappa=0.2 j=0.5 dj.b={}", on_b - 0.5));
                on(model, lattice, 5).run(&Evaluate, &settings, Precision::DOUBLE).unwrap().f.to_f64()
            };
            assert_near(&[f(&flipped, -0.25)], &[f(&drawn(&bonds), 0.25)], 1e-13);
        }
    }

    #[test]
    fn an_anisotropy_is_a_weight(quarters in 1..12i64) {
        let weighted = cell(&format!("AA 1 0 0; AA 0 1 0; AA 0 0 1 = {quarters}/4"));
        for model in ["ising", "heisenberg"] {
            let of_time = exact(&on(model, &lattice("cubic"), 8), Series::Chi4, &format!("anisotropy={quarters}/4"));
            prop_assert_eq!(exact(&on(model, &weighted, 8), Series::Chi4, ""), of_time);
        }
    }
}

#[test]
fn named_couplings_give_what_their_values_do() {
    let named = cell("AA 1 0 = a; AB 0 0 = -b; BA 0 1 = c; BB 1 0 = d; AB 1 0 = 1/3; AB 1 0 = a");
    let numbers = cell("AA 1 0 = 0.7; AB 0 0 = 0.2; BA 0 1 = 3; BB 1 0 = -1; AB 1 0 = 31/30");
    let values = "a=0.7 b=-0.2 c=3 d=-1";
    for model in ["spin1", "xy"] {
        let (named, numbers) = (on(model, &named, 5), on(model, &numbers, 5));
        assert_eq!(exact(&named, Series::Chi4, values), exact(&numbers, Series::Chi4, ""));
        let chi = |system: &System, more: &str| {
            let settings = at(&format!("kappa=0.1 source=0.1 j=0.3 dj.b=0.2 {more}"));
            system
                .run(&Evaluate, &settings, Precision::digits(25).unwrap())
                .unwrap()
                .chi
                .to_string()
        };
        assert_eq!(chi(&named, values), chi(&numbers, ""));
    }
}

#[test]
fn a_coupling_that_is_named_like_one_of_the_model_takes_a_prefix() {
    let system = on("phi4", &shells("square", "1,g,mu"), 2);
    let names = system.model().layout().physical_names();
    assert_eq!(names, ["kappa", "source", "alpha", "g", "bond.g", "mu"]);
    assert!(system.run(&Evaluate, &at("alpha=1 bond.g=0.1 mu=0.1"), Precision::DOUBLE).is_ok());
}

#[test]
fn a_rounded_long_range_matches_an_exact_one_to_every_digit_given() {
    let weights = |last: &str| {
        (1..14).map(|n| format!("{}/{},", 7 - n, 3 * n * n + 1)).collect::<String>() + last
    };
    let (rounded, named) = (shells("square", &weights("0.01")), shells("square", &weights("far")));
    assert!(rounded.summary().is_rounded() && !named.summary().is_rounded());
    for series in [Series::LnZ, Series::Chi, Series::Mu2] {
        let found = on("xy", &rounded, 6)
            .run(&ExpandSeries(series), &at(""), Precision::digits(30).unwrap())
            .unwrap();
        assert!(found.warnings.contains(&Warning::Rounded(15)));
        for (term, expected) in
            found[1..].iter().zip(exact(&on("xy", &named, 6), series, "far=0.01"))
        {
            assert!(term.as_fraction().is_none() && term.digits() == 15);
            assert_digits(&term.to_string(), &expected.to_string(), 14);
        }
    }
}

#[test]
fn the_evaluator_and_the_zero_field_expansion_agree() {
    for (model, name) in [("ising", "ferrimagnet"), ("heisenberg", "dice"), ("xy", "sawtooth")] {
        let system = on(model, &lattice(name), 6);
        let evaluator = system.evaluator(Monitor::new()).unwrap();
        for series in [Series::LnZ, Series::Chi, Series::Chi4] {
            let in_a_field = evaluator.exact_series(series, &[0.into()]).unwrap().unwrap();
            assert_eq!(in_a_field[1..], exact(&system, series, ""));
        }
    }
}

#[test]
fn each_kind_of_site_has_its_own_trial_source() {
    let system = on("phi4", &lattice("uneven_ladder"), 3);
    let evaluator = system.evaluator(Monitor::new()).unwrap();
    assert_eq!(evaluator.model().trial_names(), ["j", "k", "l", "dj.b"]);
    let (physical, trial) = ([0.2, 0.1, -1.0, 1.0], [0.3, -0.9, 1.1, 0.4]);
    let found = evaluator.derivatives(4, &physical, &trial).unwrap();
    for a in 0..4 {
        let moved =
            |step: f64| std::array::from_fn::<_, 4, _>(|b| trial[b] + f64::from(a == b) * step);
        let f = |step| evaluator.free_energy(&physical, &moved(step)).unwrap();
        let slope = |step| evaluator.derivatives(4, &physical, &moved(step)).unwrap().gradient[3];
        let expected = [(f(1e-5) - f(-1e-5)) / 2e-5, (slope(1e-5) - slope(-1e-5)) / 2e-5];
        assert_near(&[found.gradient[a], found.hessian[3][a]], &expected, 1e-6);
    }
    let mut batch = [0.0; 2];
    evaluator.evaluate_batch(Quantity::Chi, &physical, &[0.3, -0.9, 1.1, 0.0], &mut batch).unwrap();
    assert_eq!(batch[1], evaluator.chi(&physical, &trial[..3]).unwrap());
}

#[test]
fn first_order_is_the_mean_field_of_a_ferrimagnet() {
    let solve = Solve::new().vary(["j", "dj.b"]);
    let state = on("ising", &lattice("ferrimagnet"), 1)
        .run(&solve, &at("kappa=0.2"), Precision::DOUBLE)
        .unwrap();
    let [mut a, mut b] = [1f64, -1.0];
    for _ in 0..200 {
        [a, b] = [(0.2 * (3.6 * a - 8.0 * b)).tanh(), (0.2 * (-8.0 * a - 1.2 * b)).tanh()];
    }
    let entropy =
        |m: f64| -[1.0 + m, 1.0 - m].map(|p| p / 2.0 * (p / 2.0).ln()).iter().sum::<f64>();
    let f = -0.2 * (1.8 * a * a - 0.6 * b * b - 8.0 * a * b) - entropy(a) - entropy(b);
    assert_near(&[state.f.to_f64()], &[f / 2.0], 1e-12);
}

#[test]
fn a_critical_point_is_found_in_a_named_coupling() {
    let system = on("ising", &shells("cubic", "1,j2"), 5);
    for j2 in [0.3, -0.05] {
        let kappa =
            system.run(&FindCritical::new(), &at(&format!("j2={j2}")), Precision::DOUBLE).unwrap();
        let there = at(&format!("kappa={}", kappa.value.to_f64()));
        let found =
            system.run(&FindCritical::new().solve_for("j2"), &there, Precision::DOUBLE).unwrap();
        assert_near(&[found.value.to_f64()], &[j2], 1e-10);
    }
}

#[test]
fn the_new_lattices_have_their_counts_of_walks() {
    // Kagome is OEIS A001665, and hcp starts as fcc does. Of the 150 walks of three steps on
    // pyrochlore that never turn back, 12 close a triangle.
    let walks = |name: &str, order| {
        doubles(&on("saw", &lattice(name), order), &ExpandSeries(Series::Chi), "")
    };
    assert_eq!(walks("kagome", 6), [1.0, 4.0, 12.0, 32.0, 88.0, 240.0, 652.0]);
    assert_eq!(walks("hcp", 4), [1.0, 12.0, 132.0, 1404.0, 14700.0]);
    assert_eq!(walks("pyrochlore", 3), [1.0, 6.0, 30.0, 138.0]);
    for (name, volume) in
        [("kagome", 2.0 / 3f64.sqrt()), ("hcp", 0.5f64.sqrt()), ("pyrochlore", 2f64.sqrt())]
    {
        assert_near(&[lattice(name).site_volume().unwrap()], &[volume], 1e-14);
        assert!(!lattice(name).summary().is_weighted() && lattice(name).check_positions().is_ok());
    }
}

#[test]
fn shells_go_by_distance() {
    for (name, counts) in [
        ("cubic", [6, 12, 8, 6]),
        ("fcc", [12, 6, 24, 12]),
        ("bcc", [8, 6, 12, 24]),
        ("diamond", [4, 12, 12, 6]),
        ("honeycomb", [3, 6, 3, 6]),
        ("kagome", [4, 4, 6, 8]),
        ("pyrochlore", [6, 12, 12, 12]),
        ("hcp", [12, 6, 2, 18]),
    ] {
        let chi = doubles(
            &on("ising", &shells(name, "1,100,10000,1000000"), 1),
            &ExpandSeries(Series::Chi),
            "",
        );
        assert_eq!(
            chi[1],
            counts.iter().rev().fold(0.0, |sum, &count| 100.0 * sum + f64::from(count)),
            "{name}"
        );
        assert_eq!(shells(name, "1,0"), lattice(name));
    }
}

#[test]
fn bonds_that_fall_apart_give_the_series_of_their_pieces() {
    let of = |lattice: &Lattice| exact(&on("heisenberg", lattice, 8), Series::Chi, "");
    assert_eq!(of(&shells("square", "0,1")), of(&lattice("square")));
    assert_eq!(of(&cell("AA 1 0 0; AA 0 1 0; AA 0 0 1 = 0")), of(&lattice("square")));
}

#[test]
fn weighted_expansions_survive_files_and_shards() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/sawtooth-vector4.v4.lde");
    let lattice = cell("AA 1; AB 0 = 0.75; BA 1 = j2").with_default("j2", -1).unwrap();
    let whole = Expansion::of_kind(&lattice, 4, ExpansionKind::Vector).unwrap();
    let part = |index| {
        let shard = Shard::new(index, 2).unwrap();
        Expansion::shard_of_kind(&lattice, 4, ExpansionKind::Vector, shard, |_| {}, &false.into())
            .unwrap()
    };
    assert_eq!(Expansion::merge(&[part(2), part(1)]).unwrap(), whole);
    assert_eq!(Expansion::load(stored).unwrap(), whole);
    let folder = tempfile::tempdir().unwrap();
    whole.save(folder.path().join("again.lde")).unwrap();
    assert_eq!(Expansion::load(folder.path().join("again.lde")).unwrap(), whole);
    let other = System::new(Model::xy(), cell("AA 1; AB 0 = 0.5; BA 1 = j2"), 4).unwrap();
    assert!(other.with_expansions(Expansions::from_file(stored).unwrap()).is_err());
}

#[test]
fn what_is_past_a_limit_or_unclear_is_refused_with_its_cause() {
    let file = |bonds: &str, rest: &str| {
        let text = format!("name = 'x'\ndimension = 1\nsites = ['A']\nbonds = [{bonds}]\n{rest}");
        parse_lattice(&text).unwrap_err().to_string()
    };
    let bond = |offset: i64, weight: &str| {
        format!("{{from = 'A', to = 'A', offset = [{offset}], weight = {weight}}},")
    };
    let of_shells =
        |lattice: Lattice, weights: &[&str]| lattice.with_shells(weights).unwrap_err().to_string();
    let weighted = on("ising", &shells("cubic", "1,j2"), 6);
    let unplaced = Lattice::new("x", 1, &["A"], &[Bond::new("A", "A", &[1])]).unwrap();
    let potential = EvaluatePotential::at([0.5]).unwrap();
    for (message, cause) in [
        (file(&bond(1, "'1/2 j'"), ""), "line 4: weight must be a decimal"),
        (file(&bond(1, "nan"), ""), "line 4: weight must be a decimal"),
        (file(&(bond(1, "2") + &bond(-1, "2")), ""), "repeats bond 1"),
        (file(&bond(1, "'j2'"), "[couplings]\nj3 = 1"), "line 6: j3 is the weight of no bond"),
        (file(&(bond(1, "1") + &bond(2, "1e-60")), ""), "too many digits"),
        (of_shells(lattice("cubic"), &["a", "b", "c", "d", "e"]), "4 named couplings"),
        (of_shells(lattice("cubic"), &["1"; 60]), "2000 neighbours"),
        (of_shells(lattice("cubic"), &["1"; 1999]), "2000 neighbours"),
        (of_shells(unplaced, &["1"]), "has no positions"),
        (weighted.with_order(20).unwrap_err().to_string(), "outside the limits"),
        (weighted.with_time(None).unwrap_err().to_string(), "has no time axis"),
        (weighted.run(&Evaluate, &at("kappa=1"), Precision::DOUBLE).unwrap_err().to_string(), "j2"),
        (
            on("ising", &lattice("lieb"), 3)
                .run(&potential, &at("kappa=1"), Precision::DOUBLE)
                .unwrap_err()
                .to_string(),
            "inequivalent",
        ),
    ] {
        assert!(message.contains(cause), "{message}");
    }
}
