//! Shares the blocks of one shard among the threads.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use lattice_lde_runtime::internal::{map_in_parallel, stop_if_cancelled, thread_count};

use super::shard::Shard;
use crate::diagrams::{Block, Forest};
use crate::error::{Error, Result};

/// Blocks this many edges short of the order are the units of work: many enough to share evenly.
/// Their size is capped, since every shard lists them all. These numbers fix what a shard holds.
const SPLIT_DEPTH: usize = 3;
const MAX_SPLIT: usize = 20;
/// With weights most of the work is in the repeats of small blocks, so each of those is a unit.
const WEIGHTED_SPLIT: usize = 14;

/// What one thread adds its blocks to.
pub(super) trait Collector: Send {
    /// Embeds a block and adds its terms. It tells whether the block fits on the lattice.
    fn add(&mut self, block: &Block) -> Result<bool>;
}

pub(super) struct Walk<'a> {
    pub forest: Forest,
    pub is_weighted: bool,
    pub shard: Shard,
    pub progress: &'a (dyn Fn(f64) + Sync),
    pub cancel: &'a AtomicBool,
}

impl Walk<'_> {
    /// A collector from each thread, and the number of blocks of each size that fit on the lattice.
    pub fn collect<C: Collector>(&self, new: impl Fn() -> C + Sync) -> Result<(Vec<C>, Vec<u64>)> {
        let Self { forest, is_weighted, shard, progress, cancel } = *self;
        let order = forest.max_edges;
        let least = if is_weighted { order.min(WEIGHTED_SPLIT) } else { 0 };
        let split = order.saturating_sub(SPLIT_DEPTH).clamp(least, MAX_SPLIT);
        let tasks: Vec<Block> =
            forest.blocks(split).into_iter().skip(shard.index - 1).step_by(shard.count).collect();
        let (started, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let work = |_: &()| {
            let (mut collector, mut blocks) = (new(), vec![0; order]);
            while let Some(task) = tasks.get(started.fetch_add(1, Ordering::Relaxed)) {
                let mut pending = vec![*task];
                while let Some(block) = pending.pop() {
                    stop_if_cancelled();
                    if cancel.load(Ordering::Relaxed) {
                        return Err(Error::Cancelled);
                    }
                    // A block that does not fit on the lattice has no children that do.
                    if collector.add(&block)? {
                        blocks[block.edges - 1] += 1;
                        pending.extend(forest.children(&block, split + 1..=order));
                    }
                }
                progress(
                    (finished.fetch_add(1, Ordering::Relaxed) + 1) as f64 / tasks.len() as f64,
                );
            }
            Ok((collector, blocks))
        };
        let parts = map_in_parallel(&vec![(); thread_count()], work);
        let (mut collectors, mut blocks) = (Vec::new(), vec![0u64; order]);
        for part in parts {
            let (collector, counts): (C, Vec<u64>) = part?;
            collectors.push(collector);
            blocks.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
        Ok((collectors, blocks))
    }
}
