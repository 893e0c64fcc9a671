//! `lde series`

use clap::{Args, ValueEnum};
use lattice_lde::{Evaluator, Model, Series as Kind};

use crate::cases::Given;
use crate::digits::Outcome;
use crate::failure::{Result, refuse};
use crate::options::{StudyOptions, name_of};
use crate::study::{self, Calculation, Job};
use crate::table::{Cell, Row, ToFloat};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Derivative {
    /// ln Z / N
    Lnz,
    /// Its second derivative by J
    Chi,
    /// Its fourth derivative by J
    Chi4,
}

/// The zero-field coefficients of kappa^n, as fractions where they are
#[derive(Args, Debug)]
#[command(after_help = "Examples:
  lde series --model ising --order 15
  lde series --model phi4 --alpha -1.2 --g 1.1 --lattice bcc --quantity chi4 --format csv")]
pub struct Series {
    /// The quantity to expand
    #[arg(long, value_enum, ignore_case = true, default_value = "chi")]
    quantity: Derivative,
    #[command(flatten)]
    study: StudyOptions,
}

impl Series {
    fn kind(&self) -> Kind {
        match self.quantity {
            Derivative::Lnz => Kind::LnZ,
            Derivative::Chi => Kind::Chi,
            Derivative::Chi4 => Kind::Chi4,
        }
    }

    pub fn run(&self) -> Result<u8> {
        let results = study::run(self, &self.study, &zero_field(&self.study)?)?;
        results.finish(&self.study.output, Some("n"), &["coefficient"])
    }
}

/// The given parameters, which may not include a source.
pub fn zero_field(study: &StudyOptions) -> Result<Given> {
    let given = Given::new(&study.couplings, None)?;
    match given.text("source").map(|text| crate::values::real("--source", text)).transpose()? {
        Some(source) if !source.is_zero() => {
            refuse("--source must be 0: the series are those of zero field")
        }
        _ => Ok(given),
    }
}

impl Calculation for Series {
    type Shared = ();

    fn unknown(&self, _: &Model) -> Option<usize> {
        Some(0)
    }

    fn inputs(&self, _: &Job<()>, _: &[&str]) -> Row {
        Row::new().with("quantity", name_of(&self.quantity))
    }

    fn compute<T: ToFloat>(&self, evaluator: &Evaluator<T>, job: &Job<()>) -> Result<Outcome> {
        let is_exact = evaluator.model().has_rational_moments(&job.case.exact_physical()[1..]);
        let coefficients =
            evaluator.series(self.kind(), &job.case.physical(evaluator.bits())[1..])?;
        // Fractions replace all but ln I₀, and one that is zero would never settle as a decimal.
        let cell = |n: usize| {
            if is_exact && (n, self.kind()) != (0, Kind::LnZ) {
                Cell::Missing
            } else {
                Cell::real(&coefficients[n])
            }
        };
        Ok((0..coefficients.len())
            .map(|n| Row::new().with("n", n).with("coefficient", cell(n)))
            .collect::<Vec<_>>()
            .into())
    }

    fn complete(&self, evaluator: &Evaluator, job: &Job<()>, rows: &mut [Row]) -> Result<()> {
        let fractions = evaluator.exact_series(self.kind(), &job.case.exact_physical()[1..])?;
        for (row, fraction) in rows.iter_mut().zip(fractions.into_iter().flatten()) {
            if row.0[1].1 == Cell::Missing {
                row.0[1].1 = fraction.to_string().into();
            }
        }
        Ok(())
    }
}
