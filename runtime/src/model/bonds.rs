//! A bond has a class, and its hopping is κ times its weight times the coupling of that class.
//!
//! Weights are numbers, which the expansion has summed over. A coupling stays a symbol: it is a
//! parameter of the model, and an input of the generated code.

use num_rational::BigRational;

use crate::number::Number;

/// The most classes of bonds whose coupling is a parameter.
pub const MAX_BOND_COUPLINGS: usize = 4;

/// What multiplies the weights of a class of bonds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BondCoupling {
    /// Nothing.
    Fixed,
    /// The anisotropy and the chemical potential of [a time axis](super::time).
    Time,
}

/// The bonds that share a coupling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BondClass {
    /// That coupling.
    pub coupling: BondCoupling,
    /// The sum of their weights round a site.
    pub strength: BigRational,
}

impl BondClass {
    /// A class of which each site has this many bonds of weight 1.
    pub fn plain(coupling: BondCoupling, neighbours: usize) -> Self {
        Self { coupling, strength: BigRational::from_integer(neighbours.into()) }
    }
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
