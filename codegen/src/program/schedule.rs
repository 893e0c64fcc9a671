//! Interleaves nearby sums, so that a processor need not wait for each term before the next.
//!
//! The traced order finishes one sum at a time. Here each turn goes to the earliest of the next few
//! nodes whose operands are old enough. Looking further ahead would keep more values alive.

use std::collections::VecDeque;

use super::symbol::{Id, Node};

/// The turns after which a result is ready.
const LATENCY: u32 = 6;
const LOOK_AHEAD: usize = 32;

pub(super) struct Scheduler<'a> {
    nodes: &'a [Node],
    is_fused: &'a [bool],
    /// The turn at which each node is ready.
    ready: Vec<u32>,
    turn: u32,
}

impl<'a> Scheduler<'a> {
    pub fn new(nodes: &'a [Node], is_fused: &'a [bool]) -> Self {
        let ready = nodes.iter().map(|&node| if node.operands().is_some() { u32::MAX } else { 0 });
        Self { nodes, is_fused, ready: ready.collect(), turn: 0 }
    }

    /// What a node reads, where a fused product stands for its factors.
    fn reads(&self, id: usize) -> [Id; 3] {
        let factors =
            |id: Id| self.nodes[id as usize].operands().filter(|_| self.is_fused[id as usize]);
        let [a, b] = self.nodes[id].operands().expect("only operations are scheduled");
        match (factors(a), factors(b)) {
            (Some([x, y]), _) => [x, y, b],
            (_, Some([x, y])) => [a, x, y],
            _ => [a, b, b],
        }
    }

    /// The order in which to compute these nodes, which follow those of the last call.
    pub fn order(&mut self, ids: &[usize]) -> Vec<usize> {
        let mut order = Vec::with_capacity(ids.len());
        let mut waiting = VecDeque::new();
        for position in 0..ids.len() + LOOK_AHEAD {
            waiting.extend(ids.get(position).map(|&id| (id, self.reads(id))));
            if position < LOOK_AHEAD || waiting.is_empty() {
                continue;
            }
            let mut best = 0;
            let mut soonest = u32::MAX;
            for (index, &(_, [a, b, c])) in waiting.iter().enumerate() {
                let start =
                    self.ready[a as usize].max(self.ready[b as usize]).max(self.ready[c as usize]);
                if start < soonest {
                    (best, soonest) = (index, start);
                }
                if soonest <= self.turn {
                    break;
                }
            }
            let (id, _) = waiting.remove(best).expect("it was just seen");
            self.turn = self.turn.max(soonest) + 1;
            self.ready[id] = self.turn - 1 + LATENCY;
            order.push(id);
        }
        order
    }
}
