//! The weights of bonds. A bond has one for each class, and its hopping is κ Σ weight × coupling.

use std::collections::BTreeSet;

use lattice_lde_runtime::internal::{
    BondClass, BondCoupling, CellSite, MAX_BOND_COUPLINGS, SiteKind,
};
use lattice_lde_runtime::{Exact, Number};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::translations::Translations;
use super::{Lattice, Link};
use crate::algebra::common_factor;
use crate::error::Error;

pub(super) const MAX_NEIGHBOURS: usize = 2000;
/// A lattice with more neighbours counts as weighted, even if every weight is 1.
pub(crate) const MAX_PLAIN_NEIGHBOURS: usize = 64;
/// Sums are exact with so few sizes of weight, or with few neighbours and weights of so few bits.
const FEW_WEIGHTS: usize = 8;
const FEW_BITS: u64 = 32;
/// Exact weights must be whole numbers of this many bits in some unit, or the order could not pass 6.
const MAX_BITS: u64 = 128;
const MAX_NAME: usize = 40;
pub(crate) const WEIGHT_RULE: &str =
    "a decimal, a fraction, or a name of up to 40 letters, digits and underscores";

/// The weight of a bond in each class.
pub(crate) type Weights = Vec<BigRational>;

pub(super) fn too_many_neighbours() -> String {
    format!("the limit is {MAX_NEIGHBOURS} neighbours of a site")
}

fn is_word(name: &str) -> bool {
    (1..=MAX_NAME).contains(&name.len())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// A weight as it is typed: a factor, and the name of any coupling.
pub(crate) fn read_weight(text: &str) -> Result<(BigRational, Option<String>), String> {
    let fault = || format!("the weight {text:.60?} must be {WEIGHT_RULE}");
    if let Ok(number) = text.parse::<Exact>() {
        return Ok((number.as_ratio().ok_or_else(fault)?.clone(), None));
    }
    let name = text.trim().to_lowercase();
    let (sign, name) = name.strip_prefix('-').map_or((1, &name[..]), |rest| (-1, rest));
    let is_name = is_word(name)
        && name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.parse::<f64>().is_err();
    is_name.then(|| (BigInt::from(sign).into(), Some(name.into()))).ok_or_else(fault)
}

fn bits_of(classes: &[BondClass], unit: &BigRational) -> u64 {
    let size: BigRational = classes.iter().map(|class| &class.size).sum();
    (size / unit).ceil().to_integer().bits()
}

/// The names among some weights, in alphabetical order.
pub(super) struct Couplings(Vec<String>);

impl Couplings {
    pub fn of<'a>(weights: impl IntoIterator<Item = &'a str>) -> Result<Self, String> {
        let mut names = BTreeSet::new();
        for text in weights {
            names.extend(read_weight(text)?.1);
            if names.len() > MAX_BOND_COUPLINGS {
                let names = Vec::from_iter(names).join(", ");
                return Err(format!(
                    "the limit is {MAX_BOND_COUPLINGS} named couplings, not {names}"
                ));
            }
        }
        Ok(Self(names.into_iter().collect()))
    }

    pub fn weights(&self, text: &str) -> Result<Weights, String> {
        let (factor, name) = read_weight(text)?;
        let class =
            self.0.iter().position(|known| Some(known) == name.as_ref()).map_or(0, |at| at + 1);
        let mut weights = vec![BigRational::zero(); self.0.len() + 1];
        weights[class] = factor;
        Ok(weights)
    }

    pub fn classes(&self) -> Vec<BondCoupling> {
        let named = self.0.iter().map(|name| BondCoupling::Named(name.clone(), None));
        [BondCoupling::Fixed].into_iter().chain(named).collect()
    }
}

impl Lattice {
    /// Gives a named coupling of its bonds a default value.
    pub fn with_default(mut self, coupling: &str, value: impl Into<Exact>) -> Result<Self, Error> {
        let name = coupling.trim().to_lowercase();
        let is_it = |known: &&mut BondCoupling| known.name() == Some(&name);
        let Some(known) = self.couplings.iter_mut().find(is_it) else {
            return Err(Error::InvalidLattice(format!("no bond has the coupling {coupling:?}")));
        };
        *known = BondCoupling::Named(name, Some(value.into()));
        Ok(self.summarised())
    }

    /// The lattice with these values for its named couplings, and every weight times `factor`.
    pub(super) fn at_couplings(&self, values: &[BigRational], factor: &BigRational) -> Self {
        let number = |link: Link| {
            let named = link.weights[1..].iter().zip(values).map(|(weight, value)| weight * value);
            Link { weights: vec![(named.sum::<BigRational>() + &link.weights[0]) * factor], ..link }
        };
        self.with_links(&[BondCoupling::Fixed], self.links().map(number))
    }

    /// Each bond as its two sublattices, its length or else 0, and its weight at the default couplings.
    pub(crate) fn numbers(&self) -> Result<Vec<([usize; 2], f64, f64)>, Error> {
        let mut values = vec![1.0];
        for coupling in &self.couplings[1..] {
            let BondCoupling::Named(_, Some(default)) = coupling else {
                let name = coupling.name().unwrap_or_default();
                return Err(Error::InvalidLattice(format!("the coupling {name} needs a default")));
            };
            values.push(default.to_real(53));
        }
        let distances = self.frame().map(|frame| frame.distances());
        let length = |from, to| distances.as_ref().map_or(0.0, |distance| distance(from, to));
        let shortest = self.links().map(|it| length(it.from, it.to)).filter(|&it| it > 0.0);
        let shortest = shortest.fold(f64::INFINITY, f64::min);
        let bond = |Link { from, to, weights }| {
            let weight = weights.iter().zip(&values).map(|(w, value)| value * 0.0.ratio(w)).sum();
            ([from, to.sublattice.into()], length(from, to) / shortest, weight)
        };
        Ok(self.links().map(bond).collect())
    }

    /// The same bonds with other weights, in the order of [`numbers`](Self::numbers).
    pub(crate) fn with_numbers(
        &self,
        weights: impl Iterator<Item = String>,
    ) -> Result<Self, Error> {
        let link = |(link, text): (Link, String)| {
            Ok(Link { weights: vec![read_weight(&text)?.0], ..link })
        };
        let links: Result<Vec<Link>, String> = self.links().zip(weights).map(link).collect();
        let graph = links.map(|links| self.with_links(&[BondCoupling::Fixed], links));
        graph.and_then(|graph| graph.finished_like(self)).map_err(Error::InvalidLattice)
    }

    /// The graph without its bonds of weight 0.
    pub(super) fn without_zeros(&self) -> Self {
        let links = self.links().filter(|link| !link.weights.iter().all(Zero::is_zero));
        self.with_links(&self.couplings, links)
    }

    /// Makes a lattice of a connected graph. Bonds of weight 0 stay only if they hold it together.
    pub(super) fn finished(mut self) -> Result<Self, String> {
        if self.weights.iter().flatten().any(|weights| weights.iter().all(Zero::is_zero)) {
            let lean = self.without_zeros();
            if Translations::of(&lean)?.reaches_as_far_as(&Translations::of(&self)?) {
                self = Self { kinds: self.kinds, ..lean };
            }
        }
        if self.summary.coordination > MAX_NEIGHBOURS {
            return Err(too_many_neighbours());
        }
        self.kinds = self.near_kinds();
        self.exact_kinds = self.find_kinds();
        if self.likeness.is_none() {
            self.kinds.clone_from(&self.exact_kinds);
        }
        let lattice = self.summarised().with_loops();
        if !lattice.summary.is_rounded() && lattice.bits_of_a_step() > MAX_BITS {
            return Err(format!(
                "the weights have too many digits: in a common unit they must be whole numbers \
                 below 2^{MAX_BITS}"
            ));
        }
        Ok(lattice)
    }

    /// Tells the summary of the weights and the kinds of site, unless the lattice is plain.
    fn summarised(mut self) -> Self {
        let all = || self.weights.iter().flatten();
        let is_long = self.summary.coordination > MAX_PLAIN_NEIGHBOURS;
        if !is_long
            && self.exact_roots().count() == 1
            && all().all(|each| each[..] == [BigRational::one()])
        {
            return self;
        }
        let cell = BigRational::from_integer(self.sublattices().into());
        let mut classes = Vec::new();
        for (class, coupling) in self.couplings.iter().cloned().enumerate() {
            let strength = all().map(|weights| &weights[class]).sum::<BigRational>() / &cell;
            let size =
                |around: &Vec<Weights>| around.iter().map(|weights| weights[class].abs()).sum();
            let size = self.weights.iter().map(size).max().unwrap_or_default();
            classes.push(BondClass { coupling, strength, size });
        }
        let kinds = self
            .roots()
            .map(|(root, count)| SiteKind { name: self.name_of(root).to_lowercase(), count });
        let sizes: BTreeSet<BigRational> = all().map(|weights| weights[0].abs()).collect();
        let bits = bits_of(&classes, &self.unit_of_weight());
        let is_costly = sizes.len() > FEW_WEIGHTS && (is_long || bits > FEW_BITS);
        let is_rounded = classes.len() == 1 && (is_costly || self.likeness.is_some());
        self.summary = self.summary.clone().with_weights(classes, kinds.collect(), is_rounded);
        self
    }

    /// The name of a site as part of a parameter's: its own if that is a word, and else its number.
    fn name_of(&self, site: usize) -> String {
        if self.sites.0.iter().all(|name| is_word(name)) {
            self.sites.0[site].clone()
        } else {
            (site + 1).to_string()
        }
    }

    /// The name and the kind of each site of the cell.
    #[doc(hidden)]
    pub fn sites(&self) -> Vec<CellSite> {
        let site = |index: usize| CellSite {
            name: self.name_of(index),
            kind: self.kinds[index].into(),
            sign: 1.0,
            moment: 0.0.ratio(&self.moment(index)),
        };
        (0..self.sublattices()).map(site).collect()
    }

    /// The largest number of which every weight is a whole multiple.
    pub(crate) fn unit_of_weight(&self) -> BigRational {
        let distinct = BTreeSet::from_iter(self.weights.iter().flatten().flatten());
        common_factor(distinct.iter().copied())
    }

    /// The bits that each line adds to an exact sum over the embeddings.
    pub(crate) fn bits_of_a_step(&self) -> u64 {
        bits_of(self.summary.classes(), &self.unit_of_weight())
    }

    /// The weights of the bonds of each sublattice, in the order of its neighbours.
    pub(crate) fn weights(&self) -> &[Vec<Weights>] {
        &self.weights
    }

    /// The same with the positions of `original`, from which its graph was made.
    pub(super) fn finished_like(self, original: &Self) -> Result<Self, String> {
        let lattice = self.finished()?;
        match (lattice.as_built_in(), original.frame()) {
            (Some(built_in), Some(frame)) if built_in.frame().as_ref() == Some(&frame) => {
                Ok(built_in)
            }
            (_, Some(frame)) => Ok(lattice.with_frame(frame)),
            (_, None) => Ok(Self { unfit_positions: original.unfit_positions.clone(), ..lattice }),
        }
    }
}
