//! A sum is a polynomial in the named couplings, of no higher degree than the order. So it follows
//! from its values at the whole numbers x ≥ 0 with Σ x ≤ order, by Newton's divided differences.

use lattice_lde_runtime::internal::MAX_BOND_COUPLINGS;
use num_bigint::BigInt;

/// The values of the couplings at one point, and later the powers of one coefficient.
pub(super) type Point = [u8; MAX_BOND_COUPLINGS];

pub(super) struct Grid {
    /// In ascending order.
    pub points: Vec<Point>,
    /// The positions of the points on each line, first those along one axis and then the next.
    lines: Vec<Vec<usize>>,
}

impl Grid {
    pub fn new(couplings: usize, order: usize) -> Self {
        let room = |point: &Point| order as u8 - point.iter().sum::<u8>();
        let along = |point: Point, axis: usize| {
            (0..=room(&point))
                .map(move |x| std::array::from_fn(|at| if at == axis { x } else { point[at] }))
        };
        let mut points = vec![Point::default()];
        for axis in 0..couplings {
            points = points.into_iter().flat_map(|point| along(point, axis)).collect();
        }
        let mut lines = Vec::new();
        for axis in 0..couplings {
            for &start in points.iter().filter(|point| point[axis] == 0) {
                lines.push(
                    along(start, axis)
                        .filter_map(|point| points.binary_search(&point).ok())
                        .collect(),
                );
            }
        }
        Self { points, lines }
    }

    /// Turns the values at the points into the coefficients of those powers, which must be whole.
    pub fn interpolate(&self, values: &mut [BigInt]) {
        for line in &self.lines {
            for level in 1..line.len() {
                for at in (level..line.len()).rev() {
                    values[line[at]] = (&values[line[at]] - &values[line[at - 1]]) / level;
                }
            }
        }
        for line in &self.lines {
            for node in (1..line.len()).rev() {
                for at in node..line.len() - 1 {
                    let carried = &values[line[at + 1]] * node;
                    values[line[at]] -= carried;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_is_recovered() {
        let grid = Grid::new(3, 5);
        let coefficient =
            |powers: &Point| 7 - 3 * i64::from(powers[0]) + i64::from(powers[1] * powers[2]);
        let value = |point: &Point| -> BigInt {
            let monomial = |powers: &Point| {
                (0..3).map(|a| i64::from(point[a]).pow(powers[a].into())).product::<i64>()
            };
            grid.points
                .iter()
                .map(|powers| coefficient(powers) * monomial(powers))
                .sum::<i64>()
                .into()
        };
        let mut values: Vec<BigInt> = grid.points.iter().map(value).collect();
        grid.interpolate(&mut values);
        assert!(values.into_iter().eq(grid.points.iter().map(|powers| coefficient(powers).into())));
    }
}
