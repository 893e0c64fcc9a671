//! A sheet of diagrams, each laid out so that distances on the page follow those in the graph.

use lattice_lde_codegen::Diagram;
use lattice_lde_codegen::petgraph::algo::dijkstra;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{COLOURS, ZOOM, font, pen, picture};
use crate::cli::failure::Result;

pub const MAX_DRAWN: usize = 1200;
const TILE: (i32, i32) = (190, 190);
const HEADER: i32 = 76;

type Point = (f64, f64);

/// Positions by stress majorisation, the best of several starts, with the longest axis level.
fn layout(diagram: &Diagram) -> Vec<Point> {
    let graph = diagram.graph();
    let row = |from| {
        let found = dijkstra(graph, from, None, |_| 1.0);
        graph.node_indices().map(|to| found[&to]).collect()
    };
    let distances: Vec<Vec<f64>> = graph.node_indices().map(row).collect();
    let count = distances.len();
    let gap = |a: Point, b: Point| (a.0 - b.0).hypot(a.1 - b.1).max(1e-9);
    let pairs = || (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
    let relax = |start: usize| {
        let spiral = |vertex: usize| ((vertex * (start + 2)) as f64 * 2.4).sin_cos();
        let mut points: Vec<Point> = (0..count).map(spiral).collect();
        for a in (0..100).flat_map(|_| 0..count) {
            let mut sum = (0.0, 0.0);
            let mut total = 0.0;
            for b in (0..count).filter(|&b| b != a) {
                let weight = distances[a][b].powi(-2);
                let stretch = distances[a][b] / gap(points[a], points[b]);
                sum.0 += weight * (points[b].0 + stretch * (points[a].0 - points[b].0));
                sum.1 += weight * (points[b].1 + stretch * (points[a].1 - points[b].1));
                total += weight;
            }
            points[a] = (sum.0 / total, sum.1 / total);
        }
        points
    };
    let stress = |points: &Vec<Point>| {
        pairs()
            .map(|(a, b)| (gap(points[a], points[b]) / distances[a][b] - 1.0).powi(2))
            .sum::<f64>()
    };
    let points =
        (0..6).map(relax).min_by(|a, b| stress(a).total_cmp(&stress(b))).unwrap_or_default();
    let length = |&(a, b): &(usize, usize)| gap(points[a], points[b]);
    let (a, b) = pairs().max_by(|p, q| length(p).total_cmp(&length(q))).unwrap_or((1, 0));
    let (sine, cosine) = (points[a].1 - points[b].1).atan2(points[a].0 - points[b].0).sin_cos();
    points.iter().map(|(x, y)| (cosine * x + sine * y, cosine * y - sine * x)).collect()
}

fn pixel((x, y): Point) -> (i32, i32) {
    ((x * f64::from(ZOOM)).round() as i32, (y * f64::from(ZOOM)).round() as i32)
}

/// Scales a layout into the picture part of a tile.
fn fit(points: &[Point]) -> Vec<Point> {
    let extent = |axis: fn(&Point) -> f64| {
        points
            .iter()
            .map(axis)
            .fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
    };
    let (x, y) = (extent(|point| point.0), extent(|point| point.1));
    let scale = (150.0 / (x.1 - x.0)).min(105.0 / (y.1 - y.0)).min(60.0);
    points
        .iter()
        .map(|p| {
            (95.0 + scale * (p.0 - (x.0 + x.1) / 2.0), 70.0 + scale * (p.1 - (y.0 + y.1) / 2.0))
        })
        .collect()
}

pub fn draw(title: &str, diagrams: &[Diagram]) -> Result<String> {
    let columns = ((diagrams.len() as f64).sqrt().ceil() as usize).clamp(4, 12);
    let rows = diagrams.len().div_ceil(columns);
    picture((TILE.0 * columns as i32, HEADER + TILE.1 * rows as i32), |area| {
        let (header, body) = area.split_vertically(HEADER * ZOOM);
        header.draw_text(title, &font(28), pixel((16.0, 12.0)))?;
        header.draw_text(
            "c: lattice constant;  b·c: multiplicity",
            &font(20),
            pixel((16.0, 46.0)),
        )?;
        let centred = font(18).pos(Pos::new(HPos::Center, VPos::Top));
        for (tile, diagram) in body.split_evenly((rows, columns)).iter().zip(diagrams) {
            let points = fit(&layout(diagram));
            for (a, b, count) in diagram.edge_list() {
                let from = points[a];
                let along = (points[b].0 - points[a].0, points[b].1 - points[a].1);
                for line in 0..count {
                    let bulge = 0.6
                        * (line as f64 - (count - 1) as f64 / 2.0)
                        * (4.0 / count as f64).min(1.0);
                    let arc = (0..=12).map(|step| {
                        let t = f64::from(step) / 12.0;
                        let across = bulge * t * (1.0 - t);
                        pixel((
                            from.0 + t * along.0 - across * along.1,
                            from.1 + t * along.1 + across * along.0,
                        ))
                    });
                    let path = if bulge == 0.0 {
                        vec![pixel(from), pixel(points[b])]
                    } else {
                        arc.collect()
                    };
                    tile.draw(&PathElement::new(path, pen(COLOURS[0], 2)))?;
                }
            }
            points.iter().try_for_each(|&point| {
                tile.draw(&Circle::new(pixel(point), 4 * ZOOM, BLACK.filled()))
            })?;
            tile.draw_text(
                &format!("c = {}", diagram.lattice_constant()),
                &centred,
                pixel((95.0, 136.0)),
            )?;
            tile.draw_text(
                &format!("b·c = {}", diagram.multiplicity()),
                &centred,
                pixel((95.0, 156.0)),
            )?;
        }
        Ok(())
    })
}
