//! The range of an axis, and its ticks.

use std::ops::Range;

use crate::system::Value;

/// The range of some values with a margin, wide enough for ticks that differ.
pub fn padded(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (mut low, mut high) = (f64::MAX, f64::MIN);
    for value in values {
        (low, high) = (low.min(value), high.max(value));
    }
    let limit = f64::MAX / 4.0;
    let (low, high) =
        if low > high { (0.0, 0.0) } else { (low.clamp(-limit, limit), high.clamp(-limit, limit)) };
    let size = low.abs().max(high.abs());
    let margin = if high - low > 1e-11 * size + 1e-305 {
        0.04 * (high - low)
    } else if size > 1e-305 {
        0.1 * size
    } else {
        1.0
    };
    low - margin..high + margin
}

/// plotters finds no ticks on a tiny or a huge range. So it is given values in a unit near the
/// width of the range, counted from a round origin, and the labels turn them back.
pub struct Axis {
    pub range: Range<f64>,
    origin: f64,
    unit: f64,
}

impl Axis {
    pub fn new(range: Range<f64>) -> Self {
        let unit = 10f64.powf((range.end - range.start).log10().floor());
        let origin = 10.0 * (0.1 * range.start / unit).trunc();
        Self { range, origin, unit }
    }

    pub fn place(&self, value: f64) -> f64 {
        value / self.unit - self.origin
    }

    pub fn length(&self, difference: f64) -> f64 {
        difference / self.unit
    }

    pub fn places(&self) -> Range<f64> {
        self.place(self.range.start)..self.place(self.range.end)
    }

    /// The label at a place, with just the digits that tell ticks apart.
    pub fn label(&self, place: f64) -> String {
        let units = self.origin + place;
        let digits = units.abs().log10().ceil().max(0.0) as usize + 2;
        let value = if units.abs() < 1e-6 { 0.0 } else { units * self.unit };
        Value::rounded(&value, digits.max(5)).to_string().replace('-', "−")
    }

    /// About the most characters that a label takes.
    pub fn label_length(&self) -> usize {
        let Range { start, end } = self.places();
        let length = |place: f64| self.label(place.floor() + 0.5).chars().count();
        length(start).max(length(end))
    }
}
