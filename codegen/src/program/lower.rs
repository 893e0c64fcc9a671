//! From an expression graph to a register program.
//!
//! Dead nodes are dropped, and the rest are [scheduled](super::schedule) stage by stage. A product that
//! is read once, by a sum, is fused into that addition. A result takes over the
//! register of an operand that dies, or else the register freed last, which is warm in the cache.

use lattice_lde_runtime::internal::{Instruction, Operation, Program, stop_if_cancelled};

use super::schedule::Scheduler;
use super::symbol::{Graph, Id, Node, Symbol};

/// A program, and the first instruction of each of its stages.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub program: Program,
    pub stages: Vec<(usize, &'static str)>,
}

struct Lowering<'a> {
    nodes: &'a [Node],
    /// The reads of each node that are still to come.
    uses: Vec<u32>,
    slots: Vec<u32>,
    free: Vec<u32>,
    program: Program,
}

/// The program takes at least `min_inputs` inputs, and more if it reads more.
pub(super) fn lower(graph: &Graph, outputs: &[Symbol], min_inputs: usize) -> Listing {
    let nodes = &graph.nodes[..];
    let mut uses = vec![0; nodes.len()];
    outputs.iter().for_each(|output| uses[output.id as usize] += 1);
    let mut inputs = min_inputs;
    for id in (0..nodes.len()).rev() {
        match (uses[id], nodes[id]) {
            (0, _) => {}
            (_, Node::Input(index)) => inputs = inputs.max(index as usize + 1),
            (_, node) => node
                .operands()
                .into_iter()
                .flatten()
                .for_each(|operand| uses[operand as usize] += 1),
        }
    }
    let (mut slots, mut constants) = (vec![0; nodes.len()], Vec::new());
    for (id, node) in nodes.iter().enumerate().filter(|(id, _)| uses[*id] > 0) {
        match *node {
            Node::Input(index) => slots[id] = index,
            Node::Constant(index) => {
                slots[id] = (inputs + constants.len()) as u32;
                constants.push(graph.constants[index as usize].clone());
            }
            _ => {}
        }
    }
    let is_fused = choose_fusions(nodes, &uses);
    let live: Vec<usize> = (0..nodes.len())
        .filter(|&id| uses[id] > 0 && !is_fused[id] && nodes[id].operands().is_some())
        .collect();
    let program =
        Program { inputs, constants, registers: 0, instructions: Vec::new(), outputs: Vec::new() };
    let mut lowering = Lowering { nodes, uses, slots, free: Vec::new(), program };
    let mut stages = Vec::new();
    let mut scheduler = Scheduler::new(nodes, &is_fused);
    let mut rest = &live[..];
    for stage in graph.stages.iter().map(Some).chain([None]) {
        stop_if_cancelled();
        let end =
            stage.map_or(rest.len(), |(first, _)| rest.partition_point(|&id| id < *first as usize));
        for id in scheduler.order(&rest[..end]) {
            lowering.compute(id, &is_fused);
        }
        rest = &rest[end..];
        if let (Some((_, label)), false) = (stage, rest.is_empty()) {
            stages.push((lowering.program.instructions.len(), *label));
        }
    }
    outputs.iter().for_each(|output| lowering.output(output));
    Listing { program: lowering.program, stages }
}

/// Marks each product that is read once, by a sum that can take it in one instruction.
fn choose_fusions(nodes: &[Node], uses: &[u32]) -> Vec<bool> {
    let mut is_fused = vec![false; nodes.len()];
    let can_fuse =
        |id: Id| uses[id as usize] == 1 && matches!(nodes[id as usize], Node::Product(..));
    for (node, _) in nodes.iter().zip(uses).filter(|(_, uses)| **uses > 0) {
        match *node {
            Node::Sum(_, b) | Node::Difference(_, b) if can_fuse(b) => is_fused[b as usize] = true,
            Node::Sum(a, _) if can_fuse(a) => is_fused[a as usize] = true,
            _ => {}
        }
    }
    is_fused
}

impl Lowering<'_> {
    fn is_register(&self, id: Id) -> bool {
        self.nodes[id as usize].operands().is_some()
    }

    fn dies_next(&self, id: Id) -> bool {
        self.is_register(id) && self.uses[id as usize] == 1
    }

    fn allocate(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.program.registers += 1;
            (self.program.inputs + self.program.constants.len() + self.program.registers - 1) as u32
        })
    }

    /// Emits an instruction, frees the operands that it reads for the last time, and returns its target.
    fn emit(&mut self, operation: Operation, target: u32, read: &[Id]) -> u32 {
        let mut slots = [0; 2];
        for (slot, &id) in slots.iter_mut().zip(read) {
            *slot = self.slots[id as usize];
            if self.dies_next(id) {
                self.free.push(*slot);
            }
            self.uses[id as usize] -= 1;
        }
        self.program.instructions.push(Instruction { operation, target, operands: slots });
        target
    }

    fn compute(&mut self, id: usize, is_fused: &[bool]) {
        let (in_place, fresh, fused, [a, b]) = match self.nodes[id] {
            Node::Sum(a, b) => {
                (Operation::Increase, Operation::SetSum, Operation::AddProduct, [a, b])
            }
            Node::Difference(a, b) => {
                (Operation::Decrease, Operation::SetDifference, Operation::SubProduct, [a, b])
            }
            Node::Product(a, b) => {
                (Operation::Scale, Operation::SetProduct, Operation::AddProduct, [a, b])
            }
            Node::Input(_) | Node::Constant(_) => return,
        };
        let swap = in_place != Operation::Decrease
            && (is_fused[a as usize] || !(is_fused[b as usize] || self.dies_next(a)));
        let (kept, other) = if swap { (b, a) } else { (a, b) };
        let register = self.slots[kept as usize];
        self.slots[id] = match self.nodes[other as usize].operands() {
            Some(factors) if is_fused[other as usize] && self.dies_next(kept) => {
                self.emit(fused, register, &factors)
            }
            Some(factors) if is_fused[other as usize] => {
                let register = self.allocate();
                self.emit(Operation::Set, register, &[kept]);
                self.emit(fused, register, &factors)
            }
            _ if self.dies_next(kept) => self.emit(in_place, register, &[other]),
            _ => {
                let register = self.allocate();
                self.emit(fresh, register, &[a, b])
            }
        };
    }

    fn output(&mut self, output: &Symbol) {
        let mut slot = self.slots[output.id as usize];
        if output.negative && !self.is_zero(slot) {
            if !self.dies_next(output.id) {
                let source = slot;
                let target = self.allocate();
                self.program.instructions.push(Instruction {
                    operation: Operation::Set,
                    target,
                    operands: [source, 0],
                });
                slot = target;
            }
            self.emit(Operation::Negate, slot, &[]);
        }
        self.program.outputs.push(slot);
    }

    fn is_zero(&self, slot: u32) -> bool {
        let constant = (slot as usize)
            .checked_sub(self.program.inputs)
            .and_then(|i| self.program.constants.get(i));
        constant.is_some_and(num_traits::Zero::is_zero)
    }
}
