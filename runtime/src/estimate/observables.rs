//! The derivatives of f that every state has.

/// The five observables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Observables<T> {
    pub f: T,
    pub phi: T,
    pub chi: T,
    pub energy: T,
    pub specific_heat: T,
}

impl<T> Observables<T> {
    /// From a function that is told how to pick its observable from any other set of five.
    pub fn each<U>(mut make: impl FnMut(fn(&Observables<U>) -> &U) -> T) -> Self {
        Self {
            f: make(|all| &all.f),
            phi: make(|all| &all.phi),
            chi: make(|all| &all.chi),
            energy: make(|all| &all.energy),
            specific_heat: make(|all| &all.specific_heat),
        }
    }
}
