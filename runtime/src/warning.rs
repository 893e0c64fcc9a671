//! Reasons to distrust a result, each with its tag, its cause and its remedies.

use std::fmt;

use crate::evaluator::LatticeSummary;
use crate::model::Layout;
use crate::remedy::{PMS, Remedy, advise};
use crate::scheme::{Kind, Scheme};

/// A reason to distrust a result. It displays as the trouble and the way round it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The last terms are as large as the first ones.
    Diverging,
    /// Another minimum has far smaller last terms, so this one is an artefact of the truncation.
    #[non_exhaustive]
    Spurious {
        /// The trial parameters of the better point.
        trial: Vec<f64>,
        /// Its free energy.
        f: f64,
        /// The option of `lde` that selects it.
        remedy: &'static str,
        /// The ways to select it, for any front end.
        remedies: Vec<Remedy>,
    },
    /// A lower minimum converges just as well: the transition is of first order.
    #[non_exhaustive]
    Metastable {
        /// The trial parameters of the lower minimum.
        trial: Vec<f64>,
        /// Its free energy.
        f: f64,
    },
    /// With several trial parameters, the stationary point near the physical state is a saddle.
    #[non_exhaustive]
    NearSaddle {
        /// The trial parameters of the saddle.
        trial: Vec<f64>,
    },
    /// With several trial parameters, f has no minimum near the physical state.
    NoNearbyMinimum,
    /// The chosen stationary point of f is not a minimum.
    NotMinimum(Kind),
    /// f is lower somewhere in the box, on its way out of it, than at any minimum.
    FallsOutOfBox,
    /// ⟨φ⟩ is beyond the site values, or χ is negative.
    Unphysical,
    /// The Hessian is so nearly singular that more than half of the digits are lost.
    LostPrecision,
    /// The symmetric state loses its stability only after a first-order transition.
    Spinodal,
    /// The symmetric state is unstable below the point found, and not above it.
    Inverted,
    /// One dimension has no transition.
    OneDimension,
    /// The series of χ₄ is too irregular to give β and δ.
    NoGap,
    /// Four dimensions have logarithmic corrections.
    Logarithms,
    /// The digits wanted took a higher precision than the one asked for.
    PrecisionRaised {
        /// The bits asked for.
        asked: u32,
        /// The digits wanted.
        digits: usize,
        /// The bits used.
        used: u32,
    },
    /// Some values shrink or grow with the precision, and are given as zero or infinity.
    AtLimit {
        /// Their names and limits.
        values: Vec<(String, f64)>,
        /// The last precision tried.
        bits: u32,
    },
    /// The cache could not be read or written, for this reason. The result is not affected.
    CacheBypassed(String),
    /// A series was cut after this order.
    UnusedTerms(usize),
    /// ⟨φ⟩ of the truncation may be 3% or more from the model's own.
    OffModel,
    /// The series gives no estimate of the values with these names.
    Unresolved(Vec<&'static str>),
    /// The series cannot tell on which side of a transition the point lies.
    Undecided,
    /// The bonds may order the field in a pattern that is not expanded, such as a noncollinear or a
    /// canted one.
    Staggered,
    /// The order is too low for the loops of the lattice.
    #[non_exhaustive]
    ShortSeries {
        /// The lattice's [`loop_length`](crate::LatticeSummary::loop_length).
        loop_length: usize,
        /// The order from which the warning is no longer given.
        needed: usize,
    },
    /// γ is still near its mean-field value, so the series has not reached the true exponents.
    Crossover,
    /// The methods of extrapolation differ by more than their errors allow.
    Disagreement,
    /// The neighbouring orders give another critical point, or another kind of transition.
    Doubtful,
    /// A continuous symmetry does not break in two dimensions or fewer.
    NoOrder,
    /// In the ordered phase at J = 0, Goldstone modes make χ and ξ infinite up to four dimensions.
    Goldstone,
    /// The lattice has no positions, so the values with these names are missing.
    NoPositions(&'static str),
    /// The series of μ₂ gives no estimate of the values with these names.
    NoLength(Vec<&'static str>),
    /// No diagram of this order winds round time, so the result is that of zero temperature.
    #[non_exhaustive]
    ZeroTemperature {
        /// N_t, which is also the lowest order that would see it.
        period: usize,
    },
    /// A user's list of coefficients seems to start with its highest power.
    Reversed,
    /// The values with these names are missing, since for this reason the positions give no distances.
    UnfitPositions(&'static str, String),
    /// The values with these names take distances, and the longest bond is this many times the shortest.
    UnequalBonds(&'static str, f64),
    /// The bonds single out no pattern of order.
    NoPattern,
    /// No change of signs makes the order uniform, so there is only the singularity of χ at its wave vector.
    WaveOnly,
    /// The bonds favour another pattern than the uniform one, which is what was solved for.
    NotUniform,
    /// Weights, distances or phases were rounded, which leaves at most this many digits.
    Rounded(usize),
    /// The source cants the order of a vector antiferromagnet, and the values are its linear response.
    Canted,
    /// A `.ucf` file looks like one from TB2J before version 0.7, which holds half the coupling.
    HalfCoupling,
    /// Bonds of a material that should be alike are not. It has the worst case, in words.
    UnlikeBonds(String),
    /// The vector on this line of an exchange file is not the one that its cell gives.
    MisplacedBond(usize),
    /// The last shells of a material change its mean-field T_c by up to this share.
    LastShells(f64),
    /// The moments of a material are not known.
    NoMoments,
    /// The bonds of a magnet go on in only so many directions, so it has no transition.
    NoTransition(usize),
    /// Several patterns of order are equally favoured, or the order turns from site to site.
    MaybeFirstOrder,
    /// The temperature is below that of the transition, so there is no paramagnet.
    BelowTransition,
    /// The series places a transition, but cannot tell its kind.
    UnknownKind,
    /// Two components in two dimensions have a transition that no series of powers places.
    Vortices,
}

impl Warning {
    /// A short name that never changes, such as `spurious`.
    pub fn tag(&self) -> &'static str {
        match self {
            Self::Diverging => "diverging",
            Self::Spurious { .. } => "spurious",
            Self::Metastable { .. } => "metastable",
            Self::NearSaddle { .. } => "near-saddle",
            Self::NoNearbyMinimum => "no-nearby-minimum",
            Self::NotMinimum(_) => "not-minimum",
            Self::FallsOutOfBox => "falls-out-of-box",
            Self::Unphysical => "unphysical",
            Self::LostPrecision => "lost-precision",
            Self::Spinodal => "spinodal",
            Self::Inverted => "inverted",
            Self::OneDimension => "one-dimension",
            Self::NoGap => "no-gap",
            Self::Logarithms => "logarithms",
            Self::PrecisionRaised { .. } => "precision-raised",
            Self::AtLimit { .. } => "at-limit",
            Self::CacheBypassed(_) => "cache-bypassed",
            Self::UnusedTerms(_) => "unused-terms",
            Self::OffModel => "off-model",
            Self::Unresolved(_) => "unresolved",
            Self::Undecided | Self::UnknownKind => "undecided",
            Self::Staggered => "staggered",
            Self::ShortSeries { .. } => "short-series",
            Self::Crossover => "crossover",
            Self::Disagreement => "disagreement",
            Self::Doubtful => "doubtful",
            Self::NoOrder | Self::NoTransition(_) | Self::Vortices => "no-order",
            Self::Goldstone => "goldstone",
            Self::NoPositions(_) | Self::UnfitPositions(..) => "no-positions",
            Self::UnequalBonds(..) => "unequal-bonds",
            Self::NoLength(_) => "no-length",
            Self::ZeroTemperature { .. } => "zero-temperature",
            Self::Reversed => "reversed",
            Self::NoPattern => "no-pattern",
            Self::WaveOnly => "wave-only",
            Self::NotUniform => "not-uniform",
            Self::Rounded(_) => "rounded",
            Self::Canted => "canted",
            Self::HalfCoupling => "half-coupling",
            Self::UnlikeBonds(_) => "unlike-bonds",
            Self::MisplacedBond(_) => "misplaced-bond",
            Self::LastShells(_) => "last-shells",
            Self::NoMoments => "no-moments",
            Self::MaybeFirstOrder => "maybe-first-order",
            Self::BelowTransition => "below-transition",
        }
    }

    /// The changes that may give a better result, as alternatives.
    pub fn remedies(&self) -> Vec<Remedy> {
        use Remedy::*;
        match self {
            Self::Diverging => vec![UseScheme(PMS), OtherOrder],
            Self::Spurious { remedies, .. } => remedies.clone(),
            Self::Metastable { trial, .. } => {
                vec![UseScheme(Scheme::Global), StartAt(trial[Layout::J])]
            }
            Self::NearSaddle { .. } => vec![VaryOnlyJ, UseScheme(PMS)],
            Self::NoNearbyMinimum => vec![VaryOnlyJ],
            Self::NotMinimum(_) => vec![UseSchemeInJ(Scheme::Minimum)],
            Self::FallsOutOfBox => vec![UseScheme(Scheme::Minimum)],
            Self::Unphysical => vec![UseScheme(PMS), UseScheme(Scheme::MeanField)],
            Self::LostPrecision => vec![MoreBits],
            Self::Inverted => vec![OtherOrder],
            Self::OffModel | Self::Doubtful | Self::Spinodal => vec![UseEstimate],
            Self::Unresolved(_)
            | Self::Undecided
            | Self::UnknownKind
            | Self::ShortSeries { .. }
            | Self::Crossover
            | Self::Disagreement => vec![HigherOrder],
            _ => Vec::new(),
        }
    }

    /// The message, with each remedy in the caller's own words.
    pub fn message(&self, word: impl Fn(Remedy) -> String) -> String {
        advise(&self.cause(), &self.remedies(), word)
    }

    pub(crate) fn cause(&self) -> String {
        let cause: &str = match self {
            Self::Diverging => {
                "the series does not converge here: its last terms are as large as its first, so \
                 the solution may be spurious"
            }
            Self::Spurious { trial, f, .. } => &format!(
                "this solution is spurious, an artefact of the truncation: the last terms are far \
                 smaller at the minimum near {trial:.3?}, where f is about {f:.3}"
            ),
            Self::Metastable { trial, f } => &format!(
                "this state is metastable, as near a first-order transition: the minimum near \
                 {trial:.3?} is lower, with f about {f:.4}"
            ),
            Self::NearSaddle { trial } => &format!(
                "there is no minimum near the physical state: the stationary point at {trial:.3?} \
                 is a saddle"
            ),
            Self::NoNearbyMinimum => {
                "there is no minimum near the physical state, as happens with several trial \
                 parameters at even orders or deep in the broken phase"
            }
            Self::NotMinimum(kind) => &format!(
                "this stationary point is not a minimum of f (its kind is {kind}), so near the \
                 transition it is not the stable state"
            ),
            Self::FallsOutOfBox => {
                "f falls below this minimum towards the edge of the box, a spurious effect of the \
                 truncation"
            }
            Self::Unphysical => {
                "the state is unphysical: phi exceeds the site values, or chi is negative"
            }
            Self::LostPrecision => {
                "the Hessian is nearly singular, so over half of the digits are lost"
            }
            Self::Spinodal => {
                "the transition is first order, so this point is only a spinodal, and the state \
                 jumps before it"
            }
            Self::Inverted => {
                "the last two coefficients of chi are negative, so this point is an artefact and no \
                 transition"
            }
            Self::OneDimension => {
                "one dimension has no transition: this point runs off as the order grows"
            }
            Self::NoGap => {
                "the series of chi4 is too irregular at this order to give beta and delta"
            }
            Self::Logarithms => {
                "four dimensions have logarithmic corrections, which shift the exponents by more \
                 than their stated errors"
            }
            Self::PrecisionRaised { asked, digits, used } => &format!(
                "{asked} bits are too few for {digits} digits here, so the precision was raised to \
                 {used}"
            ),
            Self::AtLimit { values, bits } => {
                let values: Vec<String> =
                    values.iter().map(|(name, limit)| format!("{name} = {limit}")).collect();
                let values = values.join(", ");
                &format!("{values} as far as {bits} bits can tell, as at a critical point")
            }
            Self::CacheBypassed(reason) => &format!("bypassing the cache: {reason}"),
            Self::UnusedTerms(order) => &format!("only the terms through order {order} are used"),
            Self::OffModel => {
                "phi is right for this truncation, but may be 3% or more from the model's own"
            }
            Self::Unresolved(names) => &format!("the series cannot tell {} here", names.join(", ")),
            Self::Undecided => {
                "this is too near a transition for the series to tell the phase, so the errors \
                 cover both sides"
            }
            Self::Staggered => {
                "the bonds may order the field here in a pattern that is not expanded, such as a \
                 noncollinear or a canted one"
            }
            Self::ShortSeries { loop_length, needed } => &format!(
                "the series is too short for this lattice, whose loops have {loop_length} bonds: \
                 below order {needed} it sees little more than a tree"
            ),
            Self::Crossover => {
                "gamma is too near 1 for this dimension: the series is in a crossover from a \
                 tricritical or Gaussian point, or sees only a spinodal, so its exponents are not \
                 the true ones"
            }
            Self::Disagreement => {
                "the methods disagree by more than their errors, so the series has not reached its \
                 asymptotic form"
            }
            Self::Doubtful => {
                "the neighbouring orders do not confirm this critical point and its kind, so it may \
                 be an artefact of the truncation"
            }
            Self::NoOrder => {
                "a continuous symmetry does not break in two dimensions or fewer (Mermin and \
                 Wagner), so any order that the series shows is an artefact"
            }
            Self::Goldstone => {
                "in the ordered phase with no source, Goldstone modes make the model's chi and \
                 correlation length infinite up to four dimensions"
            }
            Self::NoPositions(names) => &format!(
                "the lattice has no positions, so there is no {names}: give `vectors` and \
                 `positions` in its file"
            ),
            Self::UnfitPositions(names, reason) => {
                &format!("the positions give no distances, so there is no {names}: {reason}")
            }
            Self::UnequalBonds(names, ratio) => &format!(
                "bonds of one weight differ in length, by a factor of {ratio:.4}; unless that is \
                 meant, check the `vectors` before you use {names}"
            ),
            Self::NoLength(names) => {
                &format!("the series of the two-point function gives no {} here", names.join(", "))
            }
            Self::ZeroTemperature { period } => &format!(
                "the result is that of zero temperature: no diagram below order {period} can wind \
                 round a time of {period} sites"
            ),
            Self::NoPattern => {
                "the bonds favour a continuum of patterns equally, so none is singled out: any order \
                 comes from fluctuations, and the series gives no critical point"
            }
            Self::WaveOnly => {
                "this order turns from cell to cell, so there is only the singularity of chi at its \
                 wave; fluctuations may shift that wave, or make the transition first order"
            }
            Self::NotUniform => {
                "this is the instability of the uniform field, and the bonds favour another pattern, \
                 which the extrapolation finds"
            }
            Self::Rounded(digits) => &format!(
                "the weights, distances or phases are rounded here, so at most {digits} digits are given"
            ),
            Self::Canted => {
                "the source cants the order, which lies across it; the values are those of the linear \
                 response, and their errors grow with the source"
            }
            Self::HalfCoupling => {
                "this .ucf looks like one from TB2J before version 0.7, which holds half the coupling, so \
                 every temperature is half the true one; use its exchange.out, or the hamiltonian -2J"
            }
            Self::UnlikeBonds(example) => &format!(
                "bonds that should be alike are not: {example}; unless the electrons break the symmetry \
                 of the atoms, the constants are not converged"
            ),
            Self::MisplacedBond(line) => &format!(
                "the vector on line {line} is not the one that the cell and the offset give; the offsets \
                 are used"
            ),
            Self::LastShells(share) => &format!(
                "T_c still moves with the last shells, by {:.1}% in mean-field theory; its error does \
                 not cover the shells that are missing",
                100.0 * share
            ),
            Self::NoMoments => {
                "the moments are not known, so there is no magnetisation or susceptibility: give the \
                 .mat file, or the moment"
            }
            Self::NoTransition(dimension) => &format!(
                "there is no T_c: the bonds form only {}, where isotropic spins do not order at any \
                 T > 0 (Mermin and Wagner); a real one orders by its anisotropy or by weak bonds to the \
                 next, which are not in this model",
                ["a cluster", "a chain", "a layer"][(*dimension).min(2)]
            ),
            Self::UnknownKind => {
                "the series cannot tell the kind of this transition, as happens near a tricritical or \
                 a critical end point; any error covers both kinds"
            }
            Self::Vortices => {
                "two components do not order in two dimensions (Mermin and Wagner); they have a \
                 Kosterlitz-Thouless transition, which the series cannot place"
            }
            Self::BelowTransition => "this is below the transition, so there is no paramagnet",
            Self::MaybeFirstOrder => {
                "the order can take several waves, so the transition may be first order, a little above \
                 the point at which the paramagnet becomes unstable; the error allows for that"
            }
            Self::Reversed => {
                "the list looks reversed: it is read from the lowest power up, but it ends as a \
                 series starts"
            }
        };
        cause.into()
    }
}

impl Warning {
    /// The warning for a series of this order on this lattice, if it is too short.
    #[doc(hidden)]
    pub fn of_loops(lattice: &LatticeSummary, order: usize) -> Option<Self> {
        let loop_length = lattice.loop_length()?;
        let needed = lattice.order_for_loops();
        (order < needed).then_some(Self::ShortSeries { loop_length, needed })
    }

    /// The warning for a periodic time that this order cannot see.
    #[doc(hidden)]
    pub fn of_period(lattice: &LatticeSummary, order: usize) -> Option<Self> {
        lattice
            .period()
            .filter(|&period| period > order)
            .map(|period| Self::ZeroTemperature { period })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message(|remedy| remedy.to_string()))
    }
}
