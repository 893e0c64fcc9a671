//! Adding up shards, one at a time, so that only the sum and one shard are ever in memory.

use std::path::PathBuf;
use std::sync::Arc;

use lattice_lde_runtime::Number;

use super::sum::survives;
use super::{Expansion, Shard};
use crate::error::{Error, Result};

fn refusal(reason: impl std::fmt::Display) -> Error {
    Error::InvalidInput(format!("cannot merge: {reason}"))
}

/// The shards so far.
#[derive(Default)]
pub(super) struct Merger {
    /// It keeps the `shard` of the first.
    sum: Option<Expansion>,
    seen: Vec<bool>,
}

impl Merger {
    pub fn add(&mut self, part: &Expansion) -> Result<()> {
        let sum = self.sum.get_or_insert_with(|| Expansion {
            terms: Arc::default(),
            blocks: vec![0; part.order],
            ..part.clone()
        });
        if !part.is_sibling_of(sum) {
            return Err(refusal(format!("{part} does not match {sum}")));
        }
        self.seen.resize(part.shard.count, false);
        if std::mem::replace(&mut self.seen[part.shard.index - 1], true) {
            return Err(refusal(format!("shard {} is given twice", part.shard)));
        }
        let terms = Arc::make_mut(&mut sum.terms);
        for (vertices, coefficients) in part.terms.iter() {
            let totals = terms.entry(*vertices).or_default();
            totals.resize(totals.len().max(coefficients.len()), Default::default());
            totals.iter_mut().zip(coefficients).for_each(|(total, each)| total.increase(each));
        }
        for (total, &count) in sum.blocks.iter_mut().zip(&part.blocks) {
            *total = total.saturating_add(count);
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Expansion> {
        let mut sum = self.sum.ok_or_else(|| refusal("there are no shards"))?;
        if let Some(missing) = self.seen.iter().position(|&seen| !seen) {
            return Err(refusal(format!("shard {}/{} is missing", missing + 1, self.seen.len())));
        }
        Arc::make_mut(&mut sum.terms).retain(|_, totals| survives(totals));
        Ok(Expansion { shard: Shard::WHOLE, ..sum })
    }
}

impl Expansion {
    /// Adds up shards, given in any order. Each must be there exactly once.
    pub fn merge(shards: &[Self]) -> Result<Self> {
        let mut merger = Merger::default();
        shards.iter().try_for_each(|part| merger.add(part))?;
        merger.finish()
    }

    /// The same for files, which it reads one at a time. An error names any that does not belong.
    #[doc(hidden)]
    pub fn merge_files(paths: &[PathBuf]) -> Result<Self> {
        let mut merger = Merger::default();
        for path in paths {
            merger
                .add(&Self::load(path)?)
                .map_err(|error| Error::in_file(path)(error.to_string()))?;
        }
        merger.finish()
    }
}
