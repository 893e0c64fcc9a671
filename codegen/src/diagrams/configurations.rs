//! The route of Evans and Ivin: grow every connected set of bonds once, up to translation, sort the
//! sets into diagrams by canonical labelling, and then double their edges.

use std::collections::BTreeMap;

use lattice_lde_runtime::internal::map_in_parallel;
use num_bigint::BigInt;
use num_rational::BigRational;
use petgraph::graph::UnGraph;
use rustc_hash::FxHashMap;

use super::canonical::Labelling;
use super::graph::{Graph, MAX_VERTICES};
use crate::algebra::factorial;
use crate::error::{Result, check_order, check_plain};
use crate::lattice::{Ball, Lattice, Site};

const MAX_EDGES: usize = 10;
const MAX_CONFIGURATIONS: f64 = 3e8;

/// A connected diagram, simple or with multiple edges, and the number of its configurations.
#[derive(Clone, Debug)]
pub struct Diagram {
    graph: UnGraph<(), usize>,
    lattice_constant: BigRational,
}

impl Diagram {
    /// The underlying simple graph, with each edge's multiplicity as its weight.
    pub fn graph(&self) -> &UnGraph<(), usize> {
        &self.graph
    }

    /// The two ends and the multiplicity of each distinct edge.
    pub fn edge_list(&self) -> Vec<(usize, usize, usize)> {
        self.graph
            .raw_edges()
            .iter()
            .map(|e| (e.source().index(), e.target().index(), e.weight))
            .collect()
    }

    /// The number of edges, counting repeats.
    pub fn edges(&self) -> usize {
        self.graph.edge_weights().sum()
    }

    /// Whether no edge is repeated.
    pub fn is_simple(&self) -> bool {
        self.edges() == self.graph.edge_count()
    }

    /// c_D, the number of configurations per site.
    pub fn lattice_constant(&self) -> &BigRational {
        &self.lattice_constant
    }

    /// b_D c_D, where b_D = n! / Π m_e! counts the orders in which the edges can be drawn.
    pub fn multiplicity(&self) -> BigRational {
        let repeats: BigInt = self.graph.edge_weights().map(|&m| factorial(m)).product();
        &self.lattice_constant * (factorial(self.edges()) / repeats)
    }
}

/// The edges in the form `0-1 1-2 1-2`.
impl std::fmt::Display for Diagram {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let edges = self.edge_list().into_iter().flat_map(|(a, b, m)| vec![format!("{a}-{b}"); m]);
        out.write_str(&edges.collect::<Vec<_>>().join(" "))
    }
}

/// Every connected diagram of 1 … `order` edges that fits on the lattice, smallest first.
///
/// The limits are 10 edges and about 3 × 10⁸ configurations: order 9 on the cubic lattice.
///
/// ```
/// use lattice_lde_codegen::{Lattice, diagrams};
///
/// let found = diagrams(&Lattice::hypercubic(3)?, 2)?;
/// let multiplicities: Vec<_> = found.iter().map(|d| d.multiplicity().to_string()).collect();
/// assert_eq!(multiplicities, ["3", "3", "30"]);
/// # Ok::<(), lattice_lde_codegen::Error>(())
/// ```
pub fn diagrams(lattice: &Lattice, order: usize) -> Result<Vec<Diagram>> {
    check_plain(lattice.summary(), "configurations")?;
    let affordable = |&n: &usize| trees(lattice, n) <= MAX_CONFIGURATIONS;
    let limit = (1..=MAX_EDGES).take_while(affordable).count();
    check_order(order, limit, &format!("growing configurations on the {lattice}"))?;
    let mut found = Vec::new();
    for (graph, count) in simple_diagrams(lattice, order) {
        let per_site = BigRational::new(count.into(), lattice.sublattices().into());
        add_repeats(&graph, &per_site, order, &mut found);
    }
    found.sort_by_cached_key(|diagram| {
        (diagram.edges(), diagram.is_simple(), diagram.graph.edge_count(), diagram.edge_list())
    });
    Ok(found)
}

/// The configurations per cell on a tree with the same coordination: an upper bound.
fn trees(lattice: &Lattice, edges: usize) -> f64 {
    let z = lattice.summary().coordination;
    let rooted: f64 =
        (1..edges).map(|i| ((z - 1) * (edges + 1) + 1 - i) as f64 / (i + 1) as f64).product();
    (lattice.sublattices() * z) as f64 * rooted / (edges + 1) as f64
}

/// The number of configurations per cell of each simple diagram.
fn simple_diagrams(lattice: &Lattice, order: usize) -> BTreeMap<Graph, u64> {
    let balls: Vec<Ball> =
        (0..lattice.sublattices()).map(|s| Ball::new(lattice, s, order)).collect();
    let starts: Vec<(&Ball, usize)> =
        balls.iter().flat_map(|ball| ball.neighbours(0).map(move |to| (ball, to))).collect();
    let shapes = map_in_parallel(&starts, |&(ball, to)| Growth::from_first_bond(ball, to, order));
    let mut diagrams = BTreeMap::new();
    for (shape, count) in shapes.into_iter().flatten() {
        let edges = shape.to_le_bytes().into_iter().take_while(|&edge| edge != 0);
        let graph =
            Graph::from_edges(edges.map(|edge| (usize::from(edge >> 4), usize::from(edge & 15))));
        *diagrams.entry(Labelling::of(&graph).graph).or_default() += count;
    }
    diagrams
}

/// Redelmeier's search for the configurations whose least site is the origin and whose least bond
/// there is a given one.
struct Growth<'a> {
    ball: &'a Ball,
    /// For each site, its number in the configuration plus one, or zero.
    numbers: Vec<u8>,
    vertices: u8,
    /// Bonds from the configuration that may still be added. Those passed over stay out for good.
    candidates: Vec<(usize, usize)>,
    /// Counts by labelled graph: a byte for each edge.
    shapes: FxHashMap<u128, u64>,
}

impl<'a> Growth<'a> {
    fn from_first_bond(ball: &'a Ball, to: usize, order: usize) -> FxHashMap<u128, u64> {
        let mut growth = Self {
            ball,
            numbers: vec![0; ball.sites.len()],
            vertices: 0,
            candidates: Vec::new(),
            shapes: FxHashMap::default(),
        };
        growth.add_site(0);
        if let Some(first) = growth.candidates.iter().position(|&(_, end)| end == to) {
            growth.add_bond(first, 0, order);
        }
        growth.shapes
    }

    fn add_site(&mut self, site: usize) {
        self.vertices += 1;
        self.numbers[site] = self.vertices;
        let origin: Site = self.ball.sites[0];
        // A bond to a site of the configuration was listed when that site joined.
        let fresh = |&other: &usize| self.numbers[other] == 0 && self.ball.sites[other] > origin;
        self.candidates.extend(self.ball.neighbours(site).filter(fresh).map(|other| (site, other)));
    }

    fn add_bond(&mut self, index: usize, shape: u128, remaining: usize) {
        let (from, to) = self.candidates[index];
        let is_new = self.numbers[to] == 0;
        let end = if is_new { self.vertices } else { self.numbers[to] - 1 };
        let shape = shape << 8 | u128::from((self.numbers[from] - 1) << 4 | end);
        *self.shapes.entry(shape).or_default() += 1;
        if remaining == 1 {
            return;
        }
        let listed = self.candidates.len();
        if is_new {
            self.add_site(to);
        }
        for next in index + 1..self.candidates.len() {
            self.add_bond(next, shape, remaining - 1);
        }
        if is_new {
            self.candidates.truncate(listed);
            self.numbers[to] = 0;
            self.vertices -= 1;
        }
    }
}

/// Adds every diagram of up to `order` edges whose underlying simple graph is `graph`.
fn add_repeats(
    graph: &Graph,
    lattice_constant: &BigRational,
    order: usize,
    found: &mut Vec<Diagram>,
) {
    let edges: Vec<(usize, usize)> = graph.edges().collect();
    let mut classes = BTreeMap::new();
    let mut pending = vec![(vec![1; edges.len()], 0)];
    while let Some((repeats, first)) = pending.pop() {
        if repeats.iter().sum::<usize>() < order {
            for edge in first..edges.len() {
                let mut more = repeats.clone();
                more[edge] += 1;
                pending.push((more, edge));
            }
        }
        // For the labelling, an extra vertex beside each repeated edge carries its multiplicity.
        let (mut marked, mut kinds) = (*graph, [0; MAX_VERTICES]);
        for (&(a, b), &count) in edges.iter().zip(&repeats).filter(|(_, count)| **count > 1) {
            kinds[marked.vertices] = count as u8;
            marked = marked.with_ear(a, b, 2).0;
        }
        let labelling = Labelling::with_kinds(&marked, &kinds);
        classes.entry((labelling.graph, labelling.kinds)).or_insert((repeats, 0u32)).1 += 1;
    }
    found.extend(classes.into_values().map(|(repeats, count)| Diagram {
        graph: UnGraph::from_edges(
            edges.iter().zip(repeats).map(|(&(a, b), m)| (a as u32, b as u32, m)),
        ),
        lattice_constant: lattice_constant * BigInt::from(count),
    }));
}
