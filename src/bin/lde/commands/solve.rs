//! `lde solve` and `lde stationary`

use clap::Args;
use lattice_lde::{Evaluator, Exact, PowerTrial, Quantity, Scheme, Solution, Solver};

use crate::cases::Given;
use crate::digits::Outcome;
use crate::failure::{Failure, Result, refuse};
use crate::options::{
    QuantityName, SchemeName, SchemeOptions, StudyOptions, TrialOptions, VaryOption, name_of,
};
use crate::study::{self, Calculation, Job, tagged};
use crate::table::{Cell, Row, ToFloat};
use crate::values;

/// A truncation estimate is good to a factor, not to many digits.
const ERROR_DIGITS: usize = 3;

/// The optimised state
#[derive(Args, Debug)]
#[command(
    after_help = "A trial parameter that is given is the start of the descent if it is varied, and else fixed.

Examples:
  lde solve --model phi4 --alpha -12.5 --vary j,k
  lde solve --model ising --kappa 0.2..0.25:400 --order 3,5,7 --plot phi.svg
  lde solve --model ising --kappa 0.43 --scheme pms"
)]
pub struct Solve {
    #[command(flatten)]
    common: Common,
    /// Also take <phi> and chi by finite differences of f, with this step in J
    #[arg(long, allow_hyphen_values = true, help_heading = "Optimisation")]
    epsilon: Option<String>,
}

/// Every point in the box that meets a scheme's condition, with its kind
#[derive(Args, Debug)]
#[command(after_help = "Examples:
  lde stationary --model ising --kappa 0.43
  lde stationary --model ising --kappa 0.23 --scheme fac --box j=0..2")]
pub struct Stationary {
    #[command(flatten)]
    common: Common,
}

#[derive(Args, Debug)]
struct Common {
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    trial: TrialOptions,
    #[command(flatten)]
    vary: VaryOption,
    #[command(flatten)]
    scheme: SchemeOptions,
}

struct Optimise<'a> {
    options: &'a Common,
    scheme: Scheme,
    bounds: Vec<(String, [f64; 2])>,
    epsilon: Option<Exact>,
    lists_all: bool,
}

fn parse_scheme(options: &SchemeOptions, varied: usize) -> Result<Scheme> {
    Ok(match (options.scheme, options.quantity, options.terms) {
        (SchemeName::Pms, None | Some(QuantityName::F), None) => Scheme::Pms(Quantity::FreeEnergy),
        (SchemeName::Pms, Some(QuantityName::Phi), None) => Scheme::Pms(Quantity::Phi),
        (SchemeName::Pms, Some(QuantityName::Chi), None) => Scheme::Pms(Quantity::Chi),
        (SchemeName::Fac, None, terms) => Scheme::Fac { terms: terms.unwrap_or(varied) },
        (SchemeName::Minimum, None, None) => Scheme::Minimum,
        (SchemeName::Global, None, None) => Scheme::Global,
        (SchemeName::MeanField, None, None) => Scheme::MeanField,
        _ => {
            return refuse(
                "--quantity goes only with --scheme pms, and --terms only with --scheme fac",
            );
        }
    })
}

fn parse_bounds(text: &str, vary: &[String]) -> Result<Vec<(String, [f64; 2])>> {
    let side = |(index, item): (usize, &str)| {
        let (name, range) =
            item.split_once('=').unwrap_or((vary.get(index).map_or("", String::as_str), item));
        let (Some((low, high)), true) = (
            range.split_once(".."),
            vary.iter().any(|v| v.trim().eq_ignore_ascii_case(name.trim())),
        ) else {
            return refuse(format!(
                "--box {text}: write bounds for the varied parameters, as in j=-3..3,k=0..2.5"
            ));
        };
        Ok((
            name.trim().into(),
            [values::real("--box", low)?.to_real(53), values::real("--box", high)?.to_real(53)],
        ))
    };
    text.split(',').enumerate().map(side).collect()
}

impl<'a> Optimise<'a> {
    fn new(options: &'a Common, epsilon: Option<&str>, lists_all: bool) -> Result<Self> {
        let scheme = parse_scheme(&options.scheme, options.vary.vary.len())?;
        let bounds = options
            .scheme
            .bounds
            .as_ref()
            .map_or(Ok(Vec::new()), |text| parse_bounds(text, &options.vary.vary))?;
        if scheme == Scheme::Minimum && !lists_all && !bounds.is_empty() {
            return refuse(
                "--scheme minimum has no box; use --scheme global, or start the descent with --j",
            );
        }
        let epsilon = epsilon.map(|text| values::real("--epsilon", text)).transpose()?;
        Ok(Self { options, scheme, bounds, epsilon, lists_all })
    }

    fn solver<'e, T: ToFloat>(
        &self,
        evaluator: &'e Evaluator<T>,
        job: &Job<()>,
    ) -> Result<Solver<'e, T>> {
        let mut solver = evaluator.solver().scheme(self.scheme).vary(self.vary())?;
        for (name, given) in evaluator.model().trial_names().into_iter().zip(&job.case.trial) {
            if let Some(value) = given {
                solver = solver.start(name, value.to_real(evaluator.bits()))?;
            }
        }
        for (name, [low, high]) in &self.bounds {
            solver = solver.bounds(name, *low, *high)?;
        }
        Ok(solver)
    }

    fn run(&self) -> Result<study::Results> {
        let Common { study, trial, .. } = self.options;
        study::run(self, study, &Given::new(&study.couplings, Some(trial))?)
    }
}

fn state_row<T: ToFloat>(trial_names: &[&str], state: &Solution<T>, with_derivatives: bool) -> Row {
    let mut fields: Vec<(&str, &T)> = trial_names.iter().copied().zip(&state.trial).collect();
    fields.extend([("f", &state.f), ("phi", &state.phi), ("chi", &state.chi)]);
    if with_derivatives {
        fields.extend([("phi_diff", &state.phi_diff), ("chi_diff", &state.chi_diff)]);
        fields.extend([("energy", &state.energy), ("specific_heat", &state.specific_heat)]);
    }
    let row =
        fields.into_iter().fold(Row::new(), |row, (name, value)| row.with(name, Cell::real(value)));
    row.with("error", Cell::rounded(&state.error, ERROR_DIGITS))
        .with("kind", state.kind.to_string())
}

fn with_warnings<T>(row: Row, state: &Solution<T>) -> Outcome {
    let warnings = tagged(&state.warnings);
    let tags: Vec<&str> = warnings.iter().map(|(tag, _)| tag.as_str()).collect();
    Outcome { rows: vec![row.with("warnings", tags.join(" "))], warnings, ..Outcome::default() }
}

impl Calculation for Optimise<'_> {
    type Shared = ();

    fn takes_trial(&self) -> bool {
        true
    }

    fn vary(&self) -> &[String] {
        &self.options.vary.vary
    }

    fn inputs(&self, job: &Job<()>, trial_names: &[&str]) -> Row {
        let SchemeOptions { scheme, quantity, terms, .. } = &self.options.scheme;
        let mut row = self.options.vary.column().with("scheme", name_of(scheme));
        row = quantity.iter().fold(row, |row, quantity| row.with("quantity", name_of(quantity)));
        row = terms.iter().fold(row, |row, &terms| row.with("terms", terms));
        let given = trial_names
            .iter()
            .zip(&job.case.trial)
            .filter_map(|(name, value)| Some((format!("{name}_start"), value.as_ref()?)));
        let given = given.chain(self.epsilon.iter().map(|epsilon| ("epsilon".into(), epsilon)));
        given.fold(row, |row, (name, value)| {
            row.with(&name, Cell::exact(value, job.precision.shown()))
        })
    }

    fn compute<T: ToFloat>(&self, evaluator: &Evaluator<T>, job: &Job<()>) -> Result<Outcome> {
        let (solver, physical) =
            (self.solver(evaluator, job)?, job.case.physical(evaluator.bits()));
        let names = evaluator.model().trial_names();
        let searched = || -> Result<String> {
            let mut varied = names
                .iter()
                .filter(|name| self.vary().iter().any(|v| v.trim().eq_ignore_ascii_case(name)));
            let side = |bounds: [f64; 2]| {
                let [low, high] = bounds.map(|bound| Cell::rounded(&bound, 6).text(6));
                format!("{}={low}..{high}", varied.next().unwrap_or(&""))
            };
            Ok(solver.search_box(&physical)?.into_iter().map(side).collect::<Vec<_>>().join(","))
        };
        if self.lists_all {
            let (states, searched) = (solver.stationary(&physical)?, searched()?);
            if states.is_empty() {
                return Err(Failure::NoSolution(format!(
                    "no point in the box {searched} meets the condition"
                )));
            }
            return Ok(states
                .iter()
                .map(|state| state_row(&names, state, false).with("box", searched.as_str()))
                .collect::<Vec<_>>()
                .into());
        }
        let state = solver.solve(&physical)?;
        let mut row = state_row(&names, &state, true);
        if let Some(epsilon) = &self.epsilon {
            let (phi, chi) =
                solver.finite_differences(&physical, &state, &epsilon.to_real(evaluator.bits()))?;
            row = row.with("phi_fd", Cell::real(&phi)).with("chi_fd", Cell::real(&chi));
        }
        if self.scheme != Scheme::Minimum {
            row = row.with("box", searched()?);
        }
        Ok(with_warnings(row, &state))
    }

    fn compute_with_power<T: ToFloat>(
        &self,
        evaluator: &PowerTrial<T>,
        bits: u32,
        job: &Job<()>,
    ) -> Result<Outcome> {
        if self.scheme != Scheme::Minimum || self.lists_all || self.epsilon.is_some() {
            return refuse(
                "the trial term q|phi|^p works only with `lde eval`, and with `lde solve` in the minimum scheme without --epsilon",
            );
        }
        let state = evaluator.solve(
            &job.case.physical(bits),
            &job.case.trial(&job.system.model, bits),
            self.vary(),
        )?;
        Ok(with_warnings(state_row(&PowerTrial::<T>::TRIAL_NAMES, &state, true), &state))
    }
}

impl Solve {
    pub fn run(&self) -> Result<u8> {
        let results = Optimise::new(&self.common, self.epsilon.as_deref(), false)?.run()?;
        results.finish(
            &self.common.study.output,
            None,
            &["phi", "j", "chi", "chi_diff", "f", "specific_heat"],
        )
    }
}

impl Stationary {
    pub fn run(&self) -> Result<u8> {
        let mut results = Optimise::new(&self.common, None, true)?.run()?;
        let (x, fields) = if results.varying.is_empty() {
            (Some("j"), &["f", "error"])
        } else {
            (None, &["j", "f"])
        };
        results.varying.insert(0, "kind".into());
        results.finish(&self.common.study.output, x, fields)
    }
}
