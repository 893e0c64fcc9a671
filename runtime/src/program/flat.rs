//! The interpreter for plain numbers, where an operation costs less than the choice of which one
//! to do, and for jets. Every instruction becomes the same step, `target = ± a × b + c`, which
//! rounds exactly as the instruction would.

use std::ops::Range;

use super::{Instruction, Operation, Program, STEPS_BETWEEN_CHECKS};
use crate::cancel::stop_if_cancelled;
use crate::number::{Basis, Elementary, Jet, LaneWork, Lanes, Number, Register, with_features};

#[derive(Clone, Copy, Debug)]
struct Step {
    target: u32,
    a: u32,
    b: u32,
    c: u32,
    sign: f64,
}

/// A program as steps. Its file has two more slots, for −0 and for 1.
#[derive(Debug)]
pub(crate) struct Flat {
    constants: Range<usize>,
    slots: usize,
    /// If a factor is a constant, it is `b`.
    steps: Vec<Step>,
    outputs: Vec<u32>,
}

impl Flat {
    pub fn new(program: &Program) -> Self {
        let slots = program.slots() + 2;
        let constants = program.inputs..program.inputs + program.constants.len();
        let (zero, one) = (slots as u32 - 2, slots as u32 - 1);
        let step = |&Instruction { operation, target, operands: [x, y] }: &Instruction| {
            let (sign, a, b, c) = match operation {
                Operation::Set => (1.0, x, one, zero),
                Operation::Negate => (-1.0, target, one, zero),
                Operation::Increase => (1.0, x, one, target),
                Operation::Decrease => (-1.0, x, one, target),
                Operation::Scale => (1.0, x, target, zero),
                Operation::SetSum => (1.0, y, one, x),
                Operation::SetDifference => (-1.0, y, one, x),
                Operation::SetProduct => (1.0, x, y, zero),
                Operation::AddProduct => (1.0, x, y, target),
                Operation::SubProduct => (-1.0, x, y, target),
            };
            let (a, b) =
                if constants.contains(&(a as usize)) && b != one { (b, a) } else { (a, b) };
            Step { target, a, b, c, sign }
        };
        let mut steps: Vec<Step> = Vec::new();
        let mut copied = None;
        for instruction in &program.instructions {
            let mut next: Step = step(instruction);
            // A copy that is then added to is one step.
            if copied == Some(next.target) && next.c == next.target {
                next.c = steps.pop().expect("the copy").a;
            }
            copied = (instruction.operation == Operation::Set).then_some(next.target);
            steps.push(next);
        }
        Self { constants, slots, steps, outputs: program.outputs.clone() }
    }

    pub fn slots(&self) -> usize {
        self.slots
    }

    /// Puts the constants into a file, which then serves any number of runs.
    #[inline(always)]
    pub fn load<N: Number>(&self, file: &mut [N], constants: impl Iterator<Item = N>) {
        for (slot, constant) in file[self.constants.clone()].iter_mut().zip(constants) {
            *slot = constant;
        }
        (file[self.slots - 2], file[self.slots - 1]) =
            (file[0].integer(0).negated(), file[0].integer(1));
    }

    /// Fills as many outputs as there is room for. It copies numbers freely.
    #[inline(always)]
    pub fn run<E: Elementary>(&self, file: &mut [E], inputs: &[E], outputs: &mut [E]) {
        file[..self.constants.start].clone_from_slice(inputs);
        for &Step { target, a, b, c, sign } in &self.steps {
            let (mut a, mut sum) = (file[a as usize].clone(), file[c as usize].clone());
            sum.add_product(&a.with_sign(sign), &file[b as usize], &mut a);
            file[target as usize] = sum;
        }
        for (output, &slot) in outputs.iter_mut().zip(&self.outputs) {
            output.set(&file[slot as usize]);
        }
    }

    /// The outputs as jets. The file holds the coefficients of each slot side by side.
    pub fn run_on_jets<'a, N: Number>(
        &self,
        constants: &[N],
        basis: &'a Basis,
        inputs: &[Jet<N>],
    ) -> Vec<Jet<'a, N>> {
        let width = basis.factors().len();
        let zero = inputs[0].value().integer(0);
        let mut file = vec![zero.clone(); self.slots * width];
        for (slot, input) in file.chunks_mut(width).zip(&inputs[..self.constants.start]) {
            slot.iter_mut().zip(input.in_use()).for_each(|(each, given)| each.set(given));
        }
        for (slot, constant) in self.constants.clone().zip(constants) {
            file[slot * width].set(constant);
        }
        file[(self.slots - 1) * width] = zero.integer(1);
        // The compiler unrolls the usual case, of two derivatives by one variable.
        let usual: [&[(usize, usize)]; 3] = [&[], &[(0, 1)], &[(1, 1), (0, 2)]];
        for steps in self.steps.chunks(STEPS_BETWEEN_CHECKS) {
            stop_if_cancelled();
            with_features(
                &zero,
                #[inline(always)]
                || {
                    if basis.factors() == usual {
                        self.step_through(steps, &mut file, &usual)
                    } else {
                        self.step_through(steps, &mut file, basis.factors())
                    }
                },
            );
        }
        let jet = |&slot: &u32| Jet::new(basis, file[slot as usize * width..][..width].to_vec());
        self.outputs.iter().map(jet).collect()
    }

    /// The same for several rows of inputs, side by side on SIMD lanes if there are any.
    pub fn run_rows_on_jets<'a>(
        &self,
        constants: &[f64],
        basis: &'a Basis,
        rows: &[Vec<Jet<f64>>],
    ) -> Vec<Vec<Jet<'a, f64>>> {
        let in_lanes =
            (rows.len() > 1).then(|| Rows { flat: self, constants, basis, rows }.on_best_lanes());
        let one_by_one =
            || rows.iter().map(|row| self.run_on_jets(constants, basis, row)).collect();
        in_lanes.flatten().unwrap_or_else(one_by_one)
    }

    /// `factors` are those of a [`Basis`].
    #[inline(always)]
    fn step_through<N: Number>(
        &self,
        steps: &[Step],
        file: &mut [N],
        factors: &[impl AsRef<[(usize, usize)]>],
    ) {
        let width = factors.len();
        let mut sum = file[0].clone();
        let mut scratch = file[0].clone();
        for step in steps {
            let [target, a, b, c] = [
                step.target as usize * width,
                step.a as usize * width,
                step.b as usize * width,
                step.c as usize * width,
            ];
            let is_one = step.b as usize == self.slots - 1;
            let is_constant = is_one || self.constants.contains(&(step.b as usize));
            // From the top down, so that the lower coefficients are still the old ones when read.
            for (index, pairs) in factors.iter().enumerate().rev() {
                if is_one {
                    sum.set(&file[a + index])
                } else {
                    sum.set_product(&file[a + index], &file[b])
                }
                if !is_constant {
                    for &(i, j) in pairs.as_ref() {
                        sum.add_product(&file[a + i], &file[b + j], &mut scratch);
                    }
                }
                if step.sign < 0.0 {
                    sum.negate();
                }
                sum.increase(&file[c + index]);
                std::mem::swap(&mut sum, &mut file[target + index]);
            }
        }
    }
}

/// One program at several rows of jets.
struct Rows<'a, 'b> {
    flat: &'b Flat,
    constants: &'b [f64],
    basis: &'a Basis,
    rows: &'b [Vec<Jet<'b, f64>>],
}

impl<'a> LaneWork for Rows<'a, '_> {
    type Output = Vec<Vec<Jet<'a, f64>>>;

    #[inline(always)]
    fn run<R: Register>(self, zero: Lanes<R>) -> Self::Output {
        let constants: Vec<_> = self.constants.iter().map(|&value| zero.real(value)).collect();
        let mut outputs = Vec::new();
        for rows in self.rows.chunks(R::WIDTH) {
            let mut inputs = Vec::new();
            for (input, _) in rows[0].iter().enumerate() {
                let part = |lane: usize, index: usize| {
                    rows[lane % rows.len()][input].in_use().get(index).copied().unwrap_or(0.0)
                };
                let parts = (0..self.basis.factors().len())
                    .map(|index| zero.gather(|lane| part(lane, index)));
                inputs.push(Jet::new(self.basis, parts.collect()));
            }
            let results = self.flat.run_on_jets(&constants, self.basis, &inputs);
            for lane in 0..rows.len() {
                let in_lane = |jet: &Jet<Lanes<R>>| {
                    Jet::new(
                        self.basis,
                        jet.in_use().iter().map(|part| part.values()[lane]).collect(),
                    )
                };
                outputs.push(results.iter().map(in_lane).collect());
            }
        }
        outputs
    }
}
