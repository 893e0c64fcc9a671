//! What was read, in words.

use std::fmt;

use super::units::Unit;
use super::{Material, Pair, Structure, is_one_shell, species};

const SHOWN_SHELLS: usize = 8;

/// A number to so many digits, with an exponent only if it is very large or small.
pub(super) fn figure(value: f64, digits: usize) -> String {
    let short = format!("{value:.0$e}", digits - 1);
    match short.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) => {
            (rounded + 0.0).to_string()
        }
        _ => short,
    }
}

impl Unit {
    pub(super) fn show(self, kelvin: f64) -> String {
        format!("{} {}", figure(kelvin / self.kelvin, 4), self.name)
    }
}

impl Material {
    /// The pairs by distance, and within that by their elements.
    fn shells(&self) -> Vec<(String, Vec<Pair>)> {
        let mut pairs = self.pairs.clone();
        pairs.retain(|pair| pair.constant != 0.0);
        pairs.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let mut shells: Vec<(String, Vec<Pair>)> = Vec::new();
        for shell in pairs.chunk_by(is_one_shell) {
            let first = shells.len();
            for &pair in shell {
                let mut ends = pair.ends.map(|end| species(&self.atoms[end].name));
                ends.sort_unstable();
                let label = ends.join("-");
                match shells[first..].iter_mut().find(|known| known.0 == label) {
                    Some(known) => known.1.push(pair),
                    None => shells.push((label, vec![pair])),
                }
            }
        }
        shells
    }

    fn place(&self, distance: f64) -> String {
        match self.structure {
            Structure::Crystal(Some(_)) => format!(" at {distance:.3} angstrom"),
            Structure::Lattice(_) if distance > 0.0 => format!(" at {distance:.3} bond lengths"),
            _ => String::new(),
        }
    }

    fn write_shells(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shells = self.shells();
        for (label, pairs) in shells.iter().take(SHOWN_SHELLS) {
            let constants = || pairs.iter().map(|pair| pair.constant);
            let low = self.unit.show(constants().fold(f64::INFINITY, f64::min));
            let high = self.unit.show(constants().fold(f64::NEG_INFINITY, f64::max));
            let range = if low == high { low } else { format!("{low} to {high}") };
            let each = figure(2.0 * pairs.len() as f64 / self.atoms.len() as f64, 3);
            let place = self.place(pairs[0].distance);
            writeln!(out, "  shell {label}{place}: {each} neighbours per atom, J = {range}")?;
        }
        if let Some((_, last)) = shells.get(SHOWN_SHELLS..).and_then(<[_]>::last) {
            let more = shells.len() - SHOWN_SHELLS;
            writeln!(out, "  and {more} more, the last{}", self.place(last[0].distance))?;
        }
        Ok(())
    }
}

impl fmt::Display for Material {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}: {} pairs in a cell", self.origin, self.pairs.len())?;
        let has_lengths = self.atoms.iter().any(|atom| atom.length != 1.0);
        let spins = if has_lengths { "of length sqrt(S(S+1))" } else { "unit vectors" };
        let factor = self.hamiltonian;
        writeln!(
            out,
            "  H = sum of {factor} S_i.S_j, with each pair counted once; the spins are {spins}"
        )?;
        let mut atoms = Vec::new();
        for atom in &self.atoms {
            let length = if has_lengths {
                format!("length {}, ", figure(atom.length, 4))
            } else {
                String::new()
            };
            let moment =
                atom.moment.map_or("no moment given".into(), |it| format!("{} muB", figure(it, 4)));
            atoms.push(format!("{} ({length}{moment})", atom.name));
        }
        writeln!(out, "  magnetic atoms: {}", atoms.join(", "))?;
        self.write_shells(out)?;
        for term in &self.left_out {
            writeln!(out, "  left out: {term}")?;
        }
        write!(
            out,
            "  The spins are classical. At low T the heat capacity stays at k_B, the entropy has no floor, \
             and the order falls too fast. With a small S the true T_c is lower, by 10 to 25% at S = 1/2."
        )
    }
}
