//! What a chart shows, apart from how it is drawn.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Line,
    /// With any errors as a band.
    Dashed,
    Points,
    Joined,
    /// A line, with its errors as a band. The band does not stretch the axes.
    Banded,
}

impl Style {
    pub fn has_band(self) -> bool {
        matches!(self, Self::Banded | Self::Dashed)
    }
}

/// A curve. A point that is not finite breaks it.
#[derive(Clone, Debug)]
pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub style: Style,
    /// Half the height of each point's error bar, or none.
    pub errors: Vec<f64>,
    /// Its number among the colours.
    pub colour: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub curves: Vec<Curve>,
    /// Words, each with the point at its centre.
    pub notes: Vec<(String, (f64, f64))>,
    /// The range of y to show, if not all of it.
    pub y_range: Option<Range<f64>>,
    /// Whether the curves fill the frame, so that the legend needs room beside them.
    pub is_crowded: bool,
}

impl Chart {
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            ..Self::default()
        }
    }

    pub fn with(
        mut self,
        label: impl Into<String>,
        style: Style,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.curves.push(Curve {
            label: label.into(),
            points: points.into_iter().collect(),
            style,
            errors: Vec::new(),
            colour: self.curves.last().map_or(0, |last| last.colour + 1),
        });
        self
    }

    /// Gives the last curve error bars.
    pub fn with_errors(mut self, errors: impl IntoIterator<Item = f64>) -> Self {
        if let Some(curve) = self.curves.last_mut() {
            curve.errors.extend(errors);
        }
        self
    }

    /// Gives the last curve this colour.
    pub fn in_colour(mut self, colour: usize) -> Self {
        if let Some(curve) = self.curves.last_mut() {
            curve.colour = colour;
        }
        self
    }

    pub fn showing(self, y_range: Range<f64>) -> Self {
        Self { y_range: Some(y_range), ..self }
    }

    /// Every finite point, and the ends of its error bar.
    pub fn points(&self) -> Vec<(f64, f64)> {
        let mut points = Vec::new();
        for curve in &self.curves {
            for (index, &(x, y)) in curve.points.iter().enumerate() {
                let error =
                    curve.errors.get(index).filter(|_| !curve.style.has_band()).unwrap_or(&0.0);
                points.extend([(x, y - error), (x, y + error)]);
            }
        }
        points.retain(|(x, y)| x.is_finite() && y.is_finite());
        points
    }
}
