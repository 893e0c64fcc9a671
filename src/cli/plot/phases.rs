//! A phase diagram from the rows of `lde transition`: solid where the transition is continuous, and
//! dashed where it is first order.

use crate::system::{Cell, Row};

use super::axis::padded;
use super::chart::{Chart, Style};
use super::rows::{Grouped, symbol};

const KINDS: [(&str, Style); 3] =
    [("continuous", Style::Banded), ("first-order", Style::Dashed), ("undecided", Style::Points)];
/// The share of the height that is left for the names of the phases, above and below the lines.
const MARGIN: f64 = 0.12;

/// One point of a boundary.
#[derive(Clone, Copy)]
struct Mark<'a> {
    row: &'a Row,
    at: (f64, f64),
    error: f64,
}

impl Mark<'_> {
    fn is(&self, kind: &str) -> bool {
        self.row.get("transition").text(0) == kind
    }
}

/// Adds the parts of one boundary, in one colour.
fn with_boundary(mut chart: Chart, label: &str, colour: usize, marks: &[Mark]) -> Chart {
    for (kind, style) in KINDS.into_iter().filter(|it| marks.iter().any(|mark| mark.is(it.0))) {
        // A line goes on to the next point, so that the boundary has no gap where its kind changes.
        let is_drawn = |index: usize| {
            let joins = |other: usize| {
                marks.get(other).is_some_and(|it| it.is(kind))
                    && (other < index || marks[index].is("undecided"))
            };
            marks[index].is(kind)
                || (style != Style::Points && (joins(index.wrapping_sub(1)) || joins(index + 1)))
        };
        let points =
            (0..marks.len()).map(|n| if is_drawn(n) { marks[n].at } else { (f64::NAN, f64::NAN) });
        let name = if label.is_empty() { kind.into() } else { format!("{label}, {kind}") };
        let style = if marks.len() == 1 { Style::Points } else { style };
        chart = chart.with(name, style, points).with_errors(marks.iter().map(|mark| mark.error));
        chart = chart.in_colour(colour);
    }
    chart
}

/// Names the phases on either side, each half-way to the frame, where it has the most room.
fn with_phases(chart: Chart, lines: &[Vec<Mark>]) -> Chart {
    let heights = padded(chart.points().iter().map(|point| point.1));
    let margin = MARGIN * (heights.end - heights.start);
    let frame = heights.start - margin..heights.end + margin;
    let mut chart = chart.showing(frame.clone());
    for (field, border) in [("phase_below", frame.start), ("phase_above", frame.end)] {
        let room = |mark: &&Mark| (mark.at.1 - border).abs();
        let roomiest = |line: &'_ Vec<Mark<'_>>| {
            let inner = line[line.len() / 5..line.len() - line.len() / 5].iter();
            let placed = inner.filter(|mark| *mark.row.get(field) != Cell::Missing);
            let mark = placed.max_by(|a, b| room(a).total_cmp(&room(b)))?;
            Some((room(&mark), mark.row.get(field).text(0), mark.at))
        };
        if let Some((_, name, (x, y))) =
            lines.iter().filter_map(roomiest).min_by(|a, b| a.0.total_cmp(&b.0))
        {
            chart.notes.push((name, (x, (y + border) / 2.0)));
        }
    }
    chart
}

/// The boundary in `field`, against the input that takes the most values.
pub fn diagram(rows: &[Row], varying: &[String], field: &str) -> Chart {
    let Grouped { title, x, groups, .. } = Grouped::new(rows, varying, None);
    let solved = field.strip_suffix("_c").unwrap_or(field);
    let mut chart = Chart::new(&title, &x.label(), symbol(solved));
    let mut lines = Vec::new();
    for (colour, (label, rows)) in groups.iter().enumerate() {
        let mark = |&row| {
            let [y, error] =
                [field, &format!("{field}_error")].map(|name| Row::get(row, name).to_f64());
            Some(Mark { row, at: (x.of(row)?, y.unwrap_or(f64::NAN)), error: error.unwrap_or(0.0) })
        };
        let marks: Vec<Mark> = rows.iter().filter_map(mark).collect();
        chart = with_boundary(chart, label, colour, &marks);
        lines.push(marks);
    }
    with_phases(chart, &lines)
}
