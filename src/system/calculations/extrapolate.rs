//! The model's own critical point and exponents, from its series.

use lattice_lde_codegen::{ExpansionKind, Lattice, Ordering};
use lattice_lde_runtime::internal::{
    Layout, SecondMoment, check_extrapolation, check_symmetric, extrapolate_model,
    lattice_at_long_range,
};
use lattice_lde_runtime::{
    Bias, Estimates, Exact, Extrapolation, LatticeSummary, Method, Model, Pattern, SequencePoint,
    Series, Warning, extrapolate,
};

use super::estimate::EstimateState;
use crate::system::calculation::{Answer, Calculation, Need, Question};
use crate::system::error::Result;
use crate::system::expansions::Expansions;
use crate::system::monitor::Monitor;
use crate::system::parameters::Parameters;
use crate::system::point::Point;
use crate::system::precision::Precision;
use crate::system::row::{Cell, Row};
use crate::system::series_route::Route;
use crate::system::system::System;

/// The approximants are ill-conditioned, so a lower precision is raised to this. A user's series
/// may be twice as long as ours, and gets twice as many.
pub(in crate::system) const MIN_BITS: u32 = 256;
const SEQUENCE_DIGITS: usize = 13;
/// μ₂ is worked out up to these orders, on a bipartite lattice and on any other, unless it is at hand.
const MAX_ORDER_OF_MU2: [usize; 2] = [20, 15];

/// On a weighted lattice, the default order is this far below the limit.
const SPARED_ORDERS: usize = 2;

/// Which part of an extrapolation a table shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// The best estimates, with their uncertainties.
    #[default]
    Best,
    /// A row for each method, with its spread alone.
    Methods,
    /// A row for each order, with its critical point and mean-field amplitudes.
    Sequence,
}

/// Estimates the true κ_c, γ, β and δ, and for a model ν, η and g₄. It needs order 10 or more.
///
/// An estimate has its own uncertainty, far above rounding, so it runs at one precision only, of
/// 256 bits or more.
///
/// They are those of the [order that sets in first](Lattice::ordering). With the parameter `kappa`
/// at −1, that is looked for at negative κ.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extrapolate {
    pub(super) bias: Bias,
    listing: Listing,
}

impl Row {
    /// The columns `kappa_c`, `gamma`, `beta` and `delta`, each with its uncertainty.
    pub fn with_estimates(self, suffix: &str, estimates: &Estimates) -> Self {
        self.with_estimate("kappa_c", suffix, estimates.kappa_c)
            .with_estimate("gamma", suffix, estimates.gamma)
            .with_estimate("beta", suffix, estimates.beta)
            .with_estimate("delta", suffix, estimates.delta)
    }

    /// The columns `pattern` and `wave`.
    pub(crate) fn with_pattern(self, pattern: Pattern, wave: Option<&[f64]>) -> Self {
        let wave = wave.map_or(Cell::Missing, |wave| wave_text(wave).into());
        self.with("pattern", pattern.to_string()).with("wave", wave)
    }
}

fn sequence_row(point: &SequencePoint) -> Row {
    let cell = |value: f64| {
        if value.is_finite() { Cell::rounded(&value, SEQUENCE_DIGITS) } else { Cell::Missing }
    };
    Row::new()
        .with("n", point.order)
        .with("kappa_c", cell(point.kappa_c))
        .with("chi_amplitude", cell(point.chi_amplitude))
        .with("phi_amplitude", cell(point.phi_amplitude))
}

fn method_row((method, estimates): &(Method, Estimates)) -> Row {
    Row::new().with("method", method.to_string()).with_estimates("spread", estimates)
}

pub(super) fn with_warnings(result: Extrapolation) -> Answer<Extrapolation> {
    Answer { warnings: result.warnings.clone(), result }
}

/// The lattice whose critical point the series lead to, unless they cannot.
fn critical_lattice(point: &Point, ordering: &Ordering) -> Result<LatticeSummary> {
    let (model, order) = (point.system.model(), point.system.order());
    let lattice = point.system.lattice().summary();
    let mut lattice = lattice_at_long_range(model, lattice, &point.physical_at::<f64>(53), order)?;
    lattice.dimension = lattice.dimension.min(ordering.dimension);
    check_extrapolation(model, &lattice, order)?;
    Ok(lattice)
}

impl Extrapolate {
    /// An order at which an extrapolation takes a few seconds, or that of the expansions' file.
    pub fn default_order(model: &Model, lattice: &Lattice, expansions: &Expansions) -> usize {
        let of_scalar = EstimateState::default_order(lattice, expansions);
        match (model.components(), expansions.order()) {
            (_, None) if lattice.summary().is_weighted() => {
                let limit = ExpansionKind::ZeroField.max_order(lattice);
                limit.saturating_sub(SPARED_ORDERS).clamp(Extrapolation::MIN_ORDER, 17).min(limit)
            }
            (1, _) | (_, Some(_)) => of_scalar,
            _ if lattice.summary().has_time() => {
                EstimateState::default_order_of(model, lattice, expansions)
            }
            _ => of_scalar.min(if lattice.summary().is_bipartite { 17 } else { 13 }),
        }
    }

    /// The routes to χ₄ and χ, and to μ₂ if that is wanted and the lattice has positions. The
    /// expansion that gives the first serves the others. Order that turns has only χ at its wave,
    /// and where no estimate can be had there is no route.
    fn routes<'a>(&self, point: &Point<'a>, ordering: &Ordering) -> Vec<Route<'a>> {
        if ordering.pattern == Pattern::None || critical_lattice(point, ordering).is_err() {
            return Vec::new();
        }
        if let Some(wave) = &ordering.source {
            return vec![Route::at_wave(point, wave.clone())];
        }
        let mut routes = Vec::from([Series::Chi4, Series::Chi].map(|each| Route::new(point, each)));
        let lattice = point.system.lattice();
        let is_spanned = ordering.dimension == lattice.summary().dimension;
        if self.listing == Listing::Best && is_spanned && lattice.check_frame("").is_ok() {
            let limit = MAX_ORDER_OF_MU2[usize::from(!lattice.summary().is_bipartite)];
            let route = Route::new(point, Series::Mu2).affordable(limit);
            routes.extend((route.order() >= Extrapolation::MIN_ORDER).then_some(route));
        }
        routes
    }

    /// The estimates at a point where the order is uniform, or that of the wave.
    fn of_order(
        &self,
        point: &Point,
        ordering: &Ordering,
        bits: u32,
    ) -> Result<Answer<Extrapolation>> {
        if ordering.pattern == Pattern::None {
            return Ok(Answer {
                result: Extrapolation::default(),
                warnings: vec![Warning::NoPattern],
            });
        }
        let at_long_range = critical_lattice(point, ordering)?;
        let lattice = point.system.lattice();
        let series =
            self.routes(point, ordering).into_iter().map(|route| route.precise(point, bits));
        let mut series = series.collect::<Result<Vec<_>>>()?;
        if let [chi] = &series[..] {
            let mut answer = with_warnings(extrapolate(chi, None, self.bias)?);
            answer.warnings.push(Warning::WaveOnly);
            return Ok(answer);
        }
        let mu2 = series.split_off(2).pop().zip(lattice.site_volume());
        let second_moment = mu2.map(|(series, site_volume)| SecondMoment { series, site_volume });
        let has_lengths = second_moment.is_some();
        let model = point.system.model();
        let found = extrapolate_model(
            model,
            &at_long_range,
            [&series[1], &series[0]],
            second_moment,
            self.bias,
        );
        let mut answer = with_warnings(found?);
        if self.listing == Listing::Best {
            let has_positions = lattice.check_frame("").is_ok();
            if lattice.summary().has_time() || (has_positions && !has_lengths) {
                answer.warnings.push(Warning::NoLength(vec!["nu", "eta", "g4"]));
            } else {
                answer.warnings.extend(lattice.warning_of_distances("nu, eta or g4", false));
            }
        }
        Ok(answer)
    }

    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what is known in advance.
    pub fn bias(self, bias: Bias) -> Self {
        Self { bias, ..self }
    }

    /// Sets what a table shows.
    pub fn listing(self, listing: Listing) -> Self {
        Self { listing, ..self }
    }

    pub(super) fn bias_row(&self) -> Row {
        let mut row = Row::new();
        for (name, known) in [("known_kappa_c", self.bias.kappa_c), ("theta", self.bias.correction)]
        {
            if let Some(value) = known {
                row = row.with(name, Cell::rounded(&value, usize::MAX));
            }
        }
        row
    }
}

impl Question for Extrapolate {
    fn check<'a>(&self, system: &'a System, given: &Parameters) -> Result<Point<'a>> {
        self.bias.check()?;
        let side = given.get("kappa").filter(|&kappa| *kappa == Exact::from(-1));
        let given = if side.is_some() { &given.without("kappa") } else { given };
        let mut point = Point::physical(system, given, Some(Layout::KAPPA))?;
        point.physical[Layout::KAPPA] = side.cloned().unwrap_or(1.into());
        point.check_zero_field()?;
        check_symmetric(system.model(), &point.physical_at::<f64>(53), &[])?;
        let ordered = point.ordered()?;
        self.routes(&ordered.point(&point), &ordered.ordering).iter().try_for_each(Route::check)?;
        Ok(point)
    }

    fn need(&self, point: &Point) -> Need {
        let has_evaluator = point.ordered().is_ok_and(|ordered| {
            let there = ordered.point(point);
            let routes = self.routes(&there, &ordered.ordering);
            std::ptr::eq(there.system, point.system) && routes.iter().any(Route::uses_evaluator)
        });
        if has_evaluator { Need::Engine } else { Need::Nothing }
    }

    fn prepare(&self, point: &Point, monitor: Monitor) -> Result<()> {
        let ordered = point.ordered()?;
        let point = ordered.point(point);
        for route in self.routes(&point, &ordered.ordering) {
            if route.program(monitor)?.is_none() {
                point.system.evaluator(monitor)?;
            }
        }
        Ok(())
    }

    fn inputs(&self, point: &Point, precision: Precision) -> Row {
        let mut row = point.row(precision.shown());
        if let Ok(ordered) = point.ordered() {
            row.replace("order", ordered.point(point).system.order().into());
        }
        row.join(self.bias_row()).join(precision.row())
    }
}

/// Turns the critical points into those of negative κ.
fn reverse_kappa(found: &mut Extrapolation) {
    let history = found.history.iter_mut().map(|(_, estimates)| estimates);
    let methods = found.methods.iter_mut().map(|(_, estimates)| estimates);
    for estimates in history.chain(methods).chain([&mut found.best]) {
        estimates.kappa_c.iter_mut().for_each(|kappa| kappa.value = -kappa.value);
    }
    found.sequence.iter_mut().for_each(|point| point.kappa_c = -point.kappa_c);
}

/// A wave as it would be typed, with simple fractions where they fit.
fn wave_text(wave: &[f64]) -> String {
    let component = |&q: &f64| {
        let fits = |over: &f64| (q - (q * over).round() / over).abs() < 1e-4;
        match [2.0, 3.0, 4.0, 6.0].into_iter().find(fits) {
            Some(over) if q.fract() != 0.0 => format!("{}/{over}", (q * over).round()),
            _ => q.to_string(),
        }
    };
    wave.iter().map(component).collect::<Vec<_>>().join(",")
}

impl Calculation for Extrapolate {
    type Output = Extrapolation;

    fn answer(&self, point: &Point, precision: Precision) -> Result<Answer<Extrapolation>> {
        let ordered = point.ordered()?;
        let ordering = &ordered.ordering;
        let mut answer =
            self.of_order(&ordered.point(point), ordering, precision.bits().max(MIN_BITS))?;
        answer.result.pattern = Some(ordering.pattern);
        answer.result.wave.clone_from(&ordering.wave);
        if point.has_negative_kappa() {
            reverse_kappa(&mut answer.result);
        }
        Ok(answer)
    }

    fn rows(&self, found: &Answer<Extrapolation>) -> Vec<Row> {
        match self.listing {
            Listing::Best => {
                let row = Row::new().with_estimates("error", &found.best);
                let row =
                    row.with("method", found.statement.as_str()).with("warnings", found.tags());
                let row = row.with_estimate("nu", "error", found.best.nu).with_estimate(
                    "eta",
                    "error",
                    found.best.eta,
                );
                let row = row.with_estimate("g4", "error", found.best.g4);
                let Some(pattern) = found.pattern else { return vec![row] };
                vec![row.with_pattern(pattern, found.wave.as_deref())]
            }
            Listing::Methods => found.methods.iter().map(method_row).collect(),
            Listing::Sequence => found.sequence.iter().map(sequence_row).collect(),
        }
    }
}
