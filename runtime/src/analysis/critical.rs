//! The critical point: where ∂²f/∂j² vanishes at the symmetric state v = p.

use super::transition::Critical;
use crate::error::{Error, Result};
use crate::model::{Layout, MAX_MU, Model, TimeParameter};
use crate::number::{Real, reciprocal, to_doubles};
use crate::optimise::{Solver, bracketed_zero, spreads};
use crate::warning::Warning;

const MAX_STEPS: usize = 500;
/// A search in r or μ starts where z κ χ₀ is this, a little short of the point of mean-field theory.
const FIRST_PULL: f64 = 0.9;
/// Each of its steps multiplies z by this, and it gives up where z κ χ₀ passes the last.
const PULL_STEP: f64 = 1.03;
const LAST_PULL: f64 = 1e3;

/// The relative error that is allowed to a point that was found in `f64`.
const SCOUTING_ERROR: f64 = 1e-11;

/// Where the curvature vanishes.
struct Spot<T> {
    physical: Vec<T>,
    /// The position of the parameter that was solved for.
    solved: usize,
    /// Whether the symmetric state is the stable one at higher κ.
    is_inverted: bool,
}

impl<T> Spot<T> {
    fn new(physical: Vec<T>, solved: usize) -> Self {
        Self { physical, solved, is_inverted: false }
    }
}

/// Refuses an action, or varied trial parameters, that do not allow a symmetric state.
pub fn check_symmetric<T: Real>(model: &Model, physical: &[T], varied: &[usize]) -> Result<()> {
    let roles = model.layout().roles();
    let is_other_odd =
        |&a: &usize| a != Layout::J && roles.get(a).is_some_and(|role| role.is_odd());
    let fault = if !model.is_symmetric(physical) {
        "a critical point needs an action that is even in phi, with no source"
    } else if varied.iter().any(is_other_odd) {
        "a critical point can vary no odd trial term but j"
    } else {
        return Ok(());
    };
    Err(Error::InvalidInput(fault.into()))
}

/// A critical point is a property of f at v = p. Of the solver's settings, only the varied
/// parameters bear on it.
impl<T: Real> Solver<'_, T> {
    /// κ_c at these couplings, which start with J = 0 and end with any parameters of time.
    pub fn critical_kappa(&self, couplings: &[T]) -> Result<Critical<T>> {
        self.described(self.spot_in_kappa(couplings)?)
    }

    /// The critical value of the coupling `name`, such as α, at the other physical parameters.
    /// Its own entry in `physical` is ignored. It is approached from above, the disordered side.
    pub fn critical_coupling(&self, name: &str, physical: &[T]) -> Result<Critical<T>> {
        self.described(self.spot_in_coupling(name, physical)?)
    }

    /// The critical value of the physical parameter `name`: `kappa`, an even coupling, one of the bonds, `anisotropy`
    /// or `mu`, of which the positive one is given. Its own entry in `physical` is ignored.
    pub fn critical(&self, name: &str, physical: &[T]) -> Result<Critical<T>> {
        self.described(self.spot(name, physical)?)
    }

    /// That value alone, without the kind of the transition.
    #[doc(hidden)]
    pub fn critical_value(&self, name: &str, physical: &[T]) -> Result<T> {
        let Spot { mut physical, solved, .. } = self.spot(name, physical)?;
        self.stiffness_of_others(&physical)?;
        Ok(physical.swap_remove(solved))
    }

    fn described(&self, Spot { physical, solved, is_inverted }: Spot<T>) -> Result<Critical<T>> {
        let mut critical = self.classify(physical, solved)?;
        critical.warnings.extend(is_inverted.then_some(Warning::Inverted));
        Ok(critical)
    }

    fn spot_in_kappa(&self, couplings: &[T]) -> Result<Spot<T>> {
        let (zero, order) = (self.expansion.zero(), self.expansion.order());
        let at = |kappa: &T| self.expansion.layout().physical(kappa, couplings);
        self.check_symmetric(&at(zero))?;
        // The curvature is κ^(R−1) (c_(R−1) − c_R κ), so the secant method needs one step, and a
        // last one from close by to make up for rounding.
        let reduced = |kappa: &T| {
            // One factor at a time, since the whole power can underflow.
            let mut curvature = self.curvature(&at(kappa))?;
            for _ in 1..order {
                curvature = curvature / kappa;
            }
            Ok(curvature)
        };
        let z = self.expansion.surroundings(&at(zero)).size;
        let mut kappa = reciprocal(&zero.real(z)) / self.site_variance(&at(zero))?;
        let resolution = zero.epsilon().sqrt();
        for _ in 0..MAX_STEPS {
            let (here, doubled): (T, T) = (reduced(&kappa)?, reduced(&(kappa.clone() * 2.0))?);
            let change = here.clone() / (here.clone() - &doubled);
            let factor = change.clone() + 1.0;
            // If the start is too high by far, the step cancels to nothing.
            kappa.scale(if factor.abs() < resolution { &resolution } else { &factor });
            if !kappa.is_finite() || kappa.sign() <= 0 {
                break;
            }
            if change.to_f64().abs() < 0.1 {
                return Ok(Spot {
                    is_inverted: doubled > here,
                    ..Spot::new(at(&kappa), Layout::KAPPA)
                });
            }
        }
        Err(Error::NoSolution(format!(
            "there is no critical point at order {order}: the curvature of f keeps its sign for \
             all positive kappa"
        )))
    }

    fn spot_in_coupling(&self, name: &str, physical: &[T]) -> Result<Spot<T>> {
        let (model, zero) = (self.expansion.model(), self.expansion.zero());
        let term = even_term(model, name)?;
        let layout = model.layout();
        let power = model.terms()[term].power();
        let position = layout.position_of_term(term);
        let at = |value: &T| with_value(physical, position, value);
        self.check_symmetric(&at(&zero.real(1.0)))?;
        let z = self.expansion.surroundings(physical).coordination;
        let hopping = z * physical[Layout::KAPPA].to_f64();
        let none = || {
            Error::NoSolution(format!(
                "no value of {name} makes the symmetric state unstable at this order and kappa"
            ))
        };
        if hopping <= 0.0 {
            return Err(none());
        }
        let curvature = |value: &T| self.curvature(&at(value));
        // Start where even mean-field theory is far from ordering.
        let mut value = hopping;
        for _ in 0..60 {
            if hopping * self.site_variance(&at(&zero.real(value)))?.to_f64() < 0.5 {
                break;
            }
            value *= 2.0;
        }
        let mut last = (zero.real(value), curvature(&zero.real(value))?);
        for _ in 0..MAX_STEPS {
            let here = to_doubles(&at(&zero.real(value)));
            let (_, deviations) =
                spreads(model, layout.couplings(&here), &[power]).map_err(|_| none())?;
            value -= 0.1 * value.abs().max(1.0 / deviations[0]);
            let next = (zero.real(value), curvature(&zero.real(value)).map_err(|_| none())?);
            if last.1.sign() > 0 && next.1.sign() <= 0 {
                return Ok(Spot::new(at(&bracketed_zero(curvature, [last, next])?), position));
            }
            last = next;
        }
        Err(none())
    }

    /// The least r, μ ≥ 0 or named coupling of the bonds at which the symmetric state is unstable.
    /// For a coupling whose bonds weaken z, it is the greatest.
    fn spot_in_bonds(&self, position: usize, physical: &[T]) -> Result<Spot<T>> {
        let layout = self.expansion.layout();
        let zero = self.expansion.zero();
        let name = layout.physical_names()[position];
        let is_at =
            |parameter: &TimeParameter| layout.position_of_time(*parameter) == Some(position);
        let of_time = TimeParameter::ALL.into_iter().find(is_at);
        let is_mu = of_time == Some(TimeParameter::Mu);
        let at = |value: &T| with_value(physical, position, value);
        self.check_symmetric(&at(zero))?;
        let none = |why: &str| {
            Error::NoSolution(format!("there is no critical {name} at this order and kappa: {why}"))
        };
        let never = || none("the symmetric state stays stable");

        // z is linear in each coupling, and in cosh μ.
        let z_at = |value: f64| self.expansion.surroundings(&at(&zero.real(value))).coordination;
        let base = z_at(0.0);
        let rise = z_at(1.0) - base;
        let value_for = |z: f64| {
            let linear = (z - base) / rise;
            if is_mu { (1.0 + (1f64.cosh() - 1.0) * linear).acosh() } else { linear }
        };
        let pull = physical[Layout::KAPPA].to_f64() * self.site_variance(&at(zero))?.to_f64();
        if pull <= 0.0 || rise == 0.0 {
            return Err(never());
        }
        // A named coupling may be negative.
        let least = if of_time.is_some() { base } else { 0.5 * FIRST_PULL / pull };
        let curvature = |value: &T| self.curvature(&at(value));
        let sample = |z: f64| {
            let value = value_for(z);
            if z * pull > LAST_PULL || (is_mu && value > MAX_MU) {
                return Err(never());
            }
            Ok((zero.real(value), curvature(&zero.real(value))?))
        };
        let ordered = || {
            none(&format!("the symmetric state is unstable even at {name} = {}", value_for(least)))
        };
        if least * pull > LAST_PULL {
            return Err(ordered());
        }
        let mut z = base.max(FIRST_PULL / pull);
        let mut last = sample(z)?;
        let is_stable = last.1.sign() > 0;
        loop {
            if !is_stable && z == least {
                return Err(ordered());
            }
            z = if is_stable { z * PULL_STEP } else { least.max(z / PULL_STEP) };
            let next = sample(z)?;
            if (next.1.sign() > 0) != is_stable {
                let ends = if is_stable { [last, next] } else { [next, last] };
                return Ok(Spot::new(at(&bracketed_zero(curvature, ends)?), position));
            }
            last = next;
        }
    }

    #[inline(never)]
    fn spot(&self, name: &str, physical: &[T]) -> Result<Spot<T>> {
        let layout = self.expansion.layout();
        let is_at = |position: usize| name.eq_ignore_ascii_case(layout.physical_names()[position]);
        if is_at(Layout::KAPPA) {
            return self.spot_in_kappa(layout.beside_kappa(physical));
        }
        if let Some(spot) = self.scouted_spot(name, physical) {
            return Ok(spot);
        }
        match (0..layout.physical_count()).find(|&at| layout.is_of_bonds(at) && is_at(at)) {
            Some(position) => self.spot_in_bonds(position, physical),
            None => self.spot_in_coupling(name, physical),
        }
    }

    /// Leaves the search to `f64`, if the curvature does change its sign where that ends.
    fn scouted_spot(&self, name: &str, physical: &[T]) -> Option<Spot<T>> {
        let zero = self.expansion.zero();
        if zero.bits() <= f64::MANTISSA_DIGITS {
            return None;
        }
        let rough = self.expansion.in_doubles();
        let Spot { physical: found, solved, .. } =
            Solver::new(&*rough).spot(name, &to_doubles(physical)).ok()?;
        let at = |value: &T| with_value(physical, solved, value);
        self.check_symmetric(&at(&zero.real(found[solved]))).ok()?;
        let curvature = |value: &T| self.curvature(&at(value));
        let end = |side: f64| {
            let value = zero.real(found[solved] * (1.0 + side * SCOUTING_ERROR));
            curvature(&value).ok().map(|there| (value, there))
        };
        let ends = [end(-1.0)?, end(1.0)?];
        if ends[0].1.sign() * ends[1].1.sign() >= 0 {
            return None;
        }
        Some(Spot::new(at(&bracketed_zero(curvature, ends).ok()?), solved))
    }

    fn check_symmetric(&self, physical: &[T]) -> Result<()> {
        self.expansion.check_physical(physical)?;
        check_symmetric(self.expansion.model(), physical, &self.varied)
    }
}

/// The parameters with another value in one place. A slice that is too short is left for the checks.
fn with_value<T: Clone>(physical: &[T], position: usize, value: &T) -> Vec<T> {
    let mut physical = physical.to_vec();
    if let Some(parameter) = physical.get_mut(position) {
        parameter.clone_from(value);
    }
    physical
}

/// The number of the term whose coupling is `name`, which must multiply an even power.
fn even_term(model: &Model, name: &str) -> Result<usize> {
    let found = model.terms().iter().position(|term| {
        term.coupling().eq_ignore_ascii_case(name) && term.power().is_multiple_of(2)
    });
    found.ok_or_else(|| {
        Error::InvalidInput(format!("{} has no even coupling {name:?}", model.name()))
    })
}
