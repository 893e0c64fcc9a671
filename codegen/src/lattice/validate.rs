//! Checks on a user's lattice: consistent bonds, one connected piece, and equivalent sites.

use super::translations::Translations;
use super::{Ball, Bond, Cell, Lattice};
use crate::diagrams::mix;

const MAX_SITES: usize = 16;
const MAX_NEIGHBOURS: usize = 64;
const MAX_OFFSET: u64 = 16;
/// The size at which the comparison of two neighbourhoods stops growing.
const COMPARED_SITES: usize = 3000;
const COMPARED_STEPS: usize = 12;
/// Pinning this many sites removes every rotation and reflection of six dimensions.
const MAX_PINS: usize = 8;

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
    if bonds.len() > MAX_SITES * MAX_NEIGHBOURS / 2 {
        return Err(format!("the limit is {MAX_NEIGHBOURS} neighbours of a site"));
    }
    let find =
        |name: &str| sites.iter().position(|site| site.to_lowercase() == name.to_lowercase());
    if let Some(index) = (0..sites.len()).find(|&index| find(sites[index]) != Some(index)) {
        return Err(format!("the site {:?} is listed twice", sites[index]));
    }
    let mut numbered: Vec<(u8, u8, Cell)> = Vec::new();
    for (Bond { from, to, offset }, number) in bonds.iter().zip(1..) {
        let bond = format!("bond {number}, from {from:?} to {to:?} at {offset:?},");
        let index =
            |name: &str| find(name).ok_or(format!("{bond} names the unknown site {name:?}"));
        let (from, to) = (index(from)? as u8, index(to)? as u8);
        if offset.len() != dimension || offset.iter().any(|x| x.unsigned_abs() > MAX_OFFSET) {
            return Err(format!(
                "{bond} needs an offset of {dimension} integers from -{MAX_OFFSET} to {MAX_OFFSET}"
            ));
        }
        let cell: Cell = std::array::from_fn(|axis| offset.get(axis).map_or(0, |&x| x as i16));
        let both_ways = [(from, to, cell), (to, from, cell.map(|x| -x))];
        if both_ways[0] == both_ways[1] {
            return Err(format!("{bond} joins a site to itself"));
        }
        if let Some(earlier) = numbered.iter().position(|known| both_ways.contains(known)) {
            return Err(format!(
                "{bond} repeats bond {}; list each bond once, in one direction",
                earlier + 1
            ));
        }
        numbered.push(both_ways[0]);
    }
    Ok(Lattice::assemble(&name.to_lowercase(), dimension, dimension, sites.len(), numbered))
}

/// Refuses a graph that is in pieces, or whose sites are not all equivalent.
pub(super) fn lattice(lattice: Lattice, sites: &[&str]) -> Result<Lattice, String> {
    if lattice.summary.coordination > MAX_NEIGHBOURS {
        return Err(format!("the limit is {MAX_NEIGHBOURS} neighbours of a site"));
    }
    let unequal = |index: usize, reason: String| {
        format!("the sites {:?} and {:?} are not equivalent: {reason}", sites[0], sites[index])
    };
    for (index, neighbours) in lattice.neighbours.iter().enumerate() {
        let counts = (lattice.summary.coordination, neighbours.len());
        if counts.0 != counts.1 {
            return Err(unequal(
                index,
                format!("they have {} and {} neighbours", counts.0, counts.1),
            ));
        }
    }
    check_connected(&lattice, sites)?;
    for radius in 1..=COMPARED_STEPS {
        let first = Ball::new(&lattice, 0, radius);
        let differs = |&index: &usize| !are_alike(&first, &Ball::new(&lattice, index, radius));
        if let Some(index) = (1..sites.len()).find(differs) {
            return Err(unequal(index, format!("their surroundings differ within {radius} steps")));
        }
        if first.sites.len() > COMPARED_SITES {
            break;
        }
    }
    Ok(lattice)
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

/// Whether two balls are isomorphic, centre to centre, by colour refinement with a few pins.
fn are_alike(first: &Ball, second: &Ball) -> bool {
    let blank = vec![0; first.sites.len()];
    first.within == second.within && pins_match(first, second, [&blank, &blank], [0, 0], 1)
}

fn pins_match(
    first: &Ball,
    second: &Ball,
    colours: [&[u64]; 2],
    pins: [usize; 2],
    depth: usize,
) -> bool {
    let (ours, theirs) = (refine(first, colours[0], pins[0]), refine(second, colours[1], pins[1]));
    let sorted_ours = sorted(&ours);
    if sorted_ours != sorted(&theirs) {
        return false;
    }
    let is_shared = |colour: u64| {
        sorted_ours.get(sorted_ours.partition_point(|&c| c < colour) + 1) == Some(&colour)
    };
    let inner = first.within[first.radius() - 1];
    match (0..inner).find(|&site| is_shared(ours[site])).filter(|_| depth < MAX_PINS) {
        None => true,
        Some(site) => (0..inner)
            .filter(|&image| theirs[image] == ours[site])
            .any(|image| pins_match(first, second, [&ours, &theirs], [site, image], depth + 1)),
    }
}

fn refine(ball: &Ball, colours: &[u64], pin: usize) -> Vec<u64> {
    let mut colours = colours.to_vec();
    colours[pin] = mix(!colours[pin]);
    let mut classes = 0;
    loop {
        let around = |site| {
            ball.neighbours(site).fold(0u64, |sum, other| sum.wrapping_add(mix(colours[other])))
        };
        colours = (0..colours.len())
            .map(|site| mix(colours[site].rotate_left(7) ^ around(site)))
            .collect();
        let count = sorted(&colours).chunk_by(|a, b| a == b).count();
        if count <= std::mem::replace(&mut classes, count) {
            return colours;
        }
    }
}

fn sorted(colours: &[u64]) -> Vec<u64> {
    let mut colours = colours.to_vec();
    colours.sort_unstable();
    colours
}
