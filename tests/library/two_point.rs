//! μ₂, against published series, walks counted one by one, and a transfer matrix.

use lattice_lde::{BigRational, Float, Model, Series};
use lattice_lde_codegen::{
    Expansion, ExpansionKind, Lattice, find_lattice, parse_lattice, parse_model,
};
use num_traits::ToPrimitive;

use crate::support::*;

fn two_point(lattice: &Lattice, order: usize) -> Expansion {
    Expansion::of_kind(lattice, order, ExpansionKind::TwoPoint).unwrap()
}

#[test]
fn the_cubic_lattice_matches_the_published_series() {
    let (expansion, saw) = (two_point(&cubic(), 16), Model::saw());
    assert_eq!(fractions(&expansion, &saw, Series::Chi), published("saw_count_sc")[..=16]);
    assert_eq!(fractions(&expansion, &saw, Series::Mu2), published("saw_r2_sc")[..=16]);
    let (ising, mut factorial) = (fractions(&expansion, &Model::ising(), Series::Mu2), ratio("1"));
    for (n, expected) in published("ising_mu2_sc_egf").iter().enumerate() {
        factorial *= BigRational::from_integer(n.max(1).into());
        assert_eq!(&ising[n] * &factorial, *expected);
    }
}

type Point = [f64; 4];
/// The steps from a site, which may depend on where it is and on the length of the walk so far.
type Steps<'a> = &'a dyn Fn(Point, usize) -> Vec<Point>;

/// Adds the squared span of this self-avoiding walk, and of all longer ones, to the sum for its length.
fn add_walks(walk: &mut Vec<Point>, steps: Steps, sums: &mut [f64]) {
    let (length, end) = (walk.len() - 1, walk[walk.len() - 1]);
    sums[length] += end.iter().map(|x| x * x).sum::<f64>();
    if length + 1 == sums.len() {
        return;
    }
    for step in steps(end, length) {
        let next: Point = std::array::from_fn(|axis| end[axis] + step[axis]);
        if walk.iter().all(|site| (0..4).any(|axis| (site[axis] - next[axis]).abs() > 1e-6)) {
            walk.push(next);
            add_walks(walk, steps, sums);
            walk.pop();
        }
    }
}

#[test]
fn every_lattice_has_the_distances_of_its_walks() {
    let turn = |sixths: i32| f64::from(sixths) * std::f64::consts::FRAC_PI_3;
    let planar = |sixths: i32| [turn(sixths).cos(), turn(sixths).sin(), 0.0, 0.0];
    // The steps of length 1 whose coordinates are 0 or ±1 times a number, with this many not zero.
    let cubic_steps = |axes: u32, nonzero: usize| -> Vec<Point> {
        let digits =
            |n: i32| std::array::from_fn(|axis| f64::from((n / 3i32.pow(axis as u32) + 1) % 3 - 1));
        let all = (0..3i32.pow(axes)).map(digits);
        let kept = all.filter(|step: &Point| step.iter().filter(|x| **x != 0.0).count() == nonzero);
        kept.map(|step| step.map(|x| x / (nonzero as f64).sqrt())).collect()
    };
    let diamond = |_, length: usize| {
        let is_bond =
            |step: &Point| (step[0] * step[1] * step[2] > 0.0) == length.is_multiple_of(2);
        cubic_steps(3, 3).into_iter().filter(is_bond).collect()
    };
    // The kagome lattice is the triangular one without the sites whose coordinates are both odd.
    let kagome = |from: Point, _| {
        let is_bond = |step: &Point| {
            let second = (from[1] + step[1]) / turn(1).sin();
            [from[0] + step[0] - second / 2.0, second].iter().any(|x| x.round() % 2.0 == 0.0)
        };
        (0..6).map(planar).filter(is_bond).collect()
    };
    let (root3, kagome_file) = (3f64.sqrt(), example_file("kagome"));
    let cases: [(&str, usize, usize, f64, Steps); 8] = [
        ("hypercubic", 2, 9, 1.0, &|_, _| cubic_steps(2, 1)),
        ("hypercubic", 4, 6, 1.0, &|_, _| cubic_steps(4, 1)),
        ("bcc", 3, 6, 4.0 / (3.0 * root3), &|_, _| cubic_steps(3, 3)),
        ("fcc", 3, 5, 0.5f64.sqrt(), &|_, _| cubic_steps(3, 2)),
        ("triangular", 2, 7, root3 / 2.0, &|_, _| (0..6).map(planar).collect()),
        ("honeycomb", 2, 13, 0.75 * root3, &|_, n| {
            (0..3).map(|i| planar(2 * i + n as i32 % 2)).collect()
        }),
        ("diamond", 3, 9, 8.0 / (3.0 * root3), &diamond),
        (&kagome_file, 2, 9, 2.0 / root3, &kagome),
    ];
    for (name, dimension, order, volume, steps) in cases {
        let (lattice, mut sums) =
            (find_lattice(name, Some(dimension)).unwrap(), vec![0.0; order + 1]);
        add_walks(&mut vec![[0.0; 4]], steps, &mut sums);
        let mu2 = fractions(&two_point(&lattice, order), &Model::saw(), Series::Mu2);
        for (found, expected) in mu2.iter().zip(&sums) {
            assert_close(&found.to_f64().unwrap(), expected, 9);
        }
        assert_close(&lattice.site_volume().unwrap(), &volume, 12);
    }
}

#[test]
fn positions_set_the_distances_or_give_the_reason_for_none() {
    let square = "name = 'grid'\ndimension = 2\nsites = ['A']\nbonds = [\
        {from = 'A', to = 'A', offset = [1, 0]}, {from = 'A', to = 'A', offset = [0, 1]}]\n";
    let mu2 =
        |text: &str| two_point(&parse_lattice(text).unwrap(), 10).series(&Model::xy(), Series::Mu2);
    let stretched = mu2(&format!("{square}vectors = [[0.5, 0], [0, 1.5]]")).unwrap();
    let plain =
        fractions(&two_point(&Lattice::hypercubic(2).unwrap(), 10), &Model::xy(), Series::Mu2);
    let expected: Vec<BigRational> = plain.iter().map(|term| term * ratio("5")).collect();
    assert_eq!(stretched.exact_coefficients(&[0.into()]).unwrap(), Some(expected));
    assert!(mu2(square).unwrap_err().to_string().contains("no positions"));

    let kagome = std::fs::read_to_string(example_file("kagome")).unwrap();
    for (text, cause) in [
        (format!("{square}vectors = [[1, 0], [2, 0]]"), "independent"),
        (format!("{square}vectors = [[1, 0], [0, 0]]"), "independent"),
        (format!("{square}vectors = [[1, 0]]"), "2 lists of 2"),
        (format!("{square}vectors = [[1, 0], [0.5, 0.87]]"), "7 digits"),
        (format!("{square}positions = [[0, 0]]"), "lacks the key \"vectors\""),
        (kagome.replace("[0.5, 0], [0, 0.5]]", "[0.25, 0], [0, 0.25]]"), "preferred direction"),
    ] {
        let refusal = parse_lattice(&text).and_then(|lattice| lattice.check_positions());
        let refusal = refusal.unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

fn lattice_of(bonds: &[(&str, &str, [i64; 3])], cell: &str) -> Lattice {
    let bond = |(from, to, offset): &(&str, &str, [i64; 3])| {
        format!("{{from = '{from}', to = '{to}', offset = {offset:?}}}")
    };
    let bonds: Vec<String> = bonds.iter().map(bond).collect();
    let text = format!("name = 'crystal'\ndimension = 3\nbonds = [{}]\n{cell}", bonds.join(", "));
    parse_lattice(&text).unwrap()
}

#[test]
fn a_layer_in_a_crystal_cell_is_the_plane_lattice() {
    let mu2 = |lattice: &Lattice| fractions(&two_point(lattice, 8), &Model::ising(), Series::Mu2);
    let square = lattice_of(
        &[("A", "A", [1, 0, 0]), ("A", "A", [0, 0, 1])],
        "sites = ['A']\nvectors = [[3.9, 0, 0], [0, 19.5, 0], [0, 0, 3.9]]",
    );
    assert_eq!(square.summary().dimension, 2);
    assert_eq!(mu2(&square), mu2(&Lattice::hypercubic(2).unwrap()));

    let graphene = lattice_of(
        &[("A", "B", [-1, 0, 0]), ("A", "B", [0, 0, 0]), ("A", "B", [0, 1, 0])],
        "sites = ['A', 'B']\nvectors = [[2.46, 0, 0], [-1.23, 2.13042, 0], [0, 0, 15]]\n\
         positions = [[0.45673, 0.66667, 0.31], [0.79007, 0.33333, 0.31]]",
    );
    assert_eq!(mu2(&graphene), mu2(&Lattice::honeycomb()));

    // Each site has five neighbours, and the four in its own layer lie one unit away.
    let in_layer = |site| [(site, site, [1, 0, 0]), (site, site, [0, 1, 0])];
    let bilayer = lattice_of(
        &[&in_layer("A")[..], &in_layer("B"), &[("A", "B", [0, 0, 0])]].concat(),
        "sites = ['A', 'B']\nvectors = [[4, 0, 0], [0, 4, 0], [0, 0, 21]]\n\
         positions = [[0, 0, 0.41], [0, 0, 0.59]]",
    );
    assert_eq!((bilayer.summary().coordination, &mu2(&bilayer)[1]), (5, &ratio("4")));
}

#[test]
fn an_action_that_is_not_even_matches_its_transfer_matrix() {
    let (gas, order) =
        (parse_model("name = 'gas'\nvalues = [0, 1]\nweights = [1, 3]").unwrap(), 12);
    let chain =
        Expansion::of_kind(&Lattice::hypercubic(1).unwrap(), order, ExpansionKind::ScalarPairs);
    let series =
        chain.unwrap().series(&gas, Series::Mu2).unwrap().coefficients(&[real("0")]).unwrap();
    let kappa = real("1e-4");
    let found = series.iter().rev().fold(real("0"), |sum, term| sum * &kappa + term);

    // The matrix is [[1, √3], [√3, 3 e^κ]].
    let corner = kappa.exp() * 3u8;
    let gap: Float = ((corner.clone() - 1u8).square() + 12u8).sqrt();
    let decay = (corner.clone() + 1u8 - &gap) / (corner + 1u8 + &gap);
    let variance = 3u8 / gap.square();
    let cube = (1u8 - decay.clone()).square() * (1u8 - decay.clone());
    assert_close(&found, &(variance * 2u8 * &decay * (decay + 1u8) / cube), 47);
}
