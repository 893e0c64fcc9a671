//! The kinds of expansion: which sums over the blocks are kept, and to what order.

use std::fmt;
use std::str::FromStr;

use lattice_lde_runtime::internal::Indexing;
use lattice_lde_runtime::{Model, Series};

use super::choices::{Channels, Choices};
use super::limits;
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

/// The highest order with only even loops, and with any.
type Limits = [usize; 2];

struct Entry {
    kind: ExpansionKind,
    name: &'static str,
    choices: Choices,
    /// Without a time axis, and with one. A kind lacks those that it cannot take.
    limits: [Option<Limits>; 2],
    /// About how many orders higher a scalar expansion of the same cost is.
    handicap: usize,
}

#[rustfmt::skip]
const TABLE: [Entry; 7] = {
    use Channels::*;
    const fn entry(
        kind: ExpansionKind, name: &'static str, channels: Channels, most_sources: Option<usize>,
        has_distances: bool, limits: [Option<Limits>; 2], handicap: usize,
    ) -> Entry {
        Entry { kind, name, choices: Choices { channels, most_sources, has_distances }, limits, handicap }
    }
    [
        entry(Scalar,      "scalar",       Along,  None,    false, [Some([26, 18]), Some([18, 14])], 0),
        entry(Vector,      "vector",       Across, None,    false, [Some([17, 14]), Some([15, 12])], 4),
        entry(ZeroField,   "zero-field",   Across, Some(4), true,  [Some([22, 16]), None],           2),
        entry(TwoPoint,    "two-point",    Across, Some(2), true,  [Some([24, 18]), None],           1),
        entry(ScalarPairs, "scalar-pairs", Along,  None,    true,  [Some([20, 15]), None],           4),
        entry(VectorPairs, "vector-pairs", Across, None,    true,  [Some([14, 11]), None],           6),
        entry(Charged,     "charged",      Mixed,  None,    false, [None,           Some([13, 11])], 6),
    ]
};

impl ExpansionKind {
    fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
    }

    pub(crate) fn choices(self) -> Choices {
        self.entry().choices
    }

    /// `scalar`, `vector`, `zero-field`, `two-point`, `scalar-pairs`, `vector-pairs` or `charged`.
    pub fn name(self) -> &'static str {
        self.entry().name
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
        let (held, wanted) = (self.choices(), other.choices());
        let drops_across = (held.channels, wanted.channels) == (Channels::Across, Channels::Along);
        (held.channels == wanted.channels || drops_across)
            && held.most_sources.is_some() == wanted.most_sources.is_some()
            && held.most_sources >= wanted.most_sources
            && held.has_distances >= wanted.has_distances
    }

    /// The highest order of this kind on a lattice.
    pub fn max_order(self, lattice: &Lattice) -> usize {
        let summary = lattice.summary();
        let [plain, in_time] = self.entry().limits;
        let limits = if summary.has_time() { in_time.or(plain) } else { plain.or(in_time) };
        let [even, any] = limits.expect("every kind takes some lattice");
        let limit = match summary.period() {
            _ if summary.is_bipartite => even,
            // Odd loops come in only at the order N_t.
            Some(period) => (period - 1).clamp(any, even),
            None => any,
        };
        if summary.is_weighted() {
            return limit.min(limits::of_weighted(lattice, self.choices(), 0));
        }
        if summary.coordination > 12 { limit.min(12) } else { limit }
    }

    /// The same if each pair has this many rulers, which takes the weighted sums on any lattice.
    pub(crate) fn max_order_with_rulers(self, lattice: &Lattice, rulers: usize) -> usize {
        self.max_order(lattice).min(limits::of_weighted(lattice, self.choices(), rulers))
    }

    /// Refuses an order outside 1 … [`max_order`](Self::max_order), and a lattice that lacks the
    /// positions or the time axis that the kind takes.
    pub fn check(self, lattice: &Lattice, order: usize) -> Result<()> {
        let has_time = lattice.summary().has_time();
        if self.entry().limits[usize::from(has_time)].is_none() {
            let need = if has_time { "no" } else { "a" };
            return Err(Error::InvalidInput(format!("the kind {self} takes {need} time axis")));
        }
        let purpose = format!("{}the {lattice}", self.choices().purpose());
        check_order(order, self.max_order(lattice), &purpose)?;
        if self.choices().has_all_pairs() { lattice.check_positions() } else { Ok(()) }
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
        self.entry().handicap + if lattice.summary().has_time() { 4 } else { 0 }
    }

    pub(crate) fn indexing(self) -> Indexing {
        self.choices().indexing()
    }

    /// The digest that ties an expansion of this kind to its lattice.
    pub(super) fn fingerprint(self, lattice: &Lattice) -> String {
        if self.choices().has_distances {
            lattice.fingerprint_with_positions()
        } else {
            lattice.fingerprint()
        }
    }
}

impl Lattice {
    /// The highest order to which this lattice can be expanded: 26 if it is bipartite and 18 if
    /// not, but 12 if a site has more than 12 neighbours. With a time axis it is 18, or 14 if N_t
    /// is odd. With weights it falls from 20 to 8 as the neighbours grow to 2,000, and further with
    /// named couplings and with kinds of site.
    pub fn max_order(&self) -> usize {
        Scalar.max_order(self)
    }

    /// Refuses an order outside 1 … [`max_order`](Self::max_order).
    pub fn check_order(&self, order: usize) -> Result<()> {
        Scalar.check(self, order)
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
        TABLE.iter().find(|entry| entry.name == plain).map(|entry| entry.kind).ok_or_else(|| {
            let known = TABLE.map(|entry| entry.name).join(", ");
            Error::InvalidInput(format!(
                "unknown kind of expansion {text:?}; the kinds are {known}"
            ))
        })
    }
}
