//! The outcome of a study: its rows, and one message for each kind of trouble.

use lattice_lde_runtime::Warning;

use super::calculation::{Answer, Calculation};
use super::error::{Error, Result, Wording};
use super::row::Row;

/// The digits of a parameter in a message.
const PLACE_DIGITS: usize = 8;

/// One combination of a study, after it has run.
pub(super) struct Case<T> {
    inputs: Row,
    rows: Vec<Row>,
    troubles: Vec<Trouble>,
    result: Option<Box<T>>,
}

impl<T> Case<T> {
    /// `trailer` ends each row.
    pub fn new<C: Calculation<Output = T>>(
        calculation: &C,
        inputs: Row,
        answer: Result<Answer<T>>,
        trailer: Row,
        keeps_result: bool,
    ) -> Self {
        let answer = match answer {
            Ok(answer) => answer,
            Err(error) => {
                let troubles = vec![Trouble::Failure(error)];
                return Self { inputs, rows: Vec::new(), troubles, result: None };
            }
        };
        let rows = calculation.rows(&answer).into_iter().map(|row| row.join(trailer.clone()));
        Self {
            inputs,
            rows: rows.collect(),
            troubles: answer.warnings.into_iter().map(Trouble::Warning).collect(),
            result: keeps_result.then(|| Box::new(answer.result)),
        }
    }
}

#[derive(Debug)]
enum Trouble {
    Warning(Warning),
    Failure(Error),
}

impl Trouble {
    /// What the troubles of one kind have in common.
    fn kind(&self) -> String {
        match self {
            Self::Warning(warning) => warning.tag().into(),
            Self::Failure(error) => error.to_string().replace(|c: char| !c.is_alphabetic(), ""),
        }
    }
}

/// The first trouble of a kind.
#[derive(Debug)]
struct Note {
    trouble: Trouble,
    kind: String,
    /// The inputs that tell its case from the others.
    place: String,
    repeats: usize,
}

/// A warning or a failure, in a front end's words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// Whether its cases have no answer.
    pub is_failure: bool,
    /// Where it first arose, its cause, its remedies, and how often it recurs.
    pub text: String,
}

/// The table that a [`Study`](super::Study) makes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report<T> {
    /// The inputs of each case, followed by its results.
    pub rows: Vec<Row>,
    /// The columns of the inputs that take several values, the fastest-changing last.
    pub varying: Vec<String>,
    /// The columns of the results.
    pub results: Vec<String>,
    /// How many cases have no answer.
    pub failures: usize,
    /// Whether some of those were left undone by cancelling.
    pub is_cancelled: bool,
    /// The whole result of the last case, if it has one.
    pub last: Option<T>,
    notes: Vec<Note>,
    /// The inputs of each case that has no answer, and the number of rows before it.
    gaps: Vec<(usize, Row)>,
}

fn owned(names: Vec<&str>) -> Vec<String> {
    names.into_iter().map(String::from).collect()
}

impl<T> Report<T> {
    pub(super) fn new(mut cases: Vec<Case<T>>) -> Self {
        let inputs = cases.iter().map(|case| &case.inputs);
        let taken = owned(Row::columns(inputs.chain(cases.iter().flat_map(|case| &case.rows))));
        for case in &mut cases {
            for row in case.rows.iter_mut().chain([&mut case.inputs]) {
                row.name_parameters(&taken);
            }
        }
        let inputs = || cases.iter().map(|case| &case.inputs);
        let mut varying = owned(Row::columns(inputs()));
        varying.retain(|name| !Row::is_constant(inputs(), name));
        let mut report = Self {
            rows: Vec::new(),
            varying,
            results: owned(Row::columns(cases.iter().flat_map(|case| &case.rows))),
            failures: 0,
            is_cancelled: false,
            last: None,
            notes: Vec::new(),
            gaps: Vec::new(),
        };
        for case in cases {
            if let [Trouble::Failure(_)] = case.troubles[..] {
                report.gaps.push((report.rows.len(), case.inputs.clone()));
            }
            for trouble in case.troubles {
                report.note(trouble, &case.inputs);
            }
            report.rows.extend(case.rows.into_iter().map(|row| case.inputs.clone().join(row)));
            report.last = case.result.map(|result| *result);
        }
        report
    }

    fn note(&mut self, trouble: Trouble, inputs: &Row) {
        if let Trouble::Failure(error) = &trouble {
            self.failures += 1;
            self.is_cancelled |= matches!(error, Error::Cancelled);
        }
        let kind = trouble.kind();
        if let Some(note) = self.notes.iter_mut().find(|note| note.kind == kind) {
            note.repeats += 1;
            return;
        }
        let mut place = String::new();
        for name in &self.varying {
            place += &format!("{name} = {}: ", inputs.get(name).text(PLACE_DIGITS));
        }
        self.notes.push(Note { trouble, kind, place, repeats: 0 });
    }

    /// Gives each case that has no answer a row too, of its inputs and the tag `no-solution` in
    /// `warnings`. The rows of a scan then line up with its cases.
    pub fn fill_gaps(&mut self) {
        let mut answered = std::mem::take(&mut self.rows).into_iter();
        let mut taken = 0;
        for (before, inputs) in self.gaps.drain(..) {
            self.rows.extend(answered.by_ref().take(before - taken));
            self.rows.push(inputs.with("warnings", "no-solution"));
            taken = before;
        }
        self.rows.extend(answered);
    }

    /// One message for each kind of warning or failure.
    pub fn messages(&self, wording: &dyn Wording) -> Vec<Message> {
        let message = |Note { trouble, place, repeats, .. }: &Note| {
            let (is_failure, mut text) = match trouble {
                Trouble::Warning(warning) => (false, warning.message(|each| wording.remedy(each))),
                Trouble::Failure(error) => (true, error.message(wording)),
            };
            if *repeats > 0 {
                text += &format!(" (and likewise in {repeats} more cases)");
            }
            Message { is_failure, text: format!("{place}{text}") }
        };
        self.notes.iter().map(message).collect()
    }
}
