//! A model on a lattice to some order, and the evaluators that it makes when they are first needed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use lattice_lde_codegen::{
    Correlation, Expansion, ExpansionKind, Formula, Lattice, Ordering, find_lattice, find_model,
};
use lattice_lde_runtime::internal::{DoubleDouble, check_estimate, on_own_threads};
use lattice_lde_runtime::{BigRational, Estimator, Evaluator, HoppingSeries, Model, PowerTrial};

use super::approach::Approaches;
use super::error::Result;
use super::expansions::Expansions;
use super::monitor::{Monitor, Stage};
use super::once::{Once, Recent, wait_for};
use super::patterns::{Patterned, has_named_sites};
use super::row::Row;
use super::value::Wide;

/// A scan over precisions should not keep the constants of every one.
const MAX_KEPT_PRECISIONS: usize = 8;

/// The programs of series that a system keeps.
#[derive(Clone, Copy)]
pub(super) enum SeriesSlot {
    LnZ,
    Chi,
    Chi4,
    Mu2,
    /// μ₂ to less than the system's order.
    ShortMu2,
    /// μ₂ from an expansion with pairs.
    Mu2InAField,
}

const SERIES_SLOTS: usize = SeriesSlot::Mu2InAField as usize + 1;

/// The systems that differ from one only in their time, by N_t, with 0 for an infinite one.
type Variants = OnceLock<Box<[OnceLock<Box<System>>]>>;

/// A correlation with its order, and whether it takes an even action.
type CorrelationKey = (Correlation, usize, bool);

/// By the named couplings, and whether κ is negative.
pub(super) type KnownOrders = Recent<(Vec<BigRational>, bool), Arc<Ordered>>;

/// The order that sets in first, with the system in which it is uniform.
#[derive(Debug)]
pub(super) struct Ordered {
    pub ordering: Ordering,
    /// None if the point's own system serves.
    pub system: Option<System>,
}

#[derive(Debug, Default)]
struct Made {
    evaluator: Once<Evaluator>,
    double_double: Once<Evaluator<DoubleDouble>>,
    approaches: OnceLock<Arc<Approaches>>,
    patterned: Once<Arc<Patterned>>,
    precise: Mutex<HashMap<u32, Evaluator<Wide>>>,
    power_trial: Once<PowerTrial>,
    critical_in_alpha: Once<Formula>,
    series: [Once<HoppingSeries>; SERIES_SLOTS],
    correlations: Recent<CorrelationKey, HoppingSeries>,
    variants: Variants,
    for_chi: Once<Arc<[System]>>,
    orders: KnownOrders,
}

/// What chooses a default order, such as [`EstimateState::default_order_of`](super::EstimateState).
pub type OrderRule = fn(&Model, &Lattice, &Expansions) -> usize;

/// A model on a lattice, to some order.
///
/// Making one costs nothing: the lattice is expanded only when a valid calculation needs it.
/// Threads can share a system, and clones share its evaluator.
#[derive(Clone, Debug)]
pub struct System {
    model: Model,
    lattice: Lattice,
    order: usize,
    order_rule: Option<OrderRule>,
    expansions: Expansions,
    made: Arc<Made>,
}

impl System {
    /// The order that a front end takes if none is given: 7, or the limit if that is lower.
    #[doc(hidden)]
    pub fn usual_order(model: &Model, lattice: &Lattice, _: &Expansions) -> usize {
        ExpansionKind::of_model(model).max_order(lattice).min(7)
    }

    /// A system that uses the default cache.
    pub fn new(model: Model, lattice: Lattice, order: usize) -> Result<Self> {
        let model = lattice.summary().fit(&model);
        if lattice.summary().has_time() {
            ExpansionKind::of_model(&model).check(&lattice, order)?
        } else {
            lattice.check_order(order)?
        }
        let expansions = Expansions::cached();
        let made = Arc::default();
        Ok(Self { model, lattice, order, order_rule: None, expansions, made })
    }

    /// A system from built-in names or TOML files, as `lde` takes them. Without a `dimension` it
    /// has the lattice's own, or three.
    pub fn named(
        model: &str,
        lattice: &str,
        dimension: Option<usize>,
        order: usize,
    ) -> Result<Self> {
        Self::new(find_model(model)?, find_lattice(lattice, dimension)?, order)
    }

    /// The same system with another source of expansions. A file must fit the lattice and order. If
    /// it has a time axis and the lattice has none, the system takes that of the file.
    pub fn with_expansions(mut self, expansions: Expansions) -> Result<Self> {
        if let Some(of_file) = expansions.lattice().filter(|lattice| lattice.summary().has_time())
            && !self.lattice.summary().has_time()
        {
            self = self.with_time(of_file.summary().period())?;
        }
        if let Some(kind) = expansions.kind() {
            expansions.of_file(&self.lattice, self.order, kind)?;
        }
        Ok(Self { expansions, made: Arc::default(), ..self })
    }

    /// The same system at another order. It shares the expansions.
    pub fn with_order(&self, order: usize) -> Result<Self> {
        Self::new(self.model.clone(), self.lattice.clone(), order)?
            .with_expansions(self.expansions.clone())
    }

    /// The same system at the order that `rule` gives. With a time axis, it asks the rule again.
    pub fn with_default_order(&self, rule: OrderRule) -> Result<Self> {
        let system = self.with_order(rule(&self.model, &self.lattice, &self.expansions))?;
        Ok(Self { order_rule: Some(rule), ..system })
    }

    /// The same system with a time of N_t = `period` sites, or an infinite one; see
    /// [`Lattice::with_time`]. Its [`evaluator`](Self::evaluator) takes the anisotropy after the
    /// couplings, and for two components then μ. A [`Calculation`](super::Calculation) needs no such
    /// call: it is enough to give it `anisotropy`, `mu` or `nt`.
    ///
    /// ```
    /// use lattice_lde::system::{FindCritical, Parameters, Precision, System};
    ///
    /// let bose_gas = System::named("phi4-o2", "hypercubic", Some(4), 5)?;
    /// let at = Parameters::new().with("alpha", 4.5)?.with("g", 0.25)?;
    /// let threshold = FindCritical::new().solve_for("mu");
    /// let cold = bose_gas.run(&threshold, &at, Precision::DOUBLE)?.value.to_f64();
    /// let hot = bose_gas.with_time(Some(2))?.run(&threshold, &at, Precision::DOUBLE)?.value.to_f64();
    /// assert!((cold - 1.144).abs() < 1e-3 && hot > cold);
    /// # Ok::<(), lattice_lde::system::Error>(())
    /// ```
    pub fn with_time(&self, period: Option<usize>) -> Result<Self> {
        self.on_lattice(self.lattice.with_time(period)?, usize::MAX)
    }

    /// The same system with weights by distance; see [`Lattice::with_shells`].
    pub fn with_shells(&self, weights: &[impl AsRef<str>]) -> Result<Self> {
        self.on_lattice(self.lattice.with_shells(weights)?, usize::MAX)
    }

    /// The same system on another lattice. A default order is chosen again, up to `most`.
    pub(super) fn on_lattice(&self, lattice: Lattice, most: usize) -> Result<Self> {
        let order = match self.order_rule {
            Some(rule) => rule(&self.model, &lattice, &self.expansions).min(most),
            None => self.order,
        };
        let system = Self::new(self.model.clone(), lattice, order)?;
        Self { order_rule: self.order_rule, ..system }.with_expansions(self.expansions.clone())
    }

    /// The same system for the series of χ alone: at its given order, or else at each that some rules give.
    pub(super) fn for_chi(&self, rules: [OrderRule; 2]) -> Result<Arc<[Self]>> {
        let mut orders =
            Vec::from(rules.map(|rule| (rule(&self.model, &self.lattice, &self.expansions), rule)));
        orders.dedup_by_key(|it| it.0);
        if self.order_rule.is_none() || matches!(orders[..], [(order, _)] if order == self.order) {
            return Ok([self.clone()].into());
        }
        let make = || orders.iter().map(|&(_, rule)| self.with_default_order(rule)).collect();
        self.made.for_chi.get(Monitor::new(), make)
    }

    pub(super) fn variants(&self) -> &Variants {
        &self.made.variants
    }

    pub(super) fn orders(&self) -> &KnownOrders {
        &self.made.orders
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The lattice.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// The order R.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The source of expansions.
    pub fn expansions(&self) -> &Expansions {
        &self.expansions
    }

    /// The columns `model`, `components` unless there is one, `lattice`, `dim`, `nt` if there is a
    /// time axis, and `order`.
    pub fn row(&self) -> Row {
        let mut row = Row::new().with("model", self.model.name());
        if self.model.components() != 1 {
            row = row.with("components", self.model.components());
        }
        row.with_lattice(self.lattice.summary(), self.order)
    }

    /// Refuses at once a system that has no expansion in a field, and so no evaluator. It may still
    /// have series at zero field.
    pub fn check_expansion(&self) -> Result<()> {
        let kind = ExpansionKind::of_model(&self.model);
        self.model.check_has_source()?;
        kind.check(&self.lattice, self.order)?;
        self.expansions.of_file(&self.lattice, self.order, kind).map(drop)
    }

    /// The lattice's expansion in a field to this order, of a kind that serves the model.
    pub fn expansion(&self, monitor: Monitor) -> Result<Expansion> {
        self.model.check_has_source()?;
        let kind = ExpansionKind::of_model(&self.model);
        monitor.watch(|| self.expansions.get(&self.lattice, self.order, kind, monitor))
    }

    /// The compiled-in evaluator if there is one, and else the interpreter.
    pub fn evaluator(&self, monitor: Monitor) -> Result<Evaluator> {
        self.made.evaluator.get(monitor, || {
            if let Some(compiled) = self.compiled()? {
                return Ok(compiled);
            }
            let expansion = self.expansion(monitor)?;
            Ok(on_own_threads(|| expansion.interpreter(&self.model))?)
        })
    }

    /// Whether [`evaluator`](Self::evaluator) has been made, and so returns at once.
    pub fn has_evaluator(&self) -> bool {
        self.made.evaluator.is_made()
    }

    /// An estimator, without the cost of an evaluator. It knows the lattice's patterns of order, and
    /// gives ξ if the lattice has positions.
    pub fn estimator(&self, monitor: Monitor) -> Result<Estimator> {
        Ok(self.patterned(monitor)?.estimator(None))
    }

    pub(super) fn approaches(&self) -> Arc<Approaches> {
        let given = self.order_rule.is_none().then_some(self.order);
        let make =
            || Arc::new(Approaches::new(&self.model, &self.lattice, given, &self.expansions));
        Arc::clone(self.made.approaches.get_or_init(make))
    }

    pub(super) fn patterned(&self, monitor: Monitor) -> Result<Arc<Patterned>> {
        check_estimate(self.order)?;
        self.made.patterned.get(monitor, || {
            let known = if self.has_evaluator() && self.model.layout().kinds() == 1 {
                Some(self.evaluator(monitor)?)
            } else {
                self.compiled()?
            };
            let potential = match known {
                Some(evaluator) => evaluator.potential()?,
                None => self.expansion(monitor)?.potential_of_kinds(&self.model)?,
            };
            let mut estimator = Estimator::new(&potential)?;
            if has_named_sites(&self.lattice) {
                estimator = estimator.with_sites(self.lattice.sites());
            }
            if let Some(pairs) = self.pairs(monitor)? {
                estimator =
                    estimator.with_gradient(on_own_threads(|| pairs.gradient(&self.model))?);
            }
            let system = (&self.model, &self.lattice, self.order);
            Ok(Arc::new(Patterned::new(system, &self.expansions, self.approaches(), estimator)))
        })
    }

    /// The program in one of the slots for series, which `make` gives the first time.
    pub(super) fn series_program(
        &self,
        slot: SeriesSlot,
        monitor: Monitor,
        make: impl FnOnce() -> Result<HoppingSeries>,
    ) -> Result<HoppingSeries> {
        self.made.series[slot as usize].get(monitor, make)
    }

    /// The program of a sum over the two-point function, which is made the first time.
    pub(super) fn correlation(
        &self,
        wanted: CorrelationKey,
        monitor: Monitor,
    ) -> Result<HoppingSeries> {
        let (correlation, order, is_even) = &wanted;
        let progress = |fraction| monitor.report(Stage::Expanding(*order), fraction);
        let expand = || {
            correlation.series(
                &self.lattice,
                *order,
                &self.model,
                *is_even,
                progress,
                monitor.flag(),
            )
        };
        self.made.correlations.get(wanted.clone(), || monitor.watch(|| Ok(on_own_threads(expand)?)))
    }

    /// The order at which the pairs cost little beside the rest of an estimate.
    fn order_of_pairs(&self) -> usize {
        let kind = ExpansionKind::of_pairs(&self.model);
        if self.expansions.kind().is_some_and(|file| file.serves(kind)) {
            return self.order;
        }
        let (cheap, lag) = match (self.model.components(), self.lattice.summary().is_bipartite) {
            (1, true) => (13, 5),
            (1, false) => (10, 5),
            (_, true) => (11, 3),
            (_, false) => (8, 3),
        };
        let cheap = if self.lattice.summary().coordination > 12 { cheap - 2 } else { cheap };
        self.order.saturating_sub(lag).clamp(cheap, cheap + 3).min(self.order)
    }

    /// The expansion that ξ takes, if the lattice has positions.
    fn pairs(&self, monitor: Monitor) -> Result<Option<Expansion>> {
        let kind = ExpansionKind::of_pairs(&self.model);
        let order = self.order_of_pairs();
        if self.lattice.check_positions().is_err() {
            return Ok(None);
        }
        self.expansions.get_or_compute(&self.lattice, order, kind, monitor).map(Some)
    }

    pub(super) fn compiled(&self) -> Result<Option<Evaluator>> {
        if !self.lattice.is_hypercubic() || self.expansions.is_file() {
            return Ok(None);
        }
        let dimension = self.lattice.summary().dimension;
        Ok(crate::built_in::compiled(&self.model, dimension, self.order)?)
    }

    pub(super) fn double_double(&self) -> Result<Evaluator<DoubleDouble>> {
        self.made.double_double.get(Monitor::new(), || {
            Ok(self.evaluator(Monitor::new())?.with_precision(DoubleDouble::BITS)?)
        })
    }

    pub(super) fn precise(&self, bits: u32) -> Result<Evaluator<Wide>> {
        let double = self.evaluator(Monitor::new())?;
        let mut known = wait_for(&self.made.precise);
        if let Some(evaluator) = known.get(&bits) {
            return Ok(evaluator.clone());
        }
        if known.len() == MAX_KEPT_PRECISIONS {
            known.clear();
        }
        Ok(known.entry(bits).insert_entry(double.with_precision(bits)?).get().clone())
    }

    pub(super) fn power_trial(&self, monitor: Monitor) -> Result<PowerTrial> {
        self.made.power_trial.get(monitor, || Ok(self.expansion(monitor)?.power_trial()?))
    }

    pub(super) fn critical_in_alpha(&self) -> Result<Formula> {
        let make = || Ok(self.expansion(Monitor::new())?.critical_kappa_in_alpha(&self.model)?);
        self.made.critical_in_alpha.get(Monitor::new(), make)
    }
}
