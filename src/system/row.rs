//! Results as rows of named cells, which is how every front end shows them.

use std::sync::Arc;

use compact_str::CompactString;
use lattice_lde_codegen::{Expansion, ExpansionKind};
use lattice_lde_runtime::{Estimate, LatticeSummary};

use super::value::{Value, Working};

/// Marks the column of a model's parameter. No name can contain its dot.
const PARAMETER: &str = "parameter.";
const USUAL_WIDTH: usize = 16;

/// One entry of a [`Row`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A name, a formula or a list of tags.
    Text(String),
    /// A count.
    Integer(usize),
    /// Yes or no.
    Flag(bool),
    /// A number.
    Real(Value),
    /// A value that does not exist.
    Missing,
}

impl Cell {
    /// A number, to be shown with at most this many digits.
    pub fn rounded(value: &impl Working, digits: usize) -> Self {
        Value::rounded(value, digits).into()
    }

    /// The cell as a number, if it is one.
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(*value as f64),
            Self::Real(value) => Some(value.to_f64()),
            Self::Text(_) | Self::Flag(_) | Self::Missing => None,
        }
    }

    /// The cell as text. A decimal gets at most `most_digits`, and a fraction stays whole.
    pub fn text(&self, most_digits: usize) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Integer(value) => value.to_string(),
            Self::Flag(value) => value.to_string(),
            Self::Real(value) if value.as_fraction().is_some() => value.to_string(),
            Self::Real(value) => value.to_decimal(most_digits),
            Self::Missing => String::new(),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<usize> for Cell {
    fn from(value: usize) -> Self {
        Self::Integer(value)
    }
}

impl From<Value> for Cell {
    fn from(value: Value) -> Self {
        if value.to_f64().is_nan() { Self::Missing } else { Self::Real(value) }
    }
}

impl From<&Value> for Cell {
    fn from(value: &Value) -> Self {
        value.clone().into()
    }
}

/// Cells under the names of their columns.
///
/// A model's parameter has a column of its own name. If the table has another field of that name,
/// the field keeps it, and the parameter's column is `parameter.NAME`.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The rows of a table share these.
    names: Arc<Vec<CompactString>>,
    cells: Vec<Cell>,
}

impl Row {
    /// A row with no cells.
    pub fn new() -> Self {
        Self::default()
    }

    /// The columns `lattice`, `dim`, `nt` if there is a time axis, and `order`.
    pub fn of_lattice(lattice: &LatticeSummary, order: usize) -> Self {
        Self::new().with_lattice(lattice, order)
    }

    pub(super) fn with_lattice(self, lattice: &LatticeSummary, order: usize) -> Self {
        let row = self.with("lattice", lattice.name.as_str());
        let row = row.with("dim", lattice.dimension);
        let row = match lattice.period() {
            Some(period) => row.with("nt", period),
            None if lattice.has_time() => row.with("nt", "inf"),
            None => row,
        };
        row.with("order", order)
    }

    /// The columns of its lattice, then `shard`, `blocks`, and `kind` unless it is scalar.
    pub fn of_expansion(expansion: &Expansion) -> Self {
        let blocks = expansion
            .block_counts()
            .iter()
            .fold(0usize, |sum, &count| sum.saturating_add(count as usize));
        let row = Self::of_lattice(expansion.lattice(), expansion.order());
        let row = row.with("shard", expansion.shard().to_string()).with("blocks", blocks);
        match expansion.kind() {
            ExpansionKind::Scalar => row,
            kind => row.with("kind", kind.name()),
        }
    }

    /// Adds a cell at the end.
    pub fn with(self, name: &str, cell: impl Into<Cell>) -> Self {
        self.with_owned(name.into(), cell.into())
    }

    fn with_owned(mut self, name: CompactString, cell: Cell) -> Self {
        let names = Arc::make_mut(&mut self.names);
        if names.is_empty() {
            names.reserve(USUAL_WIDTH);
            self.cells.reserve(USUAL_WIDTH);
        }
        names.push(name);
        self.cells.push(cell);
        self
    }

    /// Adds an estimate with two digits beyond the first that is uncertain, and its uncertainty
    /// as `NAME_SUFFIX`.
    pub fn with_estimate(self, name: &str, suffix: &str, estimate: Option<Estimate>) -> Self {
        let uncertainty = format!("{name}_{suffix}");
        let Some(Estimate { value, error, .. }) = estimate else {
            return self.with(name, Cell::Missing).with(&uncertainty, Cell::Missing);
        };
        let digits = value.abs().log10().floor() - error.log10().floor() + 2.0;
        let digits = if digits.is_nan() { 1.0 } else { digits };
        self.with(name, Cell::rounded(&value, digits.clamp(1.0, 15.0) as usize))
            .with(&uncertainty, Cell::rounded(&error, 2))
    }

    /// Adds the cells of another row at the end.
    pub fn join(mut self, other: Self) -> Self {
        Arc::make_mut(&mut self.names).extend(Arc::unwrap_or_clone(other.names));
        self.cells.extend(other.cells);
        self
    }

    /// The cell in a column, which is [`Cell::Missing`] if the row has no such column.
    pub fn get(&self, name: &str) -> &Cell {
        self.cells().find(|(known, _)| *known == name).map_or(&Cell::Missing, |(_, cell)| cell)
    }

    /// Each name with its cell.
    pub fn cells(&self) -> impl Iterator<Item = (&str, &Cell)> {
        self.names.iter().map(CompactString::as_str).zip(&self.cells)
    }

    /// The names of the columns of some rows, in the order in which they first appear.
    pub fn columns<'a>(rows: impl IntoIterator<Item = &'a Self>) -> Vec<&'a str> {
        let mut names: Vec<&str> = Vec::new();
        let mut last: Option<&Self> = None;
        for row in rows {
            if last.replace(row).is_some_and(|last| last.has_columns_of(row)) {
                continue;
            }
            let mut next = 0;
            for (name, _) in row.cells() {
                match names.iter().position(|&known| known == name) {
                    Some(position) => next = position,
                    None => names.insert(next, name),
                }
                next += 1;
            }
        }
        names
    }

    /// Whether a column has the same cell in every row.
    pub fn is_constant<'a>(rows: impl IntoIterator<Item = &'a Self>, name: &str) -> bool {
        let mut cells = rows.into_iter().map(|row| row.get(name));
        cells.next().is_none_or(|first| cells.all(|cell| cell == first))
    }

    pub(super) fn with_parameter(self, name: &str, cell: impl Into<Cell>) -> Self {
        self.with_owned(CompactString::const_new(PARAMETER) + name, cell.into())
    }

    pub(crate) fn replace(&mut self, name: &str, cell: Cell) {
        if let Some(column) = self.names.iter().position(|known| *known == name) {
            self.cells[column] = cell;
        }
    }

    pub(super) fn has_columns_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.names, &other.names) || self.names == other.names
    }

    /// The same row in the least memory. It shares the names of `like`, if they are the same.
    pub(super) fn compacted(mut self, like: Option<&Self>) -> Self {
        if let Some(like) = like.filter(|like| like.has_columns_of(&self)) {
            self.names = Arc::clone(&like.names);
        }
        // Shrinking in place would leave a gap that is too small for the next row.
        Self { cells: self.cells.drain(..).collect(), ..self }
    }

    /// Gives each parameter its plain name, unless that is among the `taken` names.
    pub(super) fn name_parameters<'a>(
        rows: impl IntoIterator<Item = &'a mut Self>,
        taken: &[String],
    ) {
        let (mut before, mut after) = (Arc::default(), Arc::default());
        for row in rows {
            if !Arc::ptr_eq(&row.names, &before) {
                before = Arc::clone(&row.names);
                after =
                    Arc::new(before.iter().map(|name| plain_name(name, taken).into()).collect());
            }
            row.names = Arc::clone(&after);
        }
    }
}

pub(super) fn plain_name<'a>(name: &'a str, taken: &[String]) -> &'a str {
    name.strip_prefix(PARAMETER)
        .filter(|plain| !taken.iter().any(|field| field == plain))
        .unwrap_or(name)
}
