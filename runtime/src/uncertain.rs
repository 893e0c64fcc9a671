//! A number that is known only to within an error.

/// A value and its uncertainty.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best value.
    pub value: f64,
    /// The uncertainty. The true value should lie within twice this.
    pub error: f64,
}

impl Estimate {
    /// A value with its error.
    #[doc(hidden)]
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    /// The same in another unit.
    #[doc(hidden)]
    pub fn times(self, factor: f64) -> Self {
        Self { value: factor * self.value + 0.0, error: factor.abs() * self.error }
    }

    /// The difference from another estimate, whose error is taken as independent.
    pub(crate) fn minus(self, other: Self) -> Self {
        Self { value: self.value - other.value, error: self.error.hypot(other.error) }
    }

    /// Whether the value is above zero by more than twice its error.
    pub(crate) fn is_surely_positive(self) -> bool {
        self.value > 2.0 * self.error
    }
}
