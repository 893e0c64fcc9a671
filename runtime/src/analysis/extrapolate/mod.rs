//! The true critical point and exponents, from the series χ ∼ (1 − κ/κ_c)^(−γ) and
//! χ₄ ∼ (1 − κ/κ_c)^(−γ−2Δ), with β = Δ − γ and δ = Δ/β. `docs/exponents.md` explains the method
//! and how the uncertainty is built.

mod apparent;
mod approximant;
mod doubts;
mod drift;
mod estimates;
mod length;
mod mahler;
mod of_model;
mod pool;
mod powers;
mod sequence;
mod tricritical;

use drift::{ROUNDING, slow_drift, still_to_come, with_drift};
pub use estimates::{Bias, Estimates, Extrapolation, Method, Pattern};
pub use length::SecondMoment;
pub use of_model::{
    check_extrapolation, critical_kappa_of, extrapolate_model, lattice_at_long_range,
};
use pool::{Agreement, FAMILIES, Pool};
pub use powers::Powers;
pub use sequence::SequencePoint;
pub use tricritical::kind_of_divergence;

use crate::error::{Error, Result};
use crate::number::{Real, power};
use crate::uncertain::Estimate;
use crate::warning::Warning;

/// A shift of γ comes with one of κ_c, relative, of about this times it over R.
const POSITION_PER_EXPONENT: f64 = 0.25;
/// A position that scatters or drifts by more than this is no singularity.
const MAX_SCATTER: f64 = 0.03;
/// An order counts only if this share of the most approximants that any order kept survive at it.
const MIN_SURVIVING_SHARE: f64 = 0.4;
const MIN_STAND_INS: usize = 4;
const MIN_BITS: u32 = 128;

/// The approximants of χ, of χ₄, and of the ratios of their coefficients. That last series is
/// singular at exactly 1, with the exponent 1 + 2Δ, so it is free of any error in κ_c.
struct Analysis {
    chi: Pool,
    chi4: Option<[Pool; 2]>,
    sequence: Vec<SequencePoint>,
    /// The unit of κ in which the series were analysed.
    unit: f64,
    bias: Bias,
    powers: Powers,
}

impl Analysis {
    fn families(&self) -> &'static [Method] {
        if self.bias.correction.is_some() { &[Method::Confluent] } else { &FAMILIES }
    }

    /// The slow drift of an exponent, as its approximants show it or as its amplitudes do. Noise
    /// adds to either, so the smaller is the better measure.
    fn slow_error(
        &self,
        order: usize,
        pool: Option<&Pool>,
        amplitude: fn(&SequencePoint) -> f64,
    ) -> Option<f64> {
        let of_approximants =
            slow_drift(order, |n| Some(pool?.consensus(n, self.families())?.exponent));
        let of_amplitudes = slow_drift(order, |n| sequence::growth(&self.sequence, n, amplitude));
        of_approximants.into_iter().chain(of_amplitudes).reduce(f64::min)
    }

    /// What the approximants share, and so cannot show by their spread.
    fn systematic_error(&self, order: usize, gamma: Estimate, drift: f64) -> f64 {
        let ratio = sequence::ratio_exponent(&self.sequence, order);
        let tail = still_to_come(order, 2) * ratio.map_or(drift, |ratio| ratio.error.min(drift));
        let gap = |ratio: Estimate| (ratio.value - gamma.value).abs();
        let disagreement = ratio.filter(|&ratio| gap(ratio) > 3.0 * ratio.error).map_or(0.0, gap);
        // Approximants that are steady to many digits leave no room for it.
        let disagreement = disagreement.min(10.0 * gamma.error);
        let of_gamma = self.slow_error(order, Some(&self.chi), |point| point.chi_amplitude);
        // Two corrections can cancel in the drift of χ, but hardly in that of χ₄ as well.
        let ratios = self.chi4.as_ref().map(|[_, ratios]| ratios);
        let of_gap = self.slow_error(order, ratios, |point| point.phi_amplitude);
        let slow = of_gamma.unwrap_or(drift).max(of_gap.unwrap_or(0.0));
        match self.bias.correction {
            Some(_) => slow,
            None => tail.max(slow).hypot(disagreement),
        }
    }

    /// Δ from the ratios of coefficients or from χ₄ itself, whichever is the sharper.
    fn gap(
        &self,
        gamma: Estimate,
        exponent: impl Fn(&Pool) -> Option<Estimate>,
    ) -> Option<Estimate> {
        let [direct, ratios] = self.chi4.as_ref()?.each_ref().map(exponent);
        let direct = direct
            .map(|e| Estimate { value: e.value - gamma.value, error: e.error.hypot(gamma.error) });
        let ratios = ratios.map(|e| Estimate { value: e.value - 1.0, ..e });
        let best = direct.into_iter().chain(ratios).min_by(|a, b| a.error.total_cmp(&b.error))?;
        Some(Estimate { value: best.value / 2.0, error: best.error / 2.0 })
    }

    fn position(&self, consensus: &Agreement, relative_error: f64) -> Estimate {
        let Estimate { value, error } = consensus.position;
        let found = Estimate {
            value: value * self.unit,
            error: error.hypot(value * relative_error.max(ROUNDING)) * self.unit,
        };
        let known =
            |kappa_c: f64| Estimate { value: kappa_c.powi(self.powers.step as i32), error: 0.0 };
        self.bias.kappa_c.map_or(found, known)
    }

    fn best(&self, order: usize) -> Option<Estimates> {
        let (chi, drift) = with_drift(&self.chi, order, self.families())?;
        let earlier = self.chi.consensus(order - 2, self.families()).filter(|_| !chi.is_exact);
        let wander =
            earlier.map_or(0.0, |earlier| (earlier.position.value - chi.position.value).abs());
        if chi.position.error.max(wander) > MAX_SCATTER * chi.position.value {
            return None;
        }
        let systematic =
            if chi.is_exact { 0.0 } else { self.systematic_error(order, chi.exponent, drift) };
        let gamma = Estimate { error: chi.exponent.error.hypot(systematic), ..chi.exponent };
        let gap = self
            .gap(chi.exponent, |pool| Some(with_drift(pool, order, self.families())?.0.exponent));
        // Corrections to scaling shift 2Δ about as far as they shift γ.
        let gap = gap.map(|gap| Estimate { error: gap.error.hypot(systematic / 2.0), ..gap });
        let kappa_c = self.position(&chi, POSITION_PER_EXPONENT * gamma.error / order as f64);
        Some(Estimates::new(Some(kappa_c), Some(gamma), gap))
    }

    /// The estimate at each order that counts. Where most approximants turn defective, the rest only
    /// repeat a lower order or fit the rounding of the terms, and their steadiness means nothing.
    fn history(&self, highest: usize) -> Vec<(usize, Estimates)> {
        let mut history = Vec::new();
        let mut most = 0;
        for order in Extrapolation::MIN_ORDER..=highest {
            let consensus = self.chi.consensus(order, self.families());
            let (Some(consensus), Some(best)) = (consensus, self.best(order)) else { continue };
            most = most.max(consensus.count);
            if consensus.is_exact || consensus.count as f64 >= MIN_SURVIVING_SHARE * most as f64 {
                history.push((order, best));
            }
        }
        history
    }

    fn methods(&self, order: usize) -> Vec<(Method, Estimates)> {
        let points = &self.sequence;
        let ratio = Estimates::new(
            sequence::critical_limit(points, order),
            sequence::ratio_exponent(points, order),
            None,
        );
        let gamma = sequence::growth(points, order, |point| point.chi_amplitude)
            .map(|e| Estimate { value: 1.0 + e.value, ..e });
        let beta = sequence::growth(points, order, |point| point.phi_amplitude)
            .map(|e| Estimate { value: 0.5 - e.value, ..e });
        let gap = gamma
            .zip(beta)
            .map(|(gamma, beta)| Estimate { value: gamma.value + beta.value, ..beta });
        let family = |method: Method| {
            let chi = self.chi.consensus(order, &[method])?;
            let gap =
                self.gap(chi.exponent, |pool| Some(pool.consensus(order, &[method])?.exponent));
            Some((method, Estimates::new(Some(self.position(&chi, 0.0)), Some(chi.exponent), gap)))
        };
        let families = FAMILIES.into_iter().chain([Method::Confluent]).filter_map(family);
        [(Method::Ratio, ratio), (Method::CoherentAnomaly, Estimates::new(None, gamma, gap))]
            .into_iter()
            .chain(families)
            .collect()
    }

    fn statement(&self, order: usize, chi: &Agreement) -> String {
        let kind = match self.bias.correction {
            Some(theta) => format!(
                "second-order differential approximants with the correction exponent {theta}"
            ),
            None => "Dlog Pade and first- and second-order differential approximants".into(),
        };
        let bias = match self.bias {
            Bias { kappa_c: Some(kappa_c), .. } => format!(", biased to kappa_c = {kappa_c}"),
            Bias { correction: None, .. } => ", unbiased".into(),
            _ => String::new(),
        };
        let gap = if self.chi4.is_some() { "; beta and delta from chi4 by scaling" } else { "" };
        let error = if chi.is_exact {
            "they agree exactly"
        } else {
            "errors combine their spread and their drift with the order"
        };
        format!(
            "median of {} {kind} of chi at orders {} and {}{bias}{gap}; {error}",
            chi.count,
            self.powers.of(order - 1),
            self.powers.of(order)
        )
    }
}

/// Estimates κ_c and γ from the coefficients of κ⁰ … κ^R in χ, and β and δ too if those of χ₄ are
/// given. It needs orders 10 to 48, and 128 bits or more.
pub fn extrapolate<T: Real>(chi: &[T], chi4: Option<&[T]>, bias: Bias) -> Result<Extrapolation> {
    extrapolate_powers(chi, chi4, bias, Powers::ALL)
}

/// [`extrapolate`] for the coefficients of other powers. It needs 11 to 49 of them.
#[inline(never)]
pub fn extrapolate_powers<T: Real>(
    chi: &[T],
    chi4: Option<&[T]>,
    bias: Bias,
    powers: Powers,
) -> Result<Extrapolation> {
    bias.check()?;
    let order = chi.len().saturating_sub(1);
    check_order(order, powers)?;
    let all = || chi.iter().chain(chi4.unwrap_or_default());
    if chi4.is_some_and(|chi4| chi4.len() != chi.len())
        || !all().all(|c| c.is_finite() && c.bits() >= MIN_BITS)
    {
        return Err(Error::InvalidInput(format!(
            "the series must have one length, and finite coefficients of {MIN_BITS} bits or more"
        )));
    }
    let no_singularity = || {
        let reason = match bias.correction {
            Some(_) => {
                "too few approximants fit this correction exponent; give kappa_c too, or leave it out"
            }
            None => "the approximants agree on no singularity on the positive axis",
        };
        Error::NoSolution(format!("there is no estimate: {reason}"))
    };
    let unit = natural_unit(chi).ok_or_else(no_singularity)?;
    let rescale = |series: &[T], unit: &T| -> Vec<T> {
        series.iter().enumerate().map(|(n, c)| c.clone() * power(unit, n)).collect()
    };
    let pool = |series: &[T], position: Option<T>| {
        Pool::new(series, Extrapolation::MIN_ORDER - 5, position.as_ref(), bias.correction)
    };
    let known = || bias.kappa_c.map(|kappa_c| power(&unit.real(kappa_c), powers.step) / &unit);
    let chi4_pools = chi4.map(|chi4| {
        let ratios: Vec<T> = chi4.iter().zip(chi).map(|(a, b)| a.clone() / b).collect();
        [pool(&rescale(chi4, &unit), known()), pool(&ratios, Some(unit.real(1.0)))]
    });
    let analysis = Analysis {
        chi: pool(&rescale(chi, &unit), known()),
        chi4: chi4_pools,
        sequence: sequence::sequence(chi, chi4),
        unit: unit.to_f64(),
        bias,
        powers,
    };
    let history = analysis.history(order);
    // The last approximants may all be defective. Several earlier orders can then stand in.
    let usable =
        history.last().filter(|(last, _)| *last == order || history.len() >= MIN_STAND_INS);
    let &(order, best) = usable.ok_or_else(no_singularity)?;
    let consensus =
        analysis.chi.consensus(order, analysis.families()).ok_or_else(no_singularity)?;
    let methods = analysis.methods(order);
    let mut warnings =
        Vec::from_iter((chi4.is_some() && best.beta.is_none()).then_some(Warning::NoGap));
    if !consensus.is_exact && doubts::methods_disagree(&best, &methods) {
        warnings.push(Warning::Disagreement);
    }
    let mut found = Extrapolation {
        pattern: None,
        wave: None,
        best,
        statement: analysis.statement(order, &consensus),
        history,
        methods,
        warnings,
        sequence: analysis.sequence,
    };
    powers.restore(&mut found);
    Ok(found)
}

fn check_order(order: usize, powers: Powers) -> Result<()> {
    match order {
        ..Extrapolation::MIN_ORDER => Err(Error::NoSolution(format!(
            "order {} has too few terms to extrapolate: it takes order {} or more, and {} or more to be useful",
            powers.of(order),
            powers.of(Extrapolation::MIN_ORDER),
            powers.of(14)
        ))),
        Extrapolation::MIN_ORDER..=Extrapolation::MAX_ORDER => Ok(()),
        _ => Err(Error::InvalidInput(format!(
            "the limit for extrapolation is order {}",
            Extrapolation::MAX_ORDER
        ))),
    }
}

/// About the radius of convergence. It is irrational on purpose: the rounding keeps the equations
/// solvable when a function has an exact equation of lower degree.
fn natural_unit<T: Real>(series: &[T]) -> Option<T> {
    let is_nonzero = |n: &usize| series[*n].sign() != 0;
    let last = (series.len() - 2..series.len()).rfind(is_nonzero)?;
    let earlier = (0..last - 3).rfind(is_nonzero)?;
    let like = &series[last];
    let ln_radius = (series[earlier].clone() / like).abs().ln() / (last - earlier) as f64;
    Some((ln_radius + like.fraction(1, 1000)).exp())
}
