//! The page that every picture is drawn on. All text goes through plotters, which escapes it.

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::cli::failure::{Failure, Result};

/// plotters rounds to whole units, which shows as jitter. So pictures are drawn this much too large.
pub const ZOOM: i32 = 4;
/// The Okabe–Ito colours, which colour-blind readers can tell apart, and two more.
pub const COLOURS: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(120, 94, 240),
    RGBColor(140, 140, 140),
];

pub type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into()
}

pub fn pen(colour: impl Color, width: i32) -> ShapeStyle {
    colour.stroke_width((width * ZOOM) as u32)
}

/// An SVG picture of this size, on white.
pub fn picture(
    (width, height): (i32, i32),
    paint: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn,
) -> Result<String> {
    let mut svg = String::new();
    let size = ((width * ZOOM) as u32, (height * ZOOM) as u32);
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| paint(&area)).and_then(|()| area.present());
    drop(area);
    drawn.map_err(|error| Failure::BadInput(format!("cannot draw the plot: {error}")))?;
    let attributes = |width: i32, height: i32| format!("width=\"{width}\" height=\"{height}\"");
    let svg = svg.replacen(&attributes(width * ZOOM, height * ZOOM), &attributes(width, height), 1);
    Ok(svg.replace("κc", "κ<tspan baseline-shift=\"sub\" font-size=\"70%\">c</tspan>"))
}
