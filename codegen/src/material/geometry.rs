//! Points in a cell.

use super::Vector;

/// The Cartesian point with these coordinates in a cell.
pub(super) fn point(cell: &[Vector; 3], along: Vector) -> Vector {
    std::array::from_fn(|x| (0..3).map(|axis| along[axis] * cell[axis][x]).sum())
}

pub(super) fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// The coordinates of a Cartesian point, unless the cell is flat.
pub(super) fn coordinates(cell: &[Vector; 3], point: Vector) -> Option<Vector> {
    let volume = |[a, b, c]: [Vector; 3]| -> f64 {
        (0..3)
            .map(|x| a[x] * (b[(x + 1) % 3] * c[(x + 2) % 3] - b[(x + 2) % 3] * c[(x + 1) % 3]))
            .sum()
    };
    let with_point = |axis: usize| {
        let mut edges = *cell;
        edges[axis] = point;
        volume(edges) / volume(*cell)
    };
    let most: f64 = cell.iter().map(|edge| length(edge)).product();
    (volume(*cell).abs() > 1e-6 * most).then(|| std::array::from_fn(with_point))
}
