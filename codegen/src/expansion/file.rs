//! The expansion file: lines of text under a SHA-256 checksum. `docs/files.md` has the format.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::str::{FromStr, Lines};

use lattice_lde_runtime::LatticeSummary;
use num_rational::BigRational;

use super::{Expansion, Hopping, Monomial};
use crate::error::{Error, Result};
use crate::files::{read_text, sha256, write_atomically};
use crate::lattice::MAX_ORDER;

const MAGIC: &str = "lattice-lde expansion ";
const VERSION: &str = "1";
const CHECKSUM: &str = "sha256 ";
const MAX_BYTES: u64 = 256 << 20;

type Parsed<T> = std::result::Result<T, String>;

impl Expansion {
    /// Writes the expansion atomically: a reader, or a kill, never meets half a file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, self.to_text().as_bytes())
    }

    /// Reads a file written by [`save`](Self::save), and verifies its checksum.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_text(&read_text(path, MAX_BYTES)?).map_err(Error::in_file(path))
    }

    fn to_text(&self) -> String {
        let LatticeSummary { name, dimension, coordination, is_bipartite, .. } = self.lattice();
        let blocks: Vec<String> = self.blocks.iter().map(u64::to_string).collect();
        let mut text = format!(
            "{MAGIC}{VERSION}\nlattice {name}\ndimension {dimension}\ncoordination {coordination}\n\
             bipartite {is_bipartite}\nbonds {}\norder {}\nshard {}\nblocks {}\nterms {}\n",
            self.fingerprint,
            self.order(),
            self.shard,
            blocks.join(" "),
            self.hopping.terms.len(),
        );
        let mut terms: Vec<_> = self.hopping.terms.iter().collect();
        terms.sort_by_key(|term| term.edges);
        for term in terms {
            // Writing to a string cannot fail.
            let _ = write!(text, "{}", term.coefficient);
            term.monomial.factors().for_each(|(k, exponent)| text += &format!(" {k}^{exponent}"));
            text.push('\n');
        }
        format!("{text}{CHECKSUM}{}\n", sha256(&text))
    }

    fn from_text(text: &str) -> Parsed<Self> {
        // An editor or a mail program may have padded the lines.
        let text: String =
            text.lines().flat_map(|line| [line.trim_end_matches(' '), "\n"]).collect();
        let version = text.lines().next().and_then(|line| line.strip_prefix(MAGIC));
        let version = version.ok_or("this is not an expansion file, or it is truncated")?;
        let (body, checksum) =
            text.rsplit_once(CHECKSUM).ok_or("the file is truncated: it has no checksum")?;
        if version != VERSION {
            return Err(format!(
                "the file has format version {version:.20}, and this release reads version {VERSION}"
            ));
        }
        if checksum.trim_end() != sha256(body) {
            return Err("the file is corrupt or truncated: its checksum is wrong".into());
        }
        let mut lines = body.lines();
        lines.next();
        let name: String = field(&mut lines, "lattice")?;
        let lattice = LatticeSummary::new(
            &name,
            field(&mut lines, "dimension")?,
            field(&mut lines, "coordination")?,
            field(&mut lines, "bipartite")?,
        );
        let fingerprint = field(&mut lines, "bonds")?;
        let order: usize = field(&mut lines, "order")?;
        let shard = field(&mut lines, "shard")?;
        let blocks: Vec<u64> = field::<String>(&mut lines, "blocks")?
            .split(' ')
            .map_while(|n| n.parse().ok())
            .collect();
        let count: usize = field(&mut lines, "terms")?;
        let read =
            |line| term(line, order).ok_or_else(|| format!("the term {line:.60?} is malformed"));
        let terms: BTreeMap<Monomial, BigRational> = lines.map(read).collect::<Parsed<_>>()?;
        if !(1..=MAX_ORDER).contains(&order) || blocks.len() != order || terms.len() != count {
            return Err("the file is corrupt: its header does not match its terms".into());
        }
        Ok(Self { hopping: Hopping::new(lattice, order, terms, true), fingerprint, shard, blocks })
    }
}

fn field<T: FromStr>(lines: &mut Lines, key: &str) -> Parsed<T> {
    let value =
        lines.next().and_then(|line| line.strip_prefix(key)?.strip_prefix(' ')?.parse().ok());
    value.ok_or(format!("the {key:?} line is missing or malformed"))
}

fn term(line: &str, order: usize) -> Option<(Monomial, BigRational)> {
    let (coefficient, factors) = line.split_once(' ')?;
    let factor = |text: &str| {
        text.split_once('^').and_then(|(k, e)| Some((k.parse().ok()?, e.parse().ok()?)))
    };
    let monomial =
        Monomial::from_factors(factors.split(' ').map(factor).collect::<Option<Vec<_>>>()?)?;
    let edges = monomial.weight() / 2;
    let is_diagram = monomial.weight() % 2 == 0 && edges <= order && monomial.highest() <= edges;
    Some((monomial, coefficient.parse().ok()?)).filter(|_| is_diagram)
}
