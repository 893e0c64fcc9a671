//! Every approximant of one series at each of its last orders, and their consensus.

use super::Method;
use super::approximant::{Shape, Singularity, shapes};
use crate::number::Real;
use crate::threads::map_in_parallel;
use crate::uncertain::Estimate;

/// An exponent this far from the densest cluster belongs to some other singularity.
const OUTLIER_DISTANCE: f64 = 0.25;
pub(super) const MIN_SURVIVORS: usize = 4;
/// Approximants that agree this well have found the function's exact equation.
const EXACT: f64 = 1e-13;
const MIN_EXACT: usize = 6;

pub(super) const FAMILIES: [Method; 3] =
    [Method::DlogPade, Method::FirstOrder, Method::SecondOrder];

/// The median of some approximants, with the distance from it that holds 68% of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Agreement {
    pub position: Estimate,
    pub exponent: Estimate,
    pub count: usize,
    pub is_exact: bool,
}

pub(super) struct Pool {
    /// The surviving approximants, with the order and the family of each.
    found: Vec<(usize, Method, Singularity)>,
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Estimate {
    let quantile = |mut values: Vec<f64>, fraction: f64| {
        values.sort_by(f64::total_cmp);
        values[(fraction * (values.len() - 1) as f64).round() as usize]
    };
    let values: Vec<f64> = values.collect();
    let value = quantile(values.clone(), 0.5);
    Estimate { value, error: quantile(values.iter().map(|x| (x - value).abs()).collect(), 0.68) }
}

impl Pool {
    /// The approximants to `series` cut at each order from `lowest` on. With a `correction`
    /// exponent, the confluent ones are added, starting from the consensus of the rest.
    pub fn new<T: Real>(
        series: &[T],
        lowest: usize,
        bias: Option<&T>,
        correction: Option<f64>,
    ) -> Self {
        let orders = || lowest..series.len();
        let mut tasks = Vec::new();
        for (order, family) in orders().flat_map(|order| FAMILIES.map(|family| (order, family))) {
            let equation_order = if family == Method::SecondOrder { 2 } else { 1 };
            let all = shapes(
                equation_order,
                family == Method::DlogPade,
                order + 1 + usize::from(bias.is_some()),
            );
            tasks.extend(all.into_iter().map(|shape| (order, family, shape)));
        }
        tasks.sort_by_key(|(_, _, shape)| shape.tower());
        let towers: Vec<_> = tasks.chunk_by(|a, b| a.2.tower() == b.2.tower()).collect();
        let fit_all = |tower: &&[(usize, Method, Shape)]| {
            let mut systems = tower[0].2.systems(series, bias);
            let fit = |&(order, family, ref shape): &(usize, Method, Shape)| {
                Some((order, family, shape.singularity(&series[..=order], bias, &mut systems)?))
            };
            tower.iter().filter_map(fit).collect::<Vec<_>>()
        };
        let mut pool = Self { found: map_in_parallel(&towers, fit_all).concat() };
        let Some(correction) = correction else { return pool };
        let mut tasks = Vec::new();
        for (order, start) in
            orders().filter_map(|order| Some((order, pool.consensus(order, &FAMILIES)?)))
        {
            let start = Singularity {
                position: start.position.value,
                exponent: start.exponent.value,
                is_doubtful: false,
            };
            let unknowns = Shape::confluent_unknowns(order + 1, bias.is_some());
            tasks.extend(
                [true, false]
                    .into_iter()
                    .flat_map(|homogeneous| shapes(2, homogeneous, unknowns))
                    .map(|shape| (order, start, shape)),
            );
        }
        let fit = |&(order, start, ref shape): &(usize, Singularity, Shape)| {
            Some((
                order,
                Method::Confluent,
                shape.confluent(&series[..=order], start, correction, bias)?,
            ))
        };
        pool.found.extend(map_in_parallel(&tasks, fit).into_iter().flatten());
        pool
    }

    /// The consensus of some families at `order` and the order before, which evens out parity.
    pub fn consensus(&self, order: usize, families: &[Method]) -> Option<Agreement> {
        let is_wanted = |(n, family, _): &&(usize, Method, Singularity)| {
            (order - 1..=order).contains(n) && families.contains(family)
        };
        // Where a Dlog Padé approximant is exact, a longer equation has arbitrary singularities.
        if families.len() > 1
            && let Some(simplest) =
                self.consensus(order, &[Method::DlogPade]).filter(|found| found.is_exact)
        {
            return Some(simplest);
        }
        let mut members: Vec<Singularity> =
            self.found.iter().filter(is_wanted).map(|found| found.2).collect();
        // Approximants mimic strong confluent corrections by crowding their zeros.
        if members.iter().filter(|member| !member.is_doubtful).count() >= 2 * MIN_SURVIVORS {
            members.retain(|member| !member.is_doubtful);
        }
        if members.len() < MIN_SURVIVORS {
            return None;
        }
        members.sort_by(|a, b| a.exponent.total_cmp(&b.exponent));
        let width =
            |cluster: &[Singularity]| cluster[cluster.len() - 1].exponent - cluster[0].exponent;
        let densest = |size: usize| {
            members.windows(size.max(MIN_SURVIVORS)).min_by(|a, b| width(a).total_cmp(&width(b)))
        };
        let is_sharp = |cluster: &&[Singularity]| {
            width(cluster) < EXACT
                && cluster
                    .iter()
                    .all(|member| (member.position / cluster[0].position - 1.0).abs() < EXACT)
        };
        // Only one family may be able to hold the exact equation, so a small cluster suffices.
        let exact = densest((members.len() / 8).max(MIN_EXACT)).filter(is_sharp);
        let kept: Vec<&Singularity> = match exact {
            Some(cluster) => cluster.iter().collect(),
            None => {
                let cluster = densest(2 * members.len() / 5)?;
                let centre = cluster[cluster.len() / 2].exponent;
                members
                    .iter()
                    .filter(|member| (member.exponent - centre).abs() < OUTLIER_DISTANCE)
                    .collect()
            }
        };
        (kept.len() >= MIN_SURVIVORS).then(|| Agreement {
            position: median(kept.iter().map(|member| member.position)),
            exponent: median(kept.iter().map(|member| member.exponent)),
            count: kept.len(),
            is_exact: exact.is_some(),
        })
    }
}
