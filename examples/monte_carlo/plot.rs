//! The comparison as a picture.

use plotters::prelude::*;

use super::{Comparison, Measured, Outcome};

pub fn draw(path: &str, comparisons: &[Comparison]) -> Outcome {
    let page = SVGBackend::new(path, (1400, 520)).into_drawing_area();
    page.fill(&WHITE)?;
    for (panel, (index, name)) in
        page.split_evenly((1, 2)).iter().zip(["⟨φ⟩", "χ"].into_iter().enumerate())
    {
        let top = comparisons.iter().map(|row| row.simulated[index].value).fold(0.0, f64::max);
        let first = comparisons[0].kappa;
        let last = comparisons[comparisons.len() - 1].kappa;
        let mut chart = ChartBuilder::on(panel)
            .caption(format!("{name} of 3D φ⁴ theory"), ("sans-serif", 26))
            .margin(20)
            .x_label_area_size(56)
            .y_label_area_size(80)
            .build_cartesian_2d(first - 0.01..last + 0.01, -0.05 * top..1.3 * top)?;
        chart
            .configure_mesh()
            .x_desc("κ")
            .y_desc(name)
            .max_light_lines(0)
            .label_style(("sans-serif", 20))
            .draw()?;
        for (label, colour, shift) in [
            ("Monte Carlo", RGBColor(0, 114, 178), -0.001),
            ("estimate", RGBColor(213, 94, 0), 0.001),
        ] {
            let is_drawn = |row: &&Comparison| shift < 0.0 || row.expanded[index].value.is_finite();
            let bar = |row: &Comparison| {
                let Measured { value, error } =
                    if shift < 0.0 { row.simulated[index] } else { row.expanded[index] };
                ErrorBar::new_vertical(
                    row.kappa + shift,
                    value - error,
                    value,
                    value + error,
                    colour.filled(),
                    8,
                )
            };
            chart
                .draw_series(comparisons.iter().filter(is_drawn).map(bar))?
                .label(label)
                .legend(move |at| Circle::new(at, 4, colour.filled()));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(("sans-serif", 20))
            .background_style(WHITE)
            .draw()?;
    }
    Ok(page.present()?)
}
