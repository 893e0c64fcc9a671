//! A folder of expansion files, so that a costly expansion is computed once.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use super::header::time_text;
use super::merge::Merger;
use super::{Expansion, ExpansionKind, Shard};
use crate::error::{Error, Result};
use crate::lattice::Lattice;

/// Expansions within this many orders of the lattice's limit are worth keeping.
const COSTLY_ORDERS: usize = 7;
/// The same for a weighted lattice, whose limit is nearer to what is cheap.
const COSTLY_WEIGHTED_ORDERS: usize = 2;
/// A higher limit makes the lower orders no cheaper, so it counts as this.
const COSTLY_LIMIT: usize = 24;
/// Those within this many are also saved in parts as they go, so that a kill loses one part.
const VERY_COSTLY_ORDERS: usize = 3;
const PARTS: usize = 16;

/// A folder that keeps costly expansions. Any number of processes may share it.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// A cache in this folder, which is made when first needed.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into() }
    }

    /// The expansion, read from the cache if it holds this order or a higher one, else computed.
    ///
    /// `progress` is told the fraction done. A damaged file or an unwritable folder goes to
    /// `warn`, and the expansion is computed all the same.
    pub fn expansion(
        &self,
        lattice: &Lattice,
        order: usize,
        progress: impl Fn(f64) + Sync,
        warn: impl Fn(Error),
    ) -> Result<Expansion> {
        let never = AtomicBool::new(false);
        self.expansion_of_kind(lattice, order, ExpansionKind::Scalar, progress, warn, &never)
    }

    /// [`expansion`](Self::expansion) for any kind. It gives up once `cancel` is set.
    pub fn expansion_of_kind(
        &self,
        lattice: &Lattice,
        order: usize,
        kind: ExpansionKind,
        progress: impl Fn(f64) + Sync,
        warn: impl Fn(Error),
        cancel: &AtomicBool,
    ) -> Result<Expansion> {
        kind.check(lattice, order)?;
        let seen = lattice.as_seen_at(order);
        if seen != *lattice {
            return self
                .expansion_of_kind(&seen, order, kind, progress, warn, cancel)?
                .restricted(lattice, order);
        }
        let limit = match lattice.summary() {
            summary if !summary.is_plain() && summary.is_bipartite => COSTLY_LIMIT,
            _ => lattice.max_order().min(COSTLY_LIMIT),
        };
        let headroom = if lattice.summary().is_weighted() {
            COSTLY_ORDERS - COSTLY_WEIGHTED_ORDERS + kind.max_order(lattice) - order
        } else {
            limit.saturating_sub(order + kind.handicap(lattice))
        };
        let compute = |shard: Shard| {
            let progress =
                |fraction| progress(((shard.index - 1) as f64 + fraction) / shard.count as f64);
            Expansion::shard_of_kind(lattice, order, kind, shard, progress, cancel)
        };
        if headroom > COSTLY_ORDERS {
            return compute(Shard::WHOLE);
        }
        let read = |order, shard| {
            self.read(lattice, order, kind, shard).unwrap_or_else(|error| {
                warn(error);
                None
            })
        };
        if let Some(found) =
            (order..=kind.max_order(lattice)).find_map(|order| read(order, Shard::WHOLE))
        {
            return found.restricted(lattice, order);
        }
        let keep = |expansion: &Expansion| {
            let folder = std::fs::create_dir_all(&self.folder).map_err(Error::io(&self.folder));
            folder
                .and_then(|()| expansion.save(self.path(lattice, order, kind, expansion.shard)))
                .map_err(&warn)
                .is_ok()
        };
        // For vectors in a field, and with time, each part would be as large as the whole.
        if headroom > VERY_COSTLY_ORDERS
            || kind.serves(ExpansionKind::Vector)
            || !lattice.summary().is_plain()
        {
            return compute(Shard::WHOLE).inspect(|whole| _ = keep(whole));
        }
        let shards = (1..=PARTS).map(|index| Shard { index, count: PARTS });
        let mut merger = Merger::default();
        for shard in shards.clone() {
            merger.add(&match read(order, shard) {
                Some(part) => part,
                None => compute(shard).inspect(|part| _ = keep(part))?,
            })?;
        }
        let whole = merger.finish()?;
        if keep(&whole) {
            // Another process may have removed them already.
            shards
                .for_each(|shard| _ = std::fs::remove_file(self.path(lattice, order, kind, shard)));
        }
        whole.restricted(lattice, order)
    }

    fn path(&self, lattice: &Lattice, order: usize, kind: ExpansionKind, shard: Shard) -> PathBuf {
        let part =
            if shard == Shard::WHOLE { String::new() } else { format!("-part{}", shard.index) };
        let name = &lattice.summary().name;
        let fingerprint = kind.fingerprint(lattice);
        let kind = if kind == ExpansionKind::Scalar { String::new() } else { format!("-{kind}") };
        let time =
            time_text(lattice.summary()).map(|period| format!("-nt{period}")).unwrap_or_default();
        self.folder.join(format!("{name}-{fingerprint}{time}{kind}-order{order}{part}.lde"))
    }

    fn read(
        &self,
        lattice: &Lattice,
        order: usize,
        kind: ExpansionKind,
        shard: Shard,
    ) -> Result<Option<Expansion>> {
        let path: &Path = &self.path(lattice, order, kind, shard);
        if !path.exists() {
            return Ok(None);
        }
        let found = Expansion::load(path)?;
        if (&found.fingerprint, found.order(), found.kind, found.shard)
            == (&kind.fingerprint(lattice), order, kind, shard)
            && time_text(found.lattice()) == time_text(lattice.summary())
        {
            Ok(Some(found))
        } else {
            Err(Error::in_file(path)(format!(
                "the file holds {found}, which does not match its name"
            )))
        }
    }
}
