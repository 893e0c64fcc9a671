//! A bond has a class, and its hopping is κ times its weight times the coupling of that class.
//!
//! Weights are numbers, which the expansion has summed over. A coupling stays a symbol: it is a
//! parameter of the model, and an input of the generated code.

use num_rational::BigRational;

use crate::number::{Exact, Number};

/// The most classes of bonds whose coupling is a parameter.
pub const MAX_BOND_COUPLINGS: usize = 4;

/// What multiplies the weights of a class of bonds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BondCoupling {
    /// Nothing.
    Fixed,
    /// A parameter with this name, and perhaps a default.
    Named(String, Option<Exact>),
    /// The anisotropy and the chemical potential of a time axis.
    Time,
}

impl BondCoupling {
    /// Its name, if it is a named one.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Named(name, _) => Some(name),
            Self::Fixed | Self::Time => None,
        }
    }

    /// Its default, if it is a named one that has one.
    pub fn default(&self) -> Option<&Exact> {
        match self {
            Self::Named(_, default) => default.as_ref(),
            Self::Fixed | Self::Time => None,
        }
    }
}

/// The bonds that share a coupling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BondClass {
    /// That coupling.
    pub coupling: BondCoupling,
    /// The sum of their weights round a site, averaged over the cell.
    pub strength: BigRational,
    /// The largest sum of the sizes of their weights round a site.
    pub size: BigRational,
}

impl BondClass {
    /// A class of which each site has this many bonds of weight 1.
    pub fn plain(coupling: BondCoupling, neighbours: usize) -> Self {
        let strength = BigRational::from_integer(neighbours.into());
        Self { coupling, size: strength.clone(), strength }
    }
}

/// The sites of a cell that have the same surroundings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SiteKind {
    /// The name of the first of them.
    pub name: String,
    /// How many there are.
    pub count: usize,
}

/// A site of a cell, as a lattice that stands for that cell's has it.
#[derive(Clone, Debug, PartialEq)]
pub struct CellSite {
    /// Its name, as it was typed.
    pub name: String,
    /// Its kind there.
    pub kind: usize,
    /// −1 if its field is reversed there, and else 1.
    pub sign: f64,
    /// How strongly it feels the source. That is 1, except in a magnet with several sizes of moment.
    pub moment: f64,
}

/// z: the sum of the hoppings along the source round a site, over κ. The first class is the fixed
/// one, and `bonds` start with the hoppings of the others.
pub fn coordination<N: Number>(classes: &[BondClass], bonds: &[N], like: &N) -> N {
    let mut sum = like.ratio(&classes[0].strength);
    for (class, hopping) in classes[1..].iter().zip(bonds) {
        sum = hopping.times(&like.ratio(&class.strength)).plus(&sum);
    }
    sum
}
