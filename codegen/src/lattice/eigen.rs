//! The eigenvalues of a small symmetric matrix. A crate for linear algebra would cost every first
//! build more than these rotations are worth.

use super::frame::Matrix;

const MAX_SWEEPS: usize = 30;

/// An eigenvalue with its vector.
pub(super) struct Mode {
    pub value: f64,
    pub vector: Vec<f64>,
}

/// The modes of a symmetric matrix, from the highest down, by Jacobi's rotations.
pub(super) fn modes(mut matrix: Matrix<f64>) -> Vec<Mode> {
    let size = matrix.len();
    let mut vectors: Matrix<f64> =
        (0..size).map(|a| (0..size).map(|b| f64::from(a == b)).collect()).collect();
    let negligible = 1e-15 * matrix.iter().flatten().fold(0.0, |most, x| x.abs().max(most));
    for _ in 0..MAX_SWEEPS {
        let mut is_diagonal = true;
        for (a, b) in (0..size).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if matrix[a][b].abs() <= negligible {
                continue;
            }
            is_diagonal = false;
            let (sin, cos) =
                ((2.0 * matrix[a][b] / (matrix[a][a] - matrix[b][b])).atan() / 2.0).sin_cos();
            let turned = |x: f64, y: f64| (cos * x + sin * y, cos * y - sin * x);
            for row in matrix.iter_mut().chain(&mut vectors) {
                (row[a], row[b]) = turned(row[a], row[b]);
            }
            let [first, second] = matrix.get_disjoint_mut([a, b]).expect("they are two rows");
            for (x, y) in first.iter_mut().zip(second) {
                (*x, *y) = turned(*x, *y);
            }
        }
        if is_diagonal {
            break;
        }
    }
    let mode =
        |a: usize| Mode { value: matrix[a][a], vector: vectors.iter().map(|row| row[a]).collect() };
    let mut modes: Vec<Mode> = (0..size).map(mode).collect();
    modes.sort_unstable_by(|a, b| b.value.total_cmp(&a.value));
    modes
}
