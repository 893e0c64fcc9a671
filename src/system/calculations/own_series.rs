//! The extrapolation of a user's own series.

use lattice_lde_codegen::PowerSeries;
use lattice_lde_runtime::internal::{Powers, extrapolate_powers};
use lattice_lde_runtime::{Exact, Extrapolation, Warning};

use super::extrapolate::{Extrapolate, MIN_BITS, with_warnings};
use crate::system::calculation::{Answer, Calculation};
use crate::system::error::{Result, refuse};
use crate::system::point::at_precision;
use crate::system::precision::Precision;
use crate::system::report::{Case, Gathering, Report};
use crate::system::row::Row;
use crate::system::value::Wide;

/// The ratio methods do best with each term at its true place, but every zero costs a term.
const MAX_LEADING_ZEROS: usize = 4;

fn shared_powers(all: &[&PowerSeries]) -> Result<Powers> {
    let first = all.iter().map(|series| series.first_power()).min().unwrap_or(0);
    let step = all[0].step();
    let fits = |series: &&PowerSeries| {
        series.step() == step && (series.first_power() - first).is_multiple_of(step)
    };
    if all.iter().all(fits) {
        Ok(Powers { first: first - step * (first / step).min(MAX_LEADING_ZEROS), step })
    } else {
        refuse("the series of chi and of chi4 go through different powers")
    }
}

impl Extrapolate {
    /// Analyses a user's coefficients of κ⁰, κ¹, … in χ, and in χ₄ if there are any. They are cut
    /// at each of the `orders`, or if none is given, at the highest that can be used.
    pub fn of_series(
        &self,
        chi: &[Exact],
        chi4: Option<&[Exact]>,
        orders: &[usize],
        precision: Precision,
    ) -> Result<Report<Extrapolation>> {
        let series = |terms: &[Exact]| PowerSeries::from(terms.to_vec());
        self.of_power_series(&series(chi), chi4.map(series).as_ref(), orders, precision)
    }

    /// [`of_series`](Self::of_series) for series that may start late or go in steps, as those in
    /// files do. Each of the `orders` is a highest power.
    pub fn of_power_series(
        &self,
        chi: &PowerSeries,
        chi4: Option<&PowerSeries>,
        orders: &[usize],
        precision: Precision,
    ) -> Result<Report<Extrapolation>> {
        self.bias.check()?;
        let all: Vec<&PowerSeries> = [chi].into_iter().chain(chi4).collect();
        let powers = shared_powers(&all)?;
        let zeros = |series: &PowerSeries| (series.first_power() - powers.first) / powers.step;
        let lengths: Vec<usize> =
            all.iter().map(|each| zeros(each) + each.unpadded_terms()).collect();
        let usable = lengths.iter().fold(Extrapolation::MAX_ORDER + 1, |least, &n| least.min(n));
        let Some(highest) = usable.checked_sub(1).map(|index| powers.of(index)) else {
            return refuse("the series has no coefficients");
        };
        if let Some(order) = orders.iter().find(|&order| !(powers.first..=highest).contains(order))
        {
            let lowest = powers.first;
            return refuse(format!("order {order} is outside the limits, {lowest} to {highest}"));
        }
        let leaves_terms = orders.is_empty() && lengths.iter().any(|&length| length > usable);
        let is_reversed = all.iter().any(|series| series.looks_reversed());
        let bits = precision.bits().max(2 * MIN_BITS);
        let mut report = Gathering::default();
        let mut last = None;
        for &order in if orders.is_empty() { std::slice::from_ref(&highest) } else { orders } {
            let count = (order - powers.first) / powers.step + 1;
            let cut = |series: &PowerSeries| -> Result<Vec<Wide>> {
                let mut terms = vec![Exact::from(0); zeros(series).min(count)];
                terms.extend_from_slice(series.coefficients(count - terms.len())?);
                Ok(at_precision(&terms, bits))
            };
            let chi = cut(chi)?;
            let chi4 = chi4.map(cut).transpose()?;
            let mut answer =
                extrapolate_powers(&chi, chi4.as_deref(), self.bias, powers).map(with_warnings);
            if let Ok(answer) = &mut answer {
                answer.warnings.extend(leaves_terms.then_some(Warning::UnusedTerms(order)));
                answer.warnings.extend(is_reversed.then_some(Warning::Reversed));
            }
            let inputs = Row::new().with("order", order).join(self.bias_row());
            last = None;
            let rows = answer.map_err(Into::into).map(|answer| {
                let rows = self.rows(&answer);
                last = Some(answer.result);
                Answer { result: rows, warnings: answer.warnings }
            });
            report.add(Case { inputs, rows });
        }
        Ok(report.finish(last, Vec::new()))
    }
}
