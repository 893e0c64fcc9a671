//! How an extrapolation converges with the order.

use crate::{Estimate, Estimates, Extrapolation, SequencePoint};

use super::chart::{Chart, Style};

/// The critical points, the amplitudes, and then γ and β where there are any.
pub fn charts(found: &Extrapolation) -> Vec<Chart> {
    let of_parity = |parity: usize| {
        let points =
            found.sequence.iter().filter(move |point| point.order > 2 && point.order % 2 == parity);
        points.map(|point| (1.0 / point.order as f64, point.kappa_c))
    };
    let limit = found.best.kappa_c;
    let critical = Chart::new("The critical point of each order", "1 / order", "critical κ")
        .with("odd orders", Style::Joined, of_parity(1))
        .with("even orders", Style::Joined, of_parity(0))
        .with("extrapolated", Style::Points, limit.map(|limit| (0.0, limit.value)))
        .with_errors(limit.map(|limit| limit.error));

    let logarithms = |amplitude: fn(&SequencePoint) -> f64| {
        found.sequence.iter().map(move |point| ((point.order as f64).ln(), amplitude(point).ln()))
    };
    let mut amplitudes = Chart::new(
        "The mean-field amplitudes grow as powers",
        "ln order",
        "ln amplitude",
    )
    .with("of χ: slope γ − 1", Style::Joined, logarithms(|point| point.chi_amplitude));
    if found.sequence.iter().any(|point| point.phi_amplitude.is_finite()) {
        amplitudes = amplitudes.with(
            "of ⟨φ⟩: slope 1/2 − β",
            Style::Joined,
            logarithms(|point| point.phi_amplitude),
        );
    }

    let history = |symbol: &str, pick: fn(&Estimates) -> Option<Estimate>| {
        let estimates: Vec<(usize, Estimate)> =
            found.history.iter().filter_map(|(order, all)| Some((*order, pick(all)?))).collect();
        let chart =
            Chart::new(&format!("{symbol} from the series through each order"), "order", symbol)
                .with(
                    "estimate and uncertainty",
                    Style::Joined,
                    estimates.iter().map(|(order, estimate)| (*order as f64, estimate.value)),
                )
                .with_errors(estimates.iter().map(|(_, estimate)| estimate.error));
        Some(chart).filter(|_| !estimates.is_empty())
    };
    [critical, amplitudes]
        .into_iter()
        .chain(history("γ", |all| all.gamma))
        .chain(history("β", |all| all.beta))
        .collect()
}
