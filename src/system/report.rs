//! The outcome of a study: its rows, and one message for each kind of trouble.

use lattice_lde_runtime::Warning;

use super::calculation::{Answer, Calculation};
use super::error::{Error, Result, Wording};
use super::row::{Row, plain_name};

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
    /// The name of the `engine` ends each row.
    pub fn new<C: Calculation<Output = T>>(
        calculation: &C,
        inputs: Row,
        answer: Result<Answer<T>>,
        engine: Option<&str>,
        keeps_result: bool,
    ) -> Self {
        let answer = match answer {
            Ok(answer) => answer,
            Err(error) => {
                let troubles = vec![Trouble::Failure(error)];
                return Self { inputs, rows: Vec::new(), troubles, result: None };
            }
        };
        let rows = calculation.rows(&answer).into_iter();
        let rows =
            rows.map(|row| engine.into_iter().fold(row, |row, name| row.with("engine", name)));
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
    inputs: Row,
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

/// A report that takes its cases one at a time, and keeps only their finished rows.
pub(super) struct Gathering<T> {
    report: Report<T>,
    /// One row for each set of columns that has been met. The first is that of the first case.
    inputs: Vec<Row>,
    results: Vec<Row>,
    varying: Vec<String>,
}

fn add_sample(samples: &mut Vec<Row>, row: &Row) {
    if !samples.iter().any(|sample| sample.has_columns_of(row)) {
        samples.push(row.clone());
    }
}

impl<T> Gathering<T> {
    pub fn new() -> Self {
        let report = Report {
            rows: Vec::new(),
            varying: Vec::new(),
            results: Vec::new(),
            failures: 0,
            is_cancelled: false,
            last: None,
            notes: Vec::new(),
            gaps: Vec::new(),
        };
        Self { report, inputs: Vec::new(), results: Vec::new(), varying: Vec::new() }
    }

    pub fn add(&mut self, Case { inputs, mut rows, troubles, result }: Case<T>) {
        add_sample(&mut self.inputs, &inputs);
        let first = &self.inputs[0];
        let mut note_varying = |name: &str| {
            if !self.varying.iter().any(|known| known == name) {
                self.varying.push(name.into());
            }
        };
        if first.has_columns_of(&inputs) {
            let changed =
                first.cells().zip(inputs.cells()).filter(|(before, now)| before.1 != now.1);
            changed.for_each(|((name, _), _)| note_varying(name));
        } else {
            let all = first.cells().chain(inputs.cells());
            all.filter(|(name, _)| first.get(name) != inputs.get(name))
                .for_each(|(name, _)| note_varying(name));
        }
        let report = &mut self.report;
        if let [Trouble::Failure(_)] = troubles[..] {
            report.gaps.push((report.rows.len(), inputs.clone()));
        }
        for trouble in troubles {
            report.note(trouble, &inputs);
        }
        let mut add_row = |inputs: Row, results: Row| {
            add_sample(&mut self.results, &results);
            report.rows.push(inputs.join(results).compacted(report.rows.last()));
        };
        if let Some(last) = rows.pop() {
            rows.into_iter().for_each(|row| add_row(inputs.clone(), row));
            add_row(inputs, last);
        }
        report.last = result.map(|result| *result);
    }

    pub fn finish(self) -> Report<T> {
        let Self { mut report, inputs, results, varying } = self;
        let taken: Vec<String> =
            Row::columns(inputs.iter().chain(&results)).into_iter().map(String::from).collect();
        let plain = |name: &str| plain_name(name, &taken).to_string();
        let varies = |name: &&str| varying.iter().any(|known| known == name);
        report.varying = Row::columns(&inputs).into_iter().filter(varies).map(plain).collect();
        report.results = Row::columns(&results).into_iter().map(plain).collect();
        let gaps = report.gaps.iter_mut().map(|(_, inputs)| inputs);
        let places = report.notes.iter_mut().map(|note| &mut note.inputs);
        Row::name_parameters(report.rows.iter_mut().chain(gaps).chain(places), &taken);
        report
    }
}

impl<T> Report<T> {
    fn note(&mut self, trouble: Trouble, inputs: &Row) {
        if let Trouble::Failure(error) = &trouble {
            self.failures += 1;
            self.is_cancelled |= matches!(error, Error::Cancelled);
        }
        let kind = trouble.kind();
        match self.notes.iter_mut().find(|note| note.kind == kind) {
            Some(note) => note.repeats += 1,
            None => self.notes.push(Note { trouble, kind, inputs: inputs.clone(), repeats: 0 }),
        }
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
        let message = |Note { trouble, inputs, repeats, .. }: &Note| {
            let mut place = String::new();
            for name in
                self.varying.iter().filter(|name| inputs.cells().any(|(known, _)| known == *name))
            {
                place += &format!("{name} = {}: ", inputs.get(name).text(PLACE_DIGITS));
            }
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
