//! From an expansion that serves every N to the terms for one.

use lattice_lde_runtime::Model;
use lattice_lde_runtime::internal::{Indexing, stop_if_cancelled};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::Expansion;
use super::bond_weight::BondWeights;
use super::choices::Channels;
use super::hopping::{Components, Hopping, Span};
use super::kind::ExpansionKind;
use super::product::{Product, Vertices};
use super::series::Summand;
use crate::error::{Result, check_plain};

/// A polynomial at `x`, over `divisor`. It takes few greatest common divisors, which are slow.
fn value(coefficients: &[BigRational], x: i64, divisor: BigInt) -> BigRational {
    if let ([only], true) = (coefficients, divisor.is_one()) {
        return only.clone();
    }
    let mut common = BigInt::one();
    let mut sum = BigInt::ZERO;
    for coefficient in coefficients {
        if !common.is_multiple_of(coefficient.denom()) {
            common = common.lcm(coefficient.denom());
        }
    }
    for coefficient in coefficients.iter().rev() {
        sum = sum * x + coefficient.numer() * (&common / coefficient.denom());
    }
    BigRational::new(sum, common * divisor)
}

impl Expansion {
    /// The terms of Φ, and those with ends, that `convert` makes of ours. It must keep their order.
    fn converted(
        &self,
        components: Components,
        bond_inputs: usize,
        convert: impl Fn(&Vertices, &[BigRational]) -> Option<(Vertices, BigRational)>,
    ) -> Hopping {
        let mut weights = BondWeights::default();
        let mut kept = Vec::new();
        for (stored, coefficients) in self.terms.iter() {
            stop_if_cancelled();
            let converted = convert(stored, coefficients).filter(|(_, value)| !value.is_zero());
            kept.extend(
                converted.map(|(vertices, value)| (vertices, stored.edges(self.labels()), value)),
            );
        }
        let mut terms = Vec::new();
        let mut spans = Vec::<Span>::new();
        // The terms that differ only in their lines on each class become one.
        for alike in kept.chunk_by(|(a, ..), (b, ..)| {
            (a.ruler, a.ends, a.product) == (b.ruler, b.ends, b.product)
        }) {
            let (Vertices { ruler, ends, product, .. }, edges, coefficient) = alike[0].clone();
            let mut term = Summand { product, edges, coefficient, weight: None };
            if self.lattice.classes().len() > 1 {
                let polynomial: Vec<_> =
                    alike.iter().map(|(key, _, value)| (key.lines, value.clone())).collect();
                let (coefficient, weight) = weights.add(&polynomial);
                term = Summand { coefficient, weight: Some(weight), ..term };
            }
            match (ends.map(usize::from), spans.last_mut()) {
                ([0, _], _) => terms.push(term),
                (ends, Some(span)) if (span.ruler, span.ends) == (ruler.into(), ends) => {
                    span.terms.push(term)
                }
                (ends, _) => spans.push(Span { ruler: ruler.into(), ends, terms: vec![term] }),
            }
        }
        let lattice = self.lattice.clone();
        Hopping {
            lattice,
            order: self.order,
            components,
            terms,
            spans,
            weights,
            bond_inputs,
            is_block_sum: true,
        }
    }

    /// The model with the parameters that this lattice gives it.
    pub(crate) fn fit(&self, model: &Model) -> Model {
        self.lattice.fit(model)
    }

    /// The terms for a model in a field.
    pub(crate) fn hopping_of(&self, model: &Model) -> Result<Hopping> {
        model.check_has_source()?;
        self.terms_along_source(model)
    }

    /// The same for walks too, whose source can only be infinitesimal.
    pub(crate) fn terms_along_source(&self, model: &Model) -> Result<Hopping> {
        let model = &self.fit(model);
        self.check_serves(ExpansionKind::of_model(model))?;
        Ok(self.terms_of(Components(model.components()), model.layout().bond_count()))
    }

    fn terms_of(&self, components: Components, bond_inputs: usize) -> Hopping {
        let stored = self.labels();
        // With a charge, the lines across are not paired up, and the cumulants stand as they are.
        let is_charged = self.kind.choices().channels == Channels::Mixed;
        let trace = |pairs| if is_charged { BigInt::one() } else { components.trace(pairs) };
        let traces: Vec<BigInt> = (0..=self.order / 2).map(trace).collect();
        let convert = |vertices: &Vertices, coefficients: &[BigRational]| {
            let pairs = vertices.all().map(|cumulant| stored.legs(cumulant).pairs);
            let divisor: BigInt =
                pairs.filter(|&pairs| pairs > 0).map(|pairs| &traces[pairs]).product();
            // One component has no lines across the source.
            if divisor.is_zero() {
                return None;
            }
            let position = |cumulant: usize| match components.indexing() {
                Indexing::Scalar => {
                    stored.position(stored.degree(cumulant), stored.split(cumulant).1) as u8
                }
                Indexing::Vector => cumulant as u8,
            };
            let ends = vertices.ends.map(|end| position(end.into()));
            let product = Product::of(vertices.product.cumulants().map(position));
            Some((
                Vertices { ends, product, ..*vertices },
                value(coefficients, components.across(), divisor),
            ))
        };
        self.converted(components, bond_inputs, convert)
    }

    /// The terms for any one component in a field, for formulas, which take no weights or time axis.
    pub(crate) fn hopping(&self) -> Result<Hopping> {
        check_plain(&self.lattice, "formulas and the trial term q|phi|^p")?;
        self.check_serves(ExpansionKind::Scalar)?;
        Ok(self.terms_of(Components::ONE, 0))
    }

    /// The terms of a zero-field expansion that have up to this many legs of the source.
    pub(crate) fn isotropic_terms(&self, model: &Model, sources: usize) -> Hopping {
        let convert = |vertices: &Vertices, coefficients: &[BigRational]| {
            let legs: usize =
                vertices.all().map(|cumulant| self.labels().legs(cumulant).along).sum();
            (legs <= sources)
                .then(|| (*vertices, value(coefficients, model.components() as i64, BigInt::one())))
        };
        self.converted(
            Components(model.components()),
            self.fit(model).layout().bond_count(),
            convert,
        )
    }
}
