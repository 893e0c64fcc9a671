//! The eigenvalues of a small symmetric matrix. A crate for linear algebra would cost every first
//! build more than these two methods are worth.

use super::frame::{Matrix, dot};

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

/// A symmetric matrix that has entries only on its diagonal and beside it. It gives eigenvalues without
/// vectors, many times sooner.
pub(super) struct Tridiagonal {
    diagonal: Vec<f64>,
    /// The square of the entry to the left of each, and 0 for the first.
    beside: Vec<f64>,
}

impl Tridiagonal {
    /// The one with the same eigenvalues, by Householder's reflections.
    pub fn new(mut matrix: Matrix<f64>) -> Self {
        let size = matrix.len();
        let mut made = Self { diagonal: vec![0.0; size], beside: vec![0.0; size] };
        while let Some(mut row) = matrix.pop() {
            let last = matrix.len();
            made.diagonal[last] = row[last];
            row.truncate(last);
            made.beside[last] = dot(&row, &row);
            if last < 2 || made.beside[last] < f64::MIN_POSITIVE {
                continue;
            }
            row[last - 1] += made.beside[last].sqrt().copysign(row[last - 1]);
            let norm = dot(&row, &row) / 2.0;
            let mut image: Vec<f64> = matrix.iter().map(|other| dot(other, &row) / norm).collect();
            let overlap = dot(&image, &row) / (2.0 * norm);
            image.iter_mut().zip(&row).for_each(|(x, y)| *x -= overlap * y);
            for (a, other) in matrix.iter_mut().enumerate() {
                for ((entry, x), y) in other.iter_mut().zip(&image).zip(&row) {
                    *entry -= row[a] * x + image[a] * y;
                }
            }
        }
        made
    }

    /// The eigenvalues that have these numbers of others above them. Sturm's sequence counts those
    /// above any value, and all are bisected side by side.
    pub fn eigenvalues(&self, ranks: &[usize]) -> Vec<f64> {
        if let [only] = self.diagonal[..] {
            return vec![only];
        }
        let largest = |all: &[f64]| all.iter().fold(0.0, |most, x| x.abs().max(most));
        let mut step = largest(&self.diagonal) + 2.0 * largest(&self.beside).sqrt();
        let mut values = vec![0.0; ranks.len()];
        let mut sequences = vec![(1.0, 0); ranks.len()];
        for _ in 0..f64::MANTISSA_DIGITS {
            sequences.fill((1.0, 0));
            for (diagonal, beside) in self.diagonal.iter().zip(&self.beside) {
                for ((pivot, above), value) in sequences.iter_mut().zip(&values) {
                    *pivot =
                        diagonal - value - beside / (*pivot + f64::MIN_POSITIVE.copysign(*pivot));
                    *above += usize::from(pivot.is_sign_positive());
                }
            }
            step /= 2.0;
            for ((value, rank), (_, above)) in values.iter_mut().zip(ranks).zip(&sequences) {
                *value += if above > rank { step } else { -step };
            }
        }
        values
    }
}

pub(crate) fn highest_eigenvalue(matrix: Matrix<f64>) -> f64 {
    Tridiagonal::new(matrix).eigenvalues(&[0])[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_methods_give_the_modes_of_a_ring() {
        let entry = |a: usize, b: usize| f64::from([1, 6].contains(&a.abs_diff(b)));
        let ring: Matrix<f64> = (0..7).map(|a| (0..7).map(|b| entry(a, b)).collect()).collect();
        let values = Tridiagonal::new(ring.clone()).eigenvalues(&Vec::from_iter(0..7));
        for ((mode, value), wave) in modes(ring).iter().zip(values).zip([0, 1, 1, 2, 2, 3, 3]) {
            let expected = 2.0 * (std::f64::consts::TAU * f64::from(wave) / 7.0).cos();
            assert!((mode.value - expected).abs() < 1e-13 && (value - expected).abs() < 1e-13);
        }
    }
}
