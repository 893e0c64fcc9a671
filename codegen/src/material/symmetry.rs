//! The symmetries of a crystal, from its cell and its atoms, and so the bonds that should be alike.

use rustc_hash::FxHashMap;

use super::doubts::Unlike;
use super::geometry::{length, point};
use super::{Atom, Pair, Vector, species};

/// A symmetry may move an atom this many ångström from its image.
const SAME_PLACE: f64 = 0.01;
/// And change the length of a step by this share.
const SAME_LENGTH: f64 = 1e-3;
/// Only the nearest pairs are compared.
const COMPARED_PAIRS: usize = 2000;
/// A cell with more atoms is not searched.
const MAX_ATOMS: usize = 200;

/// The images of the edges of the cell, in terms of those edges.
type Turn = [Vector; 3];

/// The turns that keep the cell. It is enough to look among the nearest cells.
fn turns(cell: &[Vector; 3]) -> Vec<Turn> {
    let steps: Vec<Vector> =
        (0..27).map(|n| [n % 3, n / 3 % 3, n / 9].map(|x| f64::from(x - 1))).collect();
    let keeps = |turn: &Turn, step: Vector| {
        let [before, after] = [step, point(turn, step)].map(|it| length(&point(cell, it)));
        (before - after).abs() <= SAME_LENGTH * before
    };
    let mut found = Vec::new();
    for n in 0..27 * 27 * 27 {
        let turn = [n % 27, n / 27 % 27, n / 729].map(|index| steps[index]);
        if steps.iter().all(|&step| keeps(&turn, step)) {
            found.push(turn);
        }
    }
    found
}

/// The atom and the cell to which each atom goes, if the turn and the shift are a symmetry.
fn images(
    cell: &[Vector; 3],
    atoms: &[Atom],
    turn: &Turn,
    shift: Vector,
) -> Option<Vec<(usize, Vector)>> {
    let image = |atom: &Atom| {
        let turned = point(turn, atom.position);
        atoms.iter().enumerate().find_map(|(index, other)| {
            let gap: Vector = std::array::from_fn(|x| turned[x] + shift[x] - other.position[x]);
            let is_there = species(&other.name) == species(&atom.name)
                && length(&point(cell, gap.map(|x| x - x.round()))) < SAME_PLACE;
            is_there.then(|| (index, gap.map(f64::round)))
        })
    };
    atoms.iter().map(image).collect()
}

/// The first pair of the set that one belongs to, where each points to an earlier one or to itself.
fn first_of(sets: &[usize], mut index: usize) -> usize {
    while sets[index] != index {
        index = sets[index];
    }
    index
}

/// Holds each pair against its images, and gives those that nearly agree their mean. The pairs must be
/// in order of distance.
pub(super) fn compare_bonds(
    cell: &[Vector; 3],
    atoms: &[Atom],
    pairs: &mut [Pair],
    unlike: &mut Unlike,
) {
    if atoms.len() > MAX_ATOMS {
        return;
    }
    let count = pairs.len().min(COMPARED_PAIRS);
    let pairs = &mut pairs[..count];
    let known: FxHashMap<_, _> = pairs.iter().map(|it| (it.ends, it.offset)).zip(0..).collect();
    let mut sets: Vec<usize> = (0..count).collect();
    let first = &atoms[pairs[0].ends[0]];
    for turn in turns(cell) {
        let turned = point(&turn, first.position);
        for target in atoms.iter().filter(|atom| species(&atom.name) == species(&first.name)) {
            let shift = std::array::from_fn(|x| target.position[x] - turned[x]);
            let Some(images) = images(cell, atoms, &turn, shift) else { continue };
            for (index, pair) in pairs.iter().enumerate() {
                let [(from, start), (to, end)] = pair.ends.map(|atom| images[atom]);
                let step = point(&turn, pair.offset.map(|x| x as f64));
                let offset = [0, 1, 2].map(|x| (step[x] + end[x] - start[x]) as i64);
                let key = ([from, to], offset).min(([to, from], offset.map(|x| -x)));
                let Some(&other) = known.get(&key) else { continue };
                let are_alike = unlike.compare([pair.constant, pairs[other].constant], || {
                    let [a, b] = pair.ends.map(|end| species(&atoms[end].name));
                    format!("the {a}-{b} bonds at {:.3} angstrom", pair.distance)
                });
                if are_alike {
                    let [a, b] = [index, other].map(|it| first_of(&sets, it));
                    sets[a.max(b)] = a.min(b);
                }
            }
        }
    }
    let mut sums = vec![(0.0, 0.0); count];
    for (index, pair) in pairs.iter().enumerate() {
        let sum = &mut sums[first_of(&sets, index)];
        *sum = (sum.0 + pair.constant, sum.1 + 1.0);
    }
    for (index, pair) in pairs.iter_mut().enumerate() {
        let (total, members) = sums[first_of(&sets, index)];
        pair.symmetrised = total / members;
    }
}
