//! The two-point function as a chain of blocks, each entered at one vertex and left at another.
//!
//! A field g_l on a site changes its vertices by u_k = Σ_l D_kl g_l, and those give the fields
//! g = s + K u on other sites, where K = ∂²Φ/∂M̃(x) ∂M̃(y) and the source s has one line. For one
//! component D_kl = M̃_(k+l). So it is for a vector in a field, whose k and l also count legs across.
//!
//! At a wave K takes the factor e^(iq·x), and χ(q) = s† u. To second order in q, with K's moments
//! K₁ = Σ x K and K₂ = Σ |x|² K, that gives μ₂ = u K₂ u − 2 f · v. Here f = K₁ u, and v is the u that
//! the fields f cause.

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::Indexing;
use num_rational::BigRational;

use crate::expansion::{Hopping, Labels, TermSum, add_series_product};
use crate::lattice::{Measure, Ruler};

/// A series in κ for each node and number of lines.
type OnNodes<N> = Vec<Vec<Vec<N>>>;

/// One entry of K or of a moment of it, summed over a cell: what the vertex `from` gives the field `to`.
/// Each of those is a node and a number of lines.
struct Entry<N> {
    measure: Measure,
    to: [usize; 2],
    from: [usize; 2],
    series: Vec<N>,
}

/// The sites that can respond differently: the sublattices, or if no ruler tells those apart, the kinds.
struct Node {
    kind: usize,
    /// Its first sublattice.
    site: usize,
    /// How many sites of a cell it stands for.
    count: usize,
}

pub(super) struct Response<'a, N> {
    entries: Vec<Entry<N>>,
    nodes: Vec<Node>,
    /// D_kl, from the kind of site, k and l.
    vertex: &'a dyn Fn(usize, usize, usize) -> Vec<N>,
    /// How k and l count the lines.
    lines: Indexing,
    zeros: Vec<N>,
    cell: usize,
}

impl<'a, N: Number> Response<'a, N> {
    /// `sums` must hold the M̃ with no source, and `kinds` the kind of each sublattice.
    pub fn new(
        hopping: &Hopping,
        (labels, mut sums): (Labels, TermSum<N>),
        rulers: &[Ruler],
        kinds: &[u8],
        (lines, vertex): (Indexing, &'a dyn Fn(usize, usize, usize) -> Vec<N>),
    ) -> Self {
        let zeros = sums.total(&[]);
        let is_pinned = rulers.iter().any(|ruler| ruler.ends.is_some());
        let mut nodes: Vec<Node> = Vec::new();
        for (site, kind) in kinds.iter().map(|&kind| usize::from(kind)).enumerate() {
            match nodes.get_mut(kind).filter(|_| !is_pinned) {
                Some(node) => node.count += 1,
                None => nodes.push(Node { kind, site, count: 1 }),
            }
        }
        let lines_of = |end: usize| match lines {
            Indexing::Scalar => labels.degree(end),
            Indexing::Vector => labels.split(end).0,
        };
        let mut entries = Vec::new();
        for span in &hopping.spans {
            let Ruler { measure, ends, .. } = rulers[span.ruler];
            let nodes = ends.unwrap_or(span.ends.map(|end| labels.split(end).1));
            let [to, from] = [0, 1].map(|end| [nodes[end], lines_of(span.ends[end])]);
            // A term of a ruler that is the same from either end stands for both directions.
            let directions =
                if ends.is_some() { vec![[to, from]] } else { vec![[to, from], [from, to]] };
            let share = zeros[0].fraction(kinds.len() as i64, directions.len() as i64);
            let series: Vec<N> =
                sums.total(&span.terms).iter().map(|term| term.times(&share)).collect();
            for [to, from] in directions {
                entries.push(Entry { measure, to, from, series: series.clone() });
            }
        }
        Self { entries, nodes, vertex, lines, zeros, cell: kinds.len() }
    }

    fn nothing(&self) -> OnNodes<N> {
        vec![vec![self.zeros.clone(); self.lines.count(self.zeros.len())]; self.nodes.len()]
    }

    fn entries(&self, measure: Measure) -> impl Iterator<Item = &Entry<N>> {
        self.entries.iter().filter(move |entry| entry.measure == measure)
    }

    /// The u that some fields cause, in its real part and any imaginary one.
    fn solve(&self, mut fields: Vec<OnNodes<N>>) -> Vec<OnNodes<N>> {
        let order = self.zeros.len() - 1;
        let mut scratch = self.zeros[0].clone();
        let mut found = vec![self.nothing(); fields.len()];
        for step in 0..=order {
            for (part, fields) in fields.iter_mut().enumerate() {
                let even = self.entries(Measure::Even).map(|entry| (entry, part, 1));
                let odd =
                    self.entries(Measure::Odd).map(|entry| (entry, 1 - part, 2 * part as i64 - 1));
                for (Entry { to, from, series, .. }, other, sign) in even.chain(odd) {
                    let mut sum = self.zeros[0].clone();
                    for lower in 0..step {
                        sum.add_product(
                            &series[step - lower],
                            &found[other][from[0]][from[1]][lower],
                            &mut scratch,
                        );
                    }
                    let factor = sum.fraction(sign, self.nodes[to[0]].count as i64);
                    fields[to[0]][to[1]][step].add_product(&sum, &factor, &mut scratch);
                }
            }
            for (found, fields) in found.iter_mut().zip(&fields) {
                for (node, Node { kind, .. }) in self.nodes.iter().enumerate() {
                    // Past the source's own line, a vertex with k lines ends a block of order k or more.
                    let needed = self.lines.count((order - step).max(1));
                    for (k, found) in found[node].iter_mut().enumerate().take(needed).skip(1) {
                        let felt = self.lines.count(step.max(1));
                        for (l, field) in fields[node].iter().enumerate().take(felt).skip(1) {
                            for (shift, factor) in
                                (self.vertex)(*kind, k, l).iter().enumerate().take(step + 1)
                            {
                                found[step].add_product(factor, &field[step - shift], &mut scratch);
                            }
                        }
                    }
                }
            }
        }
        found
    }

    fn source(&self, amplitude: impl Fn(usize) -> N) -> OnNodes<N> {
        let mut fields = self.nothing();
        fields.iter_mut().enumerate().for_each(|(node, fields)| fields[1][0] = amplitude(node));
        fields
    }

    /// χ at the wave of the rulers, for a source with these amplitudes on the sublattices.
    pub fn chi(&self, amplitudes: &[BigRational]) -> Vec<N> {
        let amplitude = |node: usize| self.zeros[0].ratio(&amplitudes[self.nodes[node].site]);
        let mut fields = vec![self.source(amplitude)];
        fields.extend(self.entries(Measure::Odd).next().map(|_| self.nothing()));
        let mut total = self.zeros.clone();
        for (node, found) in self.solve(fields)[0].iter().enumerate() {
            let share = total[0].fraction(self.nodes[node].count as i64, self.cell as i64);
            add_series_product(&mut total, 0, &found[1], &[amplitude(node).times(&share)]);
        }
        total
    }

    /// μ₂, where the steps of the rulers have this metric.
    pub fn second_moment(&self, metric: &[Vec<BigRational>]) -> Vec<N> {
        let one = self.zeros[0].integer(1);
        let uniform = self.solve(vec![self.source(|_| one.clone())]).swap_remove(0);
        let mut total = self.zeros.clone();
        // |x|² goes by the kind of site, and the sites of one kind respond alike.
        let of_kind = |[kind, lines]: [usize; 2]| {
            &uniform[self.nodes.iter().position(|node| node.kind == kind).unwrap_or(0)][lines]
        };
        for Entry { to, from, series, .. } in self.entries(Measure::Square) {
            let mut field = self.zeros.clone();
            add_series_product(&mut field, 0, series, of_kind(*from));
            add_series_product(&mut total, 0, &field, of_kind(*to));
        }
        let mut drifts = vec![self.nothing(); metric.len()];
        for (axis, drift) in drifts.iter_mut().enumerate() {
            for Entry { to, from, series, .. } in self.entries(Measure::Step(axis)) {
                add_series_product(&mut drift[to[0]][to[1]], 0, series, &uniform[from[0]][from[1]]);
            }
        }
        for (axis, row) in metric.iter().enumerate() {
            if self.entries(Measure::Step(axis)).next().is_none() {
                continue;
            }
            let found = self.solve(vec![drifts[axis].clone()]).swap_remove(0);
            for (drift, product) in drifts.iter().zip(row) {
                let mut overlap = self.zeros.clone();
                for (field, vertex) in drift.iter().flatten().zip(found.iter().flatten()) {
                    add_series_product(&mut overlap, 0, field, vertex);
                }
                add_series_product(
                    &mut total,
                    0,
                    &overlap,
                    &[one.ratio(product).times(&one.integer(-2))],
                );
            }
        }
        total.iter().map(|term| term.times(&one.fraction(1, self.cell as i64))).collect()
    }
}
