//! The search for a minimum of Γ + J m.
//!
//! The trial source t of one kind of site leads, and the others follow at their own minimum. That
//! leaves a valley with one coordinate. Along it the force is F = J(m) − J, which rises through zero at
//! a state.
//!
//! Beside Goldstone modes in three dimensions, m − m₀ grows as √J. Then J(m) has a double zero, which
//! approximants cannot place, so the force is √J(m) − √J. In four it grows as J ln J, and √J(m) is a
//! second opinion.

use super::landscape::Conditions;
use super::series::{Series, combined, relative_root, weighted, with_error};
use super::slice::Slice;
use super::tuning::SURE;
use crate::cancel::stop_if_cancelled;
use crate::error::Result;
use crate::linear::solve;
use crate::number::dot;
use crate::resum::{Family, resum, signed_root};
use crate::uncertain::Estimate;

const MAX_STEPS: usize = 200;
const MAX_RELAXATIONS: usize = 16;
/// A step is at most this share of the way to the floor, or else of the site's scale.
const LONGEST_STEP: f64 = 0.15;
/// This near the floor, in units of the site's scale, a state is not told from the one there.
const NEAR_FLOOR: f64 = 0.01;
/// A root need only be this good beside the error of the force.
const TOLERANCE: f64 = 0.02;

/// A point of the valley.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub slice: Slice,
    /// The change of each trial source with t.
    pub tangent: Vec<f64>,
    /// The error of each trial source at this t.
    pub width: Vec<f64>,
    pub force: Estimate,
    /// Beside Goldstone modes, the series of √(J(m)/J), which is 1 at a root.
    pub softening: Option<Series>,
}

/// Where a search ends.
pub(super) enum End {
    Root(Point),
    /// At the floor. It has the last point at which the force surely pointed there.
    Floor(Point),
    /// Where the series gives no force.
    Lost,
}

/// The lead's mean at each point on the way down, with the force there.
type Trail = Vec<(f64, Estimate)>;

#[derive(Clone, Copy)]
pub(super) struct Valley<'a> {
    pub at: &'a Conditions,
    pub lead: usize,
    /// The trial sources of a state with more symmetry, which no search passes.
    pub floor: Option<&'a [f64]>,
    /// The dimension, if there are Goldstone modes.
    pub goldstone: Option<usize>,
}

impl Valley<'_> {
    pub fn t(&self, point: &Point) -> f64 {
        point.slice.sites[self.lead].j
    }

    /// The point with the lead's trial source, after Newton's method has moved the others. There is
    /// none if the series cannot place them.
    pub fn point(&self, mut sources: Vec<f64>) -> Result<Option<Point>> {
        let others: Vec<usize> = (0..sources.len()).filter(|&kind| kind != self.lead).collect();
        let given = self.at.sources();
        let mut tangent = vec![1.0; sources.len()];
        let mut width = vec![0.0; sources.len()];
        for attempt in 0..MAX_RELAXATIONS {
            stop_if_cancelled();
            let slice = self.at.table.slice(&sources)?;
            let mut is_settled = true;
            if !others.is_empty() {
                let entry = |k: usize, l: usize| self.at.sum(&slice.stiffness[k][l]).value;
                let row = |&k: &usize| others.iter().map(|&l| entry(k, l)).collect();
                let matrix: Vec<Vec<f64>> = others.iter().map(row).collect();
                let forces: Vec<_> =
                    others.iter().map(|&k| self.at.sum(&slice.source[k])).collect();
                let rights: [Vec<f64>; 3] = [
                    forces.iter().zip(&others).map(|(force, &k)| force.value - given[k]).collect(),
                    forces.iter().map(|force| force.error).collect(),
                    others.iter().map(|&k| -entry(k, self.lead)).collect(),
                ];
                let [Some(steps), Some(errors), Some(slopes)] =
                    rights.map(|right| solve(matrix.clone(), &right))
                else {
                    return Ok(None);
                };
                // The consensus is rough at the scale of its error, so the demand eases.
                let tolerance = TOLERANCE * 1.5f64.powi(attempt as i32);
                for (n, &kind) in others.iter().enumerate() {
                    let longest = slice.sites[kind].scale / 2.0;
                    tangent[kind] = slopes[n];
                    width[kind] = errors[n].abs().hypot(steps[n]);
                    sources[kind] -= steps[n].clamp(-longest, longest);
                    is_settled &=
                        steps[n].abs() <= (tolerance * errors[n].abs()).max(1e-14 * longest);
                }
            }
            if is_settled {
                let (force, softening) = self.force(&slice, &tangent);
                let is_narrow =
                    slice.sites.iter().zip(&width).all(|(site, j)| *j < LONGEST_STEP * site.scale);
                let is_known = is_narrow && force.value.is_finite() && force.error.is_finite();
                return Ok(is_known.then_some(Point { slice, tangent, width, force, softening }));
            }
        }
        Ok(None)
    }

    fn force(&self, slice: &Slice, tangent: &[f64]) -> (Estimate, Option<Series>) {
        let lead = slice.sites[self.lead];
        let shares = self.at.table.shares();
        // Along the tangent, an error of the other kinds has no effect. A rotation moves each by its m.
        let weight = |kind: usize| match slice.sites[kind] {
            _ if kind == self.lead => 1.0,
            site if self.goldstone.is_some() => {
                shares[kind] * site.mean / (shares[self.lead] * lead.mean)
            }
            _ if lead.is_frozen() => 0.0,
            site => {
                shares[kind] * site.variance * tangent[kind] / (shares[self.lead] * lead.variance)
            }
        };
        let weights: Vec<f64> = (0..shares.len()).map(weight).collect();
        let series = combined(&weights, &slice.source);
        let source = self.at.source * dot(&weights, &self.at.moments);
        let kappa = self.at.kappa;
        let sees_loops = self.at.table.sees_loops();
        let mut plain = resum(&series, kappa, Family::Quadratic);
        if let Some(dimension @ (3 | 4)) = self.goldstone {
            let roots = relative_root(&series);
            let mut root = resum(&roots, kappa, Family::Root);
            if dimension == 3 {
                // Where the modes are weak, √J ends in a branch point that no Padé approximant follows.
                root.dissent =
                    root.dissent.min((signed_root(plain.value / series[0]) - root.value).abs());
                let root = with_error(root, Family::Root, sees_loops);
                let wanted = signed_root(source / series[0]);
                let of_root = Estimate { value: root.value - wanted, error: root.error };
                let force = self
                    .with_long_waves(slice, &series, source)
                    .unwrap_or(of_root)
                    .times(series[0]);
                return (force, (wanted > 0.0).then(|| weighted(&roots, |_| 1.0 / wanted)));
            }
            plain.dissent =
                plain.dissent.hypot(series[0] * root.value * root.value.abs() - plain.value);
        }
        let sum = with_error(plain, Family::Quadratic, sees_loops);
        (Estimate { value: sum.value - source, error: self.at.planar_doubt() * sum.error }, None)
    }

    /// The force over j, with the spherical model's waves in place of those that the series is too short for.
    fn with_long_waves(&self, slice: &Slice, series: &[f64], source: f64) -> Option<Estimate> {
        let kappa = self.at.kappa;
        let relative = weighted(series, |n| kappa.signum().powf(n) / series[0]);
        let mean = self.at.mean(slice.sites.iter().map(|site| site.mean.abs()));
        self.at.paramagnet.as_ref()?.force(&relative, source / series[0], kappa.abs(), mean)
    }

    fn moved(&self, from: &Point, t: f64) -> Result<Option<Point>> {
        let step = t - self.t(from);
        let mut sources = from.slice.sources();
        sources.iter_mut().zip(&from.tangent).for_each(|(j, slope)| *j += step * slope);
        sources[self.lead] = t;
        self.point(sources)
    }

    /// Goes downhill to the first point at which the force is `target`, to within this many errors.
    fn descend_to(
        &self,
        start: Point,
        target: f64,
        tolerance: f64,
        trail: &mut Trail,
    ) -> Result<End> {
        let excess = |point: &Point| point.force.value - target;
        let is_root = |point: &Point| excess(point).abs() <= tolerance * point.force.error;
        let mut last_sure = start.clone();
        let mut here = start;
        // The first step must fall short of the root, since the series may be past its singularity beyond.
        // Bonds that attract make dF/dt less than 1, and those that repel make it more.
        let repulsion = (-self.at.kappa * self.at.table.surroundings.coordination).max(0.0);
        let mut step =
            excess(&here).abs() / (1.0 + repulsion * here.slice.sites[self.lead].variance);
        for _ in 0..MAX_STEPS {
            if is_root(&here) {
                return Ok(End::Root(here));
            }
            trail.push((here.slice.sites[self.lead].mean, here.force));
            let t = self.t(&here);
            let scale = here.slice.sites[self.lead].scale;
            let direction = -excess(&here).signum();
            let room = self
                .floor
                .map(|floor| (floor[self.lead] - t) * direction)
                .filter(|&room| room >= 0.0);
            let longest = match room {
                Some(room) if room < NEAR_FLOOR * scale => return Ok(End::Floor(last_sure)),
                Some(room) => LONGEST_STEP * room,
                None => excess(&here).abs().clamp(LONGEST_STEP * scale / 2.0, scale),
            };
            step = step.min(longest).max(f64::EPSILON * t.abs());
            let Some(next) = self.moved(&here, t + direction * step)? else { return Ok(End::Lost) };
            if (excess(&next) < 0.0) != (excess(&here) < 0.0) {
                return self.refine([here, next], excess, is_root);
            }
            let gain = excess(&here).abs() - excess(&next).abs();
            step *= if gain > 0.0 { 1.2 * excess(&next).abs() / gain } else { 4.0 };
            if excess(&next).abs() > SURE * next.force.error {
                last_sure = next.clone();
            }
            here = next;
        }
        Ok(End::Lost)
    }

    /// The Illinois method, between two points on either side of a root.
    fn refine(
        &self,
        [mut older, mut newer]: [Point; 2],
        excess: impl Fn(&Point) -> f64,
        is_root: impl Fn(&Point) -> bool,
    ) -> Result<End> {
        let mut older_excess = excess(&older);
        let first_width = (self.t(&older) - self.t(&newer)).abs();
        for _ in 0..MAX_STEPS {
            let width = self.t(&older) - self.t(&newer);
            let is_jump =
                width.abs() < 1e-4 * first_width && excess(&newer).abs() < newer.force.error;
            if is_root(&newer) || is_jump || width.abs() <= 1e-15 * self.t(&newer).abs() {
                break;
            }
            let share = excess(&newer) / (excess(&newer) - older_excess);
            let Some(next) = self.moved(&newer, self.t(&newer) + width * share)? else {
                return Ok(End::Lost);
            };
            if (excess(&next) < 0.0) != (excess(&newer) < 0.0) {
                older_excess = excess(&newer);
                older = newer;
            } else {
                older_excess /= 2.0;
            }
            newer = next;
        }
        Ok(End::Root(newer))
    }

    /// The first minimum on the way down from these trial sources, and the doubt that there is none on
    /// the first half of that way: the largest error of the force over its size, up to 1.
    pub fn descend(&self, sources: Vec<f64>) -> Result<(End, f64)> {
        let Some(start) = self.point(sources)? else { return Ok((End::Lost, 1.0)) };
        let mut trail = Trail::new();
        let end = self.descend_to(start, 0.0, TOLERANCE, &mut trail)?;
        let mut doubt = 0.0;
        for &(mean, force) in &trail {
            if (mean - trail[0].0).abs() <= (mean - trail[trail.len() - 1].0).abs() {
                doubt = (SURE * force.error / force.value.abs()).clamp(doubt, 1.0);
            }
        }
        Ok((end, doubt))
    }

    /// Where a root goes if the force is wrong by twice its error, either way. Goldstone modes leave no
    /// states inside the root, so then there is only the outer limit.
    pub fn limits(&self, root: &Point) -> Result<Vec<End>> {
        let outward = (SURE * root.force.error).copysign(self.t(root));
        let shifts = if self.goldstone.is_some() { &[outward][..] } else { &[outward, -outward] };
        shifts
            .iter()
            .map(|&shift| self.descend_to(root.clone(), shift, 10.0 * TOLERANCE, &mut Trail::new()))
            .collect()
    }
}
