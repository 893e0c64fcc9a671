//! What a chart shows, apart from how it is drawn.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Line,
    Dashed,
    Points,
    Joined,
    /// A line, with its errors as a band. The band does not stretch the axes.
    Banded,
}

/// A curve. A point that is not finite breaks it.
#[derive(Clone, Debug)]
pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub style: Style,
    /// Half the height of each point's error bar, or none.
    pub errors: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub curves: Vec<Curve>,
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

    pub fn showing(self, y_range: Range<f64>) -> Self {
        Self { y_range: Some(y_range), ..self }
    }

    /// Every finite point, and the ends of its error bar.
    pub fn points(&self) -> Vec<(f64, f64)> {
        let mut points = Vec::new();
        for curve in &self.curves {
            for (index, &(x, y)) in curve.points.iter().enumerate() {
                let error = curve
                    .errors
                    .get(index)
                    .filter(|_| curve.style != Style::Banded)
                    .unwrap_or(&0.0);
                points.extend([(x, y - error), (x, y + error)]);
            }
        }
        points.retain(|(x, y)| x.is_finite() && y.is_finite());
        points
    }
}
