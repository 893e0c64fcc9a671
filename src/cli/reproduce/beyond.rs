//! The studies that the paper only mentions, and the question that it leaves open.

use crate::system::{Cell, Row, Wide};
use crate::{Bias, Model};
use lattice_lde_codegen::{Expansion, Lattice};

use super::exponents::BOOTSTRAP;
use super::report::{Item, Section};
use super::{default_couplings, evaluator, real};
use crate::cli::failure::Result;
use crate::cli::plot::convergence;

const EXTRAPOLATION_ORDER: usize = 18;

const OPEN_QUESTION: &str = "The paper ends unable to say why every order gives mean-field exponents. Each order is a Landau \
    theory, and the true exponents lie in how that theory moves with the order R: its critical point approaches κ_c as \
    1 − (γ−1)/R, and its amplitudes of χ and ⟨φ⟩ grow as R^(γ−1) and R^(1/2−β). That is Suzuki's coherent anomaly. \
    Differential approximants read the same information more sharply. No known answer enters these estimates.";

fn hypertetrahedral() -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (dimension, order) in
        (2..=4).flat_map(|dimension| [1, 3, 5, 7].map(|order| (dimension, order)))
    {
        let ising = evaluator(&Model::ising(), &Lattice::hypertetrahedral(dimension)?, order)?;
        let critical = ising.solver().critical_kappa(&default_couplings(ising.model()))?;
        let beta = ising.solver().exponents(&critical, &real(1e-20))?.order_parameter.exponent;
        let row = Row::new()
            .with("dim", dimension)
            .with("order", order)
            .with("kappa_c", Cell::rounded(&critical.value, 16));
        rows.push(row.with("beta", format!("{:.15}", beta.to_f64())));
    }
    Ok(rows)
}

fn power_trial() -> Result<Vec<Row>> {
    let trial =
        Expansion::new(&Lattice::hypercubic(3)?, 3)?.power_trial()?.with_precision::<Wide>(96)?;
    let physical = [1.0, 0.0, -12.5, 25.0].map(real);
    let row = |(vary, power): (&str, f64)| {
        let state = trial.solve(
            &physical,
            &[0.0, -12.5, 25.0, 0.0, power].map(real),
            &vary.split(',').collect::<Vec<_>>(),
        )?;
        let fields = [
            ("j", &state.trial[0]),
            ("k", &state.trial[1]),
            ("q", &state.trial[3]),
            ("p", &state.trial[4]),
            ("f", &state.f),
            ("phi", &state.phi),
        ];
        Ok(fields.into_iter().fold(Row::new().with("vary", vary), |row, (name, value)| {
            row.with(name, Cell::rounded(value, 10))
        }))
    };
    [("j", 3.0), ("j,k", 3.0), ("j,q", 1.0), ("j,q", 3.0), ("j,q,p", 1.0)]
        .into_iter()
        .map(row)
        .collect()
}

pub fn side_studies() -> Result<Section> {
    let items = vec![
        Item::table(
            "hypertetrahedral",
            "The Ising model on the hypertetrahedral lattice: triangular in 2D, and fcc in 3D.",
            hypertetrahedral()?,
        ),
        Item::table(
            "power_trial",
            "3D φ⁴ theory at order 3 with α = −12.5 and g = 25, with q|φ|^p added to the trial action.",
            power_trial()?,
        ),
    ];
    let text = "The paper reports, without numbers, that another lattice moves the critical point but not the exponents, and that a non-polynomial trial term does not help.";
    Ok(Section { title: "Side studies", text: text.into(), items })
}

pub fn true_exponents() -> Result<Section> {
    let analyse = |model: Model, couplings: &[&str]| {
        let evaluator = evaluator(&model, &Lattice::hypercubic(3)?, EXTRAPOLATION_ORDER)?;
        let couplings = couplings
            .iter()
            .map(|text| evaluator.parse(text))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        Result::Ok(evaluator.extrapolate(&couplings, Bias::default())?)
    };
    let phi4 = analyse(Model::phi4(), &["0", "-1.2", "1.1"])?;
    let ising = analyse(Model::ising(), &["0"])?;
    let row =
        |name: &str, estimates| Row::new().with("source", name).with_estimates("error", estimates);
    let known = ["beta", "gamma", "delta"].into_iter().zip(BOOTSTRAP);
    let known = known
        .fold(Row::new().with("source", "conformal bootstrap"), |row, (name, value)| {
            row.with(name, value)
        });
    let items = vec![
        Item::table(
            "true_exponents",
            format!(
                "The estimates from order {EXTRAPOLATION_ORDER} on the cubic lattice. At these φ⁴ couplings the leading correction to scaling nearly vanishes."
            ),
            vec![row("φ⁴, α = −1.2, g = 1.1", &phi4.best), row("Ising", &ising.best), known],
        ),
        Item::rough_figure(
            "convergence",
            "How the φ⁴ estimates converge with the order.",
            convergence::charts(&phi4),
            7,
        ),
    ];
    Ok(Section { title: "The true exponents", text: OPEN_QUESTION.into(), items })
}
