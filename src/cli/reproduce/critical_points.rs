//! The three tables of critical points, with and without the paper's miscount.

use crate::system::{Cell, Row, Wide};
use crate::{BigRational, Evaluator, Model};
use lattice_lde_codegen::{
    Counting, DiagramExpansion, Lattice, critical_kappa_in_dimension, diagrams,
};

use super::printed::{self, ByOrder};
use super::report::{Item, Section, agrees, explanation, finding, is_explained, verdict};
use super::{BITS, cubic, default_couplings, evaluator, real};
use crate::cli::failure::Result;
use crate::cli::plot::{self, Chart, Style};

const TEXT: &str = "The paper makes diagrams with multiple edges by duplicating edges, and its numbers come out if each \
    is counted once for every sequence in which the extra edges can be added. A diagram with multiplicities m is then too \
    heavy by (Σ(m−1))!/Π(m−1)!, from order 4 on. The column “with miscount” puts that factor in on purpose, and the \
    column “computed” has the right count.";

const PRINTED_DIGITS: i32 = 16;
const SHOWN_DIGITS: usize = 18;

fn critical_value(evaluator: &Evaluator<Wide>) -> Result<Wide> {
    let couplings = default_couplings(evaluator.model());
    let physical = evaluator.model().layout().physical(&real(1.0), &couplings);
    let unknown = if *evaluator.model() == Model::phi4() { "alpha" } else { "kappa" };
    Ok(evaluator.solver().critical(unknown, &physical)?.value)
}

/// Calls `row` with the printed text, the right evaluator and the miscounted one for each entry.
fn compare(
    model: &Model,
    table: ByOrder,
    miscounted: &[DiagramExpansion],
    row: impl Fn(Row, &str, &Evaluator<Wide>, &Evaluator<Wide>) -> Result<Row>,
) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (column, wrong) in miscounted.iter().enumerate() {
        for &(order, printed) in table {
            let right = evaluator(model, &Lattice::hypercubic(column + 2)?, order)?;
            let wrong = wrong.interpreter(model, order)?.with_precision(BITS)?;
            let start = Row::new()
                .with("dim", column + 2)
                .with("order", order)
                .with("printed", printed[column]);
            rows.push(row(start, printed[column], &right, &wrong)?);
        }
    }
    Ok(rows)
}

fn decimal_row(
    row: Row,
    printed: &str,
    right: &Evaluator<Wide>,
    wrong: &Evaluator<Wide>,
) -> Result<Row> {
    let (right, wrong) = (critical_value(right)?, critical_value(wrong)?);
    let row = row
        .with("computed", Cell::rounded(&right, SHOWN_DIGITS))
        .with("with_miscount", Cell::rounded(&wrong, SHOWN_DIGITS));
    Ok(verdict(
        row,
        agrees(printed, &right, PRINTED_DIGITS)?,
        explanation(agrees(printed, &wrong, PRINTED_DIGITS)?, "the miscount"),
    ))
}

fn exact_row(
    row: Row,
    printed: &str,
    right: &Evaluator<Wide>,
    wrong: &Evaluator<Wide>,
) -> Result<Row> {
    let [right, wrong] = [right, wrong]
        .map(|e| e.exact_critical_kappa(&[0.into()]).map(|k| k.unwrap_or_default().to_string()));
    let right = right?;
    let wrong = wrong?;
    Ok(verdict(
        row.with("computed", right.as_str()).with("with_miscount", wrong.as_str()),
        right == printed,
        explanation(wrong == printed, "the miscount"),
    ))
}

fn against_order() -> Result<Chart> {
    let computed = (1..=15)
        .map(|order| Ok((order as f64, cubic(&Model::ising(), order)?.1)))
        .collect::<Result<Vec<_>>>()?;
    let printed = printed::ISING
        .iter()
        .filter_map(|(order, values)| Some((*order as f64, values[1].parse().ok()?)));
    Ok(Chart::new("3D Ising: the critical point against the order", "order R", "critical κ")
        .with("computed", Style::Joined, computed)
        .with("printed", Style::Points, printed)
        .with(
            "Monte Carlo",
            Style::Dashed,
            [1.0, 15.0].map(|order| (order, printed::ISING_MONTE_CARLO)),
        ))
}

/// Whether the formula that the paper marks with (?) gives our κ_c at order 3.
fn doubted_entry_holds() -> Result<bool> {
    let formula = critical_kappa_in_dimension(&Model::ising(), Some(&[0.into()]), 3)?;
    // Two ratios of cubics that agree at seven points are the same.
    Ok((1..=7i64).all(|d| {
        let top = 3 * (4 * d * d - 2 * d);
        let bottom = 24 * d * d * d - 24 * d * d + 4 * d;
        let printed = BigRational::new(top.into(), bottom.into());
        formula.evaluate(&[BigRational::from_integer(d.into())]) == Some(printed)
    }))
}

pub fn section() -> Result<Section> {
    let miscount =
        |dimension| DiagramExpansion::new(&Lattice::hypercubic(dimension)?, 7, Counting::AsPrinted);
    let miscounted = (2..=4).map(miscount).collect::<std::result::Result<Vec<_>, _>>()?;
    let ising = Model::ising();
    let formula = |order: usize| {
        let printed =
            printed::ISING_IN_DIMENSION.get(order - 1).map_or(Cell::Missing, |&text| text.into());
        let computed = critical_kappa_in_dimension(&ising, Some(&[0.into()]), order)?.to_string();
        Ok(Row::new().with("order", order).with("printed", printed).with("computed", computed))
    };
    let cubic_diagrams = diagrams(&Lattice::hypercubic(3)?, 4)?;
    let picture = plot::diagrams::draw("Diagrams on the cubic lattice", &cubic_diagrams)?;
    let multiplicities: Vec<String> =
        cubic_diagrams[..3].iter().map(|diagram| diagram.multiplicity().to_string()).collect();
    let ising_rows = compare(&ising, printed::ISING, &miscounted, decimal_row)?;
    let exact_rows = compare(&ising, printed::ISING_EXACT, &miscounted, exact_row)?;
    let spin1_rows = compare(&Model::spin1(), printed::SPIN1, &miscounted, decimal_row)?;
    let phi4_rows = compare(&Model::phi4(), printed::PHI4, &miscounted, decimal_row)?;
    let tables = [&ising_rows, &exact_rows, &spin1_rows, &phi4_rows];
    let recovery = finding(
        tables.iter().all(|rows| is_explained(rows)),
        "The miscount recovers every printed value that differs.",
    );
    let items = vec![
        Item::table("ising_critical", "κ_c of the Ising model.", ising_rows),
        Item::figure(
            "ising_critical_by_order",
            "The critical point approaches the true one as 1 − (γ − 1)/R.",
            vec![against_order()?],
        ),
        Item::table(
            "ising_critical_exact",
            "The same as fractions. Each is c_(R−1)/c_R from the series of χ, which is why every number appears twice in the paper's table.",
            exact_rows,
        ),
        Item::table(
            "ising_critical_in_d",
            format!(
                "The same in any dimension. {}",
                finding(doubted_entry_holds()?, "The paper's entry marked (?) is right.")
            ),
            (1..=7).map(formula).collect::<Result<_>>()?,
        ),
        Item::table(
            "spin1_critical",
            "κ_c of the spin-1 model at α = ln 2. The Monte Carlo value that the paper quotes beside it, 0.383245, belongs to another α.",
            spin1_rows,
        ),
        Item::table("phi4_critical", "α_c of φ⁴ theory at κ = 1 and g = 25.", phi4_rows),
        Item::picture(
            "diagrams",
            format!(
                "The diagrams through order 4. {} The path with both edges doubled is the first that it miscounts.",
                finding(
                    multiplicities == printed::MULTIPLICITIES,
                    &format!("The multiplicities {} are the paper's.", multiplicities.join(", "))
                )
            ),
            picture,
        ),
    ];
    Ok(Section { title: "Critical points", text: format!("{TEXT} {recovery}"), items })
}
