//! Classical Heisenberg spins near their order, from a short series and the spherical model.
//!
//! With x = κ w_top/3 and the modes u = w(q)/w_top, the spherical model has x = Σ ⟨uⁿ⟩ zⁿ⁺¹ and
//! xχ = z χ₀(z), where χ₀ = Σ weight/(1 − zu) over the modes that the source feels. Its critical point is at
//! z = 1. Let the second equation define z for the true χ, and invert that: x = Σ a_n zⁿ⁺¹.
//!
//! The ratio ρ_n of a_n to ⟨uⁿ⟩ is then nearly the same on every lattice, since the spherical model has
//! the range, the competition and the anisotropy of the bonds. It falls slowly, in the end as
//! n^(1/2 − 1/γ). So the terms past the order are those of the spherical model, times that power.
//!
//! At a fixed ⟨φ⟩ the same holds for χ across the order, which is m/J(m). Its z = 1 is coexistence, where
//! the spherical model has the right Goldstone modes, and so ρ_n stops falling.
//!
//! A constant added to w(q) changes nothing. It is chosen to keep every u above −1/2, and z is then called y.

use super::series::{Series, composed, quotient, raised, reverted, with_error};
use super::tuning::spherical::*;
use crate::number::horner;
use crate::resum::{Family, resum_smoothly, zero_near};
use crate::uncertain::Estimate;

/// The exponent of χ in the 3D Heisenberg class.
const GAMMA: f64 = 1.3964;
const LOWEST_MODE: f64 = -0.5;
const BISECTIONS: usize = 55;

/// The eigenvalues of a lattice's hopping w(q), in units of the highest.
#[derive(Clone, Debug)]
pub struct Modes {
    /// The highest.
    pub top: f64,
    /// The lowest.
    pub bottom: f64,
    /// ⟨uⁿ⟩, past any order of a series.
    pub moments: Vec<f64>,
    /// Values of u, each with its share of all modes. They resolve the top.
    pub density: Vec<[f64; 2]>,
    /// Whether several waves reach the top.
    pub has_several_tops: bool,
    /// The number of directions in which the bonds go on for ever.
    pub dimension: usize,
}

/// A susceptibility at zero field.
#[derive(Clone, Debug)]
pub struct Response {
    /// Its coefficients in κ.
    pub series: Vec<f64>,
    /// The eigenvalues of the hopping that its source feels, from the highest down, each with its weight.
    pub modes: Vec<[f64; 2]>,
}

impl Response {
    /// The mean over its modes of a function of u.
    fn mean(&self, top: f64, function: impl Fn(f64) -> f64) -> f64 {
        let total: f64 = self.modes.iter().map(|[_, weight]| weight).sum();
        self.modes.iter().map(|[value, weight]| weight * function(value / top)).sum::<f64>() / total
    }

    /// Whether it diverges with the mode of this eigenvalue.
    pub fn feels(&self, top: f64) -> bool {
        self.mean(top, |mode| f64::from(mode > 1.0 - 1e-6)) > 1e-4
    }

    /// Its series in x, starting with 1.
    fn in_x(&self, top: f64) -> Series {
        let unit = |n: i32| (3.0 / top).powi(n) / self.series[0];
        self.series.iter().zip(0..).map(|(term, n)| term * unit(n)).collect()
    }
}

fn times_variable(series: &[f64]) -> Series {
    [&[0.0], series].concat()
}

/// x as a function of y.
#[derive(Clone, Debug)]
struct Curve {
    series: Series,
    /// At each of the last four orders, ρ and the inverse of the number of orders over which it falls.
    ratios: [[f64; 2]; 4],
    /// ⟨φ⟩
    mean: f64,
}

/// The sum of a curve, and the part of it that is past the order.
struct Sum {
    x: Estimate,
    tail: f64,
}

/// The approach of a lattice to the order that sets in first.
#[derive(Clone, Debug)]
pub struct Paramagnet {
    modes: Modes,
    /// z as a series in y, and the shift that makes it.
    z: Series,
    shift: f64,
    /// The spherical model's x, as a series in y.
    spherical: Series,
    chi: Response,
    curve: Option<Curve>,
    critical: Option<Estimate>,
    /// What a second method adds to the terms past the order, as a share of them, and what it makes of
    /// the error.
    stretch: f64,
    sharpening: f64,
}

impl Paramagnet {
    /// From the χ of that order, which needs order 6.
    pub fn new(modes: Modes, chi: Response) -> Self {
        let shift = ((modes.bottom - LOWEST_MODE) / (1.0 - LOWEST_MODE)).min(0.0);
        let step = -shift / (1.0 - shift);
        let z: Series =
            (0..modes.moments.len() as i32).map(|n| step.powi(n) / (1.0 - shift)).collect();
        let z = times_variable(&z);
        let spherical = composed(&times_variable(&modes.moments), &z);
        let in_x = chi.in_x(modes.top);
        let free: Series =
            (0..in_x.len() as i32).map(|n| chi.mean(modes.top, |u| u.powi(n))).collect();
        let in_z = composed(&reverted(&times_variable(&in_x)), &times_variable(&free));
        let mut made = Self {
            modes,
            z,
            shift,
            spherical,
            chi,
            curve: None,
            critical: None,
            stretch: 0.0,
            sharpening: 1.0,
        };
        made.curve = made.curve(&in_z, 0.0);
        if let Some(curve) = made.curve.clone().filter(|_| made.modes.dimension == 3) {
            made.add_second_method(&curve, &in_x);
            let Sum { x, tail } = made.sum(&curve, 1.0);
            let of_waves = if made.modes.has_several_tops {
                SEVERAL_WAVES * tail * tail / x.value
            } else {
                0.0
            };
            let x = Estimate { error: x.error.hypot(of_waves), ..x };
            made.critical = (x.error < 0.1 * x.value).then(|| x.times(3.0 / made.modes.top));
        }
        made
    }

    /// The order of its series.
    pub fn order(&self) -> usize {
        self.chi.series.len() - 1
    }

    /// Whether several waves are favoured, so that the transition may be first order.
    pub fn has_several_waves(&self) -> bool {
        self.modes.has_several_tops
    }

    /// From the series of x in z, unless its terms do not follow those of the spherical model.
    fn curve(&self, in_z: &[f64], mean: f64) -> Option<Curve> {
        let series = composed(in_z, &self.z);
        // In pairs, since odd and even orders may differ.
        let ratio =
            |n: usize| (series[n] + series[n + 1]) / (self.spherical[n] + self.spherical[n + 1]);
        let at = |n: usize| [ratio(n), (ratio(n - 2) / ratio(n)).ln().max(0.0) / (2.0 * DECAY)];
        let ratios = std::array::from_fn(|index| at(series.len() - 5 + index));
        let is_sound = |[ratio, rate]: &[f64; 2]| *ratio > 0.0 && rate.is_finite();
        ratios.iter().all(is_sound).then_some(Curve { series, ratios, mean })
    }

    /// The terms past an order, with this ratio and this rate of its fall.
    fn tail(&self, y: f64, order: usize, [ratio, rate]: [f64; 2], mean: f64) -> f64 {
        let mut sum = 0.0;
        for [mode, share] in &self.modes.density {
            let step = y * (mode - self.shift) / (1.0 - self.shift);
            let distance = 1.5 + TYPICAL_TERM * step.max(0.0) / (1.0 - step);
            let distance = distance / (1.0 + distance * mean.powi(SATURATION));
            sum += share * (1.0 + rate * distance).powf(-DECAY) * step.powi(order as i32 + 1)
                / (1.0 - step);
        }
        ratio * y * sum / (1.0 - self.shift)
    }

    /// The error is infinite if the series has too little of the sum.
    fn sum(&self, curve: &Curve, y: f64) -> Sum {
        let order = curve.series.len() - 2;
        let tails: [f64; 4] = std::array::from_fn(|index| {
            self.tail(y, order - 3 + index, curve.ratios[index], curve.mean)
        });
        let [first, second, third, last] = std::array::from_fn(|index| {
            horner(&curve.series[..order - 1 + index], &y) + tails[index]
        });
        let drift = (last + third - second - first) / 4.0 * order as f64;
        let zigzag = (last - 2.0 * third + second) / 4.0;
        // What is special to the critical point fades as the order grows.
        let nearness = 1.0 - curve.mean.powi(2);
        let share = (tails[3] / last).abs();
        let [most, least_tail] = ORDER_SHIFT;
        let of_order = last * most * (curve.mean * nearness).powi(2) * share / (share + least_tail);
        let added = DRIFT[0] * drift + self.stretch * tails[3] * nearness + of_order;
        let value = (last + third) / 2.0 + added;
        let growing = TAIL_DOUBT[1] * share * nearness / (1.0 - share / LONGEST_TAIL).max(0.0);
        let of_series =
            (tails[3] * TAIL_DOUBT[0].hypot(growing)).hypot(DRIFT[1] * drift).hypot(zigzag);
        let error = (self.sharpening * of_series).hypot(ORDER_DOUBT * of_order);
        Sum { x: Estimate { value, error }, tail: tails[3] }
    }

    /// Where the tail is long, the series has reached the critical region, and the zero of χ^(−1/γ) is
    /// sharper. Near mean-field theory that zero comes late. Each counts by its error.
    fn add_second_method(&mut self, curve: &Curve, chi: &[f64]) {
        let Sum { x, tail } = self.sum(curve, 1.0);
        let Some(zero) = zero_near(&raised(chi, -1.0 / GAMMA), x.value) else { return };
        let of_tail = (ZERO_DOUBT[1] * tail).hypot(ZERO_DOUBT[2] * x.value * x.value / tail);
        let error = of_tail.hypot(ZERO_DOUBT[0] * zero.scatter);
        let weight = 1.0 / (1.0 + (error / x.error).powi(2));
        let gap = zero.value - x.value;
        let variance = error * error + (1.0 - weight) * (DISAGREEMENT * gap).powi(2);
        if x.error.is_finite() && error.is_finite() {
            self.stretch = weight * gap / tail;
            self.sharpening = (weight * variance).sqrt() / x.error;
        }
    }

    /// κ_c, if there is one and the series can tell it to a tenth.
    pub fn critical_kappa(&self) -> Option<Estimate> {
        self.critical
    }

    /// From the series of J(m)/j, with the κ at which x is 1.
    fn curve_at_fixed_field(&self, series: &[f64], mean: f64) -> Option<(Curve, f64)> {
        let unit = -series[1];
        let mut rest: Series =
            series.iter().zip(0..).map(|(term, n)| term / unit.powi(n)).collect();
        rest[1] = 0.0;
        let curve = self.curve(&reverted(&times_variable(&raised(&rest, -1.0))), mean)?;
        (unit > 0.0).then_some((curve, unit.recip()))
    }

    /// The same for a landscape whose J(m)/j has this series at m = 0. That may be shorter, and has
    /// another source, so it is made to give the same critical point.
    pub(super) fn for_landscape(&self, series: &[f64]) -> Self {
        let mut made = Self { stretch: 0.0, sharpening: 1.0, ..self.clone() };
        if let Some((critical, (curve, unit))) =
            self.critical_kappa().zip(self.curve_at_fixed_field(series, 0.0))
        {
            let Sum { x, tail } = made.sum(&curve, 1.0);
            made.stretch = (critical.value / unit - x.value) / tail;
            made.sharpening = critical.error / unit / x.error;
        }
        made
    }

    /// (J(m) − J)/j, up to a positive factor. It takes the series of J(m)/j, and J/j. There is none where
    /// the terms past the order do not matter.
    pub(super) fn force(
        &self,
        series: &[f64],
        source: f64,
        kappa: f64,
        mean: f64,
    ) -> Option<Estimate> {
        let (curve, unit) = self.curve_at_fixed_field(series, mean)?;
        let x = kappa / unit;
        let z = x / (x + source.max(0.0));
        let sum = self.sum(&curve, z * (1.0 - self.shift) / (1.0 - self.shift * z));
        let value = sum.x.value - x - source.min(0.0);
        (sum.tail > LEAST_TAIL * x).then_some(Estimate { value, error: sum.x.error })
    }

    /// The χ of its order at some x. Past the critical point it is infinite.
    fn chi_at(&self, curve: &Curve, x: f64) -> (f64, f64) {
        let [mut low, mut high] = [0.0, (2.0 * x * (1.0 - self.shift)).min(1.0)];
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            if self.sum(curve, middle).x.value < x { low = middle } else { high = middle }
        }
        let z = high / (1.0 - self.shift + self.shift * high);
        let free = self.chi.mean(self.modes.top, |mode| z / (1.0 - z * mode).max(0.0));
        (self.chi.series[0] * free / x, self.sum(curve, high).x.error)
    }
}

/// The mean of two kinds of approximant, each by its error.
fn smooth_sum(series: &[f64], kappa: f64) -> Estimate {
    let [one, other] = [Family::Quadratic, Family::Dlog]
        .map(|family| with_error(resum_smoothly(series, kappa, family), family, true));
    let weight = 1.0 / (1.0 + (one.error / other.error).powi(2));
    let value = other.value + weight * (one.value - other.value);
    if value.is_finite() { Estimate { value, error: one.error.min(other.error) } } else { one }
}

/// A susceptibility in the paramagnet, as a smooth function of κ and of the weights. One that diverges
/// is summed as its ratio to the χ of the order. The error may be infinite.
pub fn smooth_susceptibility(
    chi: &Response,
    approach: Option<&Paramagnet>,
    kappa: f64,
) -> Estimate {
    let Some((order, curve)) =
        approach.filter(|it| chi.feels(it.modes.top)).and_then(|it| Some((it, it.curve.as_ref()?)))
    else {
        return smooth_sum(&chi.series, kappa);
    };
    let x = kappa * order.modes.top / 3.0;
    let (value, doubt) = order.chi_at(curve, x);
    // Half-way between the errors of χ and of 1/χ.
    let nearby = if doubt < x { order.chi_at(curve, x - doubt).0 } else { 0.0 };
    let of_order = (value - nearby).abs() / (value * nearby).sqrt();
    let ratio = if chi.series == order.chi.series {
        Estimate::new(1.0, 1e-12)
    } else {
        smooth_sum(&quotient(&chi.series, &order.chi.series), kappa)
    };
    Estimate { value: ratio.value, error: ratio.error.hypot(ratio.value * of_order) }.times(value)
}
