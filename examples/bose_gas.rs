//! The density and the condensate of the relativistic Bose gas against μ, at several temperatures. Its
//! action is complex.
//!
//! `cargo run --release --example bose_gas [PLOT.svg]`

mod figure;

use figure::{Curve, ORANGE, Outcome};
use lattice_lde::Estimation;
use lattice_lde::system::{Monitor, System};
use plotters::prelude::SeriesLabelPosition::UpperLeft;
use plotters::prelude::{BLACK, Color, RGBColor};
use rayon::prelude::*;

const ORDER: usize = 10;
/// κ, J, α and g for m = λ = 1 in four dimensions, and the anisotropy.
const ALL_BUT_MU: [f64; 5] = [1.0, 0.0, 4.5, 0.25, 1.0];
/// Simulated in dual variables by Gattringer and Kloiber, arXiv:1206.2954.
const THRESHOLD: f64 = 1.146;
/// μ, a value and its error, for the density and for the condensate. `docs/time.md` tells their source.
const SIMULATED: [[[f64; 3]; 2]; 2] =
    [[[1.2, 0.2758, 0.0021], [1.3, 0.9219, 0.0026]], [[1.2, 0.4265, 0.003], [1.3, 0.7339, 0.0045]]];
const MUS: std::ops::Range<f64> = 0.8..1.4;
const POINTS: usize = 170;
const TIMES: [(Option<usize>, RGBColor); 4] = [
    (Some(2), ORANGE),
    (Some(4), RGBColor(0, 158, 115)),
    (Some(6), RGBColor(204, 121, 167)),
    (None, RGBColor(0, 114, 178)),
];

fn scan(period: Option<usize>) -> Outcome<Vec<(f64, Estimation)>> {
    let gas = System::named("phi4-o2", "hypercubic", Some(4), ORDER)?.with_time(period)?;
    let estimator = gas.estimator(Monitor::new())?;
    let at = |point: usize| {
        let mu = MUS.start + (MUS.end - MUS.start) * point as f64 / POINTS as f64;
        estimator.estimate(&[&ALL_BUT_MU[..], &[mu]].concat()).map(|found| (mu, found))
    };
    Ok((0..=POINTS).into_par_iter().map(at).collect::<Result<_, _>>()?)
}

fn main() -> Outcome {
    let mut scans = Vec::new();
    for (period, _) in TIMES {
        scans.push(scan(period)?);
    }
    let axes = [("density", -0.05..1.6), ("condensate", -0.03..1.0)];
    figure::draw(
        "bose_gas.svg",
        axes.clone().map(|y| (("μ", MUS), y, UpperLeft)),
        |index, panel| {
            for (scan, (period, colour)) in scans.iter().zip(TIMES) {
                let curve: Curve = scan
                    .iter()
                    .map(|(mu, found)| (*mu, [found.density, found.phi][index]))
                    .collect();
                let name =
                    period.map_or("zero temperature".into(), |period| format!("nt = {period}"));
                panel.band(&curve, colour, &name)?;
            }
            let line = vec![(THRESHOLD, axes[index].1.start), (THRESHOLD, axes[index].1.end)];
            panel.line(
                line,
                BLACK.stroke_width(1),
                &format!("simulated threshold, {THRESHOLD}(1)"),
            )?;
            panel.simulated(SIMULATED[index])
        },
    )
}
