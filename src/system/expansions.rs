//! Where the expansion of a lattice comes from: a given file, the cache, or the generator.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use lattice_lde_codegen::{Cache, Expansion, ExpansionKind, Lattice, Shard, find_lattice};
use lattice_lde_runtime::Warning;
use lattice_lde_runtime::internal::on_own_threads;

use super::error::{Error, Result};
use super::monitor::{Monitor, Stage};
use super::once::{lock, wait_for};

#[derive(Debug)]
struct Shared {
    file: Option<(PathBuf, Expansion)>,
    cache: Option<Cache>,
    /// The highest expansion so far of each lattice and kind.
    known: Mutex<Vec<(Lattice, Expansion)>>,
    /// Troubles with the cache that no caller has been told of yet.
    warnings: Mutex<Vec<Warning>>,
}

/// A source of expansions. Clones share what has been computed, so one expansion serves every
/// model and every lower order.
#[derive(Clone, Debug)]
pub struct Expansions(Arc<Shared>);

impl Expansions {
    /// Keeps costly expansions in `$LDE_CACHE_DIR`, or else in `lattice-lde` in the user's cache
    /// folder. This is the default.
    pub fn cached() -> Self {
        let chosen = std::env::var_os("LDE_CACHE_DIR").filter(|folder| !folder.is_empty());
        match chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("lattice-lde"))) {
            Some(folder) => Self::cached_in(folder),
            None => Self::uncached(),
        }
    }

    /// Keeps costly expansions in this folder.
    pub fn cached_in(folder: impl Into<PathBuf>) -> Self {
        Self::new(None, Some(Cache::new(folder)))
    }

    /// Reads and writes no file.
    pub fn uncached() -> Self {
        Self::new(None, None)
    }

    /// Takes every expansion from this file, even where there is compiled code. Only the distances
    /// for μ₂ and ξ are computed if it lacks them.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::uncached().with_file(path)
    }

    /// [`from_file`](Self::from_file), which keeps any distances that it computes in this cache.
    pub fn with_file(&self, path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::new(Some((path.as_ref().into(), Expansion::load(path)?)), self.0.cache.clone()))
    }

    /// Joins the shards in these files, one at a time. An error names any file that does not belong.
    pub fn merge_files(paths: &[PathBuf]) -> Result<Expansion> {
        Ok(Expansion::merge_files(paths)?)
    }

    /// The lattice of the file, if there is a file and its lattice is a built-in one.
    pub fn lattice(&self) -> Option<Lattice> {
        let (_, expansion) = self.0.file.as_ref()?;
        let summary = expansion.lattice();
        let lattice = find_lattice(&summary.name, Some(summary.dimension)).ok()?;
        if summary.has_time() { lattice.with_time(summary.period()).ok() } else { Some(lattice) }
    }

    /// The order of the file, if there is a file.
    pub(super) fn order(&self) -> Option<usize> {
        let (_, expansion) = self.0.file.as_ref()?;
        Some(expansion.order())
    }

    /// The kind of the file, if there is a file.
    pub(super) fn kind(&self) -> Option<ExpansionKind> {
        let (_, expansion) = self.0.file.as_ref()?;
        Some(expansion.kind())
    }

    /// The troubles with the cache since the last call. Calculations collect these by themselves.
    pub fn take_warnings(&self) -> Vec<Warning> {
        std::mem::take(&mut lock(&self.0.warnings))
    }

    fn new(file: Option<(PathBuf, Expansion)>, cache: Option<Cache>) -> Self {
        Self(Arc::new(Shared { file, cache, known: Mutex::default(), warnings: Mutex::default() }))
    }

    pub(super) fn is_file(&self) -> bool {
        self.0.file.is_some()
    }

    pub(super) fn is_shared_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The file's expansion, if there is a file. It must be whole, and serve this kind.
    pub(super) fn of_file(
        &self,
        lattice: &Lattice,
        order: usize,
        kind: ExpansionKind,
    ) -> Result<Option<Expansion>> {
        let Some((path, expansion)) = &self.0.file else { return Ok(None) };
        let found =
            expansion.check_serves(kind).and_then(|()| expansion.restricted(lattice, order));
        found.map(Some).map_err(|error| Error::from(error).about(path.display().to_string()))
    }

    pub(super) fn get(
        &self,
        lattice: &Lattice,
        order: usize,
        kind: ExpansionKind,
        monitor: Monitor,
    ) -> Result<Expansion> {
        match self.of_file(lattice, order, kind)? {
            Some(expansion) => Ok(expansion),
            None => self.compute(lattice, order, kind, monitor),
        }
    }

    /// [`get`](Self::get), which does without a file that cannot serve.
    pub(super) fn get_or_compute(
        &self,
        lattice: &Lattice,
        order: usize,
        kind: ExpansionKind,
        monitor: Monitor,
    ) -> Result<Expansion> {
        match self.of_file(lattice, order, kind) {
            Ok(Some(expansion)) => Ok(expansion),
            _ => self.compute(lattice, order, kind, monitor),
        }
    }

    fn compute(
        &self,
        lattice: &Lattice,
        order: usize,
        kind: ExpansionKind,
        monitor: Monitor,
    ) -> Result<Expansion> {
        let seen = lattice.as_seen_at(order);
        if seen != *lattice {
            return Ok(self.compute(&seen, order, kind, monitor)?.restricted(lattice, order)?);
        }
        let mut known = wait_for(&self.0.known);
        for (its_lattice, expansion) in known.iter() {
            // Callers may save an expansion in a field, so it must be of the very kind.
            let serves = match kind {
                ExpansionKind::TwoPoint => expansion.kind().serves(kind),
                _ => expansion.kind() == kind,
            };
            if its_lattice == lattice && serves && expansion.order() >= order {
                return Ok(expansion.restricted(lattice, order)?);
            }
        }
        let progress = |fraction| monitor.report(Stage::Expanding(order), fraction);
        let warn = |error: lattice_lde_codegen::Error| {
            lock(&self.0.warnings).push(Warning::CacheBypassed(error.to_string()));
        };
        let cancel = monitor.flag();
        let expansion = on_own_threads(|| match &self.0.cache {
            Some(cache) => cache.expansion_of_kind(lattice, order, kind, progress, warn, cancel),
            None => Expansion::shard_of_kind(lattice, order, kind, Shard::WHOLE, progress, cancel),
        })?;
        known.retain(|(its_lattice, other)| its_lattice != lattice || other.kind() != kind);
        known.push((lattice.clone(), expansion.clone()));
        Ok(expansion)
    }
}
