//! A lattice as a crystal file gives it: in a cell with vectors, which may hold only a layer, and
//! with positions that may not suit distances.

use std::sync::Arc;

use super::frame::{Frame, Placement, dot};
use super::geometry::Geometry;
use super::translations::{Translations, along};
use super::{Bond, Lattice, Link, Site, check_dimension, validate};
use crate::error::Error;

impl Placement {
    /// The Cartesian point with these coordinates in the cell.
    fn point(&self, coordinates: &[f64]) -> Vec<f64> {
        let component =
            |x: usize| self.vectors.iter().zip(coordinates).map(|(v, c)| c * v[x]).sum();
        (0..self.vectors.len()).map(component).collect()
    }

    /// The layer seen from above, in the cell that its own translations span.
    fn projected(&self, translations: &Translations, axes: &[usize]) -> Self {
        let as_doubles = |cell: &[i128]| cell.iter().map(|&x| x as f64).collect::<Vec<_>>();
        let basis = translations.basis.iter().flatten();
        let edges: Vec<Vec<f64>> = basis.map(|step| self.point(&as_doubles(step))).collect();
        // Gram and Schmidt give a frame in the layer, in which the edges form a triangle.
        let mut frame: Vec<Vec<f64>> = Vec::new();
        for edge in &edges {
            let mut rest = edge.clone();
            for unit in &frame {
                let overlap = dot(&rest, unit);
                rest.iter_mut().zip(unit).for_each(|(x, u)| *x -= overlap * u);
            }
            let length = dot(&rest, &rest).sqrt();
            frame.push(rest.iter().map(|x| x / length).collect());
        }
        let in_frame = |point: &Vec<f64>| frame.iter().map(|unit| dot(point, unit)).collect();
        let vectors: Vec<Vec<f64>> = edges.iter().map(in_frame).collect();
        let mut positions = Vec::new();
        let mut heights = Vec::new();
        for (position, cell) in self.positions.iter().zip(translations.cells.iter().flatten()) {
            let in_layer: Vec<f64> =
                position.iter().zip(as_doubles(cell)).map(|(x, c)| x + c).collect();
            let mut height = self.point(&in_layer);
            let mut place: Vec<f64> = in_frame(&height);
            for (along, unit) in place.iter().zip(&frame) {
                height.iter_mut().zip(unit).for_each(|(x, u)| *x -= along * u);
            }
            heights.push(height);
            for a in (0..axes.len()).rev() {
                let later: f64 = (a + 1..axes.len()).map(|b| place[b] * vectors[b][a]).sum();
                place[a] = (place[a] - later) / vectors[a][a];
            }
            positions
                .push(place.iter().zip(axes).map(|(x, &axis)| x - cell[axis] as f64).collect());
        }
        Self { vectors, positions, heights }
    }
}

impl Lattice {
    /// The lattice with positions, which μ₂, ξ, shells and waves need. `vectors` are the Cartesian
    /// edges of the cell, and `positions` place each site in terms of those.
    ///
    /// Distances are exact if the positions, and the scalar products of the vectors in units of the
    /// shortest bond, are simple fractions to 7 digits. ξ needs that, and that symmetry leave no site
    /// a preferred direction.
    pub fn with_positions(
        self,
        vectors: &[Vec<f64>],
        positions: &[Vec<f64>],
    ) -> Result<Self, Error> {
        let placement =
            Placement { vectors: vectors.into(), positions: positions.into(), heights: Vec::new() };
        let frame = placement.check_shape(&self).and_then(|()| Frame::of(&self, &placement));
        Ok(self.with_frame(frame.map_err(Error::InvalidLattice)?.into()))
    }

    pub(super) fn with_frame(self, frame: Arc<Frame>) -> Self {
        let geometry = Geometry::checked(&self, &frame);
        let unfit_positions = geometry.as_ref().err().cloned();
        Self { frame: Some(frame), positions: geometry.ok(), unfit_positions, ..self }
    }

    /// [`new`](Self::new) with [positions](Self::with_positions). Bonds that fill only a layer or a
    /// chain give a lattice of that dimension. Positions that do not suit distances are set aside.
    pub(crate) fn of_crystal(
        name: &str,
        dimension: usize,
        sites: &[String],
        bonds: &[Bond],
        placement: Placement,
    ) -> Result<Self, Error> {
        check_dimension(dimension)?;
        let sites: Vec<&str> = sites.iter().map(String::as_str).collect();
        let graph = validate::graph(name, dimension, &sites, bonds);
        graph
            .and_then(|graph| Self::placed(graph, &sites, placement))
            .map_err(Error::InvalidLattice)
    }

    fn placed(mut graph: Self, sites: &[&str], mut placement: Placement) -> Result<Self, String> {
        placement.check_shape(&graph)?;
        let translations = Translations::of(&graph)?;
        if let Some(axes) = translations.axes_of_layer() {
            placement = placement.projected(&translations, &axes);
            graph = graph.along_axes(&axes);
        }
        let lattice = validate::lattice(graph, sites)?;
        Ok(match Frame::of(&lattice, &placement) {
            Ok(frame) => lattice.with_frame(frame.into()),
            Err(reason) => Self { unfit_positions: Some(reason), ..lattice },
        })
    }

    /// The graph with only these coordinates of its cells.
    fn along_axes(&self, axes: &[usize]) -> Self {
        let flat =
            |link: Link| Link { to: Site { cell: along(link.to.cell, axes), ..link.to }, ..link };
        let graph = Self::assemble(
            &self.summary.name,
            axes.len(),
            axes.len(),
            &self.sites.0,
            self.links().map(flat),
        );
        Self { couplings: self.couplings.clone(), ..graph }
    }
}
