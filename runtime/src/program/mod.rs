//! Straight-line programs over a file of slots: the inputs, then the constants, then the registers.

mod flat;

use num_rational::BigRational;

pub(crate) use flat::Flat;

use crate::cancel::stop_if_cancelled;
use crate::error::{Error, Result};
use crate::number::Number;

/// What an [`Instruction`] does to its target. The order is part of the table format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// `target = a`
    Set,
    /// `target = -target`
    Negate,
    /// `target += a`
    Increase,
    /// `target -= a`
    Decrease,
    /// `target *= a`
    Scale,
    /// `target = a + b`
    SetSum,
    /// `target = a - b`
    SetDifference,
    /// `target = a * b`
    SetProduct,
    /// `target += a * b`
    AddProduct,
    /// `target -= a * b`
    SubProduct,
}

impl Operation {
    const ALL: [Self; 10] = [
        Self::Set,
        Self::Negate,
        Self::Increase,
        Self::Decrease,
        Self::Scale,
        Self::SetSum,
        Self::SetDifference,
        Self::SetProduct,
        Self::AddProduct,
        Self::SubProduct,
    ];

    /// How many of the instruction's operands it reads.
    pub fn operands(self) -> usize {
        match self {
            Self::Negate => 0,
            Self::Set | Self::Increase | Self::Decrease | Self::Scale => 1,
            _ => 2,
        }
    }

    /// Its adds and its multiplies.
    pub fn cost(self) -> (usize, usize) {
        match self {
            Self::Set | Self::Negate => (0, 0),
            Self::Increase | Self::Decrease | Self::SetSum | Self::SetDifference => (1, 0),
            Self::Scale | Self::SetProduct => (0, 1),
            Self::AddProduct | Self::SubProduct => (1, 1),
        }
    }
}

/// One step of a [`Program`]. The target is a register, and never one of the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// What to do.
    pub operation: Operation,
    /// The slot to change.
    pub target: u32,
    /// The slots to read; those that the operation does not need are 0.
    pub operands: [u32; 2],
}

/// A function as data, for the interpreter and for the emitter.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The number of inputs.
    pub inputs: usize,
    /// The exact constants.
    pub constants: Vec<BigRational>,
    /// The number of registers.
    pub registers: usize,
    /// The steps.
    pub instructions: Vec<Instruction>,
    /// The slots that hold the results at the end.
    pub outputs: Vec<u32>,
}

/// At the highest precision this many instructions take some milliseconds.
const STEPS_BETWEEN_CHECKS: usize = 1024;

/// A table spells each number in base 32, low digit first. The second half marks a last digit.
const ALPHABET: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyz012345ABCDEFGHIJKLMNOPQRSTUVWXYZ6789+/";

impl Program {
    /// The number of adds and the number of multiplies.
    pub fn cost(&self) -> (usize, usize) {
        let costs = self.instructions.iter().map(|instruction| instruction.operation.cost());
        costs.fold((0, 0), |total, cost| (total.0 + cost.0, total.1 + cost.1))
    }

    /// The constants in the type and precision of `like`.
    pub fn constants_like<N: Number>(&self, like: &N) -> Vec<N> {
        self.constants.iter().map(|constant| like.ratio(constant)).collect()
    }

    /// Interprets the program in place, which suits numbers that live on the heap.
    pub fn run<N: Number>(&self, inputs: &[N], constants: &[N], outputs: &mut [N]) {
        inputs[0].with_scratch(self.slots() + 2, |scratch| {
            self.run_in(scratch, inputs, constants, outputs)
        });
    }

    pub(crate) fn slots(&self) -> usize {
        self.inputs + self.constants.len() + self.registers
    }

    /// Interprets the program in `scratch`, which has two values more than there are slots.
    fn run_in<N: Number>(
        &self,
        scratch: &mut [N],
        inputs: &[N],
        constants: &[N],
        outputs: &mut [N],
    ) {
        let ([value, product], slots) = scratch.split_first_chunk_mut().expect("two spare values");
        for (slot, given) in slots.iter_mut().zip(inputs[..self.inputs].iter().chain(constants)) {
            slot.set(given);
        }
        for (step, instruction) in self.instructions.iter().enumerate() {
            if step % STEPS_BETWEEN_CHECKS == 0 {
                stop_if_cancelled();
            }
            let &Instruction { operation, target, operands: [a, b] } = instruction;
            // The target is taken out of the file, so that it can change while operands are read.
            std::mem::swap(value, &mut slots[target as usize]);
            let (a, b) = (&slots[a as usize], &slots[b as usize]);
            match operation {
                Operation::Set => value.set(a),
                Operation::Negate => value.negate(),
                Operation::Increase => value.increase(a),
                Operation::Decrease => value.decrease(a),
                Operation::Scale => value.scale(a),
                Operation::SetSum => value.set_sum(a, b),
                Operation::SetDifference => value.set_difference(a, b),
                Operation::SetProduct => value.set_product(a, b),
                Operation::AddProduct => value.add_product(a, b, product),
                Operation::SubProduct => value.sub_product(a, b, product),
            }
            std::mem::swap(value, &mut slots[target as usize]);
        }
        for (output, &slot) in outputs.iter_mut().zip(&self.outputs) {
            output.set(&slots[slot as usize]);
        }
    }

    /// The registers, outputs and instructions as text that rustc takes in at no cost.
    pub fn to_table(&self) -> String {
        let first_register = (self.inputs + self.constants.len()) as u32;
        let mut table = String::new();
        let mut write = |mut number: u32| {
            while number >= 32 {
                table.push(ALPHABET[number as usize % 32].into());
                number /= 32;
            }
            table.push(ALPHABET[32 + number as usize].into());
        };
        write(self.registers as u32);
        write(self.outputs.len() as u32);
        self.outputs.iter().copied().for_each(&mut write);
        for Instruction { operation, target, operands } in &self.instructions {
            write((target - first_register) * Operation::ALL.len() as u32 + *operation as u32);
            operands[..operation.operands()].iter().copied().for_each(&mut write);
        }
        table
    }

    /// Reads back [`to_table`](Self::to_table), which may have been cut into lines.
    pub fn from_table(inputs: usize, constants: Vec<BigRational>, lines: &[&str]) -> Result<Self> {
        let damaged = Error::InvalidProgram("a table does not decode");
        let mut values = [u8::MAX; 256];
        ALPHABET.iter().zip(0..).for_each(|(&letter, value)| values[usize::from(letter)] = value);
        let mut digits =
            lines.iter().flat_map(|line| line.bytes()).map(|b| values[usize::from(b)]).peekable();
        let mut numbers = Vec::new();
        while digits.peek().is_some() {
            let mut number = 0;
            for place in 0.. {
                let digit = digits
                    .next()
                    .filter(|&d| d < 64 && place < 6)
                    .ok_or_else(|| damaged.clone())?;
                number |= u32::from(digit % 32) << (5 * place);
                if digit >= 32 {
                    break;
                }
            }
            numbers.push(number);
        }
        Self::from_numbers(inputs, constants, numbers).ok_or(damaged)
    }

    fn from_numbers(inputs: usize, constants: Vec<BigRational>, numbers: Vec<u32>) -> Option<Self> {
        let first_register = (inputs + constants.len()) as u32;
        let mut numbers = numbers.into_iter();
        let (registers, output_count) = (numbers.next()?, numbers.next()?);
        let in_file = |slot: &u32| *slot < first_register + registers;
        let outputs =
            (0..output_count).map(|_| numbers.next().filter(in_file)).collect::<Option<_>>()?;
        let mut instructions = Vec::new();
        while let Some(head) = numbers.next() {
            let kinds = Operation::ALL.len() as u32;
            let operation = Operation::ALL[(head % kinds) as usize];
            let target = Some(first_register + head / kinds).filter(in_file)?;
            let mut operands = [0; 2];
            for operand in &mut operands[..operation.operands()] {
                *operand = numbers.next().filter(|slot| in_file(slot) && *slot != target)?;
            }
            instructions.push(Instruction { operation, target, operands });
        }
        Some(Self { inputs, constants, registers: registers as usize, instructions, outputs })
    }
}
