//! The exact hopping expansion of a lattice, W = ln Z / N = Σ κⁿ a_n(M₁, M₂, …), for any model.

mod cache;
mod file;
mod monomial;
mod paper;
mod renormalise;
mod repeats;
mod sum;

use std::collections::BTreeMap;
use std::str::FromStr;
use std::sync::atomic::AtomicBool;

use lattice_lde_runtime::{LatticeSummary, Number};
use num_rational::BigRational;

pub use cache::Cache;
pub(crate) use monomial::Monomial;
pub use paper::{Counting, DiagramExpansion};
use renormalise::Held;
pub(crate) use renormalise::{Cumulants, Term};

use crate::algebra::Polynomial;
use crate::error::{Error, Result, check_order};
use crate::lattice::Lattice;

const MAX_SHARDS: usize = 100_000;
/// Past this order the multiplied-out a_n take minutes, and nothing else needs them.
const MAX_POLYNOMIAL_ORDER: usize = 16;

/// One of several equal shares of the work of an expansion, written `I/N` and counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// All of the work.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Share `index` of `count`, with 1 ≤ `index` ≤ `count` ≤ 100,000.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        match 1 <= index && index <= count && count <= MAX_SHARDS {
            true => Ok(Self { index, count }),
            false => Err(Self::invalid(&format!("{index}/{count}"))),
        }
    }

    fn invalid(text: &str) -> Error {
        Error::InvalidInput(format!(
            "the shard {text:?} is not I/N with 1 <= I <= N <= {MAX_SHARDS}"
        ))
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        numbers
            .ok_or_else(|| Self::invalid(text))
            .and_then(|(index, count)| Self::new(index, count))
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}

/// The lattice's side of W, in the form that the program stage consumes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hopping {
    pub lattice: LatticeSummary,
    pub order: usize,
    /// Sorted by monomial.
    pub terms: Vec<Term>,
    /// Whether the terms are those of the block sum Φ, and not those of W itself.
    pub is_block_sum: bool,
}

impl Hopping {
    pub fn new(
        lattice: LatticeSummary,
        order: usize,
        terms: BTreeMap<Monomial, BigRational>,
        is_block_sum: bool,
    ) -> Self {
        let term = |(monomial, coefficient): (Monomial, _)| Term {
            monomial,
            edges: monomial.weight() / 2,
            coefficient,
        };
        Self { lattice, order, terms: terms.into_iter().map(term).collect(), is_block_sum }
    }

    pub fn truncated(&self, order: usize) -> Self {
        let terms = self.terms.iter().filter(|term| term.edges <= order).cloned().collect();
        Self { lattice: self.lattice.clone(), order, terms, is_block_sum: self.is_block_sum }
    }

    /// \[δ^r\] W(δκ) for r = 0 … R, at cumulants that are themselves series in δ.
    pub fn series<N: Number>(&self, kappa: &N, cumulants: &Cumulants<N>) -> Vec<N> {
        match self.is_block_sum {
            true => renormalise::renormalised_series(
                &self.terms,
                kappa,
                cumulants,
                self.order,
                Held::Source,
            ),
            false => renormalise::plain_series(&self.terms, kappa, cumulants, self.order),
        }
    }

    /// The coefficient of κⁿ in −Γ at fixed ⟨φ⟩, for n ≥ 2, from M₂, M₃, … and 1/M₂.
    /// Entries 0 and 1 are zero, here and in `cumulants`. The terms must be those of Φ.
    pub fn fluctuations<N: Number>(&self, cumulants: &[N], inverse_variance: &N) -> Vec<N> {
        let cumulants: Vec<Vec<N>> = cumulants.iter().map(|each| vec![each.clone()]).collect();
        let (one, held) = (inverse_variance.integer(1), Held::Field(inverse_variance));
        renormalise::renormalised_series(&self.terms, &one, &cumulants, self.order, held)
    }

    /// a_0 … a_R at the given M_0 … M_R.
    pub fn coefficients<N: Number>(&self, cumulants: impl Iterator<Item = N>) -> Vec<N> {
        let cumulants: Vec<Vec<N>> =
            cumulants.take(self.order + 1).map(|cumulant| vec![cumulant]).collect();
        self.series(&cumulants[0][0].integer(1), &cumulants)
    }

    fn polynomials(&self) -> Vec<Polynomial> {
        self.coefficients((0..).map(Polynomial::variable))
    }
}

/// A lattice's expansion to some order, or one shard of it. It serves every model.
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
    hopping: Hopping,
    fingerprint: String,
    shard: Shard,
    blocks: Vec<u64>,
}

impl Expansion {
    /// Enumerates and embeds the blocks of up to `order` edges, on all cores.
    pub fn new(lattice: &Lattice, order: usize) -> Result<Self> {
        Self::of_shard(lattice, order, Shard::WHOLE, |_| {})
    }

    /// Does one share of the work. `progress` is told the fraction done.
    pub fn of_shard(
        lattice: &Lattice,
        order: usize,
        shard: Shard,
        progress: impl Fn(f64) + Sync,
    ) -> Result<Self> {
        Self::of_shard_until(lattice, order, shard, progress, &AtomicBool::new(false))
    }

    /// [`of_shard`](Self::of_shard), which gives up once `cancel` is set.
    #[doc(hidden)]
    pub fn of_shard_until(
        lattice: &Lattice,
        order: usize,
        shard: Shard,
        progress: impl Fn(f64) + Sync,
        cancel: &AtomicBool,
    ) -> Result<Self> {
        lattice.check_order(order)?;
        let (terms, blocks) = sum::block_sum(lattice, order, shard, &progress, cancel)?;
        let hopping = Hopping::new(lattice.summary().clone(), order, terms, true);
        Ok(Self { hopping, fingerprint: lattice.fingerprint(), shard, blocks })
    }

    /// Adds up shards, given in any order. Each must be there exactly once.
    pub fn merge(shards: &[Self]) -> Result<Self> {
        let refuse = |reason: String| Err(Error::InvalidInput(format!("cannot merge: {reason}")));
        let Some(first) = shards.first() else { return refuse("there are no shards".into()) };
        let mut seen = vec![false; first.shard.count];
        let (mut terms, mut blocks) =
            (BTreeMap::<Monomial, BigRational>::new(), vec![0u64; first.order()]);
        for part in shards {
            if !part.is_sibling_of(first) {
                return refuse(format!("{part} does not match {first}"));
            }
            if std::mem::replace(&mut seen[part.shard.index - 1], true) {
                return refuse(format!("shard {} is given twice", part.shard));
            }
            for term in &part.hopping.terms {
                terms.entry(term.monomial).or_default().increase(&term.coefficient);
            }
            blocks
                .iter_mut()
                .zip(&part.blocks)
                .for_each(|(total, &count)| *total = total.saturating_add(count));
        }
        if let Some(missing) = seen.iter().position(|&seen| !seen) {
            return refuse(format!("shard {}/{} is missing", missing + 1, seen.len()));
        }
        let hopping = Hopping::new(first.lattice().clone(), first.order(), terms, true);
        Ok(Self { hopping, fingerprint: first.fingerprint.clone(), shard: Shard::WHOLE, blocks })
    }

    /// Whether the two are shards of one expansion, split the same way.
    pub fn is_sibling_of(&self, other: &Self) -> bool {
        (self.lattice(), &self.fingerprint, self.order(), self.shard.count)
            == (other.lattice(), &other.fingerprint, other.order(), other.shard.count)
    }

    /// The lattice.
    pub fn lattice(&self) -> &LatticeSummary {
        &self.hopping.lattice
    }

    /// The highest power of κ.
    pub fn order(&self) -> usize {
        self.hopping.order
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
        self.hopping()?;
        if self.fingerprint != lattice.fingerprint() || self.order() < order {
            return Err(Error::InvalidInput(format!(
                "{self} does not match order {order} on the {lattice}"
            )));
        }
        let hopping =
            Hopping { lattice: lattice.summary().clone(), ..self.hopping.truncated(order) };
        Ok(Self {
            hopping,
            fingerprint: self.fingerprint.clone(),
            shard: self.shard,
            blocks: self.blocks[..order].to_vec(),
        })
    }

    /// a_0 … a_R multiplied out, up to order 16. Variable k is the cumulant M_k, with M₀ = ln I₀.
    pub fn polynomials(&self) -> Result<Vec<Polynomial>> {
        check_order(self.order(), MAX_POLYNOMIAL_ORDER, "multiplied-out polynomials")?;
        Ok(self.hopping()?.polynomials())
    }

    pub(crate) fn hopping(&self) -> Result<&Hopping> {
        match self.shard {
            Shard::WHOLE => Ok(&self.hopping),
            _ => Err(Error::InvalidInput(format!("{self} is incomplete; merge the shards first"))),
        }
    }
}

impl std::fmt::Display for Expansion {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.shard != Shard::WHOLE {
            write!(out, "shard {} of ", self.shard)?;
        }
        let LatticeSummary { name, dimension, .. } = self.lattice();
        write!(
            out,
            "the order-{} expansion of the {dimension}D {name} lattice (bonds {})",
            self.order(),
            self.fingerprint
        )
    }
}
