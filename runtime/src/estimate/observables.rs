//! What every state has, and the budget of each value's error.

use std::ops::{Index, IndexMut};

use crate::uncertain::Estimate;

/// An observable of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Observable {
    F,
    Phi,
    Chi,
    Energy,
    SpecificHeat,
    Entropy,
    /// ⟨S⟩
    Action,
    HeatCapacity,
    OrderParameter,
    Density,
}

const COUNT: usize = Observable::Density as usize + 1;

/// Something for each observable, and then for ⟨φ⟩ on each named site.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Observables<T>(Vec<T>);

impl<T: Clone + Default> Observables<T> {
    pub fn new(sites: usize) -> Self {
        Self(vec![T::default(); COUNT + sites])
    }
}

impl<T> Observables<T> {
    pub fn sites(&self) -> &[T] {
        &self.0[COUNT..]
    }

    pub fn sites_mut(&mut self) -> &mut [T] {
        &mut self.0[COUNT..]
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut()
    }

    /// Changes each entry by that of another set.
    pub fn update<U>(&mut self, other: &Observables<U>, change: impl Fn(&mut T, &U)) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| change(own, other));
    }
}

impl<T> Index<Observable> for Observables<T> {
    type Output = T;

    fn index(&self, which: Observable) -> &T {
        &self.0[which as usize]
    }
}

impl<T> IndexMut<Observable> for Observables<T> {
    fn index_mut(&mut self, which: Observable) -> &mut T {
        &mut self.0[which as usize]
    }
}

/// A value, with the terms of its error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Budget {
    pub value: f64,
    /// From the approximants of its series, at the state's ⟨φ⟩.
    pub approximants: f64,
    /// From the error of that ⟨φ⟩.
    pub position: f64,
    /// From what is larger than any diagram: droplets, and loops round time.
    pub unseen: f64,
    /// From other states that may be the true one.
    pub rivals: f64,
}

impl Budget {
    /// A value that the series cannot tell.
    pub const UNKNOWN: Self = Self {
        value: f64::NAN,
        approximants: f64::INFINITY,
        position: 0.0,
        unseen: 0.0,
        rivals: 0.0,
    };

    /// The value with its whole error.
    pub fn total(&self) -> Estimate {
        let error = self.approximants.hypot(self.position).hypot(self.unseen).hypot(self.rivals);
        Estimate { value: self.value, error }
    }
}

impl From<Estimate> for Budget {
    fn from(sum: Estimate) -> Self {
        Self { value: sum.value, approximants: sum.error, ..Self::default() }
    }
}
