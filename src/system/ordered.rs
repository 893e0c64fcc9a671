//! The system in which a lattice's first order is uniform, at some values of its couplings.

use std::sync::Arc;

use lattice_lde_codegen::{Correlation, Ordering};
use lattice_lde_runtime::internal::Layout;
use lattice_lde_runtime::{BigRational, Exact, Pattern};

use super::error::{Result, refuse};
use super::point::Point;
use super::system::{Ordered, System};

impl Ordered {
    /// The same point in that system, where the couplings of the bonds are numbers.
    pub fn point<'a>(&'a self, point: &Point<'a>) -> Point<'a> {
        let Some(system) = &self.system else { return point.clone() };
        let layout = system.model().layout();
        Point {
            system,
            layout,
            physical: point.physical[..layout.physical_count()].into(),
            ..point.clone()
        }
    }
}

impl Point<'_> {
    pub(super) fn has_negative_kappa(&self) -> bool {
        self.physical[Layout::KAPPA].to_real::<f64>(53) < 0.0
    }

    fn named_couplings(&self) -> Vec<BigRational> {
        let fraction = |value: &Exact| {
            let nearest = || BigRational::from_float(value.to_real::<f64>(53));
            value.as_ratio().cloned().or_else(nearest).unwrap_or_default()
        };
        self.layout.named(&self.physical).iter().map(fraction).collect()
    }

    /// The order that sets in first at the sign of its κ.
    pub(super) fn ordering(&self) -> Result<Ordering> {
        Ok(self.system.lattice().ordering(&self.named_couplings(), self.has_negative_kappa())?)
    }

    /// The same, with the system that has its series.
    pub(super) fn ordered(&self) -> Result<Arc<Ordered>> {
        let key = (self.named_couplings(), self.has_negative_kappa());
        self.system.orders().get(key, || {
            let ordering = self.ordering()?;
            Ok(Arc::new(Ordered { system: self.system_for(&ordering)?, ordering }))
        })
    }

    fn system_for(&self, ordering: &Ordering) -> Result<Option<System>> {
        let Ordering { pattern, lattice, source, .. } = ordering;
        if *pattern == Pattern::None || (source.is_none() && lattice == self.system.lattice()) {
            return Ok(None);
        }
        if self.system.expansions().is_file() {
            if *pattern == Pattern::Ferromagnetic && !self.has_negative_kappa() {
                return Ok(None);
            }
            return refuse(format!(
                "the order is {pattern}, which takes other signs than those in an expansion file; \
                 do without the file"
            ));
        }
        let most = match source {
            Some(wave) => Correlation::AtWave(wave.clone()).max_order(lattice, true)?,
            None => usize::MAX,
        };
        self.system.on_lattice(lattice.clone(), most).map(Some)
    }
}
