//! The moments ⟨η^a (φ_T²)^b⟩ of a site with N components, where η = φ₁ − ⟨φ₁⟩.
//!
//! With h = −j, let A_(a,b) = ∂_h^a (∂_h/h)^b I₀. Then ⟨φ₁^a (φ_T²)^b⟩ = (N − 1)(N + 1)… A_(a,b)/I₀,
//! with b factors, and A_(a+1,b) = h A_(a,b+1) + a A_(a−1,b+1). So the A_(0,b) give them all, by sums
//! of one sign.
//!
//! Only the move to the mean cancels, and in a strong field it cancels without bound. That loss is
//! measured, and the work is repeated in a wider number type until the result has its digits.

use super::bessel::Ladder;
use super::radial::{self, Integrals};
use super::radial_series;
use crate::error::{Error, Result};
use crate::model::Indexing;
use crate::number::{DoubleDouble, Number, Real, is_widenable};

/// A type of fixed width may lose this many bits of a moment.
const TOLERATED_LOSS: f64 = 9.0;
/// Past this degree, the factorials leave the range of `f64`.
const MAX_FIXED_DEGREE: usize = 80;
const MAX_GUARD_BITS: u32 = 1 << 17;

#[cfg(feature = "multiprecision")]
type Unbounded = rug::Float;
#[cfg(all(feature = "portable-float", not(feature = "multiprecision")))]
type Unbounded = crate::number::Portable;
#[cfg(not(any(feature = "portable-float", feature = "multiprecision")))]
type Unbounded = DoubleDouble;

/// One site in a source.
struct Problem<T> {
    components: usize,
    /// The coefficients of j x + V(x). A unit vector has only those of 1 and x.
    potential: Vec<T>,
    /// The precision of the result.
    bits: u32,
    top: usize,
}

/// The list of moments, and the bits that the worst of them lost.
struct Attempt<T> {
    moments: Vec<T>,
    loss: f64,
}

/// ⟨φ₁^a (φ_T²)^b⟩ by b and then a, from A_(0,b)/I₀ for b = 0 … top.
pub(super) fn raw_moments<N: Number>(lowest: Vec<N>, field: &N, components: usize) -> Vec<Vec<N>> {
    let top = lowest.len() - 1;
    let mut scratch = field.clone();
    let mut rows: Vec<Vec<N>> = lowest.into_iter().map(|first| vec![first]).collect();
    for pairs in (0..top).rev() {
        let (own, higher) = rows.split_at_mut(pairs + 1);
        for along in 0..top - pairs {
            let mut next = higher[0][along].times(field);
            if along > 0 {
                next.add_product(&higher[0][along - 1], &field.integer(along as i64), &mut scratch);
            }
            own[pairs].push(next);
        }
    }
    rows.truncate(top / 2 + 1);
    let mut factor = field.integer(1);
    for (pairs, row) in rows.iter_mut().enumerate() {
        row.truncate(top - 2 * pairs + 1);
        row.iter_mut().for_each(|moment| moment.scale(&factor));
        factor.scale(&field.integer(components as i64 - 1 + 2 * pairs as i64));
    }
    rows
}

/// Turns ⟨φ₁^a X⟩ into ⟨(φ₁ + shift)^a X⟩.
fn shift_moments<N: Number>(row: &mut [N], shift: &N) {
    let mut scratch = shift.clone();
    for done in 1..row.len() {
        for along in (done..row.len()).rev() {
            let (lower, rest) = row.split_at_mut(along);
            rest[0].add_product(&lower[along - 1], shift, &mut scratch);
        }
    }
}

impl<T: Real> Problem<T> {
    fn integrals(&self, field: &T) -> Result<Integrals<T>> {
        if self.potential.len() > 2 {
            let mut tilted = self.potential.clone();
            tilted[1] = field.negated();
            let series = is_widenable(field)
                .then(|| radial_series::integrals(&tilted, self.components, self.top));
            if let Some(found) = series.flatten() {
                return Ok(found);
            }
            return radial::integrals(&tilted, self.components, self.top, self.bits);
        }
        let mut ladder = Ladder::new(self.components, self.top, field);
        let ln_factor = ladder.fill(field) + field;
        ladder.values.pop();
        Ok(Integrals { values: ladder.values, ln_factor, radius: field.real(1.0) })
    }

    fn attempt(&self) -> Result<Attempt<T>> {
        let j = &self.potential[1];
        let field = self.potential[1].abs();
        let Integrals { values, ln_factor, radius } = self.integrals(&field)?;
        let lowest = values.iter().map(|value| value.clone() / &values[0]).collect();
        let mut rows = raw_moments(lowest, &field.times(&radius), self.components);
        let mean = rows[0][1].clone();
        let mut worst = j.real(1.0);
        // The sizes of the terms need few digits.
        let rough = T::with_bits(0.0, f64::MANTISSA_DIGITS);
        for row in &mut rows {
            let mut sizes: Vec<T> = row.iter().map(|moment| rough.plus(moment)).collect();
            shift_moments(&mut sizes, &rough.plus(&mean));
            shift_moments(row, &mean.negated());
            // An odd moment may rightly be zero, and is as good as its neighbours.
            for (size, moment) in sizes.into_iter().zip(row.iter()).step_by(2) {
                let ratio = size / moment.abs();
                if !ratio.is_finite() || ratio > worst {
                    worst = ratio;
                }
            }
        }
        rows[0][1] = mean;

        let mut moments = Vec::new();
        let mut unit = j.real(1.0);
        let signed_radius = if j.sign() > 0 { -radius } else { radius };
        for degree in 0..=self.top {
            moments.extend((0..=degree / 2).map(|b| rows[b][degree - 2 * b].times(&unit)));
            unit.scale(&signed_radius);
        }
        moments[0] = values[0].ln() + ln_factor;
        let loss = match worst.to_f64() {
            _ if !worst.is_finite() || !moments.iter().all(Real::is_finite) => f64::INFINITY,
            ratio if ratio.is_finite() => ratio.log2(),
            _ => worst.ln().to_f64() / std::f64::consts::LN_2,
        };
        Ok(Attempt { moments, loss })
    }

    /// In a type of fixed width, an integral may fail to converge only because its terms underflow.
    fn fixed_attempt(&self) -> Result<Attempt<T>> {
        match self.attempt() {
            Err(Error::NotConverged(_)) => Ok(Attempt { moments: Vec::new(), loss: f64::INFINITY }),
            outcome => outcome,
        }
    }

    fn converted<U: Real>(&self, convert: impl Fn(&T) -> U) -> Problem<U> {
        let Self { components, bits, top, .. } = *self;
        Problem { components, potential: self.potential.iter().map(convert).collect(), bits, top }
    }

    /// The moments in a type of any width, with as many more bits as they lose.
    fn with_guard_bits(&self, mut guard: u32) -> Result<Vec<T>> {
        while guard <= MAX_GUARD_BITS {
            let zero = T::with_bits(0.0, self.bits + guard);
            if zero.bits() < self.bits + guard {
                return Err(Error::OutOfRange(
                    "in a field this strong, the moments of a vector need the feature \
                     `portable-float` or `multiprecision` of lattice-lde-runtime"
                        .into(),
                ));
            }
            let Attempt { moments, loss } = self.converted(|value| zero.plus(value)).attempt()?;
            if loss < f64::from(guard) {
                return Ok(moments);
            }
            guard = (2 * guard).max(if loss.is_finite() { loss as u32 + 8 } else { 0 });
        }
        Err(Error::OutOfRange("the field is too strong for the moments of a vector".into()))
    }
}

/// A value of up to twice the digits of `f64`, in the type of `like`.
fn convert<T: Real, U: Real>(value: &T, like: &U) -> U {
    let high = value.to_f64();
    if high.is_finite() {
        like.real(high) + (value.clone() - high).to_f64()
    } else {
        like.real(high)
    }
}

/// Fills `moments`, in the order of [`Indexing::Vector`], under the weight exp(−j φ₁ − V(|φ|)).
/// `potential` has the coefficients of j x + V(x), and for a unit vector only those of 1 and x.
#[inline(never)]
pub(super) fn moments<T: Real>(
    components: usize,
    potential: &[T],
    moments: &mut [T],
) -> Result<()> {
    let like = &potential[0];
    let top = Indexing::Vector.degree(moments.len() - 1).max(2);
    let problem = Problem { components, potential: potential.into(), bits: like.bits(), top };
    let mut keep =
        |found: Vec<T>| moments.iter_mut().zip(&found).for_each(|(x, found)| x.set(found));
    let first_guard = 32 + top as u32 / 2;
    if is_widenable(like) {
        return problem.with_guard_bits(first_guard).map(keep);
    }
    if top <= MAX_FIXED_DEGREE {
        let own = problem.fixed_attempt()?;
        if own.loss <= TOLERATED_LOSS {
            keep(own.moments);
            return Ok(());
        }
        let spare = f64::from(DoubleDouble::BITS - like.bits());
        if own.loss < spare {
            let zero = DoubleDouble::with_bits(0.0, DoubleDouble::BITS);
            let twice = problem.converted(|value| convert(value, &zero)).fixed_attempt()?;
            if twice.loss <= spare + TOLERATED_LOSS {
                keep(twice.moments.iter().map(|moment| convert(moment, like)).collect());
                return Ok(());
            }
        }
    }
    let zero = Unbounded::with_bits(0.0, 128);
    let found =
        problem.converted(|value| convert(value, &zero)).with_guard_bits(2 * first_guard)?;
    keep(found.iter().map(|moment| convert(moment, like)).collect());
    Ok(())
}
