//! The expansion file: lines of text under a SHA-256 checksum. `docs/files.md` has the format.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use lattice_lde_runtime::LatticeSummary;
use lattice_lde_runtime::internal::{Indexing, Legs, stop_if_cancelled};
use num_rational::BigRational;

use super::Expansion;
use super::choices::Channels;
use super::header::{Parsed, field, period, time_text, weights_text, with_weights};
use super::kind::ExpansionKind;
use super::product::{ClassLines, Labels, Product, Vertices};
use super::sum::Terms;
use crate::error::{Error, Result};
use crate::files::{read_text, sha256, write_atomically};
use crate::lattice::MAX_ORDER;

const MAGIC: &str = "lattice-lde expansion ";
/// One component in a field keeps the first version, which earlier releases read.
const SCALAR_VERSION: &str = "1";
/// The other kinds keep the second, unless the lattice has a time axis.
const KIND_VERSION: &str = "2";
const TIME_VERSION: &str = "3";
/// That of a weighted lattice.
const VERSION: &str = "4";
/// The most loops in a diagram, plus one.
const MAX_COEFFICIENTS: usize = MAX_ORDER / 2 + 1;
const CHECKSUM: &str = "sha256 ";
const MAX_BYTES: u64 = 256 << 20;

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
        let version = match (self.kind, time_text(self.lattice())) {
            (kind, _) if self.lattice.is_weighted() => format!("{VERSION}\nkind {kind}"),
            (ExpansionKind::Scalar, None) => SCALAR_VERSION.into(),
            (kind, None) => format!("{KIND_VERSION}\nkind {kind}"),
            (kind, Some(period)) => format!("{TIME_VERSION}\nkind {kind}\nnt {period}"),
        };
        let mut text = format!(
            "{MAGIC}{version}\nlattice {name}\ndimension {dimension}\ncoordination {coordination}\n\
             bipartite {is_bipartite}\n{}bonds {}\norder {}\nshard {}\nblocks {}\nterms {}\n",
            weights_text(&self.lattice),
            self.fingerprint,
            self.order(),
            self.shard,
            blocks.join(" "),
            self.terms.len(),
        );
        let labels = self.labels();
        let mut terms: Vec<_> = self.terms.iter().collect();
        terms.sort_by_cached_key(|(vertices, _)| vertices.edges(labels));
        let name = |cumulant: usize| {
            let Legs { along, pairs } = labels.legs(cumulant);
            let kind = if labels.kinds > 1 {
                format!("{}:", labels.split(cumulant).1)
            } else {
                String::new()
            };
            match labels.indexing {
                Indexing::Scalar => format!("{kind}{along}"),
                Indexing::Vector => format!("{kind}{along},{pairs}"),
            }
        };
        for (vertices, coefficients) in terms {
            text += &coefficients.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
            // Writing to a string cannot fail.
            for (cumulant, exponent) in vertices.product.factors() {
                let _ = write!(text, " {}^{exponent}", name(cumulant));
            }
            if vertices.has_ends() {
                let _ = write!(text, " | {}", vertices.ends.map(|end| name(end.into())).join(" "));
            }
            let classes = self.lattice.classes().len() - 1;
            if classes > 0 {
                let mixed = self.lattice.has_time().then_some(&vertices.lines.mixed);
                text += " @";
                for count in vertices.lines.by_class[..classes].iter().chain(mixed) {
                    let _ = write!(text, " {count}");
                }
            }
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
        if ![SCALAR_VERSION, KIND_VERSION, TIME_VERSION, VERSION].contains(&version) {
            return Err(format!(
                "the file has format version {version:.20}, and this release reads versions up to {VERSION}"
            ));
        }
        if checksum.trim_end() != sha256(body) {
            return Err("the file is corrupt or truncated: its checksum is wrong".into());
        }
        let mut lines = body.lines();
        lines.next();
        let kind = if version == SCALAR_VERSION {
            ExpansionKind::Scalar
        } else {
            field(&mut lines, "kind")?
        };
        let period = (version == TIME_VERSION).then(|| period(&mut lines)).transpose()?;
        if period.map_or(kind == ExpansionKind::Charged, |_| kind.choices().has_distances) {
            return Err(format!("the file is corrupt: version {version} has no kind {kind}"));
        }
        let name: String = field(&mut lines, "lattice")?;
        let mut lattice = LatticeSummary::new(
            &name,
            field(&mut lines, "dimension")?,
            field(&mut lines, "coordination")?,
            field(&mut lines, "bipartite")?,
        );
        if let Some(period) = period {
            lattice = lattice.with_time(period);
        }
        if version == VERSION {
            lattice = with_weights(lattice, &mut lines)?;
        }
        let fingerprint = field(&mut lines, "bonds")?;
        let order: usize = field(&mut lines, "order")?;
        let shard = field(&mut lines, "shard")?;
        let blocks: Vec<u64> = field::<String>(&mut lines, "blocks")?
            .split(' ')
            .map_while(|n| n.parse().ok())
            .collect();
        let count: usize = field(&mut lines, "terms")?;
        let labels = Labels::new(kind.indexing(), &lattice);
        let read = |line| {
            stop_if_cancelled();
            term_with_classes(line, &lattice, kind, order.min(labels.max_order()))
                .ok_or_else(|| format!("the term {line:.60?} is malformed"))
        };
        let terms: Terms = lines.map(read).collect::<Parsed<_>>()?;
        if !(1..=labels.max_order()).contains(&order)
            || blocks.len() != order
            || terms.len() != count
        {
            return Err("the file is corrupt: its header does not match its terms".into());
        }
        Ok(Self { lattice, order, kind, terms: Arc::new(terms), fingerprint, shard, blocks })
    }
}

/// The position of a cumulant that a diagram of this kind and order can have.
fn cumulant(text: &str, labels: Labels, kind: ExpansionKind, order: usize) -> Option<u8> {
    let (site, text) = if labels.kinds > 1 { text.split_once(':')? } else { ("0", text) };
    let site: u8 = site.parse().ok().filter(|&site| usize::from(site) < labels.kinds)?;
    let (along, pairs): (u8, u8) = match kind.indexing() {
        Indexing::Scalar => (text.parse().ok()?, 0),
        Indexing::Vector => {
            text.split_once(',').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()))?
        }
    };
    let legs = Legs { along: along.into(), pairs: pairs.into() };
    let fits = (1..=order).contains(&legs.degree())
        && (kind.choices().most_sources.is_none() || along <= 2);
    fits.then(|| labels.of(legs.along, legs.pairs, site))
}

fn term(
    line: &str,
    labels: Labels,
    kind: ExpansionKind,
    order: usize,
) -> Option<(Vertices, Vec<BigRational>)> {
    let (line, ends) = match line.split_once(" | ") {
        Some((line, ends)) if kind.choices().has_distances => {
            let (a, b) = ends.split_once(' ')?;
            let (a, b) = (cumulant(a, labels, kind, order)?, cumulant(b, labels, kind, order)?);
            (line, [a.max(b), a.min(b)])
        }
        _ => (line, [0, 0]),
    };
    let mut words = line.split(' ');
    let mut cumulants = Vec::new();
    let coefficients: Vec<BigRational> =
        words.next()?.split(',').map(|text| text.parse().ok()).collect::<Option<_>>()?;
    for word in words {
        let (name, exponent) = word.split_once('^')?;
        let cumulant = cumulant(name, labels, kind, order)?;
        let exponent = exponent.parse::<u8>().ok()?;
        if exponent == 0 || cumulants.last() >= Some(&cumulant) {
            return None;
        }
        cumulants.extend(std::iter::repeat_n(cumulant, exponent.into()));
    }
    let vertices = Vertices { ends, ..Vertices::of_block_sum(Product::checked(&cumulants)?) };
    let degrees = || vertices.all().map(|cumulant| labels.degree(cumulant));
    let edges = vertices.edges(labels);
    let highest = degrees().max()?;
    let has_loops = kind.choices().channels == Channels::Across;
    let most = if has_loops { MAX_COEFFICIENTS } else { 1 };
    let is_diagram = degrees().sum::<usize>() % 2 == 0 && (highest..=order).contains(&edges);
    (is_diagram && coefficients.len() <= most).then_some((vertices, coefficients))
}

/// A term with its lines on each class of bonds that is not fixed, and with time its mixed ones.
fn term_with_classes(
    line: &str,
    lattice: &LatticeSummary,
    kind: ExpansionKind,
    order: usize,
) -> Option<(Vertices, Vec<BigRational>)> {
    let labels = Labels::new(kind.indexing(), lattice);
    let classes = lattice.classes().len() - 1;
    if classes == 0 {
        return term(line, labels, kind, order);
    }
    let (line, counts) = line.split_once(" @ ")?;
    let (vertices, coefficients) = term(line, labels, kind, order)?;
    let mut counts: Vec<u8> =
        counts.split(' ').map(|count| count.parse().ok()).collect::<Option<_>>()?;
    let mixed = if lattice.has_time() { counts.pop()? } else { 0 };
    let most_mixed = if kind.choices().channels == Channels::Mixed { *counts.first()? } else { 0 };
    let fits = counts.len() == classes
        && counts.iter().map(|&count| usize::from(count)).sum::<usize>() <= vertices.edges(labels)
        && mixed <= most_mixed
        && mixed.is_multiple_of(2);
    let by_class = std::array::from_fn(|class| counts.get(class).copied().unwrap_or(0));
    fits.then_some((Vertices { lines: ClassLines { by_class, mixed }, ..vertices }, coefficients))
}
