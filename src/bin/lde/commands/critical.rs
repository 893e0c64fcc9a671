//! `lde critical`

use clap::Args;
use lattice_lde::{Critical as CriticalPoint, Evaluator, Exact, Model, Solver};
use lattice_lde_codegen::{Formula, critical_kappa_in_dimension};

use crate::cases::{Case, Given, physical_names};
use crate::digits::Outcome;
use crate::failure::{Result, refuse};
use crate::options::{StudyOptions, VaryOption};
use crate::study::{self, Calculation, Job, Results, tagged};
use crate::systems::{System, Systems};
use crate::table::{Cell, Row, ToFloat};
use crate::values::MAX_ROWS;

/// Past this order, the formula in e^(−α) is only worked out on request.
const MAX_ORDER_OF_UNASKED_FORMULA: usize = 12;

/// The critical point, and its exact form where it has one
#[derive(Args, Debug)]
#[command(
    after_help = "It solves for kappa, but for alpha if --kappa is given or the model has no default alpha (phi4).
--dim d leaves the dimension as a symbol, and --alpha alpha does so for alpha in spin1.

Examples:
  lde critical --model ising,spin1,phi4
  lde critical --model ising --dim 2,3,4 --order 1..7 --plot kappa.svg
  lde critical --model ising --dim d --order 1..5 --latex
  lde critical --model phi4 --alpha -1.2 --g 1.1 --order 9"
)]
pub struct Critical {
    #[command(flatten)]
    study: StudyOptions,
    /// Add the exact form in LaTeX
    #[arg(long)]
    latex: bool,
    #[command(flatten)]
    vary: VaryOption,
}

/// The position among the physical parameters of the one that a critical point is solved for.
pub fn unknown(model: &Model, given: &Given) -> usize {
    let quadratic = model
        .terms()
        .iter()
        .position(|term| term.power() == 2 && given.text(term.coupling()).is_none());
    quadratic
        .filter(|&term| given.text("kappa").is_some() || model.terms()[term].default().is_none())
        .map_or(0, |term| term + 1)
}

/// The critical point, and the name of its field.
pub fn locate<T: ToFloat>(
    solver: &Solver<T>,
    model: &Model,
    case: &Case,
    bits: u32,
) -> Result<(String, CriticalPoint<T>)> {
    let unknown = case.physical.iter().position(Option::is_none).unwrap_or(0);
    let (name, physical) = (physical_names(model)[unknown], case.physical(bits));
    let point = if unknown == 0 {
        solver.critical_kappa(&physical[1..])?
    } else {
        solver.critical_coupling(name, &physical)?
    };
    Ok((format!("{name}_c"), point))
}

struct Locate<'a>(&'a Critical, &'a Given);

impl Calculation for Locate<'_> {
    type Shared = Option<Formula>;

    fn unknown(&self, model: &Model) -> Option<usize> {
        Some(unknown(model, self.1))
    }

    fn vary(&self) -> &[String] {
        &self.0.vary.vary
    }

    fn inputs(&self, _: &Job<Self::Shared>, _: &[&str]) -> Row {
        self.0.vary.column()
    }

    fn share(&self, systems: &Systems, system: &System) -> Result<Option<Formula>> {
        if self.1.text("alpha").is_none() || system.order > MAX_ORDER_OF_UNASKED_FORMULA {
            return Ok(None);
        }
        Ok(systems.expansion(system)?.critical_kappa_in_alpha(&system.model).ok())
    }

    fn compute<T: ToFloat>(
        &self,
        evaluator: &Evaluator<T>,
        job: &Job<Self::Shared>,
    ) -> Result<Outcome> {
        let (name, point) = locate(
            &evaluator.solver().vary(self.vary())?,
            evaluator.model(),
            job.case,
            evaluator.bits(),
        )?;
        let row = Row::new().with(&name, Cell::real(&point.value));
        let transition = if point.is_continuous { "continuous" } else { "first-order" };
        let transition = if evaluator.lattice().dimension == 1 { "none" } else { transition };
        Ok(Outcome {
            rows: vec![row.with("transition", transition)],
            warnings: tagged(&point.warnings),
            ..Outcome::default()
        })
    }

    fn complete(
        &self,
        evaluator: &Evaluator,
        job: &Job<Self::Shared>,
        rows: &mut [Row],
    ) -> Result<()> {
        if job.case.physical[0].is_none() {
            let fraction =
                evaluator.exact_critical_kappa(&job.case.exact_physical()[1..])?.map(Formula::from);
            if let Some(formula) = fraction.as_ref().or(job.shared.as_ref()) {
                rows[0].0.splice(1..1, self.0.exact_columns(formula).0);
            }
        }
        Ok(())
    }
}

impl Critical {
    fn exact_columns(&self, formula: &Formula) -> Row {
        let row = Row::new().with("exact", formula.to_string());
        if self.latex { row.with("latex", formula.latex()) } else { row }
    }

    /// The rows when d or α is left as a symbol.
    fn formulas(&self, given: &Given, in_alpha: bool) -> Result<Vec<Row>> {
        let options = &self.study.system;
        if self.study.output.plot.is_some() {
            return refuse("--plot needs numbers, not a formula");
        }
        let cases = |model: &Model| {
            model.with_trial(&self.vary.vary)?;
            given.cases(model, Some(0), &[], MAX_ROWS)
        };
        let parameters = |model: &Model, couplings: &[Exact]| {
            let shown = |name: &str, value| {
                if in_alpha && name == "alpha" { "alpha".into() } else { Cell::exact(value, 40) }
            };
            physical_names(model)[1..]
                .iter()
                .zip(couplings)
                .fold(Row::new(), |row, (name, value)| row.with(name, shown(name, value)))
        };
        let check = |model: &Model, couplings: &[Exact]| match (
            in_alpha,
            model.terms().len(),
            couplings[0].is_zero(),
        ) {
            (_, _, false) => refuse("a critical point needs --source 0"),
            (true, 1, _) => refuse(format!("--alpha: {} has no parameter alpha", model.name())),
            _ => Ok(()),
        };
        let mut rows = Vec::new();
        if !options.lattice.has_symbolic_dimension() {
            let systems = Systems::new(options)?;
            for system in &systems.all {
                let couplings = cases(&system.model)?[0].exact_physical().split_off(1);
                check(&system.model, &couplings)?;
                lattice_lde_codegen::Formula::check_order_in_alpha(system.order)?;
                let formula = systems.expansion(system)?.critical_kappa_in_alpha(&system.model)?;
                rows.push(
                    system
                        .columns()
                        .join(parameters(&system.model, &couplings))
                        .join(self.exact_columns(&formula)),
                );
            }
            return Ok(rows);
        }
        if options.expansion.is_some()
            || options
                .lattice
                .lattice
                .as_ref()
                .is_some_and(|name| !name.eq_ignore_ascii_case("hypercubic"))
        {
            return refuse("--dim d works only on the hypercubic lattice, and with no --expansion");
        }
        let mut orders = options.lattice.orders()?;
        for model in options.models()? {
            for case in cases(&model)? {
                let couplings = case.exact_physical().split_off(1);
                check(&model, &couplings)?;
                // The highest order goes first, so that one past the limit is refused at once.
                orders.sort_unstable_by(|a, b| b.cmp(a));
                let first = rows.len();
                for &order in &orders {
                    let formula = critical_kappa_in_dimension(
                        &model,
                        Some(&couplings[..]).filter(|_| !in_alpha),
                        order,
                    )?;
                    let row = Row::new()
                        .with("model", model.name())
                        .with("lattice", "hypercubic")
                        .with("dim", "d")
                        .with("order", order);
                    rows.insert(
                        first,
                        row.join(parameters(&model, &couplings)).join(self.exact_columns(&formula)),
                    );
                }
            }
        }
        Ok(rows)
    }

    pub fn run(&self) -> Result<u8> {
        let mut given = Given::new(&self.study.couplings, None)?;
        let in_alpha = given
            .text("alpha")
            .is_some_and(|text| ["a", "alpha", "α"].contains(&text.trim().to_lowercase().as_str()));
        let results = if in_alpha || self.study.system.lattice.has_symbolic_dimension() {
            if in_alpha {
                given.remove("alpha");
            }
            Results { rows: self.formulas(&given, in_alpha)?, ..Results::default() }
        } else {
            study::run(&Locate(self, &given), &self.study, &given)?
        };
        let fields: Vec<&str> = crate::table::columns(&results.rows)
            .into_iter()
            .filter(|name| name.ends_with("_c"))
            .collect();
        results.finish(&self.study.output, None, &fields)
    }
}
