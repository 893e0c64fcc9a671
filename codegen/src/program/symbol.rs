//! A number type that records what is done to it.
//!
//! Running generic arithmetic on [`Symbol`]s leaves an expression graph. Constants fold, and equal
//! subexpressions merge, as the nodes are made. Signs ride on the edges, so negation is free.

use std::cell::RefCell;

use lattice_lde_runtime::Number;
use lattice_lde_runtime::internal::stop_if_cancelled;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

pub(super) type Id = u32;

const ZERO: Id = 0;
const ONE: Id = 1;

/// Operands always have lower ids than their node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Input(u32),
    /// An index into the constants, which are never negative.
    Constant(u32),
    Sum(Id, Id),
    Difference(Id, Id),
    Product(Id, Id),
}

impl Node {
    pub fn operands(self) -> Option<[Id; 2]> {
        match self {
            Self::Sum(a, b) | Self::Difference(a, b) | Self::Product(a, b) => Some([a, b]),
            Self::Input(_) | Self::Constant(_) => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub constants: Vec<BigRational>,
    /// The first node of each stage of the calculation, and what it computes.
    pub stages: Vec<(Id, &'static str)>,
    node_ids: FxHashMap<Node, Id>,
    /// By numerator and denominator, which hash far faster than a fraction does.
    constant_ids: FxHashMap<(num_bigint::BigInt, num_bigint::BigInt), Id>,
}

impl Graph {
    fn node(&mut self, node: Node) -> Id {
        if self.nodes.len().is_multiple_of(1024) {
            stop_if_cancelled();
        }
        *self.node_ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Id - 1
        })
    }

    fn constant(&mut self, value: BigRational) -> Id {
        *self.constant_ids.entry(value.clone().into_raw()).or_insert_with(|| {
            self.nodes.push(Node::Constant(self.constants.len() as u32));
            self.constants.push(value);
            self.nodes.len() as Id - 1
        })
    }

    fn value(&self, id: Id) -> Option<&BigRational> {
        match self.nodes[id as usize] {
            Node::Constant(index) => Some(&self.constants[index as usize]),
            _ => None,
        }
    }

    fn product(&mut self, a: Id, b: Id) -> Id {
        let (a, b) = (a.min(b), a.max(b));
        if a == ZERO || a == ONE {
            return if a == ZERO { ZERO } else { b };
        }
        for (constant, other) in [(a, b), (b, a)] {
            let Some(factor) = self.value(constant) else { continue };
            if let Some(value) = self.value(other) {
                return self.constant(factor * value);
            }
            let Node::Product(x, y) = self.nodes[other as usize] else { continue };
            if let Some((value, rest)) = self.value(x).zip(Some(y)).or(self.value(y).zip(Some(x))) {
                let merged = self.constant(factor * value);
                return self.product(merged, rest);
            }
        }
        self.node(Node::Product(a, b))
    }
}

/// The record of one calculation.
pub(super) struct Trace(pub RefCell<Graph>);

impl Trace {
    pub fn new() -> Self {
        let mut graph = Graph::default();
        graph.constant(BigRational::zero());
        graph.constant(BigRational::one());
        Self(RefCell::new(graph))
    }

    pub fn inputs(&self, count: usize) -> Vec<Symbol<'_>> {
        let input = |index| Symbol {
            trace: self,
            id: self.0.borrow_mut().node(Node::Input(index)),
            negative: false,
        };
        (0..count as u32).map(input).collect()
    }

    /// Labels the nodes that follow.
    pub fn begin_stage(&self, label: &'static str) {
        let mut graph = self.0.borrow_mut();
        let next = graph.nodes.len() as Id;
        graph.stages.push((next, label));
    }
}

#[derive(Clone, Copy)]
pub(super) struct Symbol<'a> {
    trace: &'a Trace,
    pub id: Id,
    pub negative: bool,
}

impl Number for Symbol<'_> {
    fn ratio(&self, value: &BigRational) -> Self {
        Self {
            id: self.trace.0.borrow_mut().constant(value.abs()),
            negative: value.is_negative(),
            ..*self
        }
    }

    fn integer(&self, value: i64) -> Self {
        match value {
            -1..=1 => Self { id: value.unsigned_abs() as Id, negative: value < 0, ..*self },
            _ => self.ratio(&BigRational::from_integer(value.into())),
        }
    }

    fn negate(&mut self) {
        self.negative = !self.negative;
    }

    fn increase(&mut self, other: &Self) {
        let mut graph = self.trace.0.borrow_mut();
        // A constant goes first, so that a product is taken from it and can be fused.
        let rank = |symbol: &Self| (graph.value(symbol.id).is_none(), symbol.id);
        let (first, second) =
            if rank(self) <= rank(other) { (*self, *other) } else { (*other, *self) };
        if first.id == ZERO {
            *self = second;
            return;
        }
        let same_sign = first.negative == second.negative;
        *self = first;
        if let Some((a, b)) = graph.value(first.id).zip(graph.value(second.id)) {
            let value = if same_sign { a + b } else { a - b };
            self.negative ^= value.is_negative();
            self.id = graph.constant(value.abs());
        } else if same_sign {
            self.id = graph.node(Node::Sum(first.id, second.id));
        } else if first.id == second.id {
            self.id = ZERO;
        } else {
            self.id = graph.node(Node::Difference(first.id, second.id));
        }
    }

    fn decrease(&mut self, other: &Self) {
        self.increase(&other.negated());
    }

    fn scale(&mut self, other: &Self) {
        self.id = self.trace.0.borrow_mut().product(self.id, other.id);
        self.negative ^= other.negative;
    }
}
