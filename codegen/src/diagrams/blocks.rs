//! Every block (2-connected simple graph) exactly once, with no table of those already seen.
//!
//! A block that is not a cycle has chains that it can spare. One of them is singled out in a way
//! that ignores the labelling, and removing it gives the block's parent. So the blocks form a
//! forest with the cycles as roots, and any subtree can be walked on its own (McKay 1998).

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use lattice_lde_runtime::internal::map_in_parallel;

use super::canonical::Labelling;
use super::graph::{Chain, Graph, MAX_VERTICES, members};

/// Enough to hide the cost of a task.
const PARENTS_PER_TASK: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    /// In canonical form, unless it is too large to have children.
    pub graph: Graph,
    pub edges: usize,
    pub automorphisms: u64,
}

impl Block {
    fn new(labelling: &Labelling, edges: usize) -> Self {
        Self { graph: labelling.graph, edges, automorphisms: labelling.automorphisms }
    }

    /// The single edge, which counts as a block and has no children.
    fn edge() -> Self {
        Self::new(&Labelling::of(&Graph::from_edges([(0, 1)])), 1)
    }
}

/// The blocks of up to `max_edges` edges, or only the bipartite ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forest {
    pub max_edges: usize,
    pub bipartite: bool,
}

impl Forest {
    /// The single edge and the cycles.
    fn roots(self) -> impl Iterator<Item = Block> {
        let cycle = |n: usize| {
            Block::new(&Labelling::of(&Graph::from_edges((0..n).map(|i| (i, (i + 1) % n)))), n)
        };
        let lengths = (3..=self.max_edges).filter(move |n| !self.bipartite || n % 2 == 0);
        std::iter::once(Block::edge()).chain(lengths.map(cycle))
    }

    /// The roots, and all other blocks of up to `edges` edges, in a fixed order.
    pub fn blocks(self, edges: usize) -> Vec<Block> {
        let mut blocks: Vec<Block> = self.roots().collect();
        let mut listed = 0;
        while listed < blocks.len() {
            let groups: Vec<&[Block]> = blocks[listed..].chunks(PARENTS_PER_TASK).collect();
            let children = map_in_parallel(&groups, |parents| {
                let mut children = Vec::new();
                for parent in *parents {
                    children.extend(self.children(parent, 0..=edges));
                }
                children
            });
            listed = blocks.len();
            children.into_iter().for_each(|group| blocks.extend(group));
        }
        blocks.sort_unstable_by_key(|block| (block.edges, block.graph));
        blocks
    }

    /// The children of a block that have one of these numbers of edges.
    pub fn children(self, parent: &Block, sizes: RangeInclusive<usize>) -> Vec<Block> {
        let mut children: Vec<Block> = Vec::new();
        if parent.edges == 1 || parent.edges >= *sizes.end() {
            return children;
        }
        let graph = &parent.graph;
        let even_side = if self.bipartite { graph.even_side() } else { 0 };
        let mut rivals = Rivals::new(graph);
        let mut ties = Vec::new();
        let twins = graph.earlier_twins();
        let twin_orders: u64 = twins.iter().map(|set| u64::from(set.count_ones()) + 1).product();
        let has_only_twins = parent.automorphisms == twin_orders;
        for length in sizes.start().saturating_sub(parent.edges).max(1)..=sizes.end() - parent.edges
        {
            for a in 0..graph.vertices {
                let side = if (even_side >> a & 1 == 1) == (length % 2 == 0) {
                    even_side
                } else {
                    !even_side
                };
                let mut partners = ((1 << a) - 1) & if self.bipartite { side } else { u32::MAX };
                if length == 1 {
                    partners &= !graph.adjacent[a];
                }
                for b in members(partners) {
                    // Twins give the same children, so the first of them will do.
                    if twins[a] & !(1 << b) != 0 || twins[b] != 0 {
                        continue;
                    }
                    if rivals.outrank_ear(a, b, length) {
                        continue;
                    }
                    let (child, ear) = graph.with_ear(a, b, length);
                    if !is_highest(&child, &ear, &mut ties) {
                        continue;
                    }
                    let edges = parent.edges + length;
                    if edges == self.max_edges && has_only_twins && ties.is_empty() {
                        // No other ear gives this child, and its symmetries are those that keep the ear.
                        let automorphisms = parent.automorphisms / twin_images(&twins, a, b);
                        children.push(Block { graph: child, edges, automorphisms });
                    } else if let Some(labelling) = adopt(graph, &child, &ear, &ties)
                        && children.iter().all(|known| known.graph != labelling.graph)
                    {
                        children.push(Block::new(&labelling, edges));
                    }
                }
            }
        }
        children
    }
}

/// A vertex's degree counts this much more than the degrees of its neighbours.
const OWN_DEGREE: u32 = 1 << 8;

fn weights(graph: &Graph) -> [u32; MAX_VERTICES] {
    let mut weights = [0; MAX_VERTICES];
    for vertex in 0..graph.vertices {
        let degree = graph.degree(vertex) as u32;
        weights[vertex] += OWN_DEGREE * degree;
        members(graph.adjacent[vertex]).for_each(|other| weights[other] += degree);
    }
    weights
}

/// Orders chains by their length, and then by the weights of their ends. Of the chains that a
/// block can spare, it is one of the highest rank that leads to its parent.
#[inline]
fn rank(length: usize, one_end: u32, other_end: u32) -> u64 {
    (length as u64) << 32 | u64::from(one_end.max(other_end) << 16 | one_end.min(other_end))
}

/// The chains of a parent, which rule out most ears before any child is built.
struct Rivals<'a> {
    graph: &'a Graph,
    weights: [u32; MAX_VERTICES],
    /// By falling rank, each with whether it can be spared, once that is known.
    chains: Vec<(Chain, Option<bool>)>,
}

impl<'a> Rivals<'a> {
    fn new(graph: &'a Graph) -> Self {
        let weights = weights(graph);
        let mut chains = Vec::with_capacity(MAX_VERTICES);
        graph.find_chains(&mut chains);
        chains.sort_unstable_by_key(|chain| {
            let [one, other] = chain.ends;
            Reverse(rank(chain.length(), weights[usize::from(one)], weights[usize::from(other)]))
        });
        Self { graph, weights, chains: chains.into_iter().map(|chain| (chain, None)).collect() }
    }

    /// Whether a spare chain outranks an ear from `a` to `b`, in the child that has the ear.
    /// A spare chain of the parent stays spare unless the ear lands inside it.
    fn outrank_ear(&mut self, a: usize, b: usize, length: usize) -> bool {
        let (graph, weights) = (self.graph, &self.weights);
        let in_child = |vertex: usize| {
            let raised = (graph.adjacent[vertex] >> a & 1) + (graph.adjacent[vertex] >> b & 1);
            let gained = match length {
                _ if vertex != a && vertex != b => 0,
                1 => OWN_DEGREE + weights[a ^ b ^ vertex] / OWN_DEGREE + 1,
                _ => OWN_DEGREE + 2,
            };
            weights[vertex] + raised + gained
        };
        let ear = rank(length, in_child(a), in_child(b));
        for (chain, is_spare) in &mut self.chains {
            if chain.length() < length {
                break;
            }
            let [one, other] = chain.ends;
            if chain.inner & (1 << a | 1 << b) == 0
                && rank(chain.length(), in_child(one.into()), in_child(other.into())) > ear
                && *is_spare.get_or_insert_with(|| graph.can_spare(chain))
            {
                return true;
            }
        }
        false
    }
}

/// How many pairs the exchanges of twins make of `a` and `b`, each the first of its twins that it can be.
fn twin_images(earlier_twins: &[u32], a: usize, b: usize) -> u64 {
    let count = |first: usize| {
        1 + earlier_twins.iter().filter(|&&set| set >> first & 1 == 1).count() as u64
    };
    if earlier_twins[a] == 0 { count(a) * count(b) } else { count(b) * (count(b) - 1) / 2 }
}

/// Whether no spare chain of `child` outranks its `ear`. If so, `ties` gets those of equal rank.
fn is_highest(child: &Graph, ear: &Chain, ties: &mut Vec<Chain>) -> bool {
    let weights = weights(child);
    let rank = |chain: &Chain| {
        rank(
            chain.length(),
            weights[usize::from(chain.ends[0])],
            weights[usize::from(chain.ends[1])],
        )
    };
    let ear_rank = rank(ear);
    child.find_chains(ties);
    ties.retain(|chain| {
        rank(chain) >= ear_rank && chain.vertices() != ear.vertices() && child.can_spare(chain)
    });
    ties.iter().all(|chain| rank(chain) == ear_rank)
}

/// The labelling of `child`, if `parent`, which lacks its `ear`, is its one true parent.
fn adopt(parent: &Graph, child: &Graph, ear: &Chain, ties: &[Chain]) -> Option<Labelling> {
    let labelling = Labelling::of(child);
    let label = |chain: &Chain| {
        members(chain.vertices()).fold(0u32, |set, vertex| set | 1 << labelling.numbers[vertex])
    };
    let ear_label = label(ear);
    match ties.iter().filter(|chain| label(chain) > ear_label).max_by_key(|chain| label(chain)) {
        Some(chosen) if Labelling::of(&child.without(chosen)).graph != *parent => None,
        _ => Some(labelling),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(forest: Forest) -> Vec<usize> {
        let mut counts = vec![0; forest.max_edges];
        forest.blocks(forest.max_edges).iter().for_each(|block| counts[block.edges - 1] += 1);
        counts
    }

    #[test]
    fn bipartite_blocks_match_an_independent_enumeration() {
        let expected = [1, 0, 0, 1, 0, 2, 1, 4, 5, 14, 20, 65, 124, 376, 950, 2934, 8556, 27812];
        assert_eq!(counts(Forest { max_edges: 18, bipartite: true }), expected);
    }

    #[test]
    fn all_blocks_match_oeis_a010355() {
        let expected = [1, 0, 1, 1, 2, 4, 7, 16, 42, 111, 331, 1094, 3829];
        assert_eq!(counts(Forest { max_edges: 13, bipartite: false }), expected);
    }
}
