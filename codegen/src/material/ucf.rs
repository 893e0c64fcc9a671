//! VAMPIRE's unit cell file: H = −Σ e_i · J_ij e_j over each pair once, in joules.
//!
//! It has the size of the cell, its shape in three rows, the atoms, the exchange in both directions, and
//! perhaps the biquadratic exchange. The isotropic part of a tensor is a third of its trace.

use lattice_lde_runtime::Warning;

use super::geometry::{coordinates, length};
use super::listing::{Entry, LeftOut, Listing, Parsed, numbers};
use super::mat::Materials;
use super::units::{Hamiltonian, Unit};
use super::{Atom, Vector};

const MAX_LISTED_ATOMS: usize = 2000;

/// The lines that are no comments, each as its number and its words.
struct Rows<'a> {
    rows: std::vec::IntoIter<(usize, Vec<&'a str>)>,
    last_line: usize,
}

fn data(line: &str) -> Vec<&str> {
    let (before, comment) = line.split_once('#').map_or((line, false), |it| (it.0, true));
    let words: Vec<&str> = before.split_whitespace().collect();
    let is_title = comment && words.first().is_some_and(|word| word.parse::<f64>().is_err());
    if is_title { Vec::new() } else { words }
}

pub(super) fn is_ucf(text: &str) -> bool {
    let first = text.lines().map(data).find(|words| !words.is_empty());
    first.is_some_and(|words| words.len() == 3 && numbers::<f64>(&words, 0).is_ok())
}

impl<'a> Rows<'a> {
    fn new(text: &'a str) -> Self {
        let rows = (1..).zip(text.lines().map(data)).filter(|row| !row.1.is_empty());
        Self { rows: rows.collect::<Vec<_>>().into_iter(), last_line: text.lines().count().max(1) }
    }

    /// The next row, which must have at least so many words.
    fn next(&mut self, what: &str, least: usize) -> Parsed<(usize, Vec<&'a str>)> {
        match self.rows.next() {
            None => Err(format!(
                "line {}: the file ends before {what}; is it cut short?",
                self.last_line
            )),
            Some((line, words)) if words.len() < least => {
                Err(format!("line {line}: {what} needs {least} numbers, not {}", words.len()))
            }
            Some(row) => Ok(row),
        }
    }

    fn vector(&mut self, what: &str) -> Parsed<(usize, Vector)> {
        let (line, words) = self.next(what, 3)?;
        let values = numbers(&words[..3], line)?;
        Ok((line, [values[0], values[1], values[2]]))
    }
}

/// How the constants of a block are given.
struct Form {
    /// Of each interaction: 1, 3 for a diagonal or 9, or none if the `.mat` has all.
    values: usize,
    /// Whether the constants of the `.mat` multiply them.
    is_normalised: bool,
}

impl Form {
    fn named(name: &str, line: usize) -> Parsed<Self> {
        let name = name.to_lowercase().replace("normalized-", "normalised-");
        let values = match name.trim_start_matches("normalised-") {
            "-1" => 0,
            "0" | "isotropic" => 1,
            "1" | "vectorial" => 3,
            "2" | "tensorial" => 9,
            _ => return Err(format!("line {line}: {name:.30?} is no type of exchange")),
        };
        Ok(Self { values, is_normalised: values == 0 || name.starts_with("normalised-") })
    }

    fn tensor(&self, values: &[f64]) -> [Vector; 3] {
        let entry = |a: usize, b: usize| match self.values {
            9 => values[3 * a + b],
            _ if a != b => 0.0,
            0 => 1.0,
            count => values[a % count],
        };
        std::array::from_fn(|a| std::array::from_fn(|b| entry(a, b)))
    }
}

/// The atoms, and the category by which each finds its material.
fn read_atoms(rows: &mut Rows, materials: Option<&Materials>) -> Parsed<(Vec<Atom>, Vec<usize>)> {
    let (line, words) = rows.next("the number of atoms", 1)?;
    let count: usize = numbers(&words[..1], line)?[0];
    if !(1..=MAX_LISTED_ATOMS).contains(&count) {
        return Err(format!(
            "line {line}: the limits are 1 to {MAX_LISTED_ATOMS} atoms of any kind"
        ));
    }
    let mut atoms = Vec::new();
    let mut categories = Vec::new();
    for number in 1..=count {
        let (line, words) = rows.next(&format!("atom {number} of {count}"), 4)?;
        let position = numbers(&words[1..4], line)?;
        let category = numbers(words.get(4..5).unwrap_or(&["0"]), line)?[0];
        let own = materials.map(|all| all.of_category(category)).transpose();
        let own = own.map_err(|reason| format!("line {line}: {reason}"))?;
        // Atoms count as alike if their names differ only in the last number.
        let element = own.and_then(|own| own.element.clone()).unwrap_or(format!("X{category}_"));
        atoms.push(Atom {
            name: format!("{element}{number}"),
            moment: own.and_then(|own| own.moment),
            length: 1.0,
            position: [position[0], position[1], position[2]],
        });
        categories.push(category);
    }
    Ok((atoms, categories))
}

/// Interactions, each with its tensor as it stands.
struct Block {
    form: Form,
    /// Whether its type is a number, as an old TB2J wrote it.
    has_old_type: bool,
    tensors: Vec<(Entry, [Vector; 3])>,
}

fn read_block(rows: &mut Rows, atoms: usize) -> Parsed<Block> {
    let (line, words) = rows.next("the number of interactions", 1)?;
    if words.len() > 2 {
        return Err(format!(
            "line {line}: this should give a number of interactions and their type; is an earlier count wrong?"
        ));
    }
    let count: usize = numbers(&words[..1], line)?[0];
    Listing::check_count(count).map_err(|reason| format!("line {line}: {reason}"))?;
    let name = words.get(1).copied().unwrap_or("-1");
    let form = Form::named(name, line)?;
    let mut found = Vec::new();
    for number in 1..=count {
        let what = format!("interaction {number} of {count}");
        let (line, words) = rows.next(&what, 6 + form.values)?;
        if words.len() > 6 + form.values.max(1) {
            return Err(format!(
                "line {line}: the type {name} takes {} values, not {}",
                form.values,
                words.len() - 6
            ));
        }
        let ends: Vec<usize> = numbers(&words[1..3], line)?;
        if let Some(end) = ends.iter().find(|&&end| end >= atoms) {
            return Err(format!(
                "line {line}: there is no atom {end}; they are 0 to {}",
                atoms - 1
            ));
        }
        let offset: Vec<i64> = numbers(&words[3..6], line)?;
        let offset = [offset[0], offset[1], offset[2]];
        let entry = Entry { ends: [ends[0], ends[1]], offset, constant: 0.0, line };
        found.push((entry, form.tensor(&numbers(&words[6..], line)?)));
    }
    Ok(Block { form, has_old_type: name == "2", tensors: found })
}

/// The isotropic part of a tensor. The rest is noted.
fn isotropic_part(tensor: [Vector; 3], left_out: &mut LeftOut) -> f64 {
    let mean = (0..3).map(|x| tensor[x][x]).sum::<f64>() / 3.0;
    let planes = [[1, 2], [2, 0], [0, 1]];
    left_out.add(LeftOut::DMI, length(&planes.map(|[a, b]| (tensor[a][b] - tensor[b][a]) / 2.0)));
    for [a, b] in planes {
        left_out.add(LeftOut::ANISOTROPIC_EXCHANGE, tensor[a][a] - mean);
        left_out.add(LeftOut::ANISOTROPIC_EXCHANGE, (tensor[a][b] + tensor[b][a]) / 2.0);
    }
    mean
}

pub(super) fn read(text: &str, file: &str, materials: Option<&Materials>) -> Parsed<Listing> {
    let mut rows = Rows::new(text);
    let (first_line, size) = rows.vector("the size of the cell")?;
    let mut cell = [[0.0; 3]; 3];
    for edge in &mut cell {
        let (_, shape) = rows.vector("an edge of the cell")?;
        *edge = std::array::from_fn(|x| shape[x] * size[x]);
    }
    coordinates(&cell, [0.0; 3]).ok_or(format!("line {first_line}: the cell has no volume"))?;
    let (atoms, categories) = read_atoms(&mut rows, materials)?;
    let Block { form, has_old_type, tensors } = read_block(&mut rows, atoms.len())?;
    let mut left_out = LeftOut::default();
    let mut entries = Vec::new();
    for (entry, mut tensor) in tensors {
        let ends = entry.ends.map(|end| categories[end]);
        let mut factors = [[Unit::JOULE.kelvin; 3]; 3];
        if materials.is_some_and(|all| !ends.iter().all(|&end| all.is_magnetic(end))) {
            continue;
        } else if form.is_normalised {
            let materials =
                materials.ok_or("its constants are normalised, so it needs its .mat file")?;
            let diagonal = materials.exchange(ends);
            factors =
                Form { values: if form.values > 1 { 3 } else { 1 }, ..form }.tensor(&diagonal);
        }
        tensor.as_flattened_mut().iter_mut().zip(factors.as_flattened()).for_each(|(x, y)| *x *= y);
        entries.push(Entry { constant: isotropic_part(tensor, &mut left_out), ..entry });
    }
    if rows.rows.len() > 0 {
        let Block { form, tensors, .. } = read_block(&mut rows, atoms.len())?;
        // The `.mat` has the size of normalised ones.
        for (_, tensor) in tensors.iter().filter(|_| !form.is_normalised) {
            left_out.add(LeftOut::BIQUADRATIC, tensor[0][0] * Unit::JOULE.kelvin);
        }
    }
    if let Some((line, _)) = rows.rows.next() {
        return Err(format!("line {line}: there are more interactions than their count says"));
    }
    materials
        .into_iter()
        .flat_map(|all| &all.left_out)
        .for_each(|&(term, size)| left_out.add(term, size));
    let with = materials.map_or(String::new(), |all| format!(" with {}", all.file));
    Ok(Listing {
        origin: format!("{file}{with}, for VAMPIRE"),
        cell: Some(cell),
        atoms,
        entries,
        is_file: true,
        hamiltonian: Hamiltonian::MinusJ,
        unit: Unit::MEV,
        left_out,
        warnings: Vec::from_iter(
            (has_old_type && size == [1.0; 3]).then_some(Warning::HalfCoupling),
        ),
    })
}
