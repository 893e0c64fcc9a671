//! M(T) and C(T) of the Heisenberg ferromagnet on the cubic lattice, drawn against simulations.
//!
//! `cargo run --release --example heisenberg [PLOT.svg]`

mod figure;

use figure::{Curve, ORANGE, Outcome};
use lattice_lde::system::{EstimateState, Monitor, System};
use plotters::prelude::SeriesLabelPosition::{LowerLeft, UpperLeft};
use serde_json::Value as Json;

const TEMPERATURES: std::ops::Range<f64> = 0.1..2.2;
const POINTS: usize = 300;

/// T, the value under one of these names, and its error, from the simulations in the test data.
fn simulated(names: &[&str]) -> Outcome<Vec<[f64; 3]>> {
    let mut points = Vec::new();
    for set in
        [include_str!("../tests/data/calibration.json"), include_str!("../tests/data/hard.json")]
    {
        for entry in serde_json::from_str::<Vec<Json>>(set)? {
            let options = &entry["options"];
            let has_source = options["source"].as_f64().is_some_and(|source| source != 0.0);
            if options["model"] != "heisenberg" || options["dim"] != 3 || has_source {
                continue;
            }
            for known in names.iter().map(|name| &entry["true"][name]) {
                let numbers = [&options["kappa"], &known[0], &known[1]].map(Json::as_f64);
                if let [Some(kappa), Some(value), Some(error)] = numbers {
                    points.push([1.0 / kappa.abs(), value, error]);
                }
            }
        }
    }
    Ok(points)
}

fn main() -> Outcome {
    let magnet = System::named("heisenberg", "cubic", None, 1)?;
    let magnet = magnet.with_default_order(EstimateState::default_order_of)?;
    let estimator = magnet.estimator(Monitor::new())?;
    let (mut order, mut heat) = (Curve::new(), Curve::new());
    for point in 0..=POINTS {
        let share = point as f64 / POINTS as f64;
        let temperature = TEMPERATURES.start + (TEMPERATURES.end - TEMPERATURES.start) * share;
        let found = estimator.at_temperature(&[1.0, 0.0], temperature)?;
        order.push((temperature, found.order_parameter));
        heat.push((temperature, found.heat_capacity));
    }
    let points = [simulated(&["phi", "order_parameter"])?, simulated(&["specific_heat"])?];
    let axes = [
        (("T", TEMPERATURES), ("M", -0.03..1.03), LowerLeft),
        (("T", TEMPERATURES), ("C", 0.0..3.2), UpperLeft),
    ];
    figure::draw("heisenberg.svg", axes, |index, panel| {
        panel.band(
            [&order, &heat][index],
            ORANGE,
            &format!("estimate, order {}", magnet.order()),
        )?;
        panel.simulated(points[index].clone())
    })
}
