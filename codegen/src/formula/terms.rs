//! The terms f_n as polynomials in the site moments.

use lattice_lde_runtime::internal::{Legs, operator_about};
use lattice_lde_runtime::{Field, Model, Number};

use super::{Formula, Symbol};
use crate::algebra::{Polynomial, factorial};
use crate::error::{Result, check_no_bonds, check_order, check_plain};
use crate::expansion::Expansion;
use crate::program::{joint_cumulants, mixed_moments};

/// The most moments that the terms may involve: those of φ⁴ at order 7.
const MAX_MOMENTS: usize = 29;
const MAX_TERM_ORDER: usize = 7;

impl Formula {
    /// Refuses an order past the limit of [`Expansion::free_energy_terms`].
    pub fn check_order_of_terms(model: &Model, order: usize) -> Result<()> {
        check_no_bonds(model, "formulas")?;
        let degree = model.trial_powers().into_iter().max().unwrap_or(1);
        let fits = |order: &usize| model.indexing().count(degree * order) <= MAX_MOMENTS;
        let limit = (1..=MAX_TERM_ORDER).take_while(fits).count();
        check_order(order, limit, "this model's terms as formulas")
    }
}

impl Expansion {
    /// f₁ … f_R multiplied out, where f^(R) = −ln I₀ − Σ f_n / n!, as Evans and Ivin write it.
    ///
    /// The variables are `kappa`, each v − p (`dj`, `dk`, …) and the moments ⟨φ^p⟩₀ (`m1`, `m2`, …).
    /// For a vector those are of φ₁, and `m1t2` is ⟨φ₁ (φ_T²)²⟩₀. The limits are order 7 and 28 moments.
    pub fn free_energy_terms(&self, model: &Model) -> Result<Vec<Formula>> {
        check_plain(self.lattice(), "formulas")?;
        let hopping = self.hopping_of(model)?;
        let powers = model.trial_powers();
        let degree = powers[powers.len() - 1];
        Formula::check_order_of_terms(model, hopping.order)?;
        let mut symbols = vec![Symbol::Named("kappa".into(), "\\kappa".into())];
        let mut perturbation = vec![Polynomial::default(); degree + 1];
        for term in model.trial_terms().iter().map(|&index| &model.terms()[index]) {
            let trial = term.trial().unwrap_or_default();
            perturbation[term.power()] = Polynomial::variable(symbols.len());
            symbols.push(Symbol::Named(
                format!("d{trial}"),
                format!("({} - {})", latex_name(trial), latex_name(term.coupling())),
            ));
        }
        let moments = raw_moments(model, degree * hopping.order, &mut symbols);
        let perturbation =
            operator_about(hopping.indexing(), &perturbation, &Polynomial::default());
        let mixed = mixed_moments(hopping.indexing(), moments, &perturbation, hopping.order);
        let cumulants = joint_cumulants(hopping.components, &mixed, 0);
        let terms = hopping.series(&Polynomial::variable(0), &[], &[&cumulants]);
        let formula = |(n, term): (usize, &Polynomial)| Formula {
            numerator: term * term.ratio(&factorial(n).into()),
            denominator: term.integer(1),
            symbols: symbols.clone(),
        };
        Ok(terms.iter().enumerate().skip(1).map(formula).collect())
    }
}

/// The moments up to the degree `top`. With n site values, Π (φ − value) = 0 leaves n − 1 of them free.
fn raw_moments(model: &Model, top: usize, symbols: &mut Vec<Symbol>) -> Vec<Polynomial> {
    let x = Polynomial::variable(0);
    let mut moments = vec![Polynomial::default().integer(1)];
    let states = if let Field::Discrete(states) = model.field() { &states[..] } else { &[] };
    let vanishing =
        states.iter().fold(x.integer(1), |product, (value, _)| product * (&x - x.ratio(value)));
    for p in 1..model.indexing().count(top) {
        let mut moment = Polynomial::default();
        if states.is_empty() || p < states.len() {
            moment = Polynomial::variable(symbols.len());
            symbols.push(moment_symbol(model.indexing().legs(p), model.components() > 1));
        } else {
            for (exponents, coefficient) in vanishing.terms().rev().skip(1) {
                let power = exponents.first().map_or(0, |&power| usize::from(power));
                moment = moment - &moments[p - states.len() + power] * x.ratio(coefficient);
            }
        }
        moments.push(moment);
    }
    moments
}

fn moment_symbol(Legs { along, pairs }: Legs, is_vector: bool) -> Symbol {
    let factor = |field: &str, power: usize| match power {
        0 => String::new(),
        1 => field.into(),
        _ => format!("{field}^{{{power}}}"),
    };
    let first = factor(if is_vector { "\\phi_1" } else { "\\phi" }, along);
    let name = if pairs == 0 { format!("m{along}") } else { format!("m{along}t{pairs}") };
    Symbol::Named(name, format!("\\langle{first}{}\\rangle", factor("\\phi_T", 2 * pairs)))
}

fn latex_name(name: &str) -> String {
    match name {
        "source" => "J".into(),
        "alpha" => "\\alpha".into(),
        _ if name.len() == 1 => name.into(),
        _ => format!("\\mathrm{{{}}}", name.replace('_', "\\_")),
    }
}
