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

    /// The same with one more term in its error.
    #[doc(hidden)]
    pub fn with_error(self, term: f64) -> Self {
        Self { error: self.error.hypot(term), ..self }
    }

    /// x over this, with the relative error of this.
    #[doc(hidden)]
    pub fn share(self, x: f64) -> Self {
        Self { value: x / self.value, error: self.error / self.value }
    }

    /// The logarithm of such a share.
    #[doc(hidden)]
    pub fn ln(self) -> Self {
        Self { value: self.value.ln(), ..self }
    }

    /// The difference from another estimate, whose error is taken as independent.
    #[doc(hidden)]
    pub fn minus(self, other: Self) -> Self {
        Self { value: self.value - other.value, error: self.error.hypot(other.error) }
    }

    /// Whether the value is above zero by more than twice its error.
    #[doc(hidden)]
    pub fn is_surely_positive(self) -> bool {
        self.value > 2.0 * self.error
    }
}
