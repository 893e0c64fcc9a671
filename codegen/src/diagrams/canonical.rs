//! Canonical labelling, by colour refinement and individualisation.
//!
//! Colours are hashes of a vertex's surroundings. A collision only weakens the refinement: the
//! search still compares whole relabelled graphs, so the result is exact, and so is the order of
//! the automorphism group, which is the number of labellings that tie for the best.

use arrayvec::ArrayVec;

use super::graph::{Graph, MAX_VERTICES};

/// Enough for a block, and for a diagram of ten edges with an ear on each that is repeated.
type Edges = ArrayVec<(u8, u8), 32>;
type Colours = [u32; MAX_VERTICES];

#[inline]
pub(crate) fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 29).wrapping_add(0x9e37_79b9).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    value ^ value >> 32
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Labelling {
    /// The same graph for every graph isomorphic to the one given.
    pub graph: Graph,
    /// The kind of each vertex of `graph`.
    pub kinds: [u8; MAX_VERTICES],
    /// The new number of each vertex.
    pub numbers: [u8; MAX_VERTICES],
    pub automorphisms: u64,
}

impl Labelling {
    pub fn of(graph: &Graph) -> Self {
        Self::with_kinds(graph, &[0; MAX_VERTICES])
    }

    /// The labelling of a graph whose vertices may only be matched with others of their kind.
    pub fn with_kinds(graph: &Graph, kinds: &[u8; MAX_VERTICES]) -> Self {
        let mut colours = [0; MAX_VERTICES];
        for (vertex, colour) in colours.iter_mut().enumerate().take(graph.vertices) {
            *colour = mix(u64::from(kinds[vertex]) << 8 | graph.degree(vertex) as u64) as u32;
        }
        let edges: Edges = graph.edges().map(|(a, b)| (a as u8, b as u8)).collect();
        search(graph, &edges, kinds, colours)
    }
}

/// Refines until no class splits. Returns each vertex under its colour, in sorted order.
///
/// It counts where a sort would compare, and goes by edges and not by vertices, since it is
/// branches that cost the time.
fn refine(vertices: usize, edges: &Edges, colours: &mut Colours) -> [u64; MAX_VERTICES] {
    let mut classes = 0;
    loop {
        for _ in 0..2 {
            let mut around = [0u32; MAX_VERTICES];
            for &(a, b) in edges {
                let (a, b) = (usize::from(a), usize::from(b));
                around[a] = around[a].wrapping_add(colours[b]);
                around[b] = around[b].wrapping_add(colours[a]);
            }
            for (colour, around) in colours[..vertices].iter_mut().zip(around) {
                *colour = mix(u64::from(*colour) << 32 | u64::from(around)) as u32;
            }
        }
        let mut lower = [0u32; MAX_VERTICES];
        for &other in &colours[..vertices] {
            for (lower, &colour) in lower.iter_mut().zip(colours.iter()) {
                *lower += u32::from(other < colour);
            }
        }
        let count = lower[..vertices].iter().fold(0u32, |set, lower| set | 1 << lower).count_ones();
        if count as usize == vertices || count <= std::mem::replace(&mut classes, count) {
            let (mut sorted, mut filled) = ([0; MAX_VERTICES], [0; MAX_VERTICES]);
            for (vertex, &class) in lower[..vertices].iter().enumerate() {
                let class = class as usize;
                sorted[class + filled[class]] = u64::from(colours[vertex]) << 8 | vertex as u64;
                filled[class] += 1;
            }
            return sorted;
        }
    }
}

fn search(
    graph: &Graph,
    edges: &Edges,
    kinds: &[u8; MAX_VERTICES],
    mut colours: Colours,
) -> Labelling {
    let sorted = refine(graph.vertices, edges, &mut colours);
    let sorted = &sorted[..graph.vertices];
    // Twins have the same neighbours, so any order among them gives the same graph.
    let are_twins = |a: usize, b: usize| {
        kinds[a] == kinds[b] && graph.adjacent[a] & !(1 << b) == graph.adjacent[b] & !(1 << a)
    };
    let vertex = |entry: &u64| *entry as u8 as usize;
    let mut twin_orders = 1;
    for class in sorted.chunk_by(|a, b| a >> 8 == b >> 8).filter(|class| class.len() > 1) {
        if class[1..].iter().all(|other| are_twins(vertex(&class[0]), vertex(other))) {
            twin_orders *= (2..=class.len() as u64).product::<u64>();
            continue;
        }
        let mut best: Option<Labelling> = None;
        for chosen in class.iter().map(vertex) {
            let mut split = colours;
            split[chosen] = !split[chosen];
            let found = search(graph, edges, kinds, split);
            match &mut best {
                Some(best) if (best.graph, best.kinds) == (found.graph, found.kinds) => {
                    best.automorphisms += found.automorphisms;
                }
                Some(best) if (best.graph, best.kinds) < (found.graph, found.kinds) => {}
                _ => best = Some(found),
            }
        }
        return best.expect("a class has a vertex");
    }
    let mut numbers = [0; MAX_VERTICES];
    sorted.iter().zip(0..).for_each(|(entry, number)| numbers[vertex(entry)] = number);
    let blank = Graph { vertices: graph.vertices, ..Graph::default() };
    let mut labelling =
        Labelling { graph: blank, kinds: [0; MAX_VERTICES], numbers, automorphisms: twin_orders };
    for &(a, b) in edges {
        labelling.graph.join(numbers[usize::from(a)].into(), numbers[usize::from(b)].into());
    }
    for (number, old) in sorted.iter().map(vertex).enumerate() {
        labelling.kinds[number] = kinds[old];
    }
    labelling
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symmetric_graphs_have_their_known_groups() {
        let cycle = Graph::from_edges((0..9).map(|i| (i, (i + 1) % 9)));
        let complete_2_7 = Graph::from_edges((2..9).flat_map(|i| [(0, i), (1, i)]));
        let cube = Graph::from_edges((0..8).flat_map(|i| [1, 2, 4].map(|bit| (i, i ^ bit))));
        let petersen = Graph::from_edges(
            (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]),
        );
        for (graph, order) in [(cycle, 18), (complete_2_7, 2 * 5040), (cube, 48), (petersen, 120)] {
            let labelling = Labelling::of(&graph);
            assert_eq!(labelling.automorphisms, order);
            let shuffle = |vertex: usize| (vertex * 7 + 3) % graph.vertices;
            let shuffled = Graph::from_edges(graph.edges().map(|(a, b)| (shuffle(a), shuffle(b))));
            assert_eq!(Labelling::of(&shuffled).graph, labelling.graph);
        }
    }
}
