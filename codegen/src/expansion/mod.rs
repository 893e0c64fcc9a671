//! The exact hopping expansion of a lattice, W = ln Z / N = Σ κⁿ a_n(M₁, M₂, …), for any model.

mod block_terms;
mod bond_weight;
mod cache;
mod choices;
mod colouring;
mod file;
mod header;
mod hopping;
mod interpolate;
mod kind;
mod limits;
mod merge;
mod monomial;
mod paper;
mod product;
mod renormalise;
mod repeats;
mod series;
mod shard;
mod specialise;
mod sum;
mod walk;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lattice_lde_runtime::LatticeSummary;

pub use cache::Cache;
pub(crate) use hopping::{Components, Hopping, Span, constant_series};
pub use kind::ExpansionKind;
pub use paper::{Counting, DiagramExpansion};
pub(crate) use product::Labels;
pub(crate) use renormalise::{Dressing, Held, Renormalisation, exponential, on_each_kind};
pub(crate) use series::{Summand, TermSum, add_series_product, derivative};
pub use shard::Shard;
use sum::{BlockSum, Terms};

use crate::algebra::Polynomial;
use crate::error::{Error, Result, check_order};
use crate::lattice::{Lattice, Ruler, describe};

/// Past this order the multiplied-out a_n take minutes, and nothing else needs them.
const MAX_POLYNOMIAL_ORDER: usize = 16;

/// A lattice's expansion to some order, or one shard of it. It serves every model of its
/// [kind](ExpansionKind).
///
/// ```
/// use lattice_lde_codegen::{Expansion, Lattice};
///
/// let cubic = Expansion::new(&Lattice::hypercubic(3)?, 7)?;
/// assert_eq!(cubic.polynomials()?[7].terms().count(), 70);
/// # Ok::<(), lattice_lde_codegen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expansion {
    lattice: LatticeSummary,
    order: usize,
    kind: ExpansionKind,
    terms: Arc<Terms>,
    fingerprint: String,
    shard: Shard,
    blocks: Vec<u64>,
}

impl Expansion {
    /// Enumerates and embeds the blocks of up to `order` edges, on all cores, for one component.
    pub fn new(lattice: &Lattice, order: usize) -> Result<Self> {
        Self::of_shard(lattice, order, Shard::WHOLE, |_| {})
    }

    /// The same for any kind.
    ///
    /// ```
    /// use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice, Model};
    ///
    /// let cubic = Expansion::of_kind(&Lattice::hypercubic(3)?, 5, ExpansionKind::Vector)?;
    /// let chi = cubic.interpreter(&Model::heisenberg())?.chi(&[0.0, 0.0], &[0.0])?;
    /// assert!((chi - 1.0 / 3.0).abs() < 1e-15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn of_kind(lattice: &Lattice, order: usize, kind: ExpansionKind) -> Result<Self> {
        Self::shard_of_kind(lattice, order, kind, Shard::WHOLE, |_| {}, &AtomicBool::new(false))
    }

    /// Does one share of the work. `progress` is told the fraction done.
    pub fn of_shard(
        lattice: &Lattice,
        order: usize,
        shard: Shard,
        progress: impl Fn(f64) + Sync,
    ) -> Result<Self> {
        let never = AtomicBool::new(false);
        Self::shard_of_kind(lattice, order, ExpansionKind::Scalar, shard, progress, &never)
    }

    /// [`of_shard`](Self::of_shard) for any kind. It gives up once `cancel` is set.
    pub fn shard_of_kind(
        lattice: &Lattice,
        order: usize,
        kind: ExpansionKind,
        shard: Shard,
        progress: impl Fn(f64) + Sync,
        cancel: &AtomicBool,
    ) -> Result<Self> {
        kind.check(lattice, order)?;
        let sum = BlockSum {
            lattice,
            order,
            choices: kind.choices(),
            rulers: &[],
            shard,
            progress: &progress,
            cancel,
        };
        let (terms, blocks) = sum.terms()?;
        let (lattice, fingerprint) = (lattice.summary().clone(), kind.fingerprint(lattice));
        Ok(Self { lattice, order, kind, terms: Arc::new(terms), fingerprint, shard, blocks })
    }

    /// An expansion whose pairs have these rulers. It is of no use in a file.
    pub(crate) fn with_rulers(
        lattice: &Lattice,
        order: usize,
        kind: ExpansionKind,
        rulers: &[Ruler],
        progress: &(dyn Fn(f64) + Sync),
        cancel: &AtomicBool,
    ) -> Result<Self> {
        let shard = Shard::WHOLE;
        let sum =
            BlockSum { lattice, order, choices: kind.choices(), rulers, shard, progress, cancel };
        let (terms, blocks) = sum.terms()?;
        let lattice = lattice.summary().clone();
        Ok(Self {
            lattice,
            order,
            kind,
            terms: Arc::new(terms),
            fingerprint: String::new(),
            shard,
            blocks,
        })
    }

    pub(crate) fn labels(&self) -> Labels {
        Labels::new(self.kind.indexing(), &self.lattice)
    }

    /// Whether the two are shards of one expansion, split the same way.
    pub fn is_sibling_of(&self, other: &Self) -> bool {
        (self.lattice(), &self.fingerprint, self.order, self.kind, self.shard.count)
            == (other.lattice(), &other.fingerprint, other.order, other.kind, other.shard.count)
    }

    /// The lattice.
    pub fn lattice(&self) -> &LatticeSummary {
        &self.lattice
    }

    /// The highest power of κ.
    pub fn order(&self) -> usize {
        self.order
    }

    /// What it holds.
    pub fn kind(&self) -> ExpansionKind {
        self.kind
    }

    /// Which share of the work this is.
    pub fn shard(&self) -> Shard {
        self.shard
    }

    /// The number of blocks with 1, 2, … edges that fit on the lattice.
    pub fn block_counts(&self) -> &[u64] {
        &self.blocks
    }

    /// The expansion cut down to `order`, after checking that it is whole, reaches that far, and
    /// belongs to `lattice`.
    pub fn restricted(&self, lattice: &Lattice, order: usize) -> Result<Self> {
        lattice.check_order(order)?;
        self.check_serves(self.kind)?;
        let bonds =
            |summary: &LatticeSummary| (summary.classes().len(), summary.period_within(order));
        if self.fingerprint != self.kind.fingerprint(lattice)
            || bonds(&self.lattice) != bonds(lattice.summary())
        {
            let own = self.lattice.dimension;
            let other = lattice.summary().dimension;
            let fault = if own == other { "lattice" } else { "dimension" };
            return Err(Error::InvalidInput(format!(
                "{self} does not match the {lattice}: it is of another {fault}"
            )));
        }
        if self.order() < order {
            return Err(Error::InvalidInput(format!(
                "{self} does not match order {order}: it stops short of it"
            )));
        }
        let mut cut = Self { lattice: lattice.summary().clone(), order, ..self.clone() };
        if order < self.order {
            let kept = self.terms.iter().filter(|term| term.0.edges(self.labels()) <= order);
            cut.terms = Arc::new(kept.map(|(vertices, all)| (*vertices, all.clone())).collect());
            cut.blocks.truncate(order);
        }
        Ok(cut)
    }

    /// a_0 … a_R multiplied out, up to order 16. Variable k is the cumulant M_k, with M₀ = ln I₀.
    pub fn polynomials(&self) -> Result<Vec<Polynomial>> {
        check_order(self.order(), MAX_POLYNOMIAL_ORDER, "multiplied-out polynomials")?;
        Ok(self.hopping()?.polynomials())
    }

    /// Refuses a shard, and an expansion that cannot stand in for one of this kind.
    #[doc(hidden)]
    pub fn check_serves(&self, kind: ExpansionKind) -> Result<()> {
        let fault = match self.shard {
            Shard::WHOLE if self.kind.serves(kind) => return Ok(()),
            Shard::WHOLE => format!("is of the kind {}, and this takes the kind {kind}", self.kind),
            _ => "is incomplete; merge the shards first".into(),
        };
        Err(Error::InvalidInput(format!("{self} {fault}")))
    }
}

impl std::fmt::Display for Expansion {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.shard != Shard::WHOLE {
            write!(out, "shard {} of ", self.shard)?;
        }
        let kind = if self.kind == ExpansionKind::Scalar {
            String::new()
        } else {
            format!(" {}", self.kind)
        };
        write!(
            out,
            "the order-{}{kind} expansion of the {} (bonds {})",
            self.order(),
            describe(self.lattice()),
            self.fingerprint
        )
    }
}
