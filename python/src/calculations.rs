//! Each calculation of the library, by name.

use std::path::PathBuf;

use lattice_lde::system::*;
use lattice_lde::{Bias, Exact, Quantity, Scheme, Series};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::raise;
use crate::system::System;
use crate::table::Table;
use crate::worker;

/// The choice that a name stands for, in any case.
fn choose<T: Copy>(keyword: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found =
        choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name.replace('_', "-")));
    found.map(|(_, choice)| *choice).ok_or_else(|| {
        let known: Vec<&str> = choices.iter().map(|(known, _)| *known).collect();
        PyValueError::new_err(format!(
            "{keyword} must be one of {}, not {name:?}",
            known.join(", ")
        ))
    })
}

pub fn quantity_of(name: &str) -> PyResult<Quantity> {
    choose(
        "quantity",
        name,
        &[Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi].map(|each| (each.name(), each)),
    )
}

/// The keywords of one call that are no parameters of the model.
pub struct Settings<'a, 'py>(pub &'a Bound<'py, PyDict>);

impl<'py> Settings<'_, 'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)?.filter(|value| !value.is_none()) else {
            return Ok(None);
        };
        value
            .extract()
            .map(Some)
            .map_err(|_| PyValueError::new_err(format!("{name} cannot be {value:?}")))
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.get(name)?.unwrap_or(false))
    }

    fn number(&self, name: &str) -> PyResult<Option<Exact>> {
        let Some(text) = self.get::<String>(name)? else { return Ok(None) };
        text.parse().map(Some).map_err(|error| PyValueError::new_err(format!("{name}: {error}")))
    }

    fn vary(&self) -> PyResult<Vec<String>> {
        Ok(self.get("vary")?.unwrap_or_else(|| vec!["j".into()]))
    }

    fn precision(&self) -> PyResult<Precision> {
        let precision = match (self.get("bits")?, self.get("digits")?) {
            (None, None) => Ok(Precision::DOUBLE),
            (None, Some(digits)) => Precision::digits(digits),
            (Some(bits), None) => Precision::checked(bits),
            (Some(bits), Some(digits)) => {
                Precision::checked(bits).and_then(|bits| bits.with_digits(digits))
            }
        };
        precision.map_err(raise)
    }

    fn scheme(&self) -> PyResult<Scheme> {
        let quantity = self.get::<String>("quantity")?;
        let terms = self.get("terms")?;
        let pms = Scheme::Pms(quantity_of(quantity.as_deref().unwrap_or("f"))?);
        let fac = Scheme::Fac { terms: terms.unwrap_or(self.vary()?.len()) };
        let schemes = [Scheme::Minimum, Scheme::Global, pms, fac, Scheme::MeanField];
        let name = self.get("scheme")?.unwrap_or(Scheme::default().name().to_string());
        let scheme = choose("scheme", &name, &schemes.map(|each| (each.name(), each)))?;
        if (quantity.is_some() && scheme != pms) || (terms.is_some() && scheme != fac) {
            return Err(PyValueError::new_err(
                "quantity goes only with scheme='pms', and terms only with scheme='fac'",
            ));
        }
        Ok(scheme)
    }

    fn solve(&self) -> PyResult<Solve> {
        let mut solve = Solve::new().scheme(self.scheme()?).vary(self.vary()?);
        for (name, [low, high]) in self.get::<Vec<(String, [f64; 2])>>("box")?.unwrap_or_default() {
            solve = solve.bounds(&name, low, high);
        }
        Ok(match self.number("epsilon")? {
            Some(epsilon) => solve.finite_differences(epsilon),
            None => solve,
        })
    }

    fn critical(&self) -> PyResult<FindCritical> {
        let critical = FindCritical::new().vary(self.vary()?).latex(self.flag("latex")?);
        Ok(match self.get::<String>("for_")? {
            Some(name) => critical.solve_for(&name),
            None => critical,
        })
    }

    fn transition(&self) -> PyResult<FindTransition> {
        let mut search = FindTransition::new();
        if let Some(name) = self.get::<String>("for_")? {
            search = search.solve_for(&name);
        }
        if let Some(name) = self.get::<String>("tricritical")? {
            search = search.tricritical(&name);
        }
        Ok(match self.get::<[f64; 2]>("between")? {
            Some([from, to]) => search.between(from, to),
            None => search,
        })
    }

    fn formula(&self) -> PyResult<CriticalFormula> {
        let formula = match (self.flag("dim")?, self.flag("alpha")?) {
            (true, true) => CriticalFormula::IN_BOTH,
            (true, false) => CriticalFormula::IN_DIMENSION,
            (false, _) => CriticalFormula::IN_ALPHA,
        };
        Ok(formula.latex(self.flag("latex")?))
    }

    fn exponents(&self) -> PyResult<FitExponents> {
        let fit = FitExponents::new(self.critical()?);
        Ok(match self.number("window")? {
            Some(window) => fit.window(window),
            None => fit,
        })
    }

    fn series(&self) -> PyResult<ExpandSeries> {
        let kinds =
            [Series::LnZ, Series::Chi, Series::Chi4, Series::Mu2].map(|each| (each.name(), each));
        choose("quantity", &self.get::<String>("quantity")?.unwrap_or_default(), &kinds)
            .map(ExpandSeries)
    }

    fn potential(&self) -> PyResult<EvaluatePotential> {
        let values = self.get::<Vec<String>>("m")?.unwrap_or_default();
        EvaluatePotential::at(values.iter().map(String::as_str)).map_err(raise)
    }

    fn extrapolate(&self) -> PyResult<Extrapolate> {
        let mut bias = Bias::default();
        bias.kappa_c = self.number("kappa_c")?.map(|value| value.to_real(53));
        bias.correction = self.number("theta")?.map(|value| value.to_real(53));
        let listing = match (self.flag("methods")?, self.flag("sequence")?) {
            (true, true) => {
                return Err(PyValueError::new_err("give methods or sequence, not both"));
            }
            (true, false) => Listing::Methods,
            (false, true) => Listing::Sequence,
            (false, false) => Listing::Best,
        };
        Ok(Extrapolate::new().bias(bias).listing(listing))
    }
}

/// The cases of one system. Each parameter has one value for all of them, or one for each.
pub struct Job<'a, 'py> {
    pub system: lattice_lde::system::System,
    pub given: Vec<(String, Vec<String>)>,
    pub count: usize,
    pub precision: Precision,
    pub progress: &'a Bound<'py, PyAny>,
}

impl Job<'_, '_> {
    pub fn run(self, calculation: impl Calculation + Send + 'static) -> PyResult<Table> {
        let Self { system, given, count, precision, progress } = self;
        worker::run(progress, move |watch| {
            let mut cases = vec![Parameters::new(); count];
            for (name, values) in &given {
                for (case, value) in cases.iter_mut().zip(values.iter().cycle()) {
                    *case = std::mem::take(case).with(name, &value[..])?;
                }
            }
            let study = Study::of_cases(system, cases, precision);
            Ok(watch.monitored(|monitor| study.run(&calculation, monitor))?.into())
        })
    }
}

/// Runs a calculation for `count` cases.
#[pyfunction]
pub fn run(
    system: &System,
    calculation: &str,
    settings: &Bound<PyDict>,
    given: Vec<(String, Vec<String>)>,
    count: usize,
    progress: &Bound<PyAny>,
) -> PyResult<Table> {
    let settings = Settings(settings);
    let job = Job {
        system: system.inner.clone(),
        given,
        count,
        precision: settings.precision()?,
        progress,
    };
    match calculation {
        "estimate" => match settings.get::<Vec<String>>("wave")? {
            Some(wave) => {
                job.run(EstimateWave::at(wave.iter().map(String::as_str)).map_err(raise)?)
            }
            None => job.run(EstimateState),
        },
        "evaluate" if settings.flag("by_order")? => job.run(EvaluateTerms),
        "evaluate" => job.run(Evaluate),
        "potential" => job.run(settings.potential()?),
        "solve" => job.run(settings.solve()?),
        "stationary" => job.run(FindStationary(settings.solve()?)),
        "critical" => job.run(settings.critical()?),
        "transition" => job.run(settings.transition()?),
        "formula" => job.run(settings.formula()?),
        "exponents" => job.run(settings.exponents()?),
        "series" => match (settings.series()?, settings.get::<Vec<String>>("wave")?) {
            (series, None) => job.run(series),
            (ExpandSeries(Series::Chi), Some(wave)) => {
                job.run(ExpandWave::at(wave.iter().map(String::as_str)).map_err(raise)?)
            }
            _ => Err(PyValueError::new_err("a wave goes only with the quantity chi")),
        },
        "extrapolate" => job.run(settings.extrapolate()?),
        _ => Err(PyValueError::new_err(format!("{calculation:?} is not a calculation"))),
    }
}

/// A user's series: the path of its file, its coefficients as text, or the text of a table.
#[derive(FromPyObject)]
pub enum GivenSeries {
    File(PathBuf),
    Terms(Vec<String>),
    Powers(Vec<(usize, String)>),
    Table {
        #[pyo3(item)]
        table: String,
    },
}

impl GivenSeries {
    fn read(self) -> Result<PowerSeries, Error> {
        match self {
            Self::File(path) => Ok(PowerSeries::read(path)?),
            Self::Terms(terms) => Ok(PowerSeries::from_terms(&terms)),
            Self::Powers(terms) => Ok(PowerSeries::from_powers(&terms)?),
            Self::Table { table } => Ok(table.parse()?),
        }
    }
}

/// Extrapolates a user's series. The table's `reading` says how they were read.
#[pyfunction]
pub fn extrapolate_series(
    chi: GivenSeries,
    chi4: Option<GivenSeries>,
    settings: &Bound<PyDict>,
    progress: &Bound<PyAny>,
) -> PyResult<Table> {
    let settings = Settings(settings);
    let calculation = settings.extrapolate()?;
    let order = settings.get::<usize>("order")?;
    worker::run(progress, move |_| {
        let chi = chi.read()?;
        let chi4 = chi4.map(GivenSeries::read).transpose()?;
        let orders = order.as_slice();
        let precision = Precision::DOUBLE;
        let mut report = calculation.of_power_series(&chi, chi4.as_ref(), orders, precision)?;
        let lines: Vec<String> = [chi].iter().chain(&chi4).map(ToString::to_string).collect();
        for row in &mut report.rows {
            *row = std::mem::take(row).with("reading", lines.join("\n"));
        }
        Ok(report.into())
    })
}
