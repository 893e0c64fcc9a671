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
/// Beyond its linear response, a source acts on a vector antiferromagnet like a relative change of the
/// temperature by up to this times the ⟨φ⟩ that it induces.
pub const CANTING_SHIFT: f64 = 0.15;
/// A smaller change of the temperature than this is lost in the other errors.
pub const LEAST_SHIFT: f64 = 3e-4;

// When there is no number.

/// The linear response is not taken past this share of the field's size.
pub const MOST_CANTING: f64 = 0.5;
/// A variance can diverge, so an error past this share of it is no bound.
pub const LOOSE: f64 = 0.4;
/// A heat capacity has no unit. One that is known to within this is given all the same.
pub const SMALL_HEAT: f64 = 0.15;

/// The terms of the spherical model that stand for those past the order. `docs/magnets.md` tells on what
/// these were set.
pub mod spherical {
    /// The ratio of the true terms to those falls as this power. In the end it is 1/γ − 1/2 = 0.216.
    pub const DECAY: f64 = 0.235;
    /// The terms of one mode fall as if all stood at this share of their mean distance from the order.
    pub const TYPICAL_TERM: f64 = 0.55;
    /// With order, the ratio stops falling after ⟨φ⟩ to minus this power more terms.
    pub const SATURATION: i32 = 8;
    /// The order times the change in one order adds to the value with the first factor, and to the error
    /// with the second.
    pub const DRIFT: [f64; 2] = [0.1, 0.16];
    /// If they make up the share t of the sum, they are in doubt by the first share, and by t times the second.
    pub const TAIL_DOUBT: [f64; 2] = [0.012, 0.2];
    /// The second grows without bound as t comes to this.
    pub const LONGEST_TAIL: f64 = 0.6;
    /// With order they fall less than that, which adds this times m² (1 − m²)² to the sum, unless t is
    /// below the second number.
    pub const ORDER_SHIFT: [f64; 2] = [0.04, 0.015];
    /// The doubt of that, as a share of it.
    pub const ORDER_DOUBT: f64 = 0.8;
    /// They are also in doubt by this times t, if several waves are favoured.
    pub const SEVERAL_WAVES: f64 = 0.55;
    /// The zero of χ^(−1/γ) is in doubt by these times its scatter, times t, and over t.
    pub const ZERO_DOUBT: [f64; 3] = [1.5, 0.04, 0.0005];
    /// The weight of the distance between the two methods.
    pub const DISAGREEMENT: f64 = 0.4;
    /// With less than this t, the approximants alone give the force.
    pub const LEAST_TAIL: f64 = 0.003;
}
