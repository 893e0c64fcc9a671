//! Every block (2-connected simple graph) exactly once, with no table of those already seen.
//!
//! A block that is not a cycle has chains that it can spare. One of them is singled out in a way
//! that ignores the labelling, and removing it gives the block's parent. So the blocks form a
//! forest with the cycles as roots, and any subtree can be walked on its own (McKay 1998).

use lattice_lde_runtime::internal::parallel;
use rayon::prelude::*;

use super::canonical::Labelling;
use super::graph::{Chain, Graph, members};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    /// In canonical form.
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
        let small = Self { max_edges: edges, ..self };
        let mut blocks: Vec<Block> = self.roots().collect();
        let mut listed = 0;
        while listed < blocks.len() {
            let parents = blocks[listed..].par_iter().filter(|block| block.edges < edges);
            let children: Vec<Block> =
                parallel(|| parents.flat_map_iter(|block| small.children(block, 0)).collect());
            listed = blocks.len();
            blocks.extend(children);
        }
        blocks.sort_by_key(|block| (block.edges, block.graph));
        blocks
    }

    /// The children of a block that have at least `min_edges` edges.
    pub fn children(self, parent: &Block, min_edges: usize) -> Vec<Block> {
        let mut children: Vec<Block> = Vec::new();
        if parent.edges == 1 || parent.edges == self.max_edges {
            return children;
        }
        let graph = &parent.graph;
        let even_side = if self.bipartite { graph.even_side() } else { 0 };
        let (mut spare, mut chains) = (Vec::new(), Vec::new());
        graph.find_chains(&mut spare);
        spare.retain(|chain| graph.can_spare(chain));
        for length in min_edges.saturating_sub(parent.edges).max(1)..=self.max_edges - parent.edges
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
                    // A spare chain of the parent stays spare unless the ear lands inside it.
                    let outranks = |chain: &Chain| {
                        chain.length() > length && chain.inner & (1 << a | 1 << b) == 0
                    };
                    if spare.iter().any(outranks) {
                        continue;
                    }
                    let (child, ear) = graph.with_ear(a, b, length);
                    if let Some(labelling) = adopt(graph, &child, &ear, &mut chains)
                        && children.iter().all(|known| known.graph != labelling.graph)
                    {
                        children.push(Block::new(&labelling, parent.edges + length));
                    }
                }
            }
        }
        children
    }
}

/// The labelling of `child`, if `parent`, which lacks its `ear`, is its one true parent.
fn adopt(parent: &Graph, child: &Graph, ear: &Chain, chains: &mut Vec<Chain>) -> Option<Labelling> {
    // Cheap invariants settle most cases without a labelling.
    let rank = |chain: &Chain| {
        let weight = |end: u8| {
            let around: usize =
                members(child.adjacent[usize::from(end)]).map(|v| child.degree(v)).sum();
            child.degree(end.into()) << 8 | around
        };
        let [a, b] = chain.ends.map(weight);
        (a.max(b), a.min(b))
    };
    let ear_rank = rank(ear);
    let compare =
        |chain: &Chain| chain.length().cmp(&ear.length()).then_with(|| rank(chain).cmp(&ear_rank));
    child.find_chains(chains);
    chains.retain(|chain| compare(chain).is_ge());
    if chains.iter().any(|chain| compare(chain).is_gt() && child.can_spare(chain)) {
        return None;
    }
    let labelling = Labelling::of(child);
    let label = |chain: &Chain| {
        let vertices = members(chain.inner).chain(chain.ends.map(usize::from));
        vertices.fold(0u32, |set, vertex| set | 1 << labelling.numbers[vertex])
    };
    let ear_label = label(ear);
    let rivals = chains.iter().filter(|chain| compare(chain).is_eq() && label(chain) > ear_label);
    match rivals.filter(|chain| child.can_spare(chain)).max_by_key(|chain| label(chain)) {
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
