//! The highest order on a weighted lattice: a rough bound on the cost, at seconds to minutes on two cores.

use super::choices::{Channels, Choices};
use super::product::Labels;
use crate::diagrams::MAX_SUM_BITS;
use crate::lattice::Lattice;

/// Up to this many neighbours, the limit with only even loops, and with any.
const BY_NEIGHBOURS: [(usize, [usize; 2]); 9] = [
    (4, [20, 17]),
    (6, [18, 16]),
    (12, [16, 14]),
    (26, [14, 13]),
    (64, [12, 12]),
    (140, [11, 11]),
    (320, [10, 10]),
    (800, [9, 9]),
    (usize::MAX, [8, 8]),
];
/// The orders that no, one, two, … named couplings cost, and the most that they leave.
const BY_COUPLINGS: [(usize, usize); 5] = [(0, 20), (1, 16), (2, 12), (2, 9), (3, 8)];
/// With several kinds of site each order costs more, so their reduction starts from no more than this.
const MOST_WITH_KINDS: usize = 16;
/// No limit for cost is below this.
const LEAST: usize = 5;
/// The bits that an exact sum keeps for a ruler.
const RULER_BITS: usize = 128;

pub(super) fn of_weighted(lattice: &Lattice, choices: Choices, rulers: usize) -> usize {
    let summary = lattice.summary();
    let labels = Labels::new(choices.indexing(), summary);
    let couplings = summary.classes().len() - 1;
    let row = BY_NEIGHBOURS.iter().find(|row| summary.coordination <= row.0).expect("one has all");
    // Each vertex takes every kind of site. Two kinds that alternate leave only two choices.
    let alternates = labels.kinds == 2 && lattice.joins_only_unlike_sites();
    let of_kinds = if alternates { 0 } else { 2 * (labels.kinds as f64).log2().ceil() as usize };
    let of_vectors = usize::from(
        choices.channels == Channels::Across && choices.most_sources.is_none() && labels.kinds > 1,
    );
    // An order costs about six times the last.
    let of_rulers = rulers.max(1).ilog(6) as usize + 2 * usize::from(choices.has_all_pairs());
    let (of_couplings, most) = BY_COUPLINGS[couplings];
    let of_range = row.1[usize::from(!summary.is_bipartite)];
    let of_range = if of_kinds > 0 { of_range.min(MOST_WITH_KINDS) } else { of_range };
    // χ alone costs several times less than the rest.
    let of_range = of_range + usize::from(choices.most_sources == Some(2) && rulers == 0);
    let affordable = of_range.saturating_sub(of_kinds + of_vectors + of_couplings + of_rulers);
    let mut limit = affordable.clamp(LEAST, most).min(labels.max_order());
    if !summary.is_rounded() {
        // A named coupling is sampled at values up to the order.
        let bits = lattice.bits_of_a_step() as usize + if couplings > 0 { 4 } else { 0 };
        limit = limit.min((MAX_SUM_BITS - RULER_BITS) / bits.max(1));
    }
    limit
}
