//! Weighted lattices, and shorthands for their series.

use lattice_lde::system::*;
use lattice_lde::{BigRational, Series};
use lattice_lde_codegen::{Bond, find_lattice, find_model};

use crate::at;

/// Bonds such as `AB 0 -1 = 0.5`, with semicolons between them. The sites are A, B, …
pub fn cell(bonds: &str) -> Lattice {
    let mut sites = 0;
    let mut dimension = 0;
    let mut list = Vec::new();
    for bond in bonds.split(';') {
        let (bond, weight) = bond.split_once('=').unwrap_or((bond, "1"));
        let (ends, offset) = bond.trim().split_at(2);
        let offset: Vec<i64> = offset.split_whitespace().map(|x| x.parse().unwrap()).collect();
        sites = sites.max(ends.bytes().max().unwrap() - b'@');
        dimension = offset.len();
        list.push(Bond::new(&ends[..1], &ends[1..], &offset).with_weight(weight));
    }
    let sites: Vec<String> = (0..sites).map(|site| char::from(b'A' + site).into()).collect();
    Lattice::new("cell", dimension, &sites, &list).unwrap()
}

/// A lattice of the reference values, or a built-in one.
pub fn lattice(name: &str) -> Lattice {
    cell(match name {
        "comb" => "AA 1; BB 1 = 0.4; AB 0 = -1.5",
        "dice" => "AB 0 0; AB -1 0; AB 0 -1; AC -1 -1; AC -1 0; AC 0 -1",
        "ladder" => "AA 1; BB 1; AB 0",
        "layers" => "AA 1 0 0; AA 0 1 0; AA 0 0 1 = 0.4",
        "lieb" => "AB 0 0; AB -1 0; AC 0 0; AC 0 -1",
        "oxide" => "AB 0 0 0; AB -1 0 0; AC 0 0 0; AC 0 -1 0; AD 0 0 0; AD 0 0 -1",
        "rods" => "AA 1 0 0 = 0.15; AA 0 1 0 = 0.15; AA 0 0 1",
        "sawtooth" => "AA 1; AB 0 = 0.75; BA 1 = -0.25",
        "scalene" => "AA 1 0; AA 0 1 = 0.7; AA 1 -1 = -0.2",
        "uneven_ladder" => "AA 1; BB 1 = -0.5; AB 0 = 2",
        "ferrimagnet" => {
            let corners = (0..8).map(|n| format!("BA {} {} {} = -1;", n & 1, n >> 1 & 1, n >> 2));
            let edges =
                ["1 0 0", "0 1 0", "0 0 1"].map(|to| format!("AA {to} = 0.6; BB {to} = -0.2"));
            return cell(&(corners.collect::<String>() + &edges.join(";")));
        }
        _ => return find_lattice(name, None).unwrap(),
    })
}

pub fn shells(name: &str, weights: &str) -> Lattice {
    lattice(name).with_shells(&weights.split(',').collect::<Vec<_>>()).unwrap()
}

pub fn on(model: &str, lattice: &Lattice, order: usize) -> System {
    let system = System::new(find_model(model).unwrap(), lattice.clone(), order).unwrap();
    system.with_expansions(Expansions::uncached()).unwrap()
}

/// The coefficients from κ¹ on, which must be exact.
pub fn exact(system: &System, series: Series, settings: &str) -> Vec<BigRational> {
    let found = system.run(&ExpandSeries(series), &at(settings), Precision::DOUBLE).unwrap();
    found[1..].iter().map(|term| term.as_fraction().unwrap().clone()).collect()
}

pub fn doubles(
    system: &System,
    series: &impl Calculation<Output = Vec<Value>>,
    settings: &str,
) -> Vec<f64> {
    let found = system.run(series, &at(settings), Precision::checked(128).unwrap()).unwrap();
    found.iter().map(Value::to_f64).collect()
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1e-3);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?}\n{expected:?}"
    );
}
