//! One minimum of the landscape, with its observables and their errors.

use super::landscape::Conditions;
use super::mean_field::Well;
use super::observables::{Budget, Observable::*, Observables};
use super::slice::Slice;
use super::tuning::SURE;
use super::valley::{End, Point, Valley};
use crate::error::Result;
use crate::uncertain::Estimate;

#[derive(Clone, Debug)]
pub(super) struct State {
    pub at: Conditions,
    pub slice: Slice,
    /// The well of mean-field theory that it comes from, if there is one.
    pub well: Option<Well>,
    pub values: Observables<Budget>,
    /// Whether it lacks a symmetry of the action.
    pub is_broken: bool,
    /// Whether it exists even if the force is wrong by twice its error.
    pub is_firm: bool,
}

impl State {
    /// The values at a slice, which need not be a minimum.
    pub fn at_slice(at: &Conditions, slice: Slice) -> Self {
        let values = at.read(&slice, &vec![0.0; slice.sites.len()], None);
        Self { at: at.clone(), slice, well: None, values, is_broken: false, is_firm: false }
    }

    /// The state at ⟨φ⟩ = 0 of an even action, whether it is stable or not.
    pub fn symmetric(at: &Conditions) -> Result<Self> {
        Ok(Self { is_firm: true, ..Self::at_slice(at, at.table.centre()?) }.with_windings())
    }

    /// The state at a root of the force. Half of each value's change from there to the further
    /// limit of the root is its error of position.
    pub fn at_root(valley: &Valley, root: Point) -> Result<Self> {
        let at = valley.at;
        let lead = root.slice.sites[valley.lead];
        let distance = |slice: &Slice| (slice.sites[valley.lead].mean - lead.mean).abs();
        let mut values = at.read(&root.slice, &root.width, root.softening.as_ref());
        for which in [F, Energy, Action, Entropy] {
            values[which].approximants *= at.planar_doubt();
        }
        let mut is_firm = true;
        let mut far = Some((root.slice.clone(), root.softening.clone()));
        for end in valley.limits(&root)? {
            is_firm &= matches!(end, End::Root(_));
            let limit = match (end, valley.floor) {
                (End::Root(limit), _) => Some((limit.slice, limit.softening)),
                (_, Some(floor)) => Some((at.table.slice(floor)?, None)),
                _ => None,
            };
            far = far.zip(limit).map(|(a, b)| if distance(&a.0) < distance(&b.0) { b } else { a });
        }
        match far {
            Some((far, softening)) => {
                let there = at.read(&far, &root.width, softening.as_ref());
                values.update(&there, |own, other| {
                    own.position = (own.value - other.value).abs() / SURE
                });
                // f is stationary, so it moves only by the work of the force's error.
                values[F].position = values[F].position.min(distance(&far) * root.force.error);
                // A variance may peak anywhere between limits at which the site looks different.
                if (far.sites[valley.lead].j - lead.j).abs() > lead.scale / 2.0 {
                    for which in [Chi, SpecificHeat, HeatCapacity] {
                        values[which].position = f64::INFINITY;
                    }
                }
            }
            None => values.iter_mut().for_each(|own| own.position = f64::INFINITY),
        }
        Ok(Self {
            at: at.clone(),
            slice: root.slice,
            well: None,
            values,
            is_broken: false,
            is_firm,
        }
        .with_windings())
    }

    fn with_windings(mut self) -> Self {
        if let Some(windings) = &self.at.table.windings {
            let unseen = windings.unseen(&self.at, &self.slice.sites[0], &self.values);
            self.add_unseen(&unseen);
        }
        self
    }

    pub fn add_unseen(&mut self, sizes: &Observables<f64>) {
        self.values.update(sizes, |own, size| own.unseen = own.unseen.hypot(*size));
    }

    /// Of a ferrimagnet and its image, takes the one with ⟨φ⟩ > 0.
    pub fn turn_up(&mut self) {
        if self.at.is_symmetric() && self.values[Phi].value < 0.0 {
            self.values[Phi].value *= -1.0;
            self.values.sites_mut().iter_mut().for_each(|site| site.value *= -1.0);
        }
    }

    pub fn f(&self) -> Estimate {
        self.values[F].total()
    }

    /// Whether its free energy is lower than the other's, beyond their errors.
    pub fn undercuts(&self, other: &Self) -> bool {
        other.f().minus(self.f()).is_surely_positive()
    }

    /// Widens the errors to cover a rival state as well.
    pub fn cover(&mut self, rival: &Self) {
        self.values.update(&rival.values, |own, other| {
            let reach = (own.value - other.value).abs() / SURE + other.total().error;
            own.rivals = if reach.is_nan() { f64::INFINITY } else { own.rivals.max(reach) };
        });
    }
}
