//! The estimate for the square-lattice Ising model, drawn against Onsager's and Yang's results.
//!
//! `cargo run --release --example onsager [PLOT.svg]`

mod exact;
#[path = "../figure/mod.rs"]
mod figure;

use exact::Planar::Square;
use figure::{Curve, ORANGE, Outcome};
use lattice_lde::system::{Monitor, System};
use plotters::prelude::SeriesLabelPosition::LowerRight;
use plotters::prelude::{BLACK, Color};

const ORDER: usize = 20;
const KAPPAS: std::ops::Range<f64> = 0.3..0.7;
const POINTS: usize = 400;

fn main() -> Outcome {
    let estimator = System::named("ising", "square", None, ORDER)?.estimator(Monitor::new())?;
    let (mut phi, mut f, mut yang) = (Curve::new(), Curve::new(), Vec::new());
    for point in 0..=POINTS {
        let kappa = KAPPAS.start + (KAPPAS.end - KAPPAS.start) * point as f64 / POINTS as f64;
        let mut found = estimator.estimate(&[kappa, 0.0])?;
        found.f.iter_mut().for_each(|miss| miss.value -= Square.free_energy(kappa));
        phi.push((kappa, found.phi));
        f.push((kappa, found.f));
        yang.push((kappa, Square.magnetisation(kappa)));
    }
    let exact = [("Yang", yang), ("Onsager", vec![(KAPPAS.start, 0.0), (KAPPAS.end, 0.0)])];
    let axes = [("⟨φ⟩", -0.05..1.05), ("f, less Onsager's", -1e-3..1e-3)];
    figure::draw("onsager.svg", axes.map(|y| (("κ", KAPPAS), y, LowerRight)), |index, panel| {
        panel.band([&phi, &f][index], ORANGE, &format!("estimate, order {ORDER}"))?;
        panel.line(exact[index].1.clone(), BLACK.stroke_width(1), exact[index].0)
    })
}
