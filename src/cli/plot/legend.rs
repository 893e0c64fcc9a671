//! Where the legend of a chart goes.

use std::ops::Range;

use plotters::prelude::SeriesLabelPosition;

use super::chart::{Chart, Style};

/// The points of a chart and of the lines between them, as shares of its width and height.
fn ink(chart: &Chart, x: &Range<f64>, y: &Range<f64>) -> Vec<(f64, f64)> {
    let share = |value: f64, range: &Range<f64>| (value - range.start) / (range.end - range.start);
    let shares = |(px, py): (f64, f64)| (share(px, x), share(py, y));
    let mut ink: Vec<(f64, f64)> = chart.points().into_iter().map(shares).collect();
    // A legend should rather cover a line than a word.
    ink.extend(chart.notes.iter().flat_map(|note| [shares(note.1); 100]));
    for curve in chart.curves.iter().filter(|curve| curve.style != Style::Points) {
        for pair in curve.points.windows(2) {
            let ((x0, y0), (x1, y1)) = (shares(pair[0]), shares(pair[1]));
            let steps = (40.0 * (x1 - x0).abs()) as usize;
            for step in 1..steps {
                let t = step as f64 / steps as f64;
                ink.push((x0 + t * (x1 - x0), y0 + t * (y1 - y0)));
            }
        }
    }
    ink
}

/// The corner or edge where the legend covers the least.
pub fn legend_position(chart: &Chart, x: &Range<f64>, y: &Range<f64>) -> SeriesLabelPosition {
    use SeriesLabelPosition::*;
    let longest = chart.curves.iter().map(|curve| curve.label.chars().count()).max().unwrap_or(0);
    let width = (80.0 + 9.0 * longest as f64) / 630.0;
    let height = (36.0 + 24.0 * chart.curves.len() as f64) / 420.0;
    let ink = ink(chart, x, y);
    let mut best = UpperLeft;
    let mut least = usize::MAX;
    for (place, across, up) in [
        (UpperLeft, 0.0, 1.0),
        (UpperRight, 1.0, 1.0),
        (LowerRight, 1.0, 0.0),
        (LowerLeft, 0.0, 0.0),
        (UpperMiddle, 0.5, 1.0),
        (LowerMiddle, 0.5, 0.0),
        (MiddleRight, 1.0, 0.5),
        (MiddleLeft, 0.0, 0.5),
    ] {
        let left = across * (1.0 - width);
        let bottom = up * (1.0 - height);
        let is_covered = |(u, v): &&(f64, f64)| {
            (left..left + width).contains(u) && (bottom..bottom + height).contains(v)
        };
        let covered = ink.iter().filter(is_covered).count();
        if covered < least {
            (best, least) = (place, covered);
        }
    }
    best
}
