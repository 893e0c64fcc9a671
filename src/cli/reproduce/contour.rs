//! Contour lines, by marching squares.

use crate::cli::plot::{Chart, Style};

/// The shares of the area that lie below each contour, denser near the minima.
const LEVELS: [f64; 7] = [0.01, 0.05, 0.12, 0.25, 0.4, 0.6, 0.8];

/// Adds the contours of `heights[x][y]`, given on the grid `xs` by `ys`.
pub fn add(mut chart: Chart, xs: &[f64], ys: &[f64], heights: &[Vec<f64>]) -> Chart {
    let mut sorted: Vec<f64> = heights.concat();
    sorted.sort_by(f64::total_cmp);
    chart.is_crowded = true;
    for share in LEVELS {
        let level = (sorted[(share * sorted.len() as f64) as usize] * 1e5).round() / 1e5;
        let mut points = Vec::new();
        for (i, j) in (1..xs.len()).flat_map(|i| (1..ys.len()).map(move |j| (i, j))) {
            let corners = [(i - 1, j - 1), (i, j - 1), (i, j), (i - 1, j), (i - 1, j - 1)];
            let crossing = |side: &[(usize, usize)]| {
                let [from, to] =
                    [side[0], side[1]].map(|(i, j)| (xs[i], ys[j], heights[i][j] - level));
                let t = from.2 / (from.2 - to.2);
                ((from.2 < 0.0) != (to.2 < 0.0))
                    .then_some((from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1)))
            };
            for segment in corners.windows(2).filter_map(crossing).collect::<Vec<_>>().chunks(2) {
                points.extend(segment.iter().copied().chain([(f64::NAN, f64::NAN)]));
            }
        }
        chart = chart.with(format!("f = {level:.5}").replace('-', "−"), Style::Line, points);
    }
    chart
}
