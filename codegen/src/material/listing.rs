//! The atoms and bonds as a file or an array lists them, and the checks that make a material of that.

use lattice_lde_runtime::Warning;
use rustc_hash::FxHashMap;

use super::geometry::{length, point};
use super::units::{Hamiltonian, Unit};
use super::{Atom, Material, Pair, Structure, Vector, doubts, symmetry};

pub(super) const CUBE: [Vector; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const MAX_OFFSET: i64 = 1000;
/// On the rim of an even mesh, a bond up to this share of the strongest may lack its other direction.
const WEAK: f64 = 0.02;
/// The size of a constant in kelvin, beyond which its unit must be wrong.
const SIZES: [f64; 2] = [1e-9, 1e9];

pub(super) type Parsed<T> = Result<T, String>;

/// The atoms of an entry, and its offset.
type Key = ([usize; 2], [i64; 3]);

/// One direction of a pair.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub ends: [usize; 2],
    pub offset: [i64; 3],
    /// J in kelvin.
    pub constant: f64,
    /// Its line in the file, or its place in the arrays.
    pub line: usize,
}

pub(super) struct Listing {
    pub origin: String,
    pub cell: Option<[Vector; 3]>,
    /// With those that have no bonds.
    pub atoms: Vec<Atom>,
    pub entries: Vec<Entry>,
    /// A file has both directions of every pair. Arrays may have one.
    pub is_file: bool,
    pub hamiltonian: Hamiltonian,
    pub unit: Unit,
    pub left_out: LeftOut,
    pub warnings: Vec<Warning>,
}

/// The terms that are not isotropic exchange, each with its largest size in kelvin.
#[derive(Default)]
pub(super) struct LeftOut(Vec<(&'static str, f64)>);

impl LeftOut {
    pub const DMI: &'static str = "DMI";
    pub const ANISOTROPIC_EXCHANGE: &'static str = "anisotropic exchange";
    pub const BIQUADRATIC: &'static str = "biquadratic exchange";
    pub const ANISOTROPY: &'static str = "single-ion anisotropy";

    pub fn add(&mut self, term: &'static str, size: f64) {
        match self.0.iter_mut().find(|known| known.0 == term) {
            Some(known) => known.1 = known.1.max(size.abs()),
            None => self.0.push((term, size.abs())),
        }
    }

    fn describe(&self, unit: Unit, strongest: f64) -> Vec<String> {
        let mut lines = Vec::new();
        for &(term, size) in self.0.iter().filter(|term| term.1 > 1e-9 * strongest) {
            let share = super::description::figure(100.0 * size / strongest, 2);
            lines.push(format!("{term} of up to {}, {share}% of the largest J", unit.show(size)));
        }
        lines
    }
}

/// The words of a line as finite numbers.
pub(super) fn numbers<T: std::str::FromStr>(words: &[&str], line: usize) -> Parsed<Vec<T>> {
    let read = |word: &&str| {
        let is_finite = word.parse::<f64>().is_ok_and(f64::is_finite);
        let kind = if is_finite { "a whole number" } else { "a number" };
        let number = word.parse().ok().filter(|_| is_finite);
        number.ok_or_else(|| format!("line {line}: {word:.30?} is not {kind}"))
    };
    words.iter().map(read).collect()
}

impl Entry {
    fn key(&self) -> Key {
        (self.ends, self.offset)
    }

    fn other_way(&self) -> Key {
        ([self.ends[1], self.ends[0]], self.offset.map(|x| -x))
    }
}

impl Listing {
    pub fn check_count(count: usize) -> Parsed<()> {
        if count <= Material::MAX_PAIRS {
            return Ok(());
        }
        Err(format!("the limit is {} pairs, with both directions counted", Material::MAX_PAIRS))
    }

    /// The Cartesian step of an entry.
    pub fn step(&self, Entry { ends: [from, to], offset, .. }: &Entry) -> Vector {
        let [from, to] = [from, to].map(|&end| self.atoms[end].position);
        let along = std::array::from_fn(|axis| offset[axis] as f64 + to[axis] - from[axis]);
        point(&self.cell.unwrap_or(CUBE), along)
    }

    fn place(&self, entry: &Entry) -> String {
        format!("{} {}", if self.is_file { "line" } else { "bond" }, entry.line)
    }

    /// The start of a message about an entry.
    fn about(&self, entry: &Entry) -> String {
        let [from, to] = entry.ends.map(|end| &self.atoms[end].name);
        format!("{}: the pair from {from} to {to} at {:?}", self.place(entry), entry.offset)
    }

    fn by_key(&self) -> Parsed<FxHashMap<Key, &Entry>> {
        let mut known = FxHashMap::default();
        for entry in &self.entries {
            let fault = if entry.offset.iter().any(|x| !(-MAX_OFFSET..=MAX_OFFSET).contains(x)) {
                format!("is further than the limit, {MAX_OFFSET} cells")
            } else if entry.key() == entry.other_way() {
                "joins an atom to itself".into()
            } else if entry.constant.is_nan() || entry.constant.abs() > SIZES[1] {
                format!("has a constant above {:e} K; check its unit", SIZES[1])
            } else if let Some(earlier) = known.insert(entry.key(), entry) {
                format!("repeats {}", self.place(earlier))
            } else {
                continue;
            };
            return Err(format!("{} {fault}", self.about(entry)));
        }
        Ok(known)
    }

    /// Each pair once, with the mean of its two directions. A doubt is noted if those differ.
    fn pairs(&self, strongest: f64, unlike: &mut doubts::Unlike) -> Parsed<Vec<Pair>> {
        let known = self.by_key()?;
        let is_one_way =
            !self.is_file && self.entries.iter().all(|it| !known.contains_key(&it.other_way()));
        let reach =
            |axis: usize, sign: i64| self.entries.iter().map(|it| sign * it.offset[axis]).max();
        let rims = [0, 1, 2].map(|axis| reach(axis, 1).min(reach(axis, -1)).unwrap_or(0));
        let mut pairs = Vec::new();
        for entry in &self.entries {
            let is_on_rim = entry.offset.iter().zip(rims).any(|(x, rim)| x.abs() > rim && rim > 1);
            let back = match known.get(&entry.other_way()) {
                Some(back) if back.line < entry.line => continue,
                Some(back) => {
                    unlike.compare([entry.constant, back.constant], || {
                        format!("the two directions of one pair, at {}", self.place(entry))
                    });
                    back.constant
                }
                None if is_one_way => entry.constant,
                None if self.is_file && is_on_rim && entry.constant.abs() < WEAK * strongest => 0.0,
                None if self.is_file => {
                    let fault = "is not listed in the other direction; is the file cut short?";
                    return Err(format!("{} {fault}", self.about(entry)));
                }
                None => {
                    let fault = "is listed once, and others in both directions";
                    return Err(format!("{} {fault}", self.about(entry)));
                }
            };
            let (ends, offset) = entry.key().min(entry.other_way());
            let distance = length(&self.step(entry));
            pairs.push(Pair::new(ends, offset, distance, (entry.constant + back) / 2.0));
        }
        pairs.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Ok(pairs)
    }

    /// The material of the atoms that have bonds.
    pub fn material(mut self, name: &str) -> Parsed<Material> {
        Self::check_count(self.entries.len())?;
        let strongest = self.entries.iter().map(|entry| entry.constant.abs()).fold(0.0, f64::max);
        let mut unlike = doubts::Unlike::new(strongest, self.unit);
        let mut pairs = self.pairs(strongest, &mut unlike)?;
        check_strongest(pairs.iter().map(|pair| pair.constant.abs()).fold(0.0, f64::max))?;
        let mut magnetic: Vec<usize> = pairs.iter().flat_map(|pair| pair.ends).collect();
        magnetic.sort_unstable();
        magnetic.dedup();
        if magnetic.len() > Material::MAX_ATOMS {
            let (limit, count) = (Material::MAX_ATOMS, magnetic.len());
            return Err(format!("the limit is {limit} magnetic atoms in a cell, not {count}"));
        }
        if let Some(cell) = &self.cell {
            symmetry::compare_bonds(cell, &self.atoms, &mut pairs, &mut unlike);
        }
        for pair in &mut pairs {
            pair.ends = pair.ends.map(|end| magnetic.partition_point(|&atom| atom < end));
        }
        self.warnings.extend(unlike.warning());
        let mut material = Material {
            name: name.into(),
            origin: self.origin,
            structure: Structure::Crystal(self.cell),
            atoms: magnetic.iter().map(|&atom| self.atoms[atom].clone()).collect(),
            pairs,
            hamiltonian: self.hamiltonian,
            unit: self.unit,
            left_out: self.left_out.describe(self.unit, strongest),
            warnings: self.warnings,
        };
        if self.cell.is_some() {
            material.warnings.extend(material.doubt_of_range());
        }
        Ok(material)
    }
}

/// Refuses constants whose largest, in kelvin, is none or is absurd.
pub(super) fn check_strongest(size: f64) -> Parsed<()> {
    if size == 0.0 {
        Err("every exchange constant is 0".into())
    } else if (SIZES[0]..=SIZES[1]).contains(&size) {
        Ok(())
    } else {
        let [least, most] = SIZES;
        Err(format!(
            "the largest constant is {size:.1e} K, outside {least:e} to {most:e} K; check its unit"
        ))
    }
}
