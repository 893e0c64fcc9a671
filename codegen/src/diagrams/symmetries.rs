//! The symmetries of a block, as maps of its edges. Diagrams that they turn into one another have the
//! same terms, so only one of each orbit is worked out.

use super::embed::Edge;
use super::graph::{Graph, MAX_VERTICES, members};
use crate::lattice::MAX_ORDER;

/// Past this many it takes a subgroup, since every diagram is held against each of them.
const MOST: usize = 150;

/// A group of symmetries. It is empty if there is only the identity.
#[derive(Default)]
pub(crate) struct Symmetries {
    /// The image of each edge.
    maps: Vec<[u8; MAX_ORDER]>,
}

/// The search for the maps of the vertices.
struct Search<'a> {
    graph: &'a Graph,
    /// Each vertex after the first has an earlier neighbour.
    order: Vec<usize>,
    /// So many of the first vertices stay in place.
    pinned: usize,
    images: [usize; MAX_VERTICES],
    found: Vec<[usize; MAX_VERTICES]>,
}

impl Search<'_> {
    /// Maps the vertices from `step` on. The earlier ones are `done`, and their images `taken`.
    fn extend(&mut self, step: usize, done: u32, taken: u32) {
        let Some(&vertex) = self.order.get(step) else { return self.found.push(self.images) };
        let graph = self.graph;
        let mut neighbours = 0;
        let mut candidates = if step < self.pinned { 1 << vertex } else { graph.all() & !taken };
        for earlier in members(graph.adjacent[vertex] & done) {
            neighbours |= 1 << self.images[earlier];
            candidates &= graph.adjacent[self.images[earlier]];
        }
        for image in members(candidates) {
            let fits = graph.adjacent[image] & taken == neighbours
                && graph.degree(image) == graph.degree(vertex);
            if fits && self.found.len() <= MOST {
                self.images[vertex] = image;
                self.extend(step + 1, done | 1 << vertex, taken | 1 << image);
            }
        }
    }
}

impl Symmetries {
    /// `edges` are those of the graph.
    pub fn of(graph: &Graph, edges: &[Edge]) -> Self {
        let mut order =
            Vec::from_iter((0..graph.vertices).max_by_key(|&vertex| graph.degree(vertex)));
        let mut listed = 1 << order[0];
        for step in 0..graph.vertices {
            let fresh = graph.adjacent[order[step]] & !listed;
            order.extend(members(fresh));
            listed |= fresh;
        }
        let mut search =
            Search { graph, order, pinned: 0, images: [0; MAX_VERTICES], found: Vec::new() };
        search.extend(0, 0, 0);
        while search.found.len() > MOST {
            search.found.clear();
            search.pinned += 1;
            search.extend(0, 0, 0);
        }
        let mut numbers = [[0; MAX_VERTICES]; MAX_VERTICES];
        for (&Edge { ends: [a, b], .. }, number) in edges.iter().zip(0..) {
            (numbers[a][b], numbers[b][a]) = (number, number);
        }
        let of_edges = |images: &[usize; MAX_VERTICES]| {
            let mut map = [0; MAX_ORDER];
            for (image, Edge { ends: [a, b], .. }) in map.iter_mut().zip(edges) {
                *image = numbers[images[*a]][images[*b]];
            }
            map
        };
        Self { maps: search.found.iter().map(of_edges).collect() }
    }

    /// The size of the orbit of these numbers of lines, if they are its highest member.
    #[inline]
    pub fn copies(&self, edges: &[Edge]) -> Option<usize> {
        let mut fixing = 0;
        for map in &self.maps {
            let moved = edges
                .iter()
                .zip(map)
                .map(|(edge, &image)| (edge.lines, edges[usize::from(image)].lines));
            match moved.into_iter().find(|(own, other)| own != other) {
                Some((own, other)) if own < other => return None,
                Some(_) => {}
                None => fixing += 1,
            }
        }
        Some(self.maps.len().checked_div(fixing).unwrap_or(1))
    }
}

#[cfg(test)]
mod tests {
    use super::super::Forest;
    use super::*;

    #[test]
    fn the_orbits_hold_every_way_to_double_two_edges() {
        for block in (Forest { max_edges: 12, bipartite: true }).blocks(12) {
            let mut edges = Edge::list(&block.graph);
            let symmetries = Symmetries::of(&block.graph, &edges);
            let found = symmetries.maps.len() as u64;
            assert!(found == block.automorphisms || block.automorphisms > MOST as u64);
            let mut total = 0;
            for [a, b] in (0..edges.len()).flat_map(|a| (0..a).map(move |b| [a, b])) {
                (edges[a].lines, edges[b].lines) = (2, 2);
                total += symmetries.copies(&edges).unwrap_or(0);
                (edges[a].lines, edges[b].lines) = (1, 1);
            }
            assert_eq!(total, edges.len() * (edges.len() - 1) / 2);
        }
    }
}
