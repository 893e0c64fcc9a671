//! The kinds of expansion: which sums over the blocks are kept.

use std::fmt;
use std::str::FromStr;

use lattice_lde_runtime::internal::Indexing;
use lattice_lde_runtime::{Model, Series};

use crate::error::{Error, Result, check_order};
use crate::lattice::Lattice;

/// What an [`Expansion`](crate::Expansion) holds. One for vectors serves every number of components.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExpansionKind {
    /// One component in a field.
    #[default]
    Scalar,
    /// Any number of components in a field.
    Vector,
    /// ln Z, χ, χ₄ and μ₂ at zero field, for an even action of any number of components.
    ZeroField,
    /// The same without χ₄, which costs most.
    TwoPoint,
    /// [`Scalar`](Self::Scalar) with the distances between all pairs of vertices, for μ₂ in a field.
    ScalarPairs,
    /// The same for [`Vector`](Self::Vector).
    VectorPairs,
    /// Two components in a field, with a chemical potential. It takes a lattice
    /// [with a time axis](Lattice::with_time), as the first two kinds also can.
    Charged,
}

use ExpansionKind::*;

impl ExpansionKind {
    const ALL: [Self; 7] = [Scalar, Vector, ZeroField, TwoPoint, ScalarPairs, VectorPairs, Charged];

    /// `scalar`, `vector`, `zero-field`, `two-point`, `scalar-pairs`, `vector-pairs` or `charged`.
    pub fn name(self) -> &'static str {
        match self {
            Scalar => "scalar",
            Vector => "vector",
            ZeroField => "zero-field",
            TwoPoint => "two-point",
            ScalarPairs => "scalar-pairs",
            VectorPairs => "vector-pairs",
            Charged => "charged",
        }
    }

    /// The kind that a model's evaluator and potential take.
    pub fn of_model(model: &Model) -> Self {
        match model.components() {
            1 => Scalar,
            _ if model.layout().has_mu() => Charged,
            _ => Vector,
        }
    }

    /// The kind that gives a model's μ₂ at any source.
    #[doc(hidden)]
    pub fn of_pairs(model: &Model) -> Self {
        if model.components() == 1 { ScalarPairs } else { VectorPairs }
    }

    /// The cheapest kind that gives this series of an even action at zero field.
    pub fn of_series(series: Series) -> Self {
        if series == Series::Chi4 { ZeroField } else { TwoPoint }
    }

    /// Whether an expansion of this kind can stand in for one of another.
    pub fn serves(self, other: Self) -> bool {
        self == other
            || matches!(
                (self, other),
                (Vector | ScalarPairs | VectorPairs, Scalar)
                    | (VectorPairs, Vector | ScalarPairs)
                    | (ZeroField, TwoPoint)
            )
    }

    /// The highest order of this kind on a lattice.
    pub fn max_order(self, lattice: &Lattice) -> usize {
        let (bipartite, other) = match self {
            Scalar => return lattice.max_order(),
            Charged => return lattice.limit_with_time(13, 11),
            Vector if lattice.summary().has_time() => return lattice.limit_with_time(15, 12),
            Vector => (17, 14),
            ZeroField => (22, 16),
            TwoPoint => (24, 18),
            ScalarPairs => (20, 15),
            VectorPairs => (14, 11),
        };
        lattice.max_order().min(if lattice.summary().is_bipartite { bipartite } else { other })
    }

    /// Refuses an order outside 1 … [`max_order`](Self::max_order), and a lattice that lacks the
    /// positions or the time axis that the kind takes.
    pub fn check(self, lattice: &Lattice, order: usize) -> Result<()> {
        let has_time = lattice.summary().has_time();
        if (self == Charged && !has_time) || (self.has_distances() && has_time) {
            let need = if has_time { "no" } else { "a" };
            return Err(Error::InvalidInput(format!("the kind {self} takes {need} time axis")));
        }
        let purpose = match self {
            Charged => "two components",
            Scalar => return lattice.check_order(order),
            Vector => "a vector field in a source",
            ZeroField => "chi4 of a vector field",
            TwoPoint => "the two-point function at zero field",
            ScalarPairs | VectorPairs => "the two-point function of an action that is not even",
        };
        check_order(order, self.max_order(lattice), &format!("{purpose} on the {lattice}"))?;
        if self.has_all_pairs() { lattice.check_positions() } else { Ok(()) }
    }

    /// The lattice, with an infinite time if this kind takes a time axis and it has none.
    #[doc(hidden)]
    pub fn lattice_for(self, lattice: &Lattice) -> Result<Lattice> {
        match self {
            Charged => lattice.with_time(lattice.summary().period()),
            _ => Ok(lattice.clone()),
        }
    }

    /// About how many orders higher a scalar expansion of the same cost is.
    pub(super) fn handicap(self, lattice: &Lattice) -> usize {
        let of_time = if lattice.summary().has_time() { 4 } else { 0 };
        of_time
            + match self {
                Scalar => 0,
                TwoPoint => 1,
                ZeroField => 2,
                Vector | ScalarPairs => 4,
                VectorPairs | Charged => 6,
            }
    }

    pub(crate) fn indexing(self) -> Indexing {
        if matches!(self, Scalar | ScalarPairs) { Indexing::Scalar } else { Indexing::Vector }
    }

    /// The most powers of the source in a term, if it is a kind for zero field.
    pub(crate) fn most_sources(self) -> Option<usize> {
        match self {
            ZeroField => Some(4),
            TwoPoint => Some(2),
            Scalar | Vector | ScalarPairs | VectorPairs | Charged => None,
        }
    }

    pub(crate) fn has_all_pairs(self) -> bool {
        matches!(self, ScalarPairs | VectorPairs)
    }

    pub(super) fn has_distances(self) -> bool {
        !matches!(self, Scalar | Vector | Charged)
    }

    /// The digest that ties an expansion of this kind to its lattice.
    pub(super) fn fingerprint(self, lattice: &Lattice) -> String {
        if self.has_distances() {
            lattice.fingerprint_with_positions()
        } else {
            lattice.fingerprint()
        }
    }
}

impl fmt::Display for ExpansionKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for ExpansionKind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain = text.trim().to_lowercase().replace('_', "-");
        Self::ALL.into_iter().find(|kind| kind.name() == plain).ok_or_else(|| {
            let known = Self::ALL.map(Self::name).join(", ");
            Error::InvalidInput(format!(
                "unknown kind of expansion {text:?}; the kinds are {known}"
            ))
        })
    }
}
