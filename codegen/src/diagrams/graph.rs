//! Simple graphs of up to 26 vertices, as rows of bits. Millions pass through the enumeration, so
//! they are small, `Copy`, and never touch the heap.

pub(crate) const MAX_VERTICES: usize = crate::lattice::MAX_ORDER;

/// The positions of the set bits.
#[inline]
pub(crate) fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Graph {
    pub vertices: usize,
    pub adjacent: [u32; MAX_VERTICES],
}

/// A path whose inner vertices have degree 2 and whose ends have more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Chain {
    pub ends: [u8; 2],
    pub inner: u32,
    length: u8,
}

impl Chain {
    #[inline]
    pub fn vertices(&self) -> u32 {
        self.inner | 1 << self.ends[0] | 1 << self.ends[1]
    }

    #[inline]
    pub fn length(&self) -> usize {
        self.length.into()
    }
}

impl Graph {
    pub fn from_edges(edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut graph = Self::default();
        edges.into_iter().for_each(|(a, b)| graph.join(a, b));
        graph
    }

    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        self.vertices = self.vertices.max(a.max(b) + 1);
        self.adjacent[a] |= 1 << b;
        self.adjacent[b] |= 1 << a;
    }

    #[inline]
    pub fn all(&self) -> u32 {
        (1 << self.vertices) - 1
    }

    #[inline]
    pub fn degree(&self, vertex: usize) -> usize {
        self.adjacent[vertex].count_ones() as usize
    }

    /// Whether a vertex has more than two neighbours. This is quicker than counting them.
    #[inline]
    fn branches(&self, vertex: usize) -> bool {
        let without_lowest = |set: u32| set & set.wrapping_sub(1);
        without_lowest(without_lowest(self.adjacent[vertex])) != 0
    }

    #[inline]
    fn neighbours_of(&self, set: u32) -> u32 {
        members(set).fold(0, |all, vertex| all | self.adjacent[vertex])
    }

    /// For each vertex, the lower ones that have the same neighbours.
    pub fn earlier_twins(&self) -> [u32; MAX_VERTICES] {
        let mut twins = [0; MAX_VERTICES];
        for (vertex, twins) in twins.iter_mut().enumerate().take(self.vertices) {
            let own = self.adjacent[vertex];
            let candidates = self.adjacent[own.trailing_zeros() as usize] & ((1 << vertex) - 1);
            for other in members(candidates) {
                *twins |= u32::from(self.adjacent[other] == own) << other;
            }
        }
        twins
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.vertices).flat_map(|a| members(self.adjacent[a] >> a << a).map(move |b| (a, b)))
    }

    /// The vertices of `allowed` that can be reached from the set `start` without leaving it.
    #[inline]
    pub fn reach(&self, start: u32, allowed: u32) -> u32 {
        let (mut reached, mut frontier) = (start, start);
        while frontier != 0 {
            frontier = self.neighbours_of(frontier) & allowed & !reached;
            reached |= frontier;
        }
        reached
    }

    /// Replaces the contents of `chains` by those of a block. A cycle has none.
    #[inline]
    pub fn find_chains(&self, chains: &mut Vec<Chain>) {
        self.find_chains_cut_at(0, chains);
    }

    /// The same, where the vertices of the set `marked` end chains too.
    pub fn find_chains_cut_at(&self, marked: u32, chains: &mut Vec<Chain>) {
        chains.clear();
        let thin = (0..self.vertices).fold(0, |set, v| set | u32::from(!self.branches(v)) << v);
        let thin = thin & !marked;
        let mut visited = 0;
        for start in members(self.all() & !thin) {
            visited |= 1 << start;
            for mut end in members(self.adjacent[start] & !visited) {
                let mut previous = start;
                let mut inner = 0;
                let mut length = 1;
                while thin >> end & 1 == 1 {
                    inner |= 1 << end;
                    length += 1;
                    (previous, end) =
                        (end, (self.adjacent[end] & !(1 << previous)).trailing_zeros() as usize);
                }
                visited |= inner;
                chains.push(Chain { ends: [start as u8, end as u8], inner, length });
            }
        }
    }

    /// A chain from `a` to `b` that is as long as the shortest path between them.
    pub fn shortest_chain(&self, a: usize, b: usize) -> Chain {
        let mut reached = 1 << a;
        let mut length = 0;
        while reached >> b & 1 == 0 {
            reached |= self.neighbours_of(reached);
            length += 1;
        }
        Chain { ends: [a as u8, b as u8], inner: 0, length }
    }

    /// The graph with a new path of `length` edges from `a` to `b`.
    #[inline]
    pub fn with_ear(&self, a: usize, b: usize, length: usize) -> (Self, Chain) {
        let mut graph = *self;
        let mut last = a;
        for vertex in self.vertices..self.vertices + length - 1 {
            graph.join(last, vertex);
            last = vertex;
        }
        graph.join(last, b);
        (
            graph,
            Chain {
                ends: [a as u8, b as u8],
                inner: graph.all() & !self.all(),
                length: length as u8,
            },
        )
    }

    /// The graph less the edges of a chain, whose inner vertices stay behind with no edges.
    #[inline]
    fn cut(&self, chain: &Chain) -> Self {
        let mut graph = *self;
        let (a, b) = (usize::from(chain.ends[0]), usize::from(chain.ends[1]));
        let removed = |other: usize| if chain.inner == 0 { 1 << other } else { chain.inner };
        graph.adjacent[a] &= !removed(b);
        graph.adjacent[b] &= !removed(a);
        graph
    }

    /// Whether a block is still a block without this chain.
    pub fn can_spare(&self, chain: &Chain) -> bool {
        let rest = self.cut(chain);
        let kept = self.all() & !chain.inner;
        let (a, b) = (1u32 << chain.ends[0], 1u32 << chain.ends[1]);
        // Any cut vertex that appears must separate the two ends, so it lies on a shortest path.
        let (mut shells, mut distance, mut reached) = ([a; MAX_VERTICES], 0, a);
        while reached & b == 0 {
            shells[distance + 1] = rest.neighbours_of(shells[distance]) & kept & !reached;
            distance += 1;
            reached |= shells[distance];
        }
        let mut on_path = b;
        for shell in shells[1..distance].iter().rev() {
            on_path = rest.neighbours_of(on_path) & shell;
            // Among the cut vertices, at least one branches.
            if on_path.is_power_of_two()
                && rest.branches(on_path.trailing_zeros() as usize)
                && rest.reach(a, kept & !on_path) & b == 0
            {
                return false;
            }
        }
        true
    }

    /// The graph without a chain, renumbered.
    pub fn without(&self, chain: &Chain) -> Self {
        let kept = self.all() & !chain.inner;
        let number = |vertex: usize| (kept & ((1 << vertex) - 1)).count_ones() as usize;
        let rest = self.cut(chain);
        let edges = rest.edges().filter(|&(a, b)| kept >> a & kept >> b & 1 == 1);
        Self::from_edges(edges.map(|(a, b)| (number(a), number(b))))
    }

    /// The vertices at an even distance from vertex 0.
    pub fn even_side(&self) -> u32 {
        let mut even = 1;
        loop {
            let wider = even | self.neighbours_of(self.neighbours_of(even));
            if wider == std::mem::replace(&mut even, wider) {
                return even;
            }
        }
    }
}
