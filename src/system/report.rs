//! The outcome of a study: its rows, and one message for each kind of trouble.

use lattice_lde_runtime::Warning;

use super::advice::{Setting, Within};
use super::calculation::Answer;
use super::error::{Error, Result, Wording};
use super::row::{Row, plain_name};

/// The digits of a parameter in a message.
const PLACE_DIGITS: usize = 8;

/// One combination of a study, after it has run.
pub(super) struct Case {
    pub inputs: Row,
    pub rows: Result<Answer<Vec<Row>>>,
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

impl Note {
    /// It starts with the values that the `varying` inputs had.
    fn message(&self, varying: &[String], wording: &dyn Wording) -> Message {
        let Self { trouble, inputs, repeats, .. } = self;
        let mut place = String::new();
        for name in varying.iter().filter(|name| inputs.cells().any(|(known, _)| known == *name)) {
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
    }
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
    adjustable: Vec<Setting>,
    /// The inputs of each case that has no answer, and the number of rows before it.
    gaps: Vec<(usize, Row)>,
}

/// A report that takes its cases one at a time, and keeps only their finished rows.
#[derive(Default)]
pub(super) struct Gathering {
    rows: Vec<Row>,
    failures: usize,
    is_cancelled: bool,
    notes: Vec<Note>,
    gaps: Vec<(usize, Row)>,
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

impl Gathering {
    pub fn add(&mut self, Case { inputs, rows }: Case) {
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
        let Answer { result: mut rows, warnings } = match rows {
            Ok(answer) => answer,
            Err(error) => {
                self.failures += 1;
                self.is_cancelled |= matches!(error, Error::Cancelled);
                self.note(Trouble::Failure(error), &inputs);
                return self.gaps.push((self.rows.len(), inputs));
            }
        };
        for warning in warnings {
            self.note(Trouble::Warning(warning), &inputs);
        }
        let mut add_row = |inputs: Row, results: Row| {
            add_sample(&mut self.results, &results);
            self.rows.push(inputs.join(results).compacted(self.rows.last()));
        };
        if let Some(last) = rows.pop() {
            rows.into_iter().for_each(|row| add_row(inputs.clone(), row));
            add_row(inputs, last);
        }
    }

    fn note(&mut self, trouble: Trouble, inputs: &Row) {
        let kind = trouble.kind();
        match self.notes.iter_mut().find(|note| note.kind == kind) {
            Some(note) => note.repeats += 1,
            None => self.notes.push(Note { trouble, kind, inputs: inputs.clone(), repeats: 0 }),
        }
    }

    /// The report, with the whole result of the last case, and advice on these settings.
    pub fn finish<T>(mut self, last: Option<T>, adjustable: Vec<Setting>) -> Report<T> {
        let (varying, results) = self.name_columns();
        let Self { rows, failures, is_cancelled, notes, gaps, .. } = self;
        Report { rows, varying, results, failures, is_cancelled, last, notes, adjustable, gaps }
    }

    /// Gives the parameters their final names. Returns those of the varying inputs, and of the results.
    fn name_columns(&mut self) -> (Vec<String>, Vec<String>) {
        let Self { rows, notes, gaps, inputs, results, varying, .. } = self;
        let taken: Vec<String> =
            Row::columns(inputs.iter().chain(&*results)).into_iter().map(String::from).collect();
        let gaps = gaps.iter_mut().map(|(_, inputs)| inputs);
        let places = notes.iter_mut().map(|note| &mut note.inputs);
        Row::name_parameters(rows.iter_mut().chain(gaps).chain(places), &taken);
        let plain = |name: &str| plain_name(name, &taken).to_string();
        let varies = |name: &&str| varying.iter().any(|known| known == name);
        (
            Row::columns(&*inputs).into_iter().filter(varies).map(plain).collect(),
            Row::columns(&*results).into_iter().map(plain).collect(),
        )
    }
}

impl<T> Report<T> {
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
        let wording = Within { settings: &self.adjustable, wording };
        self.notes.iter().map(|note| note.message(&self.varying, &wording)).collect()
    }
}
