//! What a user gives for a material, and which of it goes together.

use std::path::{Path, PathBuf};

use lattice_lde_runtime::Warning;

use super::geometry::coordinates;
use super::listing::{Entry, LeftOut, Listing, Parsed, check_strongest};
use super::mat::Materials;
use super::units::{Hamiltonian, Unit, read_number};
use super::{Atom, Material, Pair, Structure, tb2j, ucf};
use crate::error::{Error, Result};
use crate::files::{lattice_in_file, read_text};
use crate::lattice::Lattice;

const MAX_BYTES: u64 = 64 << 20;
/// The moment of a spin of length 1, in μ_B.
const G_FACTOR: f64 = 2.0;
const NO_HAMILTONIAN: &str = "the constants need a hamiltonian: J, -J, 2J or -2J, which is the factor of \
                              S_i.S_j in H with each pair counted once";

/// Exchange constants as plain arrays. A pair may be listed once, or in both directions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Bonds {
    /// For each bond, its two atoms, counted from 0.
    pub ends: Vec<[usize; 2]>,
    /// The cell of the second atom.
    pub offsets: Vec<[i64; 3]>,
    /// J.
    pub exchange: Vec<f64>,
    /// The unit of J: K, meV, mRy or J.
    pub unit: String,
    /// The edges of the cell in ångström. Without them there are no shells, and no checks of symmetry.
    pub cell: Option<[[f64; 3]; 3]>,
    /// With a cell, the position of each atom along its edges.
    pub positions: Vec<[f64; 3]>,
    /// The element of each atom, or none.
    pub elements: Vec<String>,
}

/// Makes a [`Material`] from a [`file`](Self::file), a [`lattice`](Self::lattice) or [`bonds`](Self::bonds).
#[derive(Clone, Debug, Default)]
pub struct MaterialBuilder {
    file: Option<PathBuf>,
    mat: Option<PathBuf>,
    lattice: Option<Lattice>,
    bonds: Option<Bonds>,
    exchange: Vec<String>,
    hamiltonian: Option<Hamiltonian>,
    spins: Vec<String>,
    moments: Vec<String>,
}

fn refuse<T>(reason: impl Into<String>) -> Result<T> {
    Err(Error::InvalidInput(reason.into()))
}

fn texts(given: &[impl AsRef<str>]) -> Vec<String> {
    given.iter().map(|text| text.as_ref().trim().into()).collect()
}

/// The name of a file, as far as a lattice may have it.
fn name_of(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
    let name: String = stem.chars().map(plain).take(40).collect();
    if name.is_empty() { "magnet".into() } else { name }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The material in the text of an exchange file, unless it is that of a lattice file.
fn read_exchange(path: &Path, text: &str, mat: Option<&Path>) -> Result<Option<Material>> {
    let is_named = |extension| has_extension(path, extension) && !text.contains("bonds");
    let file = path.display().to_string();
    let listing = if ucf::is_ucf(text) || is_named("ucf") {
        let beside =
            ["mat", "MAT"].map(|it| path.with_extension(it)).into_iter().find(|it| it.is_file());
        let read = |mat: &Path| {
            let text = read_text(mat, MAX_BYTES)?;
            Materials::read(&text, &mat.display().to_string()).map_err(Error::in_file(mat))
        };
        ucf::read(text, &file, mat.or(beside.as_deref()).map(read).transpose()?.as_ref())
    } else if mat.is_some() {
        Err("a .mat file goes only with a .ucf file".into())
    } else if tb2j::is_tb2j(text) || is_named("out") {
        tb2j::read(text, &file)
    } else if is_named("mat") {
        Err("a .mat file has no bonds: give the .ucf file first".into())
    } else {
        return Ok(None);
    };
    listing.and_then(|it| it.material(&name_of(path))).map(Some).map_err(Error::in_file(path))
}

/// The lattice of a lattice file, or of an exchange file.
pub(crate) fn lattice_of_any_file(path: &Path) -> Result<Lattice> {
    let text = read_text(path, MAX_BYTES)?;
    match read_exchange(path, &text, None)? {
        Some(material) => material.lattice(),
        None => lattice_in_file(path, &text),
    }
}

impl Bonds {
    fn listing(&self, hamiltonian: Hamiltonian) -> Parsed<Listing> {
        let count = self.ends.len();
        if count == 0 || self.offsets.len() != count || self.exchange.len() != count {
            return Err("the atoms, offsets and constants must be as many, and at least one".into());
        }
        let atoms = self.ends.iter().flatten().max().map_or(0, |last| last.saturating_add(1));
        let atoms = atoms.max(self.positions.len());
        if atoms > Material::MAX_ATOMS.max(self.positions.len()) {
            return Err(format!(
                "the limit is {} magnetic atoms, counted from 0",
                Material::MAX_ATOMS
            ));
        }
        let is_placed = match &self.cell {
            Some(cell) => coordinates(cell, [0.0; 3]).is_some() && self.positions.len() == atoms,
            None => self.positions.is_empty(),
        };
        if !is_placed || !self.positions.as_flattened().iter().all(|x| x.is_finite()) {
            return Err(format!(
                "a cell needs a volume and {atoms} finite positions, and positions need a cell"
            ));
        }
        if ![0, atoms].contains(&self.elements.len()) {
            return Err(format!("give the elements of all {atoms} atoms, or of none"));
        }
        let unit = Unit::named(&self.unit)?;
        let atom = |index: usize| Atom {
            name: format!("{}{index}", self.elements.get(index).map_or("atom", |it| it.trim())),
            moment: None,
            length: 1.0,
            position: self.positions.get(index).copied().unwrap_or_default(),
        };
        let entry = |line: usize| {
            let constant = self.exchange[line] * unit.kelvin;
            Entry { ends: self.ends[line], offset: self.offsets[line], constant, line }
        };
        Ok(Listing {
            origin: "arrays of bonds".into(),
            cell: self.cell,
            atoms: (0..atoms).map(atom).collect(),
            entries: (0..count).map(entry).collect(),
            is_file: false,
            hamiltonian,
            unit,
            left_out: LeftOut::default(),
            warnings: Vec::new(),
        })
    }
}

impl MaterialBuilder {
    /// TB2J's `exchange.out`, VAMPIRE's `.ucf`, or a lattice file.
    pub fn file(self, path: impl AsRef<Path>) -> Self {
        Self { file: Some(path.as_ref().into()), ..self }
    }

    /// The `.mat` of a `.ucf`, if it is not the one of the same name.
    pub fn mat(self, path: impl AsRef<Path>) -> Self {
        Self { mat: Some(path.as_ref().into()), ..self }
    }

    /// A lattice for the [`exchange`](Self::exchange). Without that, its weights are J in kelvin.
    pub fn lattice(self, lattice: Lattice) -> Self {
        Self { lattice: Some(lattice), ..self }
    }

    /// Plain arrays.
    pub fn bonds(self, bonds: Bonds) -> Self {
        Self { bonds: Some(bonds), ..self }
    }

    /// Constants with their units, such as `0.606K` or `-2.1meV`. One multiplies the lattice's own
    /// bonds, and several go by distance, nearest first.
    pub fn exchange(self, constants: &[impl AsRef<str>]) -> Self {
        Self { exchange: texts(constants), ..self }
    }

    /// The convention of the constants. Typed ones and arrays need it, and for a file it replaces
    /// the file's own.
    pub fn hamiltonian(self, hamiltonian: Hamiltonian) -> Self {
        Self { hamiltonian: Some(hamiltonian), ..self }
    }

    /// S, such as `7/2`, for all atoms or for each. A spin then has the length √(S(S+1)), and else 1.
    pub fn spins(self, spins: &[impl AsRef<str>]) -> Self {
        Self { spins: texts(spins), ..self }
    }

    /// The moment in μ_B, for all atoms or for each. By default it is that of the file, and without a
    /// file twice the length of the spin.
    pub fn moments(self, moments: &[impl AsRef<str>]) -> Self {
        Self { moments: texts(moments), ..self }
    }

    /// Reads and checks it all.
    pub fn build(&self) -> Result<Material> {
        let mut material = match (&self.file, &self.lattice, &self.bonds) {
            (Some(path), None, None) => {
                let text = read_text(path, MAX_BYTES)?;
                match read_exchange(path, &text, self.mat.as_deref())? {
                    Some(material) => return self.of_file(material),
                    None => self.on_lattice(&lattice_in_file(path, &text)?)?,
                }
            }
            _ if self.mat.is_some() => return refuse("a .mat file goes only with a .ucf file"),
            (None, Some(lattice), None) => self.on_lattice(lattice)?,
            (None, None, Some(bonds)) if self.exchange.is_empty() => {
                let listing =
                    self.hamiltonian.ok_or(NO_HAMILTONIAN.into()).and_then(|it| bonds.listing(it));
                listing.and_then(|it| it.material("magnet")).map_err(Error::InvalidInput)?
            }
            _ => {
                return refuse(
                    "give one of a file, a lattice with its exchange, or arrays of bonds",
                );
            }
        };
        let spins = for_each_atom("spin", &self.spins, &material)?;
        for (index, atom) in material.atoms.iter_mut().enumerate() {
            atom.length = spins.get(index).map_or(1.0, |spin| (spin * (spin + 1.0)).sqrt());
            atom.moment = Some(G_FACTOR * atom.length);
        }
        self.with_moments(material)
    }

    fn of_file(&self, mut material: Material) -> Result<Material> {
        if !self.spins.is_empty() || !self.exchange.is_empty() {
            return refuse(format!(
                "{} has its own constants, for spins of length 1: it takes no exchange and no spin",
                material.origin
            ));
        }
        if let Some(hamiltonian) = self.hamiltonian.filter(|&it| it != material.hamiltonian) {
            material.hamiltonian = hamiltonian;
            material
                .warnings
                .retain(|it| !matches!(it, Warning::HalfCoupling | Warning::LastShells(_)));
            material.warnings.extend(material.doubt_of_range());
        }
        self.with_moments(material)
    }

    fn with_moments(&self, mut material: Material) -> Result<Material> {
        let moments = for_each_atom("moment", &self.moments, &material)?;
        material.atoms.iter_mut().zip(moments).for_each(|(atom, it)| atom.moment = Some(it));
        if material.atoms.iter().all(|atom| atom.moment == Some(0.0)) {
            material.atoms.iter_mut().for_each(|atom| atom.moment = None);
        }
        Ok(material)
    }

    /// The typed constants in kelvin, with the unit of the first.
    fn constants(&self) -> Parsed<(Vec<f64>, Unit)> {
        let mut constants = Vec::new();
        let mut first = None;
        for text in &self.exchange {
            // A bare 0 skips a shell. In first place it could be the start of 0,606K.
            let (value, unit) = match first {
                Some(unit) if text == "0" => (0.0, unit),
                _ => Unit::read(text)?,
            };
            first.get_or_insert(unit);
            constants.push(value);
        }
        Ok((constants, first.unwrap_or(Unit::KELVIN)))
    }

    fn on_lattice(&self, lattice: &Lattice) -> Result<Material> {
        let summary = lattice.summary();
        if summary.dimension > 3 || summary.has_time() {
            return refuse(format!(
                "a magnet has up to three dimensions of space, unlike the {lattice}"
            ));
        }
        let (constants, unit) = self.constants().map_err(Error::InvalidInput)?;
        let hamiltonian = match self.hamiltonian {
            _ if constants.is_empty() && !summary.is_weighted() => {
                return refuse(format!("the {lattice} needs the exchange, such as 0.606K,0.119K"));
            }
            Some(given) => given,
            None if constants.is_empty() => Hamiltonian::MinusJ,
            None => return refuse(NO_HAMILTONIAN),
        };
        let (bonded, factor) = match constants[..] {
            [] => (lattice.clone(), 1.0),
            [only] => (lattice.clone(), only),
            _ => {
                let largest = constants.iter().fold(0.0, |most, it| it.abs().max(most));
                check_strongest(largest).map_err(Error::InvalidInput)?;
                let weights: Vec<String> =
                    constants.iter().map(|it| format!("{:.15}", it / largest)).collect();
                (lattice.with_shells(&weights)?, largest)
            }
        };
        let pair = |(ends, distance, weight): (_, f64, f64)| {
            Pair::new(ends, [0; 3], distance, factor * weight)
        };
        let pairs: Vec<Pair> = bonded.numbers()?.into_iter().map(pair).collect();
        check_strongest(pairs.iter().fold(0.0, |most, it| it.constant.abs().max(most)))
            .map_err(Error::InvalidInput)?;
        let atom = |name: String| Atom { name, moment: None, length: 1.0, position: [0.0; 3] };
        let weights = if constants.is_empty() { ", with its weights as J in kelvin" } else { "" };
        Ok(Material {
            name: summary.name.clone(),
            origin: format!("the {lattice}{weights}"),
            atoms: bonded.sites().into_iter().map(|site| atom(site.name)).collect(),
            structure: Structure::Lattice(Box::new(bonded)),
            pairs,
            hamiltonian,
            unit,
            left_out: Vec::new(),
            warnings: Vec::new(),
        })
    }
}

/// A positive number for each atom, from one for all or one for each, or none.
fn for_each_atom(name: &str, given: &[String], material: &Material) -> Result<Vec<f64>> {
    let count = material.atoms.len();
    if ![0, 1, count].contains(&given.len()) {
        return refuse(format!(
            "give one {name}, or one for each of the {count} magnetic atoms, not {}",
            given.len()
        ));
    }
    let read = |text: &String| match read_number(text) {
        Ok(value) if (1e-6..=1e6).contains(&value) => Ok(value),
        Ok(_) => refuse(format!("the {name} {text:.30} must be positive, from 1e-6 to 1e6")),
        Err(reason) => refuse(format!("the {name}: {reason}")),
    };
    given.iter().cycle().take(count).map(read).collect()
}
