//! From an expansion that serves every N to the terms for one.

use lattice_lde_runtime::Model;
use lattice_lde_runtime::internal::Indexing;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::Expansion;
use super::hopping::{Components, Hopping, Span};
use super::kind::ExpansionKind;
use super::product::{Product, Vertices};
use super::series::Term;
use crate::error::Result;

/// A polynomial at `x`, over `divisor`. It takes few greatest common divisors, which are slow.
fn value(coefficients: &[BigRational], x: usize, divisor: BigInt) -> BigRational {
    if let ([only], true) = (coefficients, divisor.is_one()) {
        return only.clone();
    }
    let (mut common, mut sum) = (BigInt::one(), BigInt::ZERO);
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
        convert: impl Fn(&Vertices, &[BigRational]) -> Option<(Vertices, BigRational)>,
    ) -> (Vec<Term>, Vec<Span>) {
        let term = |(stored, coefficients): (&Vertices, &Vec<BigRational>)| {
            let (vertices, coefficient) = convert(stored, coefficients)?;
            let (product, edges) = (vertices.product, stored.edges(self.kind.indexing()));
            (!coefficient.is_zero())
                .then_some((vertices.ends, Term { product, edges, coefficient }))
        };
        let (mut terms, mut spans) = (Vec::new(), Vec::<Span>::new());
        for (ends, term) in self.terms.iter().filter_map(term) {
            match (ends.map(usize::from), spans.last_mut()) {
                ([0, _], _) => terms.push(term),
                (ends, Some(span)) if span.ends == ends => span.terms.push(term),
                (ends, _) => spans.push(Span { ends, terms: vec![term] }),
            }
        }
        (terms, spans)
    }

    /// The terms for a model in a field.
    pub(crate) fn hopping_of(&self, model: &Model) -> Result<Hopping> {
        model.check_has_source()?;
        self.check_serves(ExpansionKind::of_model(model))?;
        let (components, stored) = (Components(model.components()), self.kind.indexing());
        let traces: Vec<BigInt> =
            (0..=self.order / 2).map(|pairs| components.trace(pairs)).collect();
        let (terms, spans) = self.converted(|vertices, coefficients| {
            let pairs = vertices.all().map(|cumulant| stored.legs(cumulant).pairs);
            let divisor: BigInt =
                pairs.filter(|&pairs| pairs > 0).map(|pairs| &traces[pairs]).product();
            // One component has no lines across the source.
            if divisor.is_zero() {
                return None;
            }
            let position = |cumulant: usize| match components.indexing() {
                Indexing::Scalar => stored.degree(cumulant) as u8,
                Indexing::Vector => cumulant as u8,
            };
            let ends = vertices.ends.map(|end| position(end.into()));
            let product = Product::of(vertices.product.cumulants().map(position));
            Some((Vertices { ends, product }, value(coefficients, components.0 - 1, divisor)))
        });
        let (lattice, order) = (self.lattice.clone(), self.order);
        Ok(Hopping { lattice, order, components, terms, spans, is_block_sum: true })
    }

    /// The terms for any one component in a field.
    pub(crate) fn hopping(&self) -> Result<Hopping> {
        self.hopping_of(&Model::ising())
    }

    /// The terms of a zero-field expansion that have up to this many legs of the source.
    pub(crate) fn isotropic_terms(
        &self,
        components: usize,
        sources: usize,
    ) -> (Vec<Term>, Vec<Span>) {
        self.converted(|vertices, coefficients| {
            let legs: usize =
                vertices.all().map(|cumulant| Indexing::Vector.legs(cumulant).along).sum();
            (legs <= sources).then(|| (*vertices, value(coefficients, components, BigInt::one())))
        })
    }
}
