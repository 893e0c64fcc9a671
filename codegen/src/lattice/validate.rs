//! Checks on a user's lattice: consistent bonds, and one connected piece.

use rustc_hash::FxHashMap;

use super::translations::Translations;
use super::weights::{Couplings, MAX_NEIGHBOURS, too_many_neighbours};
use super::{Bond, Cell, Lattice, Link, Site};

pub(super) const MAX_SITES: usize = 16;
const MAX_OFFSET: u64 = 16;

/// The graph of some bonds, each of which is checked by itself.
pub(super) fn graph(
    name: &str,
    dimension: usize,
    sites: &[&str],
    bonds: &[Bond],
) -> Result<Lattice, String> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || "_-".contains(c);
    if !(1..=40).contains(&name.len()) || !name.chars().all(allowed) {
        return Err(format!("the name {name:?} must have 1 to 40 letters, digits, _ or -"));
    }
    if !(1..=MAX_SITES).contains(&sites.len()) {
        return Err(format!("a cell needs 1 to {MAX_SITES} sites, not {}", sites.len()));
    }
    if bonds.len() > sites.len() * MAX_NEIGHBOURS {
        return Err(too_many_neighbours());
    }
    let find =
        |name: &str| sites.iter().position(|site| site.to_lowercase() == name.to_lowercase());
    if let Some(index) = (0..sites.len()).find(|&index| find(sites[index]) != Some(index)) {
        return Err(format!("the site {:?} is listed twice", sites[index]));
    }
    let couplings = Couplings::of(bonds.iter().filter_map(|bond| bond.weight.as_deref()))?;
    let mut links: Vec<Link> = Vec::new();
    let mut positions = FxHashMap::default();
    for (Bond { from, to, offset, weight }, number) in bonds.iter().zip(1..) {
        let bond = format!("bond {number}, from {from:?} to {to:?} at {offset:?},");
        let index =
            |name: &str| find(name).ok_or(format!("{bond} names the unknown site {name:?}"));
        let (from, to) = (index(from)?, index(to)?);
        if offset.len() != dimension || offset.iter().any(|x| x.unsigned_abs() > MAX_OFFSET) {
            return Err(format!(
                "{bond} needs an offset of {dimension} integers from -{MAX_OFFSET} to {MAX_OFFSET}"
            ));
        }
        let cell: Cell = std::array::from_fn(|axis| offset.get(axis).map_or(0, |&x| x as i16));
        let to = Site { cell, sublattice: to as u8 };
        if to == Site::origin(from) {
            return Err(format!("{bond} joins a site to itself"));
        }
        let weights = couplings.weights(weight.as_deref().unwrap_or("1"))?;
        // A bond may be split in parts, but a list of both directions would double every weight.
        let same_way = positions
            .get(&(from, to))
            .filter(|&&at: &&usize| weight.is_none() && bonds[at].weight.is_none());
        let other_way = positions.get(&(to.sublattice.into(), to.looking_back(from)));
        if let Some(earlier) = same_way.or(other_way.filter(|&&at| links[at].weights == weights)) {
            return Err(format!(
                "{bond} repeats bond {}; list each bond once, in one direction",
                earlier + 1
            ));
        }
        positions.insert((from, to), links.len());
        links.push(Link { from, to, weights });
    }
    let graph = Lattice::assemble(&name.to_lowercase(), dimension, dimension, sites, links);
    Ok(Lattice { couplings: couplings.classes(), ..graph })
}

/// Refuses a graph that is in pieces, and works out the rest of what a lattice knows.
pub(super) fn lattice(graph: Lattice, sites: &[&str]) -> Result<Lattice, String> {
    check_connected(&graph, sites)?;
    graph.finished()
}

/// A lattice is connected if its cell is, and its loops through the cell reach every translation.
fn check_connected(lattice: &Lattice, sites: &[&str]) -> Result<(), String> {
    let translations = Translations::of(lattice)?;
    if let Some(index) = translations.cells.iter().position(Option::is_none) {
        return Err(format!("no bonds lead from the site {:?} to {:?}", sites[0], sites[index]));
    }
    let Some(axis) = translations.missing_axis() else { return Ok(()) };
    let mut reason =
        format!("the bonds leave separate pieces: no path leads one cell along axis {}", axis + 1);
    if translations.axes_of_layer().is_some() {
        reason += "; if one layer or chain is meant, give the `vectors` of its cell";
    }
    Err(reason)
}
