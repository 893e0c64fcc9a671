//! The numbers that were calibrated. `docs/estimate.md` tells on what.

/// The true value should lie within this many errors. Every test of "surely" takes as many.
pub const SURE: f64 = 2.0;

// The sum of one series.

/// The error of a sum is this factor times its terms, added in quadrature.
pub const ERROR_FACTOR: f64 = 2.2;
/// The weight of the scatter of Dlog approximants, which are few.
pub const DLOG_SCATTER: f64 = 1.5;
/// The weight of the scatter of the approximants of √J, which fall on both sides of the truth.
pub const ROOT_SCATTER: f64 = 0.4;
/// The weight of the distance from the quadratic approximants to the Padé ones.
pub const DISSENT: f64 = 0.3;
/// The weight of the next term of the series.
pub const NEXT_TERM: f64 = 0.3;

// What no diagram sees.

/// In a plane, a shorter series than this lacks the reversed droplets that soften a state, and its
/// approximants agree on a false plateau. Errors grow as the cube of the ratio.
pub const PLANAR_ORDER: f64 = 21.5;
/// A wall weighs at least this times χ/Δφ² for each site that it cuts.
pub const SOFT_WALL: f64 = 4.0;
/// Order is in doubt if unseen droplets fill more than this share of the lattice.
pub const DILUTE: f64 = 0.03;
/// The longest transverse correlation length that a series sees, as a share of its order.
pub const SEEN_LENGTH: f64 = 0.25;
/// Loops of the lattice that the series has not seen may put a transition off by this factor.
pub const LOOP_DELAY: f64 = 1.25;
/// A source may lower the critical |κ| of a vector's pattern by this factor.
pub const SOURCE_SHIFT: f64 = 1.05;

// When there is no number.

/// A variance can diverge, so an error past this share of it is no bound.
pub const LOOSE: f64 = 0.4;
/// A heat capacity has no unit. One that is known to within this is given all the same.
pub const SMALL_HEAT: f64 = 0.15;
