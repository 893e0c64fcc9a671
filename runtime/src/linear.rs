//! Small dense linear algebra at any precision, for which the usual crates need `Copy` scalars.

use crate::number::{Real, dot, reciprocal, square};

pub(crate) type Matrix<T> = Vec<Vec<T>>;

/// Solves A x = b by elimination with partial pivoting, unless A is singular.
pub(crate) fn solve<T: Real>(mut rows: Matrix<T>, right: &[T]) -> Option<Vec<T>> {
    let size = right.len();
    let mut scratch = right[0].clone();
    for (row, value) in rows.iter_mut().zip(right) {
        row.push(value.clone());
    }
    for column in 0..size {
        let larger =
            |a: usize, b: usize| if rows[b][column].abs() > rows[a][column].abs() { b } else { a };
        let best = (column..size).reduce(larger)?;
        rows.swap(column, best);
        let (pivot, below) = rows[column..].split_first_mut()?;
        if pivot[column].sign() == 0 {
            return None;
        }
        for row in below {
            let factor = row[column].clone() / &pivot[column];
            for (entry, above) in row.iter_mut().zip(pivot.iter()).skip(column + 1) {
                entry.sub_product(&factor, above, &mut scratch);
            }
        }
    }
    let mut solution = right.to_vec();
    for (index, row) in rows.iter().enumerate().rev() {
        let mut value = row[size].clone();
        for later in index + 1..size {
            value.sub_product(&row[later], &solution[later], &mut scratch);
        }
        solution[index] = value / &row[index];
    }
    solution.iter().all(Real::is_finite).then_some(solution)
}

/// The x that minimises |Σ_i x_i columns\[i\] − values|, by the normal equations.
pub(crate) fn least_squares<T: Real>(columns: &[Vec<T>], values: &[T]) -> Option<Vec<T>> {
    let normal = columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
    solve(normal, &columns.iter().map(|column| dot(column, values)).collect::<Vec<_>>())
}

/// The eigenvalues and unit eigenvectors of a symmetric matrix, by Jacobi rotations.
pub(crate) fn eigensystem<T: Real>(mut matrix: Matrix<T>) -> Vec<(T, Vec<T>)> {
    const MAX_SWEEPS: usize = 60;
    let size = matrix.len();
    let one = matrix[0][0].real(1.0);
    let epsilon = matrix[0][0].epsilon();
    let unit = |i: usize| (0..size).map(|j| one.integer((i == j).into())).collect();
    let mut vectors: Matrix<T> = (0..size).map(unit).collect();
    for _ in 0..MAX_SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let scale = matrix[p][p].abs().sqrt() * matrix[q][q].abs().sqrt();
            if matrix[p][q].abs() <= scale * &epsilon {
                continue;
            }
            rotated = true;
            let theta = (matrix[q][q].clone() - &matrix[p][p]) / &matrix[p][q] / 2.0;
            let steepness = reciprocal(&(theta.abs() + (square(&theta) + 1.0).sqrt()));
            let tangent = if theta.sign() < 0 { -steepness } else { steepness };
            let cos = reciprocal(&(square(&tangent) + 1.0).sqrt());
            let sin = tangent * &cos;
            let rotate = |a: &T, b: &T| {
                (cos.clone() * a - sin.clone() * b, sin.clone() * a + cos.clone() * b)
            };
            for i in 0..size {
                (matrix[p][i], matrix[q][i]) = rotate(&matrix[p][i], &matrix[q][i]);
                (vectors[p][i], vectors[q][i]) = rotate(&vectors[p][i], &vectors[q][i]);
            }
            matrix.iter_mut().for_each(|row| (row[p], row[q]) = rotate(&row[p], &row[q]));
            (matrix[p][q], matrix[q][p]) = (one.real(0.0), one.real(0.0));
        }
        if !rotated {
            break;
        }
    }
    vectors.into_iter().enumerate().map(|(i, vector)| (matrix[i][i].clone(), vector)).collect()
}

/// The eigensystem of a Hessian in units of one `scales` entry for each coordinate.
pub(crate) fn scaled_eigensystem<T: Real>(hessian: &[Vec<T>], scales: &[f64]) -> Vec<(T, Vec<T>)> {
    let scale_row = |(row, &a): (&Vec<T>, &f64)| {
        row.iter().zip(scales).map(|(entry, &b)| entry.clone() * a * b).collect()
    };
    eigensystem(hessian.iter().zip(scales).map(scale_row).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_has_its_known_modes() {
        let chain = vec![vec![2.0, -1.0, 0.0], vec![-1.0, 2.0, -1.0], vec![0.0, -1.0, 2.0]];
        let mut modes = eigensystem(chain.clone());
        modes.sort_by(|a, b| a.0.total_cmp(&b.0));
        for ((value, vector), expected) in
            modes.iter().zip([2.0 - 2f64.sqrt(), 2.0, 2.0 + 2f64.sqrt()])
        {
            assert!((value - expected).abs() < 1e-14);
            let solved = solve(chain.clone(), vector).unwrap();
            assert!(solved.iter().zip(vector).all(|(x, v)| (x * expected - v).abs() < 1e-14));
        }
        assert_eq!(solve(vec![vec![1.0, 2.0], vec![2.0, 4.0]], &[1.0, 1.0]), None);
    }
}
