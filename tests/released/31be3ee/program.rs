// A user's program, written against the release. It names every public item at least once.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use lattice_lde::*;
use lattice_lde_codegen as codegen;
use lattice_lde_codegen::{
    Bond, Builder, Cache, Counting, Diagram, DiagramExpansion, Expansion, Form, Formula, Lattice,
    Polynomial, Shard, Source, Statistics,
};

type Outcome = std::result::Result<(), Box<dyn std::error::Error>>;

mod emitted {
    include!("emitted.rs");
}

mod emitted_tables {
    include!("emitted_tables.rs");
}

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/31be3ee").join(name)
}

#[track_caller]
fn near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found} is not {expected}");
}

fn ratio(text: &str) -> BigRational {
    text.parse().unwrap()
}

#[test]
fn emitted_source_runs() -> Outcome {
    let (physical, trial) = ([0.3, 0.1, -1.0, 0.5, 1.0], [0.5, -0.8]);
    let compiled = emitted::phi6_kagome_d2_order2::evaluator()?;
    let model = codegen::read_model(sample("phi6.toml"))?;
    let fresh = Expansion::new(&codegen::read_lattice(sample("kagome.toml"))?, 2)?.interpreter(&model)?;
    assert!(compiled.is_compiled() && compiled.model() == &model && compiled.lattice() == fresh.lattice());
    near(compiled.chi(&physical, &trial)?, fresh.chi(&physical, &trial)?);
    near(compiled.solve(&physical)?.phi, fresh.solve(&physical)?.phi);
    near(compiled.derivatives(2, &physical, &trial)?.hessian[1][0], fresh.derivatives(2, &physical, &trial)?.hessian[1][0]);
    let mut batch = [0.0; 9];
    compiled.evaluate_batch(Quantity::Phi, &physical, &trial, &mut batch)?;
    near(batch[2], fresh.phi(&physical, &trial)?);

    let tables = emitted_tables::spin1_d3_order12::evaluator()?;
    let fresh = Expansion::new(&Lattice::hypercubic(3)?, 12)?.interpreter(&Model::spin1())?;
    let (physical, trial) = ([0.3, 0.1, 0.7], [0.5, 0.6]);
    near(tables.free_energy(&physical, &trial)?, fresh.free_energy(&physical, &trial)?);
    near(tables.chi(&physical, &trial)?, fresh.chi(&physical, &trial)?);
    near(tables.derivatives(2, &physical, &trial)?.gradient[1], fresh.derivatives(2, &physical, &trial)?.gradient[1]);
    Ok(())
}

#[test]
fn stored_expansions_open_and_merge_with_new_shards() -> Outcome {
    let cubic = Lattice::hypercubic(3)?;
    let stored = [Expansion::load(sample("cubic12-part1.lde"))?, Expansion::load(sample("cubic12-part2.lde"))?];
    let fresh = Expansion::of_shard(&cubic, 12, Shard::new(2, 2)?, |fraction| assert!(fraction <= 1.0))?;
    let whole = Expansion::new(&cubic, 12)?;
    assert!(fresh.is_sibling_of(&stored[0]) && stored[1].shard() == "2/2".parse()?);
    assert_eq!(Expansion::merge(&stored)?, whole);
    assert_eq!(Expansion::merge(&[stored[0].clone(), fresh])?, whole);
    assert_eq!((whole.order(), whole.shard(), &whole.block_counts()[..4]), (12, Shard::WHOLE, &[1, 0, 0, 1][..]));

    let folder = tempfile::tempdir()?;
    let cached = Cache::new(folder.path()).expansion(&cubic, 5, |_| {}, |error| panic!("{error}"))?;
    assert_eq!(cached, whole.restricted(&cubic, 5)?);
    cached.save(folder.path().join("five.lde"))?;
    codegen::write_atomically(folder.path().join("note"), cached.to_string().as_bytes())?;
    assert_eq!(Expansion::load(folder.path().join("five.lde"))?.lattice(), cubic.summary());
    Ok(())
}

#[test]
fn models_and_lattices() -> Outcome {
    let mass = Term::new(2, "alpha").with_trial("k").with_default(Exact::logarithm(ratio("2")).unwrap());
    assert_eq!((mass.power(), mass.coupling(), mass.trial()), (2, "alpha", Some("k")));
    assert_eq!(mass.default(), Some(&"ln2".parse()?));
    let spin1 = Model::new("spin1", Field::spin(2), [mass])?;
    assert!(spin1 == Model::spin1() && spin1 == codegen::find_model("Spin-1")?);
    assert!(matches!(spin1.field(), Field::Discrete(states) if states.len() == 3));
    assert_eq!((spin1.name(), spin1.terms().len(), spin1.trial_terms()), ("spin1", 2, &[0, 1][..]));
    assert_eq!((spin1.trial_names(), spin1.trial_powers()), (vec!["j", "k"], vec![1, 2]));
    assert_eq!(spin1.with_trial(&["j"])?.physical_trial(&[1, 2, 3]), [2]);
    assert!(spin1.is_symmetric(&[1.0, 0.0, 1.0]) && spin1.has_rational_moments(&[0.into(), 0.into()]));
    assert!(*codegen::Model::phi4().field() == codegen::Field::Continuous && Model::spin(3)?.name() == "spin-3/2");
    assert_eq!(codegen::read_model(sample("crowded.toml"))?.terms()[2], codegen::Term::new(4, "phase").with_default(0));

    let quarter: Exact = ratio("1/4").into();
    assert_eq!((quarter.as_ratio(), quarter.is_zero(), quarter.significant_bits()), (Some(&ratio("1/4")), false, 3));
    assert_eq!((quarter.to_real::<f64>(53), quarter.to_string()), (0.25, "0.25".into()));

    let square = Lattice::new("mine", 2, &["A"], &[Bond::new("A", "A", &[1, 0]), Bond::new("A", "A", &[0, 1])])?;
    let LatticeSummary { name, dimension, coordination, is_bipartite, .. } = square.summary().clone();
    assert_eq!(LatticeSummary::new(&name, dimension, coordination, is_bipartite), LatticeSummary::new("mine", 2, 4, true));
    assert!(square.max_order() <= codegen::MAX_ORDER && square.check_order(24).is_ok() && codegen::MAX_DIMENSION >= 6);
    assert!(codegen::find_lattice("square", Some(2))?.is_hypercubic());
    let others = [Lattice::bcc(), Lattice::honeycomb(), Lattice::diamond(), Lattice::hypertetrahedral(3)?];
    assert_eq!(others.map(|lattice| lattice.summary().coordination), [8, 3, 4, 12]);
    assert_eq!(codegen::read_series(sample("chi.csv"))?[..2], [1.into(), 8.into()]);
    assert_eq!(codegen::read_series(sample("chi4.txt"))?[0], (-2).into());
    Ok(())
}

#[test]
fn evaluators() -> Outcome {
    let ising: Evaluator = ising_d3_order7::evaluator()?;
    assert!(available().any(|entry| entry == ("phi4", 3, 7)) && compiled(&Model::spin1(), 3, 7)?.is_some());
    assert_eq!((ising.order(), ising.bits(), ising.parse("1/2")?), (7, 53, 0.5));
    let (physical, trial, f) = ([0.23, 0.01], [0.4], -0.793_472_930_799_635);
    near(ising.evaluate(Quantity::FreeEnergy, &physical, &trial)?, f);
    near(ising.terms(Quantity::FreeEnergy, &physical, &trial)?.iter().sum(), f);
    near(ising.evaluate_inputs(Quantity::FreeEnergy, &ising.inputs(Quantity::FreeEnergy, &physical, &trial)?)?, f);
    let mut batch = [0.0; 5];
    ising.evaluate_batch_parallel(Quantity::FreeEnergy, &physical, &trial, &mut batch)?;
    near(batch[4], f);
    let Derivatives { gradient, hessian, .. } = ising.derivatives(1, &[0.1, 0.0], &[0.0])?;
    assert!(gradient == [0.0] && hessian[0][0] > 0.0);
    assert_eq!(ising.series(Series::Chi, &[0.0])?[..3], [1.0, 6.0, 30.0]);
    assert_eq!(ising.exact_series(Series::LnZ, &[0.into()])?.unwrap()[2], ratio("3/2"));
    assert_eq!(ising.exact_series(Series::Chi4, &[0.into()])?.unwrap()[0], ratio("-2"));
    assert_eq!(ising.exact_critical_kappa(&[0.into()])?, Some(ratio("413525/1936034")));

    let gaussian = Moments::new(&Model::phi4(), &[0.0, 1.0, 0.0], 2)?;
    near(f64::exp(*gaussian.ln_normalisation()), std::f64::consts::PI.sqrt());
    near(gaussian.integrals()[2] / gaussian.integrals()[0] + gaussian.mean(), 0.5);
    near(gaussian.raw()[2], gaussian.central()[2]);
    Ok(())
}

#[test]
fn solvers() -> Outcome {
    let ising = ising_d3_order7::evaluator()?;
    let (physical, solver): (_, Solver) = ([0.23, 0.0], ising.solver().scheme(Scheme::default()).vary(&["j"])?);
    let state: Solution<f64> = solver.solve(&physical)?;
    let Solution { trial, f, phi, chi, phi_diff, chi_diff, energy, specific_heat, error, kind, warnings, .. } = state.clone();
    near(phi, 0.578_982_048_497_143);
    near(chi_diff, 6.372_748_162_217_62);
    assert!(f < 0.0 && chi > 0.0 && energy < 0.0 && specific_heat > 0.0 && error > 0.0 && warnings.is_empty());
    assert!(solver.optimum(&physical)? == trial && kind.to_string() == "minimum");
    assert!((solver.finite_differences(&physical, &state, &1e-5)?.0 - phi_diff).abs() < 1e-3);
    near(solver.clone().start("j", 0.5)?.solve(&physical)?.phi, -phi);
    let boxed = solver.clone().scheme(Scheme::Global).bounds("j", -1.0, 1.0)?;
    assert_eq!(boxed.search_box(&physical)?, [[-1.0, 1.0]]);
    let kinds: Vec<Kind> = boxed.stationary(&physical)?.iter().map(|point| point.kind).collect();
    assert_eq!(kinds, [Kind::Minimum, Kind::Maximum, Kind::Minimum]);
    for scheme in [Scheme::Pms(Quantity::FreeEnergy), Scheme::Fac { terms: 1 }, Scheme::MeanField] {
        assert!(!matches!(solver.clone().scheme(scheme).solve(&physical)?.kind, Kind::Saddle | Kind::Flat));
    }
    let (point, _) = simplex(|j| ising.free_energy(&physical, j), &[-0.3], &0.05, &1e-15)?;
    assert!((point[0] - trial[0]).abs() < 1e-4);

    let critical: Critical<f64> = solver.critical_kappa(&[0.0])?;
    assert!(critical.is_continuous && critical.warnings.is_empty() && critical.physical == [critical.value, 0.0]);
    let found: Exponents<f64> = solver.exponents(&critical, &1e-4)?;
    let fits = [&found.order_parameter, &found.symmetric_susceptibility, &found.broken_susceptibility, &found.isotherm];
    assert!(fits.iter().zip([0.5, 1.0, 1.0, 3.0]).all(|(fit, exponent)| (fit.exponent - exponent).abs() < 0.02));
    assert!(found.error() < 0.1 && (found.scaling_ratio() - 1.0).abs() < 0.02);
    let fit = PowerFit::new([0.1, 0.2, 0.3, 0.4].map(|x| (x, 3.0 * x * x)).into())?;
    near(fit.amplitude * fit.exponent_with_logarithm, 6.0);
    assert!(fit.samples.len() == fit.residuals.len() && f64::abs(fit.logarithm_power) < 1e-9);
    let phi4 = phi4_d3_order7::evaluator()?;
    near(phi4.solver().critical_coupling("alpha", &[1.0, 0.0, 0.0, 25.0])?.value, -12.108_259_281_956_184);
    Ok(())
}

#[test]
fn warnings_and_errors() -> Outcome {
    let ising = ising_d3_order7::evaluator()?;
    let deep = ising.solve(&[0.43, 0.0])?;
    let Warning::Spurious { trial, f, remedy, .. } = &deep.warnings[0] else { panic!("{deep:?}") };
    let option: &'static str = remedy;
    assert!(option.starts_with("--scheme pms") && trial[0] < -2.0 && *f < -1.0);
    assert!(!matches!(&deep.warnings[0], Warning::Metastable { trial: _, f: _, .. } | Warning::NearSaddle { trial: _, .. }));
    for warning in [
        Warning::Diverging, Warning::NoNearbyMinimum, Warning::NotMinimum(Kind::Zero), Warning::FallsOutOfBox,
        Warning::Unphysical, Warning::LostPrecision, Warning::Spinodal, Warning::Inverted, Warning::OneDimension,
        Warning::NoGap, Warning::Logarithms,
    ] {
        assert!(warning != deep.warnings[0] && !warning.to_string().is_empty());
    }

    assert!(matches!("x".parse::<Exact>(), Err(Error::InvalidNumber { text, reason }) if text == "x" && !reason.is_empty()));
    assert!(matches!(Model::new("", Field::spin(1), []), Err(Error::InvalidModel(_))));
    assert!(matches!(ising.phi(&[], &[]), Err(Error::InvalidInput(_))));
    assert!(matches!(ising.chi(&[1e300, 0.0], &[0.0]), Err(Error::OutOfRange(_))));
    assert!(matches!(Moments::new(&Model::phi4(), &[0.0, 1.0, -1.0], 2), Err(Error::NotNormalisable(_))));
    assert!(matches!(ising.evaluate_batch(Quantity::Chi, &[0.1, 0.0], &[f64::NAN], &mut [0.0]), Err(Error::AtPoint(0, _))));
    let even = Expansion::new(&Lattice::hypercubic(3)?, 4)?.interpreter(&Model::spin1())?;
    assert!(matches!(even.solver().vary(&["j", "k"])?.critical_kappa(&[0.0, 0.7]), Err(Error::NoSolution(_))));
    assert!(!Error::NotConverged("it").is_bad_input() && Error::InvalidProgram("it").is_bad_input());

    assert!(matches!(Lattice::new("a", 1, &["A"], &[]), Err(codegen::Error::InvalidLattice(_))));
    assert!(matches!(Lattice::hypercubic(0), Err(codegen::Error::InvalidInput(_))));
    assert!(matches!(Expansion::load(sample("phi6.toml")), Err(codegen::Error::InvalidFile { path: _, reason: _ })));
    assert!(matches!(codegen::read_model(sample("absent")), Err(codegen::Error::Io { path: _, source: _ })));
    assert!(matches!(Error::NotConverged("it").into(), codegen::Error::Runtime(_)));
    Ok(())
}

#[test]
fn the_power_term() -> Outcome {
    let power: PowerTrial = Expansion::new(&Lattice::hypercubic(3)?, 3)?.power_trial()?.with_precision(53)?;
    assert!(PowerTrial::<f64>::TRIAL_NAMES == ["j", "k", "l", "q", "p"] && PowerTrial::<f64>::MAX_ORDER >= 9);
    let physical = [1.0, 0.0, -12.5, 25.0];
    let state = power.solve(&physical, &[0.0, -12.5, 25.0, 0.0, 1.0], &["j", "q"])?;
    let [f, phi, chi] = power.evaluate(&physical, &state.trial)?;
    near(f + phi + chi, state.f + state.phi_diff + state.chi);
    assert!(phi > 0.0 && state.trial[3] != 0.0 && state.kind == Kind::Minimum);
    Ok(())
}

#[test]
fn the_generator() -> Outcome {
    let cubic = Lattice::hypercubic(3)?;
    let expansion = Expansion::new(&cubic, 2)?;
    let builder = Builder::new().model(Model::spin1()).lattice(cubic.clone()).order(2).trial(&["j"]);
    let builder = builder.expansion(expansion.clone()).runtime_path("::lattice_lde").index("ALL");
    let Source { text, statistics, .. } = builder.generate()?;
    let Statistics { model, lattice, order, function, operations, multiplies, bytes, form, .. } = &statistics[0];
    assert!(text.contains("pub mod spin1_d3_order2") && model == "spin1" && lattice == cubic.summary() && *order == 2);
    assert!(function == "f" && multiplies < operations && *bytes > 0 && ![Form::Table, Form::Derived].contains(form) && *form == Form::Code);
    let folder = tempfile::tempdir()?;
    builder.write_to(folder.path().join("lde.rs"))?;
    let _: fn(&Builder) -> std::result::Result<PathBuf, codegen::Error> = Builder::compile;

    let found: Vec<Diagram> = codegen::diagrams(&cubic, 2)?;
    let graph: &codegen::petgraph::graph::UnGraph<(), usize> = found[0].graph();
    assert_eq!((graph.node_count(), found[0].edge_list().len(), found[0].edges(), found[0].is_simple()), (2, 1, 1, true));
    assert_eq!((found[0].lattice_constant(), found[2].multiplicity()), (&ratio("3"), ratio("30")));
    let polynomials: Vec<Polynomial> = expansion.polynomials()?;
    assert_eq!(polynomials[1].terms().collect::<Vec<_>>(), [(&[0, 2][..], &ratio("3"))]);
    assert_eq!(DiagramExpansion::new(&cubic, 2, Counting::Correct)?.polynomials(), polynomials);
    assert_eq!(DiagramExpansion::new(&cubic, 2, Counting::AsPrinted)?.interpreter(&Model::ising(), 1)?.order(), 1);

    let in_d: Formula = codegen::critical_kappa_in_dimension(&Model::ising(), Some(&[0.into()]), 2)?;
    assert_eq!((in_d.to_string(), in_d.variables()), ("1/(2*d - 1)".into(), vec!["d".into()]));
    assert_eq!(Formula::from(in_d.evaluate(&[ratio("3")]).unwrap()).latex(), "\\frac{1}{5}");
    Formula::check_order_in_alpha(2).and(Formula::check_order_of_terms(&Model::ising(), 2))?;
    assert_eq!(expansion.critical_kappa_in_alpha(&Model::spin1())?.variables(), ["exp(-alpha)"]);
    assert_eq!(expansion.free_energy_terms(&Model::ising())?[0].to_string(), "3*kappa*m1^2 + dj*m1");
    Ok(())
}

/// A number type of the user's own, with only the required methods.
#[derive(Clone)]
struct Single(f32);

impl Number for Single {
    fn ratio(&self, value: &BigRational) -> Self {
        Self(0f64.ratio(value) as f32)
    }
    fn negate(&mut self) {
        self.0 = -self.0;
    }
    fn increase(&mut self, a: &Self) {
        self.0 += a.0;
    }
    fn decrease(&mut self, a: &Self) {
        self.0 -= a.0;
    }
    fn scale(&mut self, a: &Self) {
        self.0 *= a.0;
    }
}

fn generic_formula<T: Real>(bits: u32) -> f64 {
    let x = T::with_bits(4.0, bits);
    assert!(x.bits() == bits && x.is_finite() && x.sign() == 1 && x.epsilon() < x);
    x.sqrt().times(&x.real(3.0)).plus(&x.fraction(1, 2)).over(&x).ln().exp().negated().abs().to_f64()
}

#[test]
fn traits() {
    fn is_shareable<T: Send + Sync + Clone + std::fmt::Debug + Unpin + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<(Evaluator, Solver<'static>, PowerTrial, Solution<f64>, Model, Warning, Error)>();
    is_shareable::<(Builder, Expansion, Lattice, Cache, Formula, Extrapolation, Moments<f64>)>();
    assert_eq!(Single(2.0).times(&Single(0.0).integer(3)).minus(&Single(1.0)).0, 5.0);
    near(generic_formula::<f64>(53), 1.625);
}

#[test]
#[cfg(feature = "multiprecision")]
fn multiprecision() -> Outcome {
    near(generic_formula::<rug::Float>(MAX_BITS.min(100)), 1.625);
    let precise: Evaluator<Float> = ising_d3_order7::evaluator()?.with_precision(256)?;
    let state = precise.solve(&[precise.parse("0.23")?, precise.parse("0")?])?;
    assert!(state.phi.to_string().starts_with("5.78982048497142634136795900709368962"));

    let bcc = Expansion::new(&Lattice::bcc(), 14)?.interpreter(&Model::ising())?.with_precision::<Float>(256)?;
    let (mut bias, zero) = (Bias::default(), [Float::new(256)]);
    (bias.kappa_c, bias.correction) = (None, None);
    bias.check()?;
    let Extrapolation { best, statement, history, methods, sequence, warnings, .. } = bcc.extrapolate(&zero, bias)?;
    let Estimates { kappa_c, gamma, beta, delta, .. } = best;
    let Estimate { value, error, .. } = gamma.unwrap();
    assert!((value - 1.237).abs() < 3.0 * error && kappa_c.and(beta).and(delta).is_some());
    assert!(!statement.is_empty() && warnings.is_empty() && history[0].0 >= Extrapolation::MIN_ORDER);
    let known = [Method::Ratio, Method::CoherentAnomaly, Method::DlogPade, Method::FirstOrder, Method::SecondOrder];
    assert!(known.iter().all(|known| methods.iter().any(|(method, _)| method == known)));
    let SequencePoint { order, kappa_c, chi_amplitude, phi_amplitude: _, .. } = sequence[0];
    assert!((order, kappa_c, chi_amplitude) == (1, 0.125, 1.0) && Method::Confluent.to_string() == "confluent");
    let alone = extrapolate(&bcc.series(Series::Chi, &zero)?, None, bias)?;
    assert!(alone.best.beta.is_none() && Extrapolation::MAX_ORDER >= 48);
    Ok(())
}
