//! From text to rows of cells. Comments, continuation marks, assignments and brackets end here.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::latex;
use super::spelling::{
    Rules, apply, is_number, plain, regex, rules, without_calls, without_comment,
};

const OPENERS: [char; 3] = ['[', '{', '('];
const CLOSERS: [char; 3] = [']', '}', ')'];
/// After a name, fewer numbers than this are part of a title, as in `axis = (1, 0, 0)`.
const MIN_NAMED_CELLS: usize = 4;

/// A line with any that continue it, under the number of the first.
#[derive(Clone)]
pub(super) struct Line {
    pub number: usize,
    pub text: String,
    /// Whether a comment or an empty line comes before it.
    pub follows_gap: bool,
}

pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    pub has_commas: bool,
    /// Whether a comma or an open bracket says that the next row goes on with this one.
    pub runs_on: bool,
    /// The power of the first cell, where a list states it.
    pub first_power: usize,
}

impl Row {
    /// Whether the row holds numbers. A slip in one of many must not make a title of it.
    pub fn is_numeric(&self) -> bool {
        let is_text = |cell: &&String| !is_number(cell) && !is_ellipsis(cell);
        let texts = self.cells.iter().filter(is_text).count();
        texts == 0 || (5 * texts <= self.cells.len() && is_number(&self.cells[0]))
    }

    /// Splits a line at its one kind of separator, and drops empty cells at the end.
    fn split(line: usize, text: &str) -> Self {
        let text = text.trim_matches(' ').trim_end_matches(';');
        let outside_quotes: String = text.split('"').step_by(2).collect();
        let separator =
            [';', '\t', '|', ','].into_iter().find(|&c| outside_quotes.trim().contains(c));
        // In `3 0,25` the comma is a decimal one, and splitting at the space lets it be named so.
        let has_spaced_numbers = |cell: &str| {
            cell.split_whitespace().count() > 1 && cell.split_whitespace().all(is_number)
        };
        let separator =
            separator.filter(|&c| c != ',' || !outside_quotes.split(',').any(has_spaced_numbers));
        let mut cells = Vec::new();
        for cell in split_outside_quotes(text.trim(), separator.unwrap_or(' ')) {
            if separator.is_some() || !cell.is_empty() {
                cells.push(plain(cell.trim().trim_matches(['"', '\'']).trim()));
            }
        }
        while cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        let has_commas = separator == Some(',');
        let runs_on = text.trim_end().ends_with(',');
        Self { line, cells, has_commas, runs_on, first_power: 0 }
    }
}

pub(super) fn is_ellipsis(cell: &str) -> bool {
    cell == "..." || cell == "…"
}

fn split_outside_quotes(text: &str, separator: char) -> Vec<String> {
    // A CSV reader is slow to set up, and most lines do not need one.
    if !text.contains('"') {
        return text.split(separator).map(String::from).collect();
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.has_headers(false).delimiter(separator as u8).from_reader(text.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(String::from).collect()
}

/// The lines that hold something, without their comments, and joined where they continue.
pub(super) fn logical_lines(text: &str) -> Vec<Line> {
    static WHOLE_FILE: Rules = LazyLock::new(|| {
        rules(&[
            (r"\(\*.*?\*\)", ""),
            // The OEIS: links after the terms, and the tags of its own formats.
            (r"\(list; graph;.*", ""),
            (r"(?m)^%[A-RV-Za-z] A\d{6}.*", ""),
            (r"(?m)^(?:%[STU] A\d{6}|A\d{6} ,)", ""),
        ])
    });
    let mut text = text.replace(['\u{2212}', '\u{2013}'], "-");
    if ["(*", "(list;", "A0", "A1", "A2", "A3", "A4"].iter().any(|mark| text.contains(mark)) {
        text = apply(&WHOLE_FILE, &text);
    }
    let has_odd_quotes = |text: &str| text.matches('"').count() % 2 == 1;
    let mut lines: Vec<Line> = Vec::new();
    let mut is_in_quotes = false;
    let mut last_filled = 0;
    let is_latex = latex::is_table(&text);
    let numbered = text.lines().zip(1..).take(2 * super::MAX_LINES).flat_map(|(text, number)| {
        let text = without_comment(text);
        let rows = if is_latex { latex::rows(text) } else { vec![text.into()] };
        rows.into_iter().map(move |row| (row, number))
    });
    for (text, number) in numbered {
        let text = format!(" {text}").split(" !").next().unwrap_or("").trim().to_string();
        let closes_quotes = is_in_quotes && has_odd_quotes(&text);
        is_in_quotes = has_odd_quotes(&text) && !closes_quotes;
        if text.is_empty() {
            continue;
        }
        let follows_gap = number > last_filled + 1;
        last_filled = number;
        match lines.last_mut() {
            Some(Line { text: last, .. }) if last.ends_with('\\') => {
                last.pop();
                // Mathematica's terminal starts a continued line with `>`.
                last.push_str(text.trim_start_matches(['>', ' ']));
            }
            Some(Line { text: last, .. }) if last.ends_with('&') || text.starts_with('&') => {
                last.truncate(last.trim_end_matches('&').len());
                last.push_str(&text.strip_prefix('&').map_or(format!(" {text}"), String::from));
            }
            Some(Line { text: last, .. }) if closes_quotes => last.extend([" ", &text]),
            _ => lines.push(Line { number, text, follows_gap }),
        }
    }
    for line in &mut lines {
        line.text = without_calls(&line.text);
    }
    lines
}

/// What follows an assignment or a label, if the line has one.
pub(super) fn after_name(text: &str) -> Option<&str> {
    static LABEL: LazyLock<Regex> =
        LazyLock::new(|| regex(r#"^(?:Out\[\d+\]|\{? *"?[A-Za-z][^\[({:]*): *"#));
    let mut depth = 0;
    let mut start = None;
    for (at, character) in text.char_indices() {
        match character {
            '[' | '{' | '(' => depth += 1,
            ']' | '}' | ')' => depth -= 1,
            '=' if depth == 0 => start = Some(at + 1),
            '<' if depth == 0 && text[at..].starts_with("<-") => start = Some(at + 2),
            _ => {}
        }
    }
    Some(text[start.or_else(|| Some(LABEL.find(text)?.end()))?..].trim())
}

/// Reads the lines of a list as a program writes it.
#[derive(Default)]
struct Code {
    /// Whether the last bracket so far was an opening one.
    is_open: bool,
    first_power: usize,
}

impl Code {
    /// The rows of a line, one for each innermost pair of brackets, if they are numbers.
    fn rows(&mut self, line: &Line) -> Option<Vec<Row>> {
        static FORTRAN: Rules = LazyLock::new(|| {
            rules(&[(r"(?i)^data +\w+(?:\(.*\))? */", "data = ["), (r"\(/", "["), (r"/\)|/$", "]")])
        });
        static SYNTAX: Rules = LazyLock::new(|| {
            rules(&[
                (r",? *\bdtype *= *[\w.']+", ""),
                (r"(?i)(?:\w+\.)?\b(?:c|array|list|vector|matrix|series) *([(\[])", "$1"),
                // What closes Mathematica's SeriesData, and any statement.
                (r"\} *,[-\d, ]*\]?$", "}"),
                (r"[;:$]+$", ""),
            ])
        });
        static PAIRS: Rules =
            LazyLock::new(|| rules(&[(r#""?(\d+)"? *(?::|->|=>) *([^,}\s]+)"#, "[$1,$2]")]));
        static BETWEEN: LazyLock<Regex> = LazyLock::new(|| regex(r"[\])}] *[,;]? *[\[({]"));
        static SERIES_DATA: LazyLock<Regex> = LazyLock::new(|| regex(r"^SeriesData\[\S+, *0, *"));

        // This is a table whose first cell is empty.
        if line.text.starts_with(',') && !self.is_open {
            return None;
        }
        let text = apply(&FORTRAN, &line.text);
        let named = after_name(&text).filter(|_| !self.is_open);
        let text = SERIES_DATA.replace(named.unwrap_or(&text), "");
        let mut text = apply(&SYNTAX, &text);
        if self.is_open || text.contains('{') {
            text = apply(&PAIRS, &text);
        }
        let last_bracket = text.chars().rfind(|c| OPENERS.contains(c) || CLOSERS.contains(c));
        let stays_open = last_bracket.map_or(self.is_open, |c| OPENERS.contains(&c));
        let mut rows = Vec::new();
        for piece in BETWEEN.split(&text) {
            let piece = piece.split(CLOSERS).next().unwrap_or("").replace(OPENERS, " ");
            let mut row = Row::split(line.number, piece.trim().trim_start_matches(','));
            row.first_power = self.first_power;
            row.runs_on &= last_bracket.is_none();
            rows.push(row);
        }
        if let Some(last) = rows.last_mut().filter(|_| stays_open) {
            // Where commas separate, a line without one at its end may stop inside a number.
            last.runs_on = !last.has_commas || text.trim_end().ends_with(',');
        }
        rows.retain(|row| !row.cells.is_empty());
        let cells: usize = rows.iter().map(|row| row.cells.len()).sum();
        let goes_on = stays_open || text.ends_with(',');
        let is_title = !rows.iter().all(Row::is_numeric)
            || (named.is_some() && cells < MIN_NAMED_CELLS && !goes_on);
        if is_title && !self.is_open {
            return None;
        }
        self.is_open = stays_open;
        Some(rows)
    }
}

/// A row for each line, or for each innermost list.
pub(super) fn of_lines(lines: &[Line]) -> Vec<Row> {
    static ELEMENT: LazyLock<Regex> = LazyLock::new(|| {
        regex(r"^[A-Za-z_]\w* *[\[(]+ *(\d+) *[\])]+ *(?::?=|<-) *([^ ;:,]+)[;:,]?$")
    });
    static R_POSITION: LazyLock<Regex> = LazyLock::new(|| regex(r"^\[\d+(,?)\] +([-\d.].*)"));
    static LOWEST_POWER: LazyLock<Regex> =
        LazyLock::new(|| regex(r"SeriesData\[[^}]*\} *, *(\d+) *,"));

    let mut code = Code::default();
    if lines.iter().any(|line| line.text.contains("SeriesData[")) {
        let whole: String = lines.iter().map(|line| line.text.as_str()).collect();
        let found = LOWEST_POWER.captures(&whole).and_then(|found| found[1].parse().ok());
        code.first_power = found.unwrap_or(0);
    }
    let mut rows: Vec<Row> = Vec::new();
    for line in lines {
        if let Some(last) = rows.last_mut().filter(|row| row.is_numeric() && row.has_commas) {
            last.runs_on |= line.text.starts_with(',') && line.text[1..].starts_with(' ');
        }
        let continues = rows.last().is_some_and(|row| row.runs_on);
        let row = Row::split(line.number, line.text.trim_start_matches(|c| continues && c == ','));
        if row.is_numeric() && !code.is_open {
            rows.push(row);
        } else if let Some(found) = ELEMENT.captures(&line.text) {
            rows.push(Row::split(line.number, &format!("{} {}", &found[1], &found[2])));
        } else if let Some(found) = R_POSITION.captures(&line.text) {
            rows.push(Row { runs_on: found[1].is_empty(), ..Row::split(line.number, &found[2]) });
        } else {
            let was_open = code.is_open;
            let mut found = code.rows(line).unwrap_or(vec![row]);
            // A pair such as `{12, 229628}` may be broken after its comma.
            if let ([.., before, last], Some(first)) = (&mut rows[..], found.first())
                && was_open
                && (before.cells.len(), last.cells.len(), first.cells.len()) == (2, 1, 1)
                && !before.runs_on
                && before.is_numeric()
            {
                last.cells.extend(found.remove(0).cells);
                last.runs_on = false;
            }
            rows.extend(found);
        }
        rows.pop_if(|row| row.cells.is_empty());
    }
    rows
}
