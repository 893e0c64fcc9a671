//! Straight-line code, instantiated for each number type.

use std::any::Any;

use super::function::Function;
use crate::number::{Common, Fused, Lanes, Number, Widest};

/// A straight-line function of the inputs and the constants, which fills the outputs.
pub type Routine<N> = fn(&[N], &[N], &mut [N]);

/// The straight-line code of a generated module.
pub trait StraightLine {
    /// The code for `function`, if it was emitted as code.
    fn routine<N: Number>(function: Function) -> Option<Routine<N>>;
}

/// Straight-line code for each number type that has it, by [`Function::index`].
#[derive(Debug, Default)]
pub(super) struct Routines {
    double: Vec<Option<Routine<f64>>>,
    fused: Vec<Option<Routine<Fused>>>,
    common: Vec<Option<Routine<Lanes<Common>>>>,
    widest: Vec<Option<Routine<Lanes<Widest>>>>,
    #[cfg(feature = "multiprecision")]
    multiprecision: Vec<Option<Routine<rug::Float>>>,
}

impl Routines {
    pub fn of<Code: StraightLine>(functions: &[Function]) -> Self {
        let functions = || functions.iter().copied();
        Self {
            double: functions().map(Code::routine).collect(),
            fused: functions().map(Code::routine).collect(),
            common: functions().map(Code::routine).collect(),
            widest: functions().map(Code::routine).collect(),
            #[cfg(feature = "multiprecision")]
            multiprecision: functions().map(Code::routine).collect(),
        }
    }

    pub fn get<N: 'static>(&self, index: usize) -> Option<Routine<N>> {
        let lists: &[&dyn Any] = &[
            &self.double,
            &self.fused,
            &self.common,
            &self.widest,
            #[cfg(feature = "multiprecision")]
            &self.multiprecision,
        ];
        let list: &Vec<Option<Routine<N>>> = lists.iter().find_map(|list| list.downcast_ref())?;
        *list.get(index)?
    }
}
