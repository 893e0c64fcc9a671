//! A real magnet in laboratory units. It is the Heisenberg model on the material's lattice, at κ = 1/T
//! and J = −μB/T, so this module only converts.

mod state;
mod table;
mod transition;

use std::fmt;
use std::sync::Arc;

use lattice_lde_codegen::{Lattice, Material, Ordering, Simplified};
use lattice_lde_runtime::internal::{Paramagnet, Response, check_estimate};
use lattice_lde_runtime::{Model, Warning};

pub use state::MagnetState;
pub use table::MagnetTable;
pub use transition::MagnetTransition;

use super::approach::quick_order_of_chi;
use super::error::Result;
use super::expansions::Expansions;
use super::monitor::Monitor;
use super::once::Once;
use super::patterns::quick_order;
use super::system::System;

/// κ and J. The temperature divides them.
const AT_REST: [f64; 2] = [1.0, 0.0];

/// The order that sets in first, and the paramagnet that leads up to it.
#[derive(Clone, Debug)]
struct Approach {
    ordering: Arc<Ordering>,
    paramagnet: Option<Arc<Paramagnet>>,
    /// The share by which the simplified lattice may shift every temperature.
    doubt: f64,
}

#[derive(Debug)]
struct Shared {
    material: Material,
    simplified: Simplified,
    system: System,
    approach: Once<Approach>,
    uniform: Once<Option<Arc<Response>>>,
}

/// Classical Heisenberg spins with the exchange of a [`Material`]. Every value is per magnetic atom.
/// It displays as what was read.
///
/// Making one costs little. Threads can share it, and clones share what it has worked out.
///
/// ```
/// use lattice_lde::system::{Hamiltonian, Lattice, Magnet, Material, Monitor};
///
/// let material = Material::builder()
///     .lattice(Lattice::hypertetrahedral(3)?)
///     .exchange(&["0.606K", "0.119K"])
///     .hamiltonian(Hamiltonian::MinusTwoJ)
///     .spins(&["7/2"])
///     .build()?;
/// let euo = Magnet::new(material)?;
/// let curie = euo.transition(Monitor::new())?.critical_temperature.unwrap();
/// assert!((curie.value - 68.1).abs() < 0.1 && curie.error < 0.1);
/// let cold = euo.state(40.0, 0.0)?;
/// assert_eq!(cold.phase, lattice_lde::Phase::Ordered);
/// # Ok::<(), lattice_lde::system::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Magnet(Arc<Shared>);

fn default_order(model: &Model, lattice: &Lattice, _: &Expansions) -> usize {
    quick_order(model.components(), lattice).min(quick_order_of_chi(lattice))
}

impl Magnet {
    /// A magnet at orders that answer within seconds, which uses the default cache.
    pub fn new(material: Material) -> Result<Self> {
        Self::with_settings(material, None, Expansions::cached())
    }

    /// The same at any given order, of 6 or more, and with another source of expansions.
    pub fn with_settings(
        material: Material,
        order: Option<usize>,
        expansions: Expansions,
    ) -> Result<Self> {
        let simplified = material.simplified()?;
        order.map(check_estimate).transpose()?;
        let system =
            System::new(Model::heisenberg(), simplified.lattice.clone(), order.unwrap_or(1))?;
        let mut system = system.with_expansions(expansions)?;
        if order.is_none() {
            system = system.with_default_order(default_order)?;
        }
        let (approach, uniform) = Default::default();
        Ok(Self(Arc::new(Shared { material, simplified, system, approach, uniform })))
    }

    /// Its material.
    pub fn material(&self) -> &Material {
        &self.0.material
    }

    /// The system on which its [tables](Self::table) run.
    #[doc(hidden)]
    pub fn system(&self) -> &System {
        &self.0.system
    }

    fn approach(&self, monitor: Monitor) -> Result<Approach> {
        self.0.approach.get(monitor, || {
            let approaches = self.0.system.approaches();
            let ordering = approaches.ordering(&AT_REST)?;
            let is_uniform = ordering.wave.is_some() && ordering.source.is_none();
            let of_kinds = if is_uniform { 2.0 * ordering.lattice.cost_of_likeness() } else { 0.0 };
            let doubt = of_kinds.hypot(self.0.simplified.error / ordering.strength);
            Ok(Approach { ordering, paramagnet: approaches.paramagnet(&AT_REST, monitor)?, doubt })
        })
    }

    /// The χ of a uniform field.
    fn uniform(&self, monitor: Monitor) -> Result<Option<Arc<Response>>> {
        self.0.uniform.get(monitor, || {
            let lattice = &self.0.simplified.lattice;
            let has_moments = lattice.sites().iter().any(|site| site.moment != 1.0);
            let wave = has_moments.then(|| lattice.uniform_wave());
            let series = self.0.system.approaches().chi((lattice, wave), 0, monitor)?;
            let modes = lattice.modes_of_source(true)?;
            Ok(series.map(|series| Arc::new(Response { series, modes })))
        })
    }

    /// Why there is no transition, if its bonds span too few dimensions.
    fn lack_of_order(approach: &Approach) -> Option<Warning> {
        let dimension = approach.ordering.dimension;
        (dimension < 3).then_some(Warning::NoTransition(dimension))
    }
}

impl fmt::Display for Magnet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.0.material)?;
        match self.0.simplified.folded {
            0 => Ok(()),
            count => write!(
                out,
                "\n  The furthest {count} pairs are added to nearer ones, and the errors cover that."
            ),
        }
    }
}
