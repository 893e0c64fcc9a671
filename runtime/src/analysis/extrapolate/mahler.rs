//! The fits of many approximants to one series, each from a smaller one (Mahler's systems).
//!
//! An approximant is a list of polynomials Q_k with Σ Q_k f_k = O(x^σ). The system at the sizes
//! n = (n_0, n_1, …) has σ = Σ n_k, and one member for each j. In that, Q_j is monic of degree n_j, and every
//! other Q_k has a degree below n_k. Raising one n_k takes about 10 σ products, where solving afresh takes σ³/3.

use std::collections::HashMap;
use std::rc::Rc;

use crate::cancel::stop_if_cancelled;
use crate::number::{Real, to_doubles};

/// The coefficients of each polynomial.
type Member<T> = Vec<Vec<T>>;
type System<T> = Rc<Vec<Member<T>>>;

/// The systems of some series that have been made so far.
pub(super) struct Systems<T> {
    /// The f_k. The last is −1, and its polynomial has a fixed size.
    series: Vec<Vec<T>>,
    rough: Vec<Vec<f64>>,
    /// A pivot below this share of its terms is mostly rounding.
    least_pivot: T,
    /// By the other sizes. There is none past such a pivot.
    known: HashMap<Vec<usize>, Option<System<T>>>,
    inhomogeneous: usize,
}

impl<T: Real> Systems<T> {
    /// For Σ Q_k f_k = P + O(x^σ), where P has so many coefficients.
    pub fn new(mut series: Vec<Vec<T>>, inhomogeneous: usize) -> Self {
        let like = series[0][0].clone();
        let mut members = Vec::new();
        for own in 0..=series.len() {
            let mut member = vec![Vec::new(); series.len() + 1];
            match series.get(own) {
                Some(f) => {
                    (member[own], member[series.len()]) =
                        (vec![like.real(1.0)], f[..inhomogeneous].into())
                }
                None => {
                    member[own] = (0..=inhomogeneous)
                        .map(|n| like.integer((n == inhomogeneous).into()))
                        .collect()
                }
            }
            members.push(member);
        }
        let known = HashMap::from([(vec![0; series.len()], Some(Rc::new(members)))]);
        series.push(vec![like.real(-1.0)]);
        let rough = series.iter().map(|f| to_doubles(f)).collect();
        Self { series, rough, least_pivot: like.epsilon().sqrt(), known, inhomogeneous }
    }

    /// The coefficient of x^σ in Σ Q_k f_k.
    fn residual(&self, member: &Member<T>, order: usize) -> T {
        let (mut sum, mut scratch) = (self.least_pivot.real(0.0), self.least_pivot.clone());
        for (polynomial, f) in member.iter().zip(&self.series) {
            for (power, coefficient) in polynomial.iter().enumerate() {
                if let Some(term) = f.get(order - power) {
                    sum.add_product(coefficient, term, &mut scratch);
                }
            }
        }
        sum
    }

    /// The size of the terms of that.
    fn size(&self, member: &Member<T>, order: usize) -> f64 {
        let mut size = 0.0;
        for (polynomial, f) in member.iter().zip(&self.rough) {
            for (power, coefficient) in polynomial.iter().enumerate() {
                size +=
                    f.get(order - power).map_or(0.0, |term| (coefficient.to_f64() * term).abs());
            }
        }
        size
    }

    /// The system with one size raised, from the one of order σ.
    fn raised(&self, members: &[Member<T>], order: usize, raised: usize) -> Option<Vec<Member<T>>> {
        stop_if_cancelled();
        let pivot = &members[raised];
        let residual = self.residual(pivot, order);
        let is_sound = residual.abs() > self.least_pivot.clone() * self.size(pivot, order);
        if !is_sound {
            return None;
        }
        let mut next = members.to_vec();
        for polynomial in &mut next[raised] {
            polynomial.insert(0, residual.real(0.0));
        }
        for other in (0..members.len()).filter(|&other| other != raised) {
            let factor = self.residual(&members[other], order) / &residual;
            subtract(&mut next[other], &factor, pivot);
            // The factor x has raised this polynomial's degree too.
            let degree = members[other][other].len() - 1;
            if let Some(leading) = next[raised][other].get(degree).cloned() {
                let member = std::mem::take(&mut next[other]);
                subtract(&mut next[raised], &leading, &member);
                next[raised][other].truncate(degree);
                next[other] = member;
            }
        }
        Some(next)
    }

    /// It is reached from one whose sizes are more nearly equal.
    fn system(&mut self, sizes: &[usize]) -> Option<System<T>> {
        if let Some(known) = self.known.get(sizes) {
            return known.clone();
        }
        let (raised, smaller) = lowered(sizes);
        let order = self.inhomogeneous + smaller.iter().sum::<usize>();
        let made = self
            .system(&smaller)
            .and_then(|members| self.raised(&members, order, raised))
            .map(Rc::new);
        self.known.insert(sizes.into(), made.clone());
        made
    }

    /// The Q_k with these numbers of coefficients, and then P, up to a factor. There is none where a smaller
    /// approximant is already exact.
    pub fn fit(&mut self, sizes: &[usize]) -> Option<Member<T>> {
        let (member, smaller) = lowered(sizes);
        Some(self.system(&smaller)?[member].clone())
    }
}

/// The last of the largest sizes, and the sizes with that one lowered.
fn lowered(sizes: &[usize]) -> (usize, Vec<usize>) {
    let largest = (0..sizes.len()).max_by_key(|&k| sizes[k]).unwrap_or(0);
    let mut smaller = sizes.to_vec();
    smaller[largest] -= 1;
    (largest, smaller)
}

/// `member -= factor × other`
fn subtract<T: Real>(member: &mut Member<T>, factor: &T, other: &Member<T>) {
    let mut scratch = factor.clone();
    for (own, other) in member.iter_mut().zip(other) {
        own.resize_with(own.len().max(other.len()), || factor.real(0.0));
        for (own, other) in own.iter_mut().zip(other) {
            own.sub_product(factor, other, &mut scratch);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The [2/2] Padé approximant of eˣ is (12 + 6x + x²)/(12 − 6x + x²).
    #[test]
    fn it_gives_a_pade_approximant_and_stops_past_an_exact_one() {
        let exponential = vec![1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0];
        let found = Systems::new(vec![exponential], 3).fit(&[3]).unwrap().concat();
        assert_eq!(found.len(), 6);
        for (found, expected) in found.iter().zip([12.0, -6.0, 1.0, 12.0, 6.0, 1.0]) {
            assert!((found - expected).abs() < 1e-12, "{found}");
        }
        let mut geometric = Systems::new(vec![vec![1.0; 5]], 1);
        assert!(geometric.fit(&[2]).is_some() && geometric.fit(&[3]).is_none());
    }
}
