//! The parts of the report, and the files that they become.

use crate::system::{Cell, Row, Wide};
use crate::{Exact, Real};

use super::{log10_distance, log10_size};
use crate::cli::failure::Result;
use crate::cli::plot::{self, Chart};
use crate::cli::table::{Format, render};

const REPORT: &str = "report.html";
const CURVE_DIGITS: usize = 10;

const STYLE: &str = "body { font: 17px/1.5 sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; color: #1b1b1b }
p, figcaption { max-width: 52rem } h2 { margin-top: 3rem; border-bottom: 1px solid #bbb }
figure { margin: 2rem 0 } svg { max-width: 100%; height: auto }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; margin-top: .5rem }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #ddd; text-align: left; overflow-wrap: break-word; max-width: 26rem }
tr.differs { background: #fde4d6 } tr.differs td:last-child { font-weight: bold }";

pub struct Section {
    pub title: &'static str,
    pub text: String,
    pub items: Vec<Item>,
}

pub struct Item {
    name: &'static str,
    caption: String,
    body: Body,
}

enum Body {
    Table(Vec<Row>),
    /// Charts, with the digits to which their points are good.
    Figure(Vec<Chart>, usize),
    Picture(String),
}

impl Item {
    pub fn table(name: &'static str, caption: impl Into<String>, rows: Vec<Row>) -> Self {
        Self { name, caption: caption.into(), body: Body::Table(rows) }
    }

    pub fn figure(name: &'static str, caption: impl Into<String>, charts: Vec<Chart>) -> Self {
        Self::rough_figure(name, caption, charts, CURVE_DIGITS)
    }

    pub fn rough_figure(
        name: &'static str,
        caption: impl Into<String>,
        charts: Vec<Chart>,
        digits: usize,
    ) -> Self {
        Self { name, caption: caption.into(), body: Body::Figure(charts, digits) }
    }

    pub fn picture(name: &'static str, caption: impl Into<String>, svg: String) -> Self {
        Self { name, caption: caption.into(), body: Body::Picture(svg) }
    }
}

/// Whether a value is within one unit of the `digits`-th significant digit of a printed one.
pub fn agrees(printed: &str, value: &Wide, digits: i32) -> Result<bool> {
    let printed: Wide = printed.parse::<Exact>()?.to_real(value.bits());
    let last_place = log10_size(&printed).to_f64().floor() + f64::from(1 - digits);
    Ok(log10_distance(value, &printed) <= last_place)
}

/// Ends a row with the verdict, which the report marks if the values differ.
pub fn verdict(row: Row, agrees: bool, explanation: &str) -> Row {
    row.with("status", if agrees { "agrees".into() } else { format!("differs: {explanation}") })
}

/// A sentence that the computation must bear out.
pub fn finding(holds: bool, sentence: &str) -> String {
    if holds { sentence.into() } else { format!("It is unexplained that this fails: {sentence}") }
}

/// The reason for a difference, if the computation bears it out.
pub fn explanation(holds: bool, reason: &str) -> &str {
    if holds { reason } else { "unexplained" }
}

/// Whether a table leaves no difference unexplained.
pub fn is_explained(rows: &[Row]) -> bool {
    rows.iter().all(|row| !row.get("status").text(0).ends_with("unexplained"))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn html_table(rows: &[Row]) -> String {
    let names = Row::columns(rows);
    let header: String =
        names.iter().map(|name| format!("<th>{}</th>", escape(&name.replace('_', " ")))).collect();
    let line = |row: &Row| {
        let class = if row.get("status").text(0).starts_with("differs") {
            " class=\"differs\""
        } else {
            ""
        };
        let cells: String = names
            .iter()
            .map(|name| format!("<td>{}</td>", escape(&row.get(name).text(usize::MAX))))
            .collect();
        format!("<tr{class}>{cells}</tr>\n")
    };
    format!("<table>\n<tr>{header}</tr>\n{}</table>\n", rows.iter().map(line).collect::<String>())
}

fn chart_rows(charts: &[Chart], digits: usize) -> Vec<Row> {
    let mut rows = Vec::new();
    for (chart, curve) in
        charts.iter().flat_map(|chart| chart.curves.iter().map(move |curve| (chart, curve)))
    {
        let labels =
            Row::new().with("panel", chart.title.as_str()).with("curve", curve.label.as_str());
        for (index, (x, y)) in
            curve.points.iter().enumerate().filter(|(_, (x, y))| x.is_finite() && y.is_finite())
        {
            let row = labels
                .clone()
                .with("x", Cell::rounded(x, digits))
                .with("y", Cell::rounded(y, digits));
            rows.push(match curve.errors.get(index) {
                Some(error) => row.with("y_error", Cell::rounded(error, 2)),
                None => row,
            });
        }
    }
    rows
}

/// The name and contents of every file, with the report last.
pub fn files(sections: &[Section]) -> Result<Vec<(String, String)>> {
    let mut files = Vec::new();
    let mut html = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>Evans and Ivin, reproduced</title>\n\
         <style>\n{STYLE}\n</style>\n<h1>Evans and Ivin, reproduced</h1>\n\
         <p>The tables and figures of “Testing an Optimised Expansion on Z₂ Lattice Models” (hep-ph/0406202), \
         computed afresh by lattice-lde {}. Shaded rows differ from the paper.</p>\n<ol>\n",
        env!("CARGO_PKG_VERSION")
    );
    for (index, section) in sections.iter().enumerate() {
        html += &format!("<li><a href=\"#section{index}\">{}</a></li>\n", escape(section.title));
    }
    html += "</ol>\n";
    for (index, section) in sections.iter().enumerate() {
        html += &format!(
            "<h2 id=\"section{index}\">{}</h2>\n<p>{}</p>\n",
            escape(section.title),
            escape(&section.text)
        );
        for Item { name, caption, body } in &section.items {
            let csv = |rows: &[Row]| (format!("{name}.csv"), render(rows, Format::Csv, None));
            let (shown, made) = match body {
                Body::Table(rows) => (html_table(rows), vec![csv(rows)]),
                Body::Figure(charts, digits) => {
                    let svg = plot::draw(charts)?;
                    (
                        svg.clone(),
                        vec![csv(&chart_rows(charts, *digits)), (format!("{name}.svg"), svg)],
                    )
                }
                Body::Picture(svg) => (svg.clone(), vec![(format!("{name}.svg"), svg.clone())]),
            };
            let names: Vec<&str> = made.iter().map(|(name, _)| name.as_str()).collect();
            html += &format!(
                "<figure>\n<figcaption>{} <small>({})</small></figcaption>\n{shown}</figure>\n",
                escape(caption),
                names.join(", ")
            );
            files.extend(made);
        }
    }
    files.push((REPORT.into(), html + "</html>\n"));
    Ok(files)
}
