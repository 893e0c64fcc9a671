//! The translations that paths along the bonds can make. A connected lattice has them all, and a
//! layer in a larger cell has those of its plane.

use super::{Cell, Lattice, Site};

pub(super) struct Translations {
    /// The cell in which some path from the first site reaches each site, if one does.
    pub cells: Vec<Option<Vec<i128>>>,
    /// For each axis, the translation that moves least along it, and along none before it.
    pub basis: Vec<Option<Vec<i128>>>,
}

/// Takes `times` one vector from another.
fn subtract(from: &mut [i128], times: i128, vector: &[i128]) -> Result<(), &'static str> {
    for (x, y) in from.iter_mut().zip(vector) {
        let reduced = y.checked_mul(times).and_then(|product| x.checked_sub(product));
        *x = reduced.ok_or("the offsets are too large to check")?;
    }
    Ok(())
}

impl Translations {
    pub fn of(lattice: &Lattice) -> Result<Self, &'static str> {
        let mut cells: Vec<Option<Vec<i128>>> = vec![None; lattice.sublattices()];
        let mut loops: Vec<Vec<i128>> = Vec::new();
        let mut pending = vec![(0, vec![0; lattice.coordinates])];
        while let Some((site, cell)) = pending.pop() {
            if let Some(known) = &cells[site] {
                loops.push(cell.iter().zip(known).map(|(a, b)| a - b).collect());
                continue;
            }
            for to in &lattice.neighbours[site] {
                let next = cell.iter().zip(to.cell).map(|(x, step)| x + i128::from(step)).collect();
                pending.push((to.sublattice.into(), next));
            }
            cells[site] = Some(cell);
        }
        loops.sort_unstable_by_key(|step| step.iter().map(|x| x.abs()).sum::<i128>());
        let mut basis: Vec<Option<Vec<i128>>> = Vec::new();
        for axis in 0..lattice.coordinates {
            // Euclid's algorithm on one column leaves a single loop that moves along it.
            let mut pivot = vec![0; lattice.coordinates];
            for other in &mut loops {
                while other[axis] != 0 {
                    let quotient = pivot[axis] / other[axis];
                    subtract(&mut pivot, quotient, other)?;
                    std::mem::swap(&mut pivot, other);
                }
            }
            let sign = pivot[axis].signum();
            pivot.iter_mut().for_each(|x| *x *= sign);
            for earlier in basis.iter_mut().flatten().filter(|_| sign != 0) {
                let quotient = earlier[axis].div_euclid(pivot[axis]);
                subtract(earlier, quotient, &pivot)?;
            }
            basis.push((sign != 0).then_some(pivot));
        }
        Ok(Self { cells, basis })
    }

    /// The translations that span all the others.
    pub fn edges(&self) -> Vec<Vec<f64>> {
        self.basis.iter().flatten().map(|step| step.iter().map(|&x| x as f64).collect()).collect()
    }

    /// The translation that a bond closes, in terms of the [`edges`](Self::edges).
    pub fn coordinates_of_loop(&self, from: usize, to: Site) -> Vec<f64> {
        let cell =
            |site: usize, axis: usize| self.cells[site].as_ref().map_or(0, |cell| cell[axis]);
        let step =
            |axis| i128::from(to.cell[axis]) + cell(from, axis) - cell(to.sublattice.into(), axis);
        let mut rest: Vec<f64> = (0..self.basis.len()).map(|axis| step(axis) as f64).collect();
        let mut coordinates = Vec::new();
        for (axis, edge) in self.basis.iter().enumerate() {
            let Some(edge) = edge else { continue };
            let times = rest[axis] / edge[axis] as f64;
            rest.iter_mut().zip(edge).for_each(|(x, &y)| *x -= times * y as f64);
            coordinates.push(times);
        }
        coordinates
    }

    /// Whether these paths lead to every site that the others do.
    pub fn reaches_as_far_as(&self, other: &Self) -> bool {
        self.cells.iter().all(Option::is_some) && self.basis == other.basis
    }

    /// The first axis along which no path moves by exactly one cell.
    pub fn missing_axis(&self) -> Option<usize> {
        let is_reached =
            |axis: usize| self.basis[axis].as_ref().is_some_and(|step| step[axis] == 1);
        (0..self.basis.len()).find(|&axis| !is_reached(axis))
    }

    /// The axes that serve as coordinates, if the paths fill a layer or a chain of the cells.
    pub fn axes_of_layer(&self) -> Option<Vec<usize>> {
        let axes: Vec<usize> = (0..self.basis.len()).filter(|&a| self.basis[a].is_some()).collect();
        let has_unit_steps = self.basis.iter().flatten().zip(&axes).all(|(step, &a)| step[a] == 1);
        let reaches_all = self.cells.iter().all(Option::is_some);
        (reaches_all && has_unit_steps && (1..self.basis.len()).contains(&axes.len()))
            .then_some(axes)
    }
}

/// The entries of a cell along some axes.
pub(super) fn along(cell: Cell, axes: &[usize]) -> Cell {
    std::array::from_fn(|index| axes.get(index).map_or(0, |&axis| cell[axis]))
}
