//! The order in which to sum over the sites of a block's vertices.
//!
//! Chains become walk counts, which leaves the vertices of degree three or more. These are taken
//! out one at a time. Each takes along its chains, and the pieces that already hang on it. That
//! makes a larger piece, which hangs on all the vertices that those reach: its terminals. The
//! embedder works the other way round, from the last piece to the first.
//!
//! A piece is named by how it is built, so it has the same name in every block that contains it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::canonical::mix;
use super::graph::{Chain, MAX_VERTICES, members};

/// Stands for the vertex of a piece itself, in a list of its terminals.
pub(super) const OWN_VERTEX: u8 = 31;
/// At this many names, they are all forgotten.
const MAX_NAMES: usize = 1 << 24;
const MAX_SHARED_NAMES: usize = 1 << 18;
/// Larger pieces hardly recur.
const MAX_SHARED_EDGES: u8 = 14;
/// A name has room for six links, each with three bits for its terminal and these for its row.
const ROW_BITS: usize = 18;

#[derive(Clone, Copy)]
pub(super) struct Terminal {
    pub vertex: u8,
    /// The shortest path to it inside the piece, from the piece's own vertex.
    pub reach: u8,
    /// A hash of the part that it plays, which orders the terminals alike in equal pieces.
    role: u32,
}

/// A chain from the vertex of a piece to one of its terminals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub terminal: u8,
    /// The row that has its weight, as seen from that vertex.
    pub row: u32,
}

/// A smaller piece, as it hangs inside a larger one.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub piece: u8,
    /// If it has two or three terminals: its name and the way that it hangs. Else 0.
    pub key: u32,
    /// Those terminals, other than the larger piece's vertex, among the terminals of that piece.
    pub corners: [u8; 2],
}

pub(super) struct Piece {
    pub vertex: u8,
    /// Nearest first.
    pub terminals: Range<usize>,
    pub links: Range<usize>,
    /// Those with a key first.
    pub parts: Range<usize>,
    edges: u8,
    name: u32,
}

/// The pieces of one block, smallest first, with the lists that they index.
#[derive(Default)]
pub(super) struct Plan {
    pub pieces: Vec<Piece>,
    pub terminals: Vec<Terminal>,
    pub links: Vec<Link>,
    pub parts: Vec<Part>,
}

impl Plan {
    /// The vertex that the last piece hangs on.
    pub fn root(&self) -> usize {
        self.terminals[self.terminals.len() - 1].vertex.into()
    }
}

/// What is left of a block while its vertices are taken out.
#[derive(Default)]
struct Rest {
    vertices: u32,
    /// The chains and the pieces that hang on each vertex.
    chains: [u32; MAX_VERTICES],
    pieces: [u32; MAX_VERTICES],
    /// Joined by a chain, or as terminals of one piece.
    adjacent: [u32; MAX_VERTICES],
    distance: [[u8; MAX_VERTICES]; MAX_VERTICES],
    /// The edges of the chains and pieces on each vertex.
    load: [u8; MAX_VERTICES],
}

impl Rest {
    fn join(&mut self, a: usize, b: usize, length: u8) {
        let is_known = self.adjacent[a] >> b & 1 == 1;
        let length = if is_known { length.min(self.distance[a][b]) } else { length };
        (self.distance[a][b], self.distance[b][a]) = (length, length);
        self.adjacent[a] |= 1 << b;
        self.adjacent[b] |= 1 << a;
    }

    /// A guess at the harm in taking a vertex out next. Few terminals matter most. Then come small
    /// pieces, and long links, which would otherwise have to be walked. The weights were tuned on
    /// the cubic lattice, and affect only the speed.
    fn cost(&self, vertex: usize) -> i32 {
        let around = self.adjacent[vertex];
        let mut cost = i32::from(self.load[vertex]);
        for other in members(around) {
            let strangers = (around & !self.adjacent[other]).count_ones() as i32;
            cost += 1000 + 3 * strangers - 2 * i32::from(self.distance[vertex][other]);
        }
        cost
    }
}

/// A ruler is cut off at a length that only its own block justifies. So it counts as too many edges
/// for any piece that has it to be shared.
#[inline]
fn load(chain: &Chain, is_ruler: bool) -> u8 {
    if is_ruler { MAX_SHARED_EDGES + 1 } else { chain.length() as u8 }
}

/// Makes plans, and remembers the names that it has given.
#[derive(Default)]
pub(super) struct Planner {
    pub plan: Plan,
    rest: Rest,
    shared_names: FxHashMap<[u64; 5], u32>,
    names_given: u32,
    /// Which chain measures a distance.
    ruler: Option<usize>,
    /// The parts of the piece in hand, each as its name and where its terminals are.
    spellings: Vec<u64>,
}

impl Planner {
    /// Whether so many names are given that they should be forgotten, which this then does.
    pub fn forgets(&mut self) -> bool {
        let is_full =
            self.names_given as usize > MAX_NAMES || self.shared_names.len() > MAX_SHARED_NAMES;
        if is_full {
            self.shared_names.clear();
            self.names_given = 0;
        }
        is_full
    }

    /// Plans the block that has these chains. Its last piece hangs on one vertex. With a ruler, the
    /// last chain is no part of the block, but weighs the squared distance between its ends. `rows` has
    /// that of each chain as seen from its first end, and then from its second.
    pub fn make(&mut self, chains: &[Chain], has_ruler: bool, rows: &[u32]) {
        self.ruler = has_ruler.then(|| chains.len() - 1);
        let (plan, rest) = (&mut self.plan, &mut self.rest);
        plan.pieces.clear();
        plan.terminals.clear();
        plan.links.clear();
        plan.parts.clear();
        (rest.vertices, rest.chains, rest.pieces, rest.adjacent, rest.load) = Default::default();
        for (index, chain) in chains.iter().enumerate() {
            let ([a, b], length) =
                ([usize::from(chain.ends[0]), usize::from(chain.ends[1])], chain.length() as u8);
            rest.join(a, b, length);
            for end in [a, b] {
                rest.load[end] += load(chain, self.ruler == Some(index));
                rest.chains[end] |= 1 << index;
                rest.vertices |= 1 << end;
            }
        }
        // Each cost has its vertex in the low bits.
        let (mut costs, mut changed) = ([i32::MAX; MAX_VERTICES], rest.vertices);
        while !self.rest.vertices.is_power_of_two() {
            for vertex in members(changed) {
                costs[vertex] = self.rest.cost(vertex) << 5 | vertex as i32;
            }
            let next = (costs.iter().fold(i32::MAX, |least, &cost| least.min(cost)) & 31) as usize;
            (costs[next], changed) = (i32::MAX, self.rest.adjacent[next]);
            self.take_out(next, chains, rows);
        }
    }

    fn take_out(&mut self, vertex: usize, chains: &[Chain], rows: &[u32]) {
        let (plan, rest) = (&mut self.plan, &mut self.rest);
        let (terminal_set, edges) = (rest.adjacent[vertex], rest.load[vertex]);
        let (first_terminal, first_link, first_part) =
            (plan.terminals.len(), plan.links.len(), plan.parts.len());
        let mut roles = [0u32; MAX_VERTICES];
        for index in members(rest.chains[vertex]) {
            let chain = &chains[index];
            let is_ruler = self.ruler == Some(index);
            let row = rows[2 * index + usize::from(vertex != usize::from(chain.ends[0]))];
            let other = usize::from(chain.ends[0] ^ chain.ends[1]) ^ vertex;
            plan.links.push(Link { terminal: other as u8, row });
            roles[other] = roles[other].wrapping_add(mix(row.into()) as u32);
            rest.load[other] -= load(chain, is_ruler);
        }
        for index in members(rest.pieces[vertex]) {
            let part = &plan.pieces[index];
            plan.parts.push(Part { piece: index as u8, key: 0, corners: [OWN_VERTEX; 2] });
            for terminal in &plan.terminals[part.terminals.clone()] {
                let other = usize::from(terminal.vertex);
                let role = u64::from(terminal.role);
                roles[other] =
                    roles[other].wrapping_add(mix(u64::from(part.name) << 32 | role) as u32);
                rest.load[other] -= part.edges;
            }
        }
        for other in members(terminal_set) {
            let reach = rest.distance[vertex][other];
            plan.terminals.push(Terminal { vertex: other as u8, reach, role: roles[other] });
            rest.load[other] += edges;
            rest.chains[other] &= !rest.chains[vertex];
            rest.pieces[other] = rest.pieces[other] & !rest.pieces[vertex] | 1 << plan.pieces.len();
            rest.adjacent[other] &= !(1 << vertex);
            for earlier in members(terminal_set & ((1 << other) - 1)) {
                rest.join(other, earlier, reach + rest.distance[vertex][earlier]);
            }
        }
        plan.terminals[first_terminal..]
            .sort_unstable_by_key(|terminal| (terminal.reach, terminal.role));
        rest.vertices &= !(1 << vertex);
        let mut piece = Piece {
            vertex: vertex as u8,
            terminals: first_terminal..plan.terminals.len(),
            links: first_link..plan.links.len(),
            parts: first_part..plan.parts.len(),
            edges,
            name: 0,
        };
        self.attach(&piece);
        piece.name = self.name(&piece);
        self.plan.pieces.push(piece);
    }

    /// Refers the links and parts of a piece to its terminals, and no longer to vertices.
    fn attach(&mut self, piece: &Piece) {
        let plan = &mut self.plan;
        let mut positions = [OWN_VERTEX; MAX_VERTICES];
        for (terminal, position) in plan.terminals[piece.terminals.clone()].iter().zip(0..) {
            positions[usize::from(terminal.vertex)] = position;
        }
        for link in &mut plan.links[piece.links.clone()] {
            link.terminal = positions[usize::from(link.terminal)];
        }
        plan.links[piece.links.clone()].sort_unstable();
        self.spellings.clear();
        for part in &mut plan.parts[piece.parts.clone()] {
            let inner = &plan.pieces[usize::from(part.piece)];
            let mut spelling = 0u32;
            let mut corners = 0;
            for (terminal, index) in plan.terminals[inner.terminals.clone()].iter().zip(0..) {
                let position = positions[usize::from(terminal.vertex)];
                spelling = spelling << 5 | u32::from(position);
                match position {
                    _ if inner.terminals.len() > 3 => {}
                    OWN_VERTEX => part.key = 3 * inner.name + index,
                    _ => {
                        part.corners[corners] = position;
                        corners += 1;
                    }
                }
            }
            self.spellings.push(u64::from(inner.name) << 32 | u64::from(spelling));
        }
        plan.parts[piece.parts.clone()].sort_unstable_by_key(|part| (part.key == 0, part.piece));
    }

    /// The name of an equal piece that was met before, or else a new one.
    fn name(&mut self, piece: &Piece) -> u32 {
        let links = &self.plan.links[piece.links.clone()];
        self.names_given += 1;
        // Only what fits in the key is shared.
        if piece.edges > MAX_SHARED_EDGES
            || links.len() > 6
            || links.iter().any(|link| link.row >> ROW_BITS != 0)
            || self.spellings.len() > 3
            || piece.terminals.len() > 5
        {
            return self.names_given;
        }
        let mut key = [0; 5];
        for (index, link) in links.iter().enumerate() {
            let spelling = u64::from(link.terminal) << ROW_BITS | u64::from(link.row);
            key[index / 3] = key[index / 3] << (ROW_BITS + 3) | spelling;
        }
        self.spellings.sort_unstable();
        key[2..][..self.spellings.len()].copy_from_slice(&self.spellings);
        *self.shared_names.entry(key).or_insert(self.names_given)
    }
}
