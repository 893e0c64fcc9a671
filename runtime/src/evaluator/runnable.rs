//! A generated function in one number type, and the quickest way to run it.

use std::sync::OnceLock;

use bytemuck::TransparentWrapper;

use super::routines::{Routine, Routines};
use crate::number::{Fused, Real, with_features};
use crate::program::{Flat, Program};

#[derive(Debug)]
pub(super) struct Runnable<T> {
    pub constants: Vec<T>,
    /// Without code, the function's table is interpreted.
    routine: Option<Routine<T>>,
    /// For `f64`, on a processor that has the instructions.
    fused_routine: Option<Routine<Fused>>,
    flat: OnceLock<Flat>,
}

impl<T: Real> Runnable<T> {
    /// There is none if the function has neither a table nor code for this type.
    pub fn new(program: &Program, routines: &Routines, index: usize, like: &T) -> Option<Self> {
        let routine = routines.get::<T>(index);
        (routine.is_some() || !program.outputs.is_empty()).then(|| Self {
            constants: program.constants_like(like),
            routine,
            fused_routine: Fused::detect().and_then(|_| routines.get(index)),
            flat: OnceLock::new(),
        })
    }

    pub fn flat(&self, program: &Program) -> &Flat {
        self.flat.get_or_init(|| Flat::new(program))
    }

    /// Fills as many outputs as there is room for.
    #[inline(always)]
    pub fn run(&self, program: &Program, inputs: &[T], outputs: &mut [T]) {
        let Some(routine) = self.routine else { return self.interpret(program, inputs, outputs) };
        if let Some(fused) = self.fused_routine
            && let Some((constants, _)) = T::as_doubles(&self.constants, &mut [])
            && let Some((inputs, outputs)) = T::as_doubles(inputs, outputs)
        {
            return fused(
                Fused::wrap_slice(inputs),
                Fused::wrap_slice(constants),
                Fused::wrap_slice_mut(outputs),
            );
        }
        routine(inputs, &self.constants, outputs);
    }

    /// It rounds exactly as the code would on this processor.
    #[inline(never)]
    fn interpret(&self, program: &Program, inputs: &[T], outputs: &mut [T]) {
        if std::mem::needs_drop::<T>() {
            return program.run(inputs, &self.constants, outputs);
        }
        let flat = self.flat(program);
        inputs[0].with_scratch(flat.slots(), |file| {
            flat.load(file, self.constants.iter().cloned());
            if let Some(fused) = Fused::detect()
                && let Some((inputs, file)) = T::as_doubles(inputs, file)
                && let Some((_, outputs)) = T::as_doubles(&[], outputs)
            {
                let (file, outputs) = (Fused::wrap_slice_mut(file), Fused::wrap_slice_mut(outputs));
                return fused.vectorize(
                    #[inline(always)]
                    || flat.run(file, Fused::wrap_slice(inputs), outputs),
                );
            }
            with_features(
                &inputs[0],
                #[inline(always)]
                || flat.run(file, inputs, outputs),
            );
        });
    }
}
