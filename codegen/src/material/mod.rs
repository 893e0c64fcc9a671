//! A real magnet: classical spins, with H = −Σ K_ij e_i · e_j − Σ μ_i e_i · B over unit vectors e, and
//! each pair counted once. With K in kelvin that is the Heisenberg model at κ = 1/T.
//!
//! | Step | Modules |
//! |---|---|
//! | what the user gives | [`builder`], [`units`] |
//! | the files | [`tb2j`], [`ucf`], [`mat`], which all give a [`listing`] |
//! | what is said of them | [`description`], [`doubts`], [`symmetry`] |
//! | the lattice that is expanded | [`simplify`] |

mod builder;
mod description;
mod doubts;
mod geometry;
mod listing;
mod mat;
mod simplify;
mod symmetry;
mod tb2j;
mod ucf;
mod units;

use std::path::Path;

use lattice_lde_runtime::Warning;

pub(crate) use builder::lattice_of_any_file;
pub use builder::{Bonds, MaterialBuilder};
pub use simplify::Simplified;
use units::Unit;
pub use units::{Hamiltonian, KELVIN_PER_BOHR_TESLA, KELVIN_PER_MEV};

use crate::error::{Error, Result};
use crate::lattice::{Bond, Lattice, Placement};

/// The weights of a material's lattice have this many digits of the strongest.
const DIGITS: i32 = 9;

type Vector = [f64; 3];

#[derive(Clone, Debug)]
struct Atom {
    name: String,
    /// In μ_B, if it is known.
    moment: Option<f64>,
    /// The length of its spin.
    length: f64,
    /// Along the edges of the cell.
    position: Vector,
}

/// Two atoms, the second in the cell `offset` away.
#[derive(Clone, Copy, Debug)]
struct Pair {
    ends: [usize; 2],
    offset: [i64; 3],
    distance: f64,
    /// J as it was given, in kelvin.
    constant: f64,
    /// Its mean over the pairs that symmetry makes alike. That errs at second order, and sums over a
    /// lattice with mirrors are many times quicker.
    symmetrised: f64,
}

impl Pair {
    fn new(ends: [usize; 2], offset: [i64; 3], distance: f64, constant: f64) -> Self {
        Self { ends, offset, distance, constant, symmetrised: constant }
    }
}

/// Where the atoms are.
#[derive(Clone, Debug)]
enum Structure {
    /// The edges of the cell in ångström, if they are known.
    Crystal(Option<[Vector; 3]>),
    /// The pairs are the bonds of this lattice, in their order.
    Lattice(Box<Lattice>),
}

/// The magnetic atoms of a crystal, and the exchange between them. It displays as what was read.
///
/// ```
/// use lattice_lde_codegen::{Hamiltonian, Lattice, Material};
///
/// let euo = Material::builder()
///     .lattice(Lattice::hypertetrahedral(3)?)
///     .exchange(&["0.606K", "0.119K"])
///     .hamiltonian(Hamiltonian::MinusTwoJ)
///     .spins(&["7/2"])
///     .build()?;
/// assert!((euo.curie_weiss_temperature() - 83.853).abs() < 1e-9);
/// assert_eq!(euo.lattice()?.summary().coordination, 18);
/// # Ok::<(), lattice_lde_codegen::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Material {
    name: String,
    /// What it was read from, in words.
    origin: String,
    structure: Structure,
    atoms: Vec<Atom>,
    pairs: Vec<Pair>,
    hamiltonian: Hamiltonian,
    /// That in which its constants are shown.
    unit: Unit,
    /// Each term that is not isotropic exchange, with its size.
    left_out: Vec<String>,
    warnings: Vec<Warning>,
}

impl Material {
    /// The most magnetic atoms in a cell.
    pub const MAX_ATOMS: usize = 16;
    /// The most pairs in a cell, with both directions counted.
    pub const MAX_PAIRS: usize = 200_000;

    /// Reads TB2J's `exchange.out`, VAMPIRE's `.ucf` with any `.mat` of the same name, or a lattice
    /// file whose weights are in kelvin.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::builder().file(path).build()
    }

    /// For typed constants, arrays of bonds, or a file with more settings.
    pub fn builder() -> MaterialBuilder {
        MaterialBuilder::default()
    }

    /// That of its file or its lattice.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Reasons to doubt its constants.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The moment of each atom in μ_B, if they are known.
    pub fn moments(&self) -> Option<Vec<f64>> {
        self.atoms.iter().map(|atom| atom.moment).collect()
    }

    /// θ in χ → C/(T − θ), in kelvin. Moments that are not known count as equal.
    pub fn curie_weiss_temperature(&self) -> f64 {
        let moments = self.moments().unwrap_or(vec![1.0; self.atoms.len()]);
        let of_pair =
            |pair: &Pair| self.exchange(pair) * moments[pair.ends[0]] * moments[pair.ends[1]];
        let squares: f64 = moments.iter().map(|moment| moment * moment).sum();
        2.0 * self.pairs.iter().map(of_pair).sum::<f64>() / (3.0 * squares)
    }

    /// Its bonds, with the weights K in kelvin, so that the Heisenberg model on it has κ = 1/T.
    /// They are rounded to nine digits of the strongest.
    pub fn lattice(&self) -> Result<Lattice> {
        let decimals = DIGITS - 1 - self.strongest().log10().floor() as i32;
        let rounded = |pair: &Pair| {
            format!("{:.0}e{}", self.exchange(pair) * 10f64.powi(decimals), -decimals)
        };
        self.lattice_of(&self.pairs, rounded)
    }

    /// K, in kelvin.
    fn exchange(&self, pair: &Pair) -> f64 {
        let [a, b] = pair.ends.map(|end| self.atoms[end].length);
        -self.hamiltonian.factor() * a * b * pair.constant
    }

    fn strongest(&self) -> f64 {
        self.pairs.iter().map(|pair| self.exchange(pair).abs()).fold(0.0, f64::max)
    }

    fn lattice_of(&self, pairs: &[Pair], weight: impl Fn(&Pair) -> String) -> Result<Lattice> {
        let cell = match &self.structure {
            Structure::Lattice(lattice) => return lattice.with_numbers(pairs.iter().map(weight)),
            Structure::Crystal(cell) => cell.unwrap_or(listing::CUBE),
        };
        let names: Vec<String> = self.atoms.iter().map(|atom| atom.name.clone()).collect();
        let bond = |pair: &Pair| {
            let [from, to] = pair.ends.map(|end| &names[end]);
            Bond::new(from, to, &pair.offset).with_weight(&weight(pair))
        };
        let bonds: Vec<Bond> = pairs.iter().map(bond).collect();
        let placement = Placement {
            vectors: cell.map(Vec::from).into(),
            positions: self.atoms.iter().map(|atom| atom.position.into()).collect(),
            heights: Vec::new(),
        };
        Lattice::of_crystal(&self.name, 3, &names, &bonds, placement)
            .map_err(|error| Error::InvalidInput(format!("{}: {error}", self.origin)))
    }
}

/// The element in the name of an atom, such as Fe in Fe2.
fn species(name: &str) -> &str {
    match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "" => name,
        letters => letters.trim_end_matches('_'),
    }
}

/// Whether two distances are those of one shell. A cell may be given to only three decimals.
fn is_one_shell(nearer: &Pair, further: &Pair) -> bool {
    further.distance <= nearer.distance * 1.001
}
