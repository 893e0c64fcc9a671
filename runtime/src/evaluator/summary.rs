//! The lattice, as far as the runtime needs it.

use crate::model::{BondClass, BondCoupling, Layout, Model, SiteKind, coordination};
use crate::number::{Number, Real, to_doubles};

/// What an evaluator knows of its lattice. Two are equal if their public fields and their bonds are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LatticeSummary {
    /// The lattice's name.
    pub name: String,
    /// The dimension of space.
    pub dimension: usize,
    /// The number of neighbours of a site, z, or the most that any site has.
    pub coordination: usize,
    /// Whether every closed walk has an even length.
    pub is_bipartite: bool,
    classes: Vec<BondClass>,
    /// Empty if every bond has the weight 1, and every site the same surroundings.
    kinds: Vec<SiteKind>,
    is_rounded: bool,
    period: Option<usize>,
    loop_length: Derived,
}

/// A number that follows from the lattice, and so cannot tell two apart, even where one lacks it.
#[derive(Clone, Debug, Eq)]
struct Derived(Option<usize>);

impl PartialEq for Derived {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// How the lattice acts on a uniform field, at some physical parameters and to some order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surroundings {
    /// z, in which a time bond counts as r cosh μ.
    pub coordination: f64,
    /// The same with the size of each hopping: the most that a site can feel.
    pub size: f64,
    /// The number of directions in which the coupled sites go on for ever, as far as the order sees.
    pub dimension: usize,
    /// The size of the strongest bond in those directions, unless the bonds have weights.
    pub strongest: f64,
    /// The sites that are coupled round a periodic time, or else 1.
    pub section: f64,
}

impl LatticeSummary {
    /// Collects the fields.
    pub fn new(name: &str, dimension: usize, coordination: usize, is_bipartite: bool) -> Self {
        Self {
            name: name.into(),
            dimension,
            coordination,
            is_bipartite,
            classes: vec![BondClass::plain(BondCoupling::Fixed, coordination)],
            kinds: Vec::new(),
            is_rounded: false,
            period: None,
            loop_length: Derived(None),
        }
    }

    /// Makes the last axis time, with a `period` of N_t sites, or infinite.
    pub fn with_time(self, period: Option<usize>) -> Self {
        let in_space = BondClass::plain(BondCoupling::Fixed, self.coordination.saturating_sub(2));
        Self { classes: vec![in_space, BondClass::plain(BondCoupling::Time, 2)], period, ..self }
    }

    /// The classes of its bonds, starting with the fixed one.
    #[doc(hidden)]
    pub fn classes(&self) -> &[BondClass] {
        &self.classes
    }

    /// Gives it weighted bonds, and one kind of site or more.
    #[doc(hidden)]
    pub fn with_weights(
        self,
        classes: Vec<BondClass>,
        kinds: Vec<SiteKind>,
        is_rounded: bool,
    ) -> Self {
        Self { classes, kinds, is_rounded, ..self }
    }

    /// Whether its bonds have weights or its sites are inequivalent.
    pub fn is_weighted(&self) -> bool {
        !self.kinds.is_empty()
    }

    /// Whether all its bonds are of one class and weight, and all its sites of one kind.
    #[doc(hidden)]
    pub fn is_plain(&self) -> bool {
        self.classes.len() == 1 && !self.is_weighted()
    }

    /// The kinds of site, if it is weighted.
    #[doc(hidden)]
    pub fn kinds(&self) -> &[SiteKind] {
        &self.kinds
    }

    /// The share of each kind of site in the cell.
    pub(crate) fn shares(&self) -> Vec<f64> {
        let cell: usize = self.kinds.iter().map(|kind| kind.count).sum();
        let shares = self.kinds.iter().map(|kind| kind.count as f64 / cell as f64);
        if self.kinds.is_empty() { vec![1.0] } else { shares.collect() }
    }

    /// Whether it has so many different weights that their sums are rounded, and not exact.
    pub fn is_rounded(&self) -> bool {
        self.is_rounded
    }

    /// The model with the parameters that this lattice gives it.
    #[doc(hidden)]
    pub fn fit(&self, model: &Model) -> Model {
        model.with_lattice(&self.classes, &self.kinds)
    }

    /// A bound on the sum of the sizes of the hoppings round a site, at the couplings of the classes.
    #[doc(hidden)]
    pub fn size_at(&self, bonds: &[f64]) -> f64 {
        let couplings = [1.0].into_iter().chain(bonds.iter().map(|each| f64::abs(*each)));
        self.classes.iter().zip(couplings).map(|(class, each)| each * each.ratio(&class.size)).sum()
    }

    /// Whether the last axis is time.
    pub fn has_time(&self) -> bool {
        self.classes.iter().any(|class| class.coupling == BondCoupling::Time)
    }

    /// N_t, if there is a time axis and it is periodic.
    pub fn period(&self) -> Option<usize> {
        self.period
    }

    /// N_t, if a diagram of this order can wind round it.
    #[doc(hidden)]
    pub fn period_within(&self, order: usize) -> Option<usize> {
        self.period.filter(|&period| period <= order)
    }

    pub(crate) fn surroundings<T: Real>(
        &self,
        layout: &Layout,
        physical: &[T],
        order: usize,
    ) -> Surroundings {
        let bonds = layout.bond_inputs(&to_doubles(physical));
        let mut found = Surroundings {
            coordination: coordination(&self.classes, &bonds, &0.0),
            size: self.size_at(&bonds),
            dimension: self.dimension,
            strongest: 1.0,
            section: 1.0,
        };
        if let (true, &[c, ..]) = (self.has_time(), &bonds[..]) {
            match self.period_within(order) {
                _ if c == 0.0 => found.dimension -= 1,
                Some(period) => {
                    found.dimension -= 1;
                    found.section = period as f64;
                }
                None => found.strongest = c.max(1.0),
            }
        }
        found
    }

    /// Sets the [`loop_length`](Self::loop_length).
    pub fn with_loop_length(self, length: usize) -> Self {
        Self { loop_length: Derived(Some(length)), ..self }
    }

    /// The length of the loops that it takes to link all the bonds of a site to one another. To
    /// shorter diagrams the lattice looks like a tree. A chain has none, and neither an expansion
    /// file nor emitted source of version 1 records it.
    pub fn loop_length(&self) -> Option<usize> {
        self.loop_length.0
    }

    /// The order from which a series has seen enough of the loops to tell a critical point: about
    /// two of them side by side.
    pub(crate) fn order_for_loops(&self) -> usize {
        self.loop_length().map_or(0, |length| 2 * length - 1)
    }
}
