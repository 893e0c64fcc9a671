//! TB2J's `exchange.out`: H = −Σ J_ij e_i · e_j over both directions of each pair, in meV.
//!
//! It has the sections `Cell`, `Atoms` and `Exchange`. In the last, each pair has a row, and then lines
//! with its other terms. Lines that are not known are passed over, since each version adds some.

use lattice_lde_runtime::Warning;

use super::geometry::{coordinates, length};
use super::listing::{Entry, LeftOut, Listing, Parsed, numbers};
use super::units::{Hamiltonian, KELVIN_PER_MEV, Unit};
use super::{Atom, Vector};

const MAX_LISTED_ATOMS: usize = 2000;
/// A row's own vector may be this far from the one that its cell gives, in Å and as a share.
const MISPLACED: [f64; 2] = [0.02, 0.005];

/// A line that is not blank, after its number.
type Line<'a> = (usize, &'a str);

fn words(line: &str) -> Vec<&str> {
    let is_gap = |c: char| c.is_whitespace() || "()[],".contains(c);
    line.split(is_gap).filter(|word| !word.is_empty()).collect()
}

fn starts_with(line: &str, title: &str) -> bool {
    line.get(..title.len()).is_some_and(|start| start.eq_ignore_ascii_case(title))
}

pub(super) fn is_tb2j(text: &str) -> bool {
    let is_title =
        |line: &str| ["=====", "Cell (", "Information:"].iter().any(|it| starts_with(line, it));
    text.lines().take(200).map(str::trim).any(is_title)
}

/// The lines under a title, up to the next rule.
fn section<'a, 'b>(lines: &'b [Line<'a>], title: &str) -> Parsed<(usize, &'b [Line<'a>])> {
    let is_title = |line: &Line| {
        starts_with(line.1, title) && line.1[title.len()..].trim_start().starts_with([':', '('])
    };
    let Some(start) = lines.iter().position(is_title) else {
        let last = lines.last().map_or(1, |line| line.0);
        return Err(format!(
            "line {last}: the file ends with no section {title:?}; is it cut short?"
        ));
    };
    let rest = &lines[start + 1..];
    let end = rest.iter().position(|line| line.1.starts_with("=====")).unwrap_or(rest.len());
    Ok((lines[start].0, &rest[..end]))
}

fn read_cell(lines: &[Line]) -> Parsed<[Vector; 3]> {
    let (title, lines) = section(lines, "Cell")?;
    let mut cell = [[0.0; 3]; 3];
    for (index, edge) in cell.iter_mut().enumerate() {
        let (line, text) = lines.get(index).or(lines.last()).copied().unwrap_or((title, ""));
        let found = numbers(&words(text), line)?.try_into().ok().filter(|_| index < lines.len());
        *edge = found.ok_or(format!("line {line}: the cell needs three rows of three numbers"))?;
    }
    coordinates(&cell, [0.0; 3]).ok_or(format!("line {title}: the cell has no volume"))?;
    Ok(cell)
}

/// A row has the name, the position, the charge, and the moment in one column or three.
fn read_atoms(lines: &[Line], cell: &[Vector; 3]) -> Parsed<Vec<Atom>> {
    let mut atoms: Vec<Atom> = Vec::new();
    for &(line, text) in section(lines, "Atoms")?.1 {
        if ["(", "Atom", "Total", "#"].iter().any(|start| starts_with(text, start)) {
            continue;
        }
        let words: Vec<&str> = text.split_whitespace().collect();
        let values: Vec<f64> = numbers(&words[1..], line)?;
        if ![5, 7].contains(&values.len()) {
            return Err(format!("line {line}: an atom needs a position, a charge and a moment"));
        }
        if atoms.iter().any(|atom| atom.name.eq_ignore_ascii_case(words[0])) {
            return Err(format!("line {line}: the atom {} is listed twice", words[0]));
        }
        if atoms.len() == MAX_LISTED_ATOMS {
            return Err(format!("line {line}: the limit is {MAX_LISTED_ATOMS} atoms of any kind"));
        }
        atoms.push(Atom {
            name: words[0].into(),
            moment: Some(length(&values[4..])),
            length: 1.0,
            position: coordinates(cell, [values[0], values[1], values[2]]).unwrap_or_default(),
        });
    }
    Ok(atoms)
}

/// The lines of each pair, starting with its row.
fn blocks<'a, 'b>(lines: &'b [Line<'a>], atoms: &[Atom]) -> Vec<&'b [Line<'a>]> {
    let is_rule = |line: &Line| line.1.starts_with("-----");
    let is_row = |line: &Line| {
        let first = line.1.split_whitespace().next().unwrap_or_default();
        atoms.iter().any(|atom| atom.name.eq_ignore_ascii_case(first)) && line.1.contains('(')
    };
    let start = lines.iter().position(|line| is_rule(line) || is_row(line)).unwrap_or(lines.len());
    let parts = lines[start..].split(is_rule);
    parts.flat_map(|part| part.chunk_by(move |_, next| !is_row(next))).collect()
}

/// A row has two atoms, the offset, J, the vector and the distance.
fn read_row((line, text): Line, atoms: &[Atom]) -> Parsed<(Entry, Vector)> {
    let words = words(text);
    if words.len() != 10 {
        return Err(format!(
            "line {line}: a pair needs two atoms, an offset, J, a vector and a distance, not {text:.60?}"
        ));
    }
    let mut ends = [0; 2];
    for (end, name) in ends.iter_mut().zip(&words) {
        let found = atoms.iter().position(|atom| atom.name.eq_ignore_ascii_case(name));
        *end = found.ok_or(format!("line {line}: the atom {name:.20?} is not among the atoms"))?;
    }
    let offset: Vec<i64> = numbers(&words[2..5], line)?;
    let values: Vec<f64> = numbers(&words[5..], line)?;
    let offset = [offset[0], offset[1], offset[2]];
    let entry = Entry { ends, offset, constant: values[0] * KELVIN_PER_MEV, line };
    Ok((entry, [values[1], values[2], values[3]]))
}

/// Notes the other terms of a pair, and holds its `J_iso` against its row.
fn read_terms(lines: &[Line], entry: &Entry, left_out: &mut LeftOut) -> Parsed<()> {
    for (index, &(line, text)) in lines.iter().enumerate() {
        let after = |label: &str, count: usize| -> Parsed<Option<Vec<f64>>> {
            let Some((_, rest)) = text.split_once(label) else { return Ok(None) };
            let mut found = words(rest);
            // A matrix stands on the next three lines.
            let rows = lines[index + 1..].iter().take(if count == 9 { 3 } else { 0 });
            found.extend(rows.flat_map(|row| words(row.1)));
            if found.len() < count {
                return Err(format!(
                    "line {line}: {} lacks a number; is the file cut short?",
                    label.trim()
                ));
            }
            numbers(&found[..count], line).map(Some)
        };
        if let Some(value) = after("J_iso:", 1)?
            && (value[0] - entry.constant / KELVIN_PER_MEV).abs() > 1.5e-4
        {
            return Err(format!("line {line}: J_iso differs from that on line {}", entry.line));
        }
        for (label, count, term) in [
            (" B:", 1, LeftOut::BIQUADRATIC),
            ("DMI:", 3, LeftOut::DMI),
            ("J_ani:", 9, LeftOut::ANISOTROPIC_EXCHANGE),
        ] {
            let Some(values) = after(label, count)? else { continue };
            let largest = values.iter().fold(0.0, |most, x| x.abs().max(most));
            let size = if count == 3 { length(&values) } else { largest };
            left_out.add(term, size * KELVIN_PER_MEV);
        }
    }
    Ok(())
}

pub(super) fn read(text: &str, file: &str) -> Parsed<Listing> {
    let lines: Vec<Line> =
        (1..).zip(text.lines().map(str::trim)).filter(|line| !line.1.is_empty()).collect();
    let cell = read_cell(&lines)?;
    let version = text.split_once("by TB2J ").and_then(|(_, rest)| rest.split_whitespace().next());
    let mut listing = Listing {
        origin: format!("{file}, from TB2J {:.12}", version.unwrap_or_default()).trim_end().into(),
        cell: Some(cell),
        atoms: read_atoms(&lines, &cell)?,
        entries: Vec::new(),
        is_file: true,
        hamiltonian: Hamiltonian::MinusTwoJ,
        unit: Unit::MEV,
        left_out: LeftOut::default(),
        warnings: Vec::new(),
    };
    let (title, lines) = section(&lines, "Exchange")?;
    let blocks = blocks(lines, &listing.atoms);
    let Some((last, others)) = blocks.split_last() else {
        return Err(format!("line {title}: no pairs follow; is the file cut short?"));
    };
    let mut misplaced = None;
    for block in &blocks {
        let (entry, vector) = read_row(block[0], &listing.atoms)?;
        read_terms(&block[1..], &entry, &mut listing.left_out)?;
        let step = listing.step(&entry);
        let miss = length(&[0, 1, 2].map(|x| step[x] - vector[x]));
        if miss > MISPLACED[0] + MISPLACED[1] * length(&step) {
            misplaced.get_or_insert(Warning::MisplacedBond(entry.line));
        }
        listing.entries.push(entry);
    }
    if others.iter().map(|block| block.len()).min().is_some_and(|least| last.len() < least) {
        let line = last[last.len() - 1].0;
        return Err(format!("line {line}: the last pair lacks lines; is the file cut short?"));
    }
    listing.warnings.extend(misplaced);
    Ok(listing)
}
