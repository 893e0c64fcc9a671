//! The weights of a lattice and its rulers as integers, in units that depend on how they are summed.
//!
//! Exact sums take the largest unit in which all are whole, and an integer type that the bound
//! (Σ|w|)^lines fits. Rounded sums scale Σ|w| and each ruler to below 1.

use lattice_lde_runtime::internal::stop_if_cancelled;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::embedding::Space;
use super::rings::FIXED_BITS;
use crate::algebra::common_denominator;
use crate::error::{Error, Result};
use crate::lattice::{Lattice, Ruler, Site};

/// The widest exact sum.
pub(crate) const MAX_SUM_BITS: usize = 1024;
/// For the sign, and the sum over the sites of a cell.
const SPARE_BITS: usize = 6;

/// A ruler at every site that is within reach.
pub(crate) struct RulerRows {
    pub(super) ends: Option<[usize; 2]>,
    /// As seen from its first end and from its second, by the sublattice of that end.
    pub(super) rows: [Vec<Vec<BigInt>>; 2],
    /// What multiplies a sum that has it.
    pub unit: BigRational,
}

/// A power of two that is above the size of a number, by less than a factor 4.
fn bound(size: &BigRational) -> BigRational {
    BigRational::from_integer(2.into())
        .pow(size.numer().bits() as i32 - size.denom().bits() as i32 + 1)
}

fn in_fixed_point(value: &BigRational, unit: &BigRational) -> BigInt {
    ((value.numer() * unit.denom()) << FIXED_BITS) / (value.denom() * unit.numer())
}

impl RulerRows {
    pub fn new(lattice: &Lattice, space: &Space, ruler: &Ruler) -> Self {
        let rows_of =
            |value: &dyn Fn(usize, Site) -> Option<BigRational>| -> Vec<Vec<BigRational>> {
                stop_if_cancelled();
                let row =
                    |from| space.walks.row(from, |from, to| value(from, to).unwrap_or_default());
                (0..lattice.sublattices()).map(row).collect()
            };
        let forward = rows_of(&|from, to| ruler.at(from, to));
        let backward = match ruler.ends {
            Some(_) => rows_of(&|from, to| ruler.at(to.sublattice.into(), to.looking_back(from))),
            None => forward.clone(),
        };
        let all = || forward.iter().chain(&backward).flatten();
        let is_rounded = lattice.summary().is_rounded();
        let unit = if is_rounded {
            bound(&all().map(Signed::abs).max().unwrap_or_default())
        } else {
            BigRational::from_integer(common_denominator(all())).recip()
        };
        let whole = |x: &BigRational| {
            if is_rounded {
                in_fixed_point(x, &unit)
            } else {
                x.numer() * (unit.denom() / x.denom())
            }
        };
        let rows = [&forward, &backward]
            .map(|rows| rows.iter().map(|row| row.iter().map(whole).collect()).collect());
        Self { ends: ruler.ends, rows, unit }
    }
}

/// What the weighted embedders of all threads share.
pub(crate) struct Weighting<'a> {
    pub(super) lattice: &'a Lattice,
    pub(super) space: &'a Space,
    pub(super) rulers: &'a [RulerRows],
    /// By sublattice and bond.
    pub(super) weights: Vec<Vec<BigInt>>,
    /// For each kind of site, the set of those that it has bonds to.
    pub(super) joined: Vec<u32>,
    /// The least p for which w^(n + p) = w^n on every bond, if there is one.
    period: Option<usize>,
    /// The most that an exact sum takes.
    pub(super) bits: usize,
}

impl<'a> Weighting<'a> {
    /// What each line of a sum is to be multiplied by, and what the sum is then divided by.
    pub fn units(lattice: &Lattice) -> (BigRational, BigInt) {
        let cell = BigInt::from(lattice.sublattices());
        if lattice.summary().is_rounded() {
            return (bound(&lattice.summary().classes()[0].size), cell << FIXED_BITS);
        }
        (lattice.unit_of_weight(), cell)
    }

    /// The weights at these values of the named couplings.
    pub fn new(
        lattice: &'a Lattice,
        space: &'a Space,
        rulers: &'a [RulerRows],
        couplings: &[u8],
    ) -> Result<Self> {
        let (unit, _) = Self::units(lattice);
        let whole = |by_class: &Vec<BigRational>| {
            let named =
                by_class[1..].iter().zip(couplings).map(|(weight, &x)| weight * BigInt::from(x));
            let weight = named.sum::<BigRational>() + &by_class[0];
            if lattice.summary().is_rounded() {
                in_fixed_point(&weight, &unit)
            } else {
                (weight / &unit).to_integer()
            }
        };
        let weights: Vec<Vec<BigInt>> =
            lattice.weights().iter().map(|around| around.iter().map(whole).collect()).collect();
        let kind = |site: Site| lattice.kinds()[usize::from(site.sublattice)];
        let mut joined = vec![0; lattice.roots().count()];
        for root in (0..lattice.sublattices()).map(Site::origin) {
            lattice
                .neighbours(root)
                .for_each(|to| joined[usize::from(kind(root))] |= 1 << kind(to));
        }
        let period = if weights.iter().flatten().all(|w| w.is_zero() || w.is_one()) {
            Some(1)
        } else {
            weights.iter().flatten().all(|w| w.bits() <= 1).then_some(2)
        };
        let size =
            weights.iter().map(|around| around.iter().map(Signed::abs).sum::<BigInt>()).max();
        let longest = rulers
            .iter()
            .flat_map(|ruler| ruler.rows.iter().flatten().flatten())
            .map(BigInt::bits)
            .max();
        let bits =
            size.unwrap_or_default().pow(space.walks.order() as u32).bits() + longest.unwrap_or(0);
        let bits = bits as usize + SPARE_BITS;
        if bits > MAX_SUM_BITS && !lattice.summary().is_rounded() {
            return Err(Error::Overflow);
        }
        Ok(Self { lattice, space, rulers, weights, joined, period, bits })
    }

    /// The lowest power of the weights that equals this one.
    pub(super) fn telling_power(&self, power: usize) -> usize {
        self.period.map_or(power, |period| 1 + (power - 1) % period)
    }
}
