//! Every solution of a condition in a box. The box is searched in `f64`, and what is found there
//! is refined at the working precision.

use super::descent::{Convergence, relative_size};
use super::problem::Problem;
use super::root::bracketed_zero;
use crate::error::Result;
use crate::model::Layout;
use crate::number::{Real, cube, to_doubles};

/// Cells along j. The slopes at their ends reveal pairs of zeros inside them.
const CELLS: usize = 96;
const MAX_SUBDIVISIONS: usize = 12;
/// About this many starting points cover a box of several parameters.
const SEEDS: f64 = 300.0;

#[derive(Clone, Copy)]
struct Sample {
    j: f64,
    value: f64,
    slope: f64,
}

/// A change of sign, and the zero that `f64` finds there, if any.
pub(super) struct Scouted {
    cell: [Sample; 2],
    pub zero: Option<f64>,
}

fn sample(problem: &Problem<f64>, j: f64) -> Option<Sample> {
    problem.system(&[j]).ok().map(|(values, jacobian)| Sample {
        j,
        value: values[0],
        slope: jacobian[0][0],
    })
}

fn samples(problem: &Problem<f64>, grid: &[f64]) -> Vec<Sample> {
    let mut trials = problem.start.repeat(grid.len());
    for (trial, &j) in trials.chunks_mut(problem.start.len()).zip(grid) {
        trial[Layout::J] = j;
    }
    let is_slope = problem.setting.scheme.is_variational();
    let Some(slopes) =
        is_slope.then(|| problem.expansion.slopes_in_j(&problem.physical, &trials)).flatten()
    else {
        return grid.iter().filter_map(|&j| sample(problem, j)).collect();
    };
    let samples = grid.iter().zip(slopes.as_chunks().0).map(|(&j, &[value, slope])| Sample {
        j,
        value,
        slope,
    });
    samples.filter(|sample| !sample.value.is_nan()).collect()
}

/// Adds the ends of the cell, and more points where the condition may dip through zero and back.
fn subdivide(
    problem: &Problem<f64>,
    left: Sample,
    right: Sample,
    depth: usize,
    points: &mut Vec<Sample>,
) {
    let width = right.j - left.j;
    let heads_for_zero = left.value * left.slope < 0.0 && right.value * right.slope > 0.0;
    let can_reach =
        left.value.abs().min(right.value.abs()) < width * left.slope.abs().max(right.slope.abs());
    if left.value * right.value > 0.0
        && heads_for_zero
        && can_reach
        && depth < MAX_SUBDIVISIONS
        && let Some(middle) = sample(problem, left.j + 0.5 * width)
    {
        subdivide(problem, left, middle, depth + 1, points);
        subdivide(problem, middle, right, depth + 1, points);
    } else {
        points.push(right);
    }
}

/// The cells of j in which the condition changes sign. None has the source J inside it. With
/// `only_negative`, the mirror images at positive j are left out.
fn sign_changes(problem: &Problem<f64>, only_negative: bool) -> Vec<[Sample; 2]> {
    let ([low, high], source) = (problem.setting.bounds[Layout::J], *problem.source());
    let even = |low: f64, high: f64| {
        (0..=CELLS).map(move |i| low + (high - low) * i as f64 / CELLS as f64)
    };
    let mut grid: Vec<f64> = even(low, high).collect();
    let reach = problem.scale_of_j().mean_field;
    if reach < (high - low) / 4.0 {
        grid.extend(even(source - reach, source + reach));
    }
    // High orders have their fine structure where the site is not yet saturated.
    let unsaturated = 40.0 * problem.scale_of_j().range.step;
    if unsaturated < reach / 2.0 {
        grid.extend(even(source - unsaturated, source + unsaturated));
    }
    let gap = 1e-3 * problem.scale_of_j().range.step;
    grid.retain(|j| (j - source).abs() > gap);
    grid.extend([source - gap, source + gap]);
    grid.retain(|j| (low..=high).contains(j) && (*j < 0.0 || !only_negative));
    grid.sort_by(f64::total_cmp);
    let mut points: Vec<Sample> = Vec::new();
    for next in samples(problem, &grid).into_iter().filter(|sample| sample.value != 0.0) {
        match points.last() {
            Some(&last) => subdivide(problem, last, next, 0, &mut points),
            None => points.push(next),
        }
    }
    let changes = points.windows(2).filter(|pair| (pair[0].value > 0.0) != (pair[1].value > 0.0));
    changes
        .map(|pair| [pair[0], pair[1]])
        .filter(|[a, b]| !(a.j < source && source < b.j))
        .collect()
}

impl<T: Real> Problem<'_, T> {
    fn zero_between(&self, ends: [T; 2]) -> Result<Option<T>> {
        let value = |j: &T| Ok(self.system(std::slice::from_ref(j))?.0.swap_remove(0));
        let values = [value(&ends[0])?, value(&ends[1])?];
        if values[0].sign() * values[1].sign() >= 0 {
            return Ok(None);
        }
        let ([a, b], [at_a, at_b]) = (ends, values);
        bracketed_zero(value, [(a, at_a), (b, at_b)]).map(Some)
    }

    /// The zero in a cell: by Newton's method from `start` while that closes in, and else by the
    /// secant method. There is none if the change of sign was only the rounding of `f64`.
    fn zero_in(&self, cell: [Sample; 2], start: f64) -> Result<Option<T>> {
        const MAX_STEPS: usize = 8;
        let (like, [left, right]) = (self.expansion.zero(), cell);
        let mut j = like.real(start);
        let mut convergence = Convergence::new();
        for _ in 0..MAX_STEPS + like.bits().ilog2() as usize {
            let (values, jacobian) = self.system(std::slice::from_ref(&j))?;
            let step = values[0].clone() / &jacobian[0][0];
            j.decrease(&step);
            if !(left.j..=right.j).contains(&j.to_f64()) {
                break;
            } else if convergence.is_reached((step / &j).abs()) {
                return Ok(Some(j));
            }
        }
        self.zero_between([like.real(left.j), like.real(right.j)])
    }

    /// The zeros in j as `f64` finds them, except those very near J.
    pub fn scout(&self, only_negative: bool) -> Vec<Scouted> {
        let rough = self.expansion.in_doubles();
        let rough = self.rough(&*rough);
        let scouted = |cell @ [left, right]: [Sample; 2]| {
            let crossing = left.j + (right.j - left.j) * left.value / (left.value - right.value);
            Scouted { cell, zero: rough.zero_in(cell, crossing).ok().flatten() }
        };
        sign_changes(&rough, only_negative).into_iter().map(scouted).collect()
    }

    /// A scouted zero at the working precision.
    pub fn confirm(&self, &Scouted { cell, zero }: &Scouted) -> Result<Option<T>> {
        let like = self.expansion.zero();
        match zero {
            Some(j) if like.bits() == f64::MANTISSA_DIGITS => Ok(Some(like.real(j))),
            Some(j) => self.zero_in(cell, j),
            None => self.zero_between(cell.map(|end| like.real(end.j))),
        }
    }

    /// The zeros in j near J, where `f64` cannot tell them apart close to a critical point.
    pub fn central_zeros(&self) -> Result<Vec<T>> {
        let source = self.source();
        let gap = 1e-3 * self.scale_of_j().range.step;
        let mut offsets = vec![source.real(gap)];
        // Where the slope hardly changes across the gap, there is at most one zero.
        let rough = self.expansion.in_doubles();
        let across = [-gap, 0.0, gap].map(|offset| source.to_f64() + offset);
        let is_straight = match samples(&self.rough(&*rough), &across)[..] {
            [left, middle, right] => {
                [left, right].iter().all(|end| (end.slope / middle.slope - 1.0).abs() < 0.1)
            }
            _ => false,
        };
        // Rounding splits a critical point by the square root of the precision: stop short of that.
        for _ in 0..if is_straight { 0 } else { (source.bits() - 36) / 16 } {
            offsets.push(offsets[offsets.len() - 1].clone() / 256.0);
        }
        let mut grid: Vec<T> = offsets.iter().map(|offset| source.clone() - offset).collect();
        grid.push(source.clone());
        grid.extend(offsets.iter().rev().map(|offset| source.clone() + offset));
        let signs = grid
            .iter()
            .map(|j| Ok(self.system(std::slice::from_ref(j))?.0[0].sign()))
            .collect::<Result<Vec<_>>>()?;
        let mut zeros = if signs[offsets.len()] == 0 { vec![source.clone()] } else { Vec::new() };
        for cell in (1..grid.len()).filter(|&cell| signs[cell - 1] * signs[cell] < 0) {
            zeros.extend(self.zero_between([grid[cell - 1].clone(), grid[cell].clone()])?);
        }
        Ok(zeros)
    }

    /// A regular grid over the box, corners included.
    pub fn seeds(&self) -> Vec<Vec<f64>> {
        let bounds = &self.setting.bounds;
        let side = (SEEDS.powf(1.0 / bounds.len() as f64) as usize).max(2) | 1;
        bounds.iter().fold(vec![Vec::new()], |seeds, [low, high]| {
            let values = (0..side).map(|i| low + (high - low) * i as f64 / (side - 1) as f64);
            values
                .flat_map(|value| seeds.iter().map(move |seed| [seed, &[value][..]].concat()))
                .collect()
        })
    }

    /// Every solution in the box, sorted by j.
    pub fn solutions(&self) -> Result<Vec<Vec<T>>> {
        let line = self.narrowed(self.setting.scheme, 1);
        let mut on_line = Vec::new();
        for scouted in line.scout(false) {
            on_line.extend(line.confirm(&scouted)?);
        }
        let on_line = on_line.into_iter().chain(line.central_zeros()?);
        let mut found: Vec<Vec<T>> =
            on_line.map(|j| self.snap(self.point(&line.trial(&[j])))).collect();
        if self.setting.varied.len() > 1 {
            let rough = self.expansion.in_doubles();
            let rough = self.rough(&*rough);
            let scouted = rough.distinct(self.seeds().iter().filter_map(|seed| rough.polish(seed)));
            found.extend(
                scouted
                    .iter()
                    .map(|point| point.iter().map(|&x| self.expansion.zero().real(x)).collect()),
            );
            found = found.iter().filter_map(|point| self.polish(point)).collect();
            if self.is_symmetric() {
                found.extend(found.iter().map(|point| self.mirrored(point)).collect::<Vec<_>>());
            }
        }
        let mut found = self.distinct(found.into_iter());
        found.sort_by(|a, b| {
            to_doubles(a).partial_cmp(&to_doubles(b)).unwrap_or(std::cmp::Ordering::Equal)
        });
        Ok(found)
    }

    /// The points in the box, with those that agree to a third of their digits taken as one.
    fn distinct(&self, points: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
        let mut kept: Vec<Vec<T>> = Vec::new();
        for point in points.filter(|point| self.in_box(point)) {
            let is_same = |other: &Vec<T>| {
                let difference: Vec<T> =
                    other.iter().zip(&point).map(|(a, b)| a.clone() - b).collect();
                let size = relative_size(&difference, &point, &self.steps());
                cube(&size) <= size.epsilon()
            };
            if !kept.iter().any(is_same) {
                kept.push(point);
            }
        }
        kept
    }
}
