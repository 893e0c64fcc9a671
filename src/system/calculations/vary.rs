//! The trial parameters that a calculation optimises.

use crate::system::error::Result;
use crate::system::point::Point;
use crate::system::row::Row;

#[derive(Clone, Debug)]
pub(super) struct Vary(pub Vec<String>);

impl Default for Vary {
    fn default() -> Self {
        Self::new(["j"])
    }
}

impl Vary {
    pub fn new(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(names.into_iter().map(|name| name.as_ref().trim().to_lowercase()).collect())
    }

    /// Their sorted positions among the point's trial parameters.
    pub fn positions(&self, point: &Point) -> Result<Vec<usize>> {
        Ok(point.layout.varied(point.system.model().name(), &self.0)?)
    }

    pub fn row(&self) -> Row {
        Row::new().with("vary", self.0.join(","))
    }
}
