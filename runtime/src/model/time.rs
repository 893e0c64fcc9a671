//! The parameters of a time axis: the anisotropy r, and for two components the chemical potential μ.
//!
//! In real components, a time bond from x to y has the hopping
//!
//! κ (c φ_x · φ_y − i s (φ₁ₓ φ₂ᵧ − φ₂ₓ φ₁ᵧ)),   c = r cosh μ,   s = r sinh μ.
//!
//! Generated code is a polynomial in c and s, so those are its inputs.

use num_rational::BigRational;
use num_traits::One;

use crate::error::{Error, Result};
use crate::number::{Basis, Elementary, Exact, Jet, Number, Real};

/// The largest size of μ. At order R the terms reach e^(Rμ) and may cancel, and this keeps that
/// within the range of `f64` and within the precision to which digits are checked.
pub const MAX_MU: f64 = 20.0;

/// A parameter of a time axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeParameter {
    /// r
    Anisotropy,
    /// μ
    Mu,
}

impl TimeParameter {
    /// In the order in which they follow the couplings.
    pub const ALL: [Self; 2] = [Self::Anisotropy, Self::Mu];

    /// Its name, unless the model has a parameter of its own that is so called.
    pub fn name(self) -> &'static str {
        match self {
            Self::Anisotropy => "anisotropy",
            Self::Mu => "mu",
        }
    }

    /// A name that no parameter of a model can have.
    pub fn full_name(self) -> &'static str {
        match self {
            Self::Anisotropy => "time.anisotropy",
            Self::Mu => "time.mu",
        }
    }

    pub(super) fn default(self) -> Exact {
        i64::from(self == Self::Anisotropy).into()
    }
}

/// Refuses r and μ outside their limits. `time` has as many of them as the system does.
#[inline]
pub fn check_time<T: Real>(time: &[T]) -> Result<()> {
    match time {
        [anisotropy, ..] if anisotropy.sign() < 0 => Err(Error::InvalidInput(
            "the anisotropy cannot be negative: the field would alternate in time, and only \
             uniform states are expanded"
                .into(),
        )),
        [_, mu] if mu.to_f64().abs() > MAX_MU => Err(Error::InvalidInput(format!(
            "mu is outside the limits, -{MAX_MU} to {MAX_MU}: past them the powers of exp(mu) \
             overflow, or cancel beyond any working precision"
        ))),
        _ => Ok(()),
    }
}

/// Fills c and s from r and μ, or c from r.
#[inline(always)]
pub(super) fn fill_time_bond<N: Elementary>(time: &[N], bond: &mut [N]) {
    match (time, bond) {
        ([anisotropy], [c]) => c.set(anisotropy),
        ([anisotropy, mu], [c, s]) => {
            // From e^(−|μ|) − 1, which keeps the digits of a small μ.
            let (decay, less_one) = mu.abs().negated().exp_and_m1();
            let one = mu.real(1.0);
            let half = anisotropy.over(&decay).times(&mu.real(0.5));
            let size = half.times(&less_one).times(&decay.plus(&one)).abs();
            *c = half.times(&decay.times(&decay).plus(&one));
            *s = mu.real(0.0).if_greater(mu, &size.negated(), &size);
        }
        _ => {}
    }
}

/// The same as fractions, if they are.
pub(super) fn exact_time_bond(time: &[Exact]) -> Option<Vec<BigRational>> {
    let Some(anisotropy) = time.first() else { return Some(Vec::new()) };
    let anisotropy = anisotropy.as_ratio()?;
    let Some(mu) = time.get(1) else { return Some(vec![anisotropy.clone()]) };
    let growth = mu.exp_of_multiple(&BigRational::one())?;
    let half = anisotropy / BigRational::from_integer(2.into());
    Some(vec![&half * (&growth + growth.recip()), &half * (&growth - growth.recip())])
}

/// c and s as jets, where `variable` of the basis moves μ. Each is the derivative of the other.
pub(crate) fn along_mu<'b, N: Number>(
    basis: &'b Basis,
    bond: &[N],
    variable: usize,
) -> Vec<Jet<'b, N>> {
    let [c, s] = bond else {
        return bond.iter().map(|value| Jet::constant(basis, value.clone())).collect();
    };
    let step = Jet::variable(basis, c.integer(0), variable);
    let jet = |even: &N, odd: &N| {
        step.compose(|n| {
            let factorial = (1..=n as i64).product();
            (if n.is_multiple_of(2) { even } else { odd }).times(&c.fraction(1, factorial))
        })
    };
    vec![jet(c, s), jet(s, c)]
}
