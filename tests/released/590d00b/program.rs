// A user's program, written against the release. It names every public item that the release added.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use lattice_lde::system::{self, *};
use lattice_lde::{
    Bias, Estimate, Estimation, Estimator, Exact, Field, HoppingSeries, Kind, LatticeSummary, Model, Phase, Potential,
    Quantity, Remedy, Scheme, Series, Transition, Warning,
};
use lattice_lde_codegen as codegen;
use lattice_lde_codegen::{Bond, Builder, Cache, Form, Shard};

type Outcome = std::result::Result<(), Box<dyn std::error::Error>>;

mod emitted {
    include!("emitted.rs");
}

mod emitted_time {
    include!("emitted_time.rs");
}

mod emitted_tables {
    include!("emitted_tables.rs");
}

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/590d00b").join(name)
}

#[track_caller]
fn near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found} is not {expected}");
}

#[track_caller]
fn covers(found: Option<Estimate>, truth: f64) {
    let Estimate { value, error, .. } = found.unwrap();
    assert!((value - truth).abs() <= 2.0 * error, "{value} ± {error} is not {truth}");
}

fn uncached(model: &str, lattice: &str, order: usize) -> std::result::Result<System, Error> {
    System::named(model, lattice, None, order)?.with_expansions(Expansions::uncached())
}

fn at(values: &[(&str, f64)]) -> Parameters {
    values.iter().fold(Parameters::new(), |at, &(name, value)| at.with(name, value).unwrap())
}

#[test]
fn emitted_source_runs() -> Outcome {
    let kagome = codegen::read_lattice(sample("kagome.toml"))?;
    let plane = Lattice::hypercubic(2)?;
    let higgs = codegen::read_model(sample("higgs.toml"))?;
    for (compiled, lattice, kind, physical, trial) in [
        (emitted::spin1_kagome_d2_order2::evaluator()?, &kagome, ExpansionKind::Scalar, &[0.3, 0.1, 0.7][..], &[0.5][..]),
        (emitted::rotor_o5_kagome_d2_order2::evaluator()?, &kagome, ExpansionKind::Vector, &[0.3, 0.1], &[0.5]),
        (emitted_time::xy_d2_nt2_order2::evaluator()?, &plane.with_time(Some(2))?, ExpansionKind::Charged, &[0.3, 0.1, 1.2, 0.4], &[0.5]),
        (emitted_time::ising_d2_nt2_order2::evaluator()?, &plane.with_time(Some(2))?, ExpansionKind::Scalar, &[0.3, 0.1, 1.2], &[0.5]),
        (emitted_tables::higgs_o4_d1_order10::evaluator()?, &Lattice::hypercubic(1)?, ExpansionKind::Vector, &[0.1, 0.1, -1.0, 1.0, 0.1], &[0.5]),
    ] {
        let fresh = Expansion::of_kind(lattice, compiled.order(), kind)?.interpreter(compiled.model())?;
        assert!(compiled.is_compiled() && compiled.lattice().has_time() == lattice.summary().has_time());
        near(compiled.free_energy(physical, trial)?, fresh.free_energy(physical, trial)?);
        near(compiled.chi(physical, trial)?, fresh.chi(physical, trial)?);
        near(compiled.derivatives(1, physical, trial)?.hessian[0][0], fresh.derivatives(1, physical, trial)?.hessian[0][0]);
        let mut batch = [0.0; 9];
        compiled.evaluate_batch(Quantity::Phi, physical, trial, &mut batch)?;
        near(batch[8], fresh.phi(physical, trial)?);
        near(compiled.potential()?.value(physical, &0.2)?, fresh.potential()?.value(physical, &0.2)?);
        near(compiled.potential()?.source(physical, &0.2)?, fresh.potential()?.source(physical, &0.2)?);
    }
    let tables = emitted_tables::higgs_o4_d1_order10::evaluator()?;
    assert_eq!(tables.model(), &higgs.with_trial(&["j"])?);
    assert_eq!(Estimator::new(&tables.potential()?)?.estimate(&[0.1, 0.0, -1.0, 1.0, 0.1])?.phase, Phase::Symmetric);

    let xy = emitted_time::xy_d2_nt2_order2::evaluator()?;
    let f = |mu: f64| xy.free_energy(&[0.3, 0.1, 1.2, mu], &[0.5]);
    assert!((xy.density(&[0.3, 0.1, 1.2, 0.4], &[0.5])? + (f(0.4001)? - f(0.3999)?) / 2e-4).abs() < 1e-7);
    assert!(xy.solve(&[0.3, 0.1, 1.2, 0.4])?.density.is_some());
    Ok(())
}

#[test]
fn stored_expansions_open_and_merge_with_new_shards() -> Outcome {
    let (plane, never) = (Lattice::hypercubic(2)?, AtomicBool::new(false));
    let (cubic, kagome) = (Lattice::hypercubic(3)?, codegen::read_lattice(sample("kagome.toml"))?);
    for (name, lattice, order, kind) in [
        ("vector", &cubic, 6, ExpansionKind::Vector),
        ("zero-field", &plane, 6, ExpansionKind::ZeroField),
        ("two-point", &kagome, 6, ExpansionKind::TwoPoint),
        ("scalar-pairs", &plane, 5, ExpansionKind::ScalarPairs),
        ("vector-pairs", &plane, 4, ExpansionKind::VectorPairs),
        ("scalar-time", &cubic.with_time(None)?, 6, ExpansionKind::default()),
        ("vector-nt2", &plane.with_time(Some(2))?, 4, ExpansionKind::Vector),
        ("charged-nt3", &plane.with_time(Some(3))?, 4, ExpansionKind::Charged),
    ] {
        let stored = Expansion::load(sample(&format!("{name}.lde")))?;
        assert_eq!(stored, Expansion::of_kind(lattice, order, kind)?, "{name}");
        assert!(stored.kind() == kind && kind.name().parse::<ExpansionKind>()?.to_string() == kind.name());
        if ["vector", "charged-nt3"].contains(&name) {
            let parts = [1, 2].map(|part| sample(&format!("{name}-part{part}.lde")));
            let fresh = Expansion::shard_of_kind(lattice, order, kind, Shard::new(2, 2)?, |_| {}, &never)?;
            assert_eq!(Expansion::merge(&[Expansion::load(&parts[0])?, fresh])?, stored);
            assert_eq!(Expansions::merge_files(&parts)?, stored);
        }
    }
    let folder = tempfile::tempdir()?;
    let cached = Cache::new(folder.path()).expansion_of_kind(&cubic, 3, ExpansionKind::Vector, |_| {}, |_| {}, &never)?;
    assert_eq!(cached.order(), 3);
    let stopped = Expansion::shard_of_kind(&cubic, 12, ExpansionKind::Vector, Shard::WHOLE, |_| {}, &AtomicBool::new(true));
    assert!(matches!(stopped, Err(codegen::Error::Cancelled)) && !codegen::Error::Overflow.to_string().is_empty());
    Ok(())
}

#[test]
fn models_lattices_and_series() -> Outcome {
    assert!(Model::xy() == Model::vector(2)? && Model::heisenberg().components() == 3 && Model::saw().components() == 0);
    let rotor = codegen::parse_model(&std::fs::read_to_string(sample("rotor.toml"))?)?;
    assert!(rotor == Model::unit_vector("rotor", 5)? && *rotor.field() == Field::UnitVector && Model::MAX_COMPONENTS >= 64);
    assert_eq!(Model::phi4().with_components(2)?.label(), "phi4-o2");
    assert_eq!(codegen::find_model_with("phi4", Some(4))?, codegen::find_model("phi4-o4")?);
    assert!(ExpansionKind::of_model(&rotor).serves(ExpansionKind::Scalar));
    assert_eq!(ExpansionKind::of_series(Series::Mu2), ExpansionKind::TwoPoint);

    let bonds = [Bond::new("A", "A", &[1, 0]), Bond::new("A", "A", &[0, 1])];
    let bare = Lattice::new("mine", 2, &["A"], &bonds)?;
    assert!(bare.check_positions().is_err() && bare.site_volume().is_none());
    let square = bare.with_positions(&[vec![1.0, 0.0], vec![0.0, 1.0]], &[vec![0.0, 0.0]])?;
    assert!(square.site_volume() == Some(1.0) && ExpansionKind::Vector.max_order(&square) >= 17);
    ExpansionKind::TwoPoint.check(&square, 24)?;
    near(codegen::parse_lattice(&std::fs::read_to_string(sample("kagome.toml"))?)?.site_volume().unwrap(), 2.0 / 3f64.sqrt());
    let warm = Lattice::hypercubic(4)?.with_time(Some(6))?;
    let summary: &LatticeSummary = warm.summary();
    assert!(summary.has_time() && summary.period() == Some(6) && summary.loop_length() == Some(4) && Lattice::MAX_PERIOD >= 1024);

    // Walks on the square lattice.
    let walks: HoppingSeries = Expansion::of_kind(&square, 4, ExpansionKind::TwoPoint)?.series(&Model::saw(), Series::Mu2)?;
    assert_eq!((walks.order(), walks.coefficients(&[0.0])?), (4, vec![0.0, 4.0, 32.0, 164.0, 704.0]));
    assert_eq!(walks.exact_coefficients(&[0.into()])?.unwrap()[3], "164".parse()?);
    assert_eq!((Series::Mu2.name(), Quantity::Chi.name(), Scheme::MeanField.name(), Form::Table.name()), ("mu2", "chi", "mean-field", "table"));

    let even = PowerSeries::read(sample("even.txt"))?;
    assert_eq!((even.terms(), even.first_power(), even.step(), even.coefficients(2)?), (16, 2, 2, &[1.into(), 2.into()][..]));
    assert!(even.to_string().contains("16 terms") && PowerSeries::MAX_POWER >= 48);
    assert_eq!(PowerSeries::from_terms(&["1", "1/2"]).terms(), PowerSeries::from(vec![Exact::from(1), Exact::from(2)]).terms());
    let found = Extrapolate::new().of_power_series(&even, None, &[], Precision::DOUBLE)?.last.unwrap();
    assert!((found.best.kappa_c.unwrap().value - 0.5).abs() < 1e-6);
    let geometric: Vec<Exact> = (0..12).map(|n| Exact::from((n + 1) << n)).collect();
    assert_eq!(Extrapolate::new().of_series(&geometric, None, &[10, 11], Precision::DOUBLE)?.rows.len(), 2);

    let source = Builder::new().model(Model::xy()).lattice(warm).order(1).generate()?;
    assert!(source.text.contains("pub mod xy_d4_nt6_order1"));
    Ok(())
}

#[test]
fn potentials_and_estimates() -> Outcome {
    let chain = Expansion::of_kind(&Lattice::hypercubic(1)?, 12, ExpansionKind::ScalarPairs)?;
    let potential: Potential = chain.potential(&Model::ising())?.with_precision(53)?;
    assert!(potential.model() == &Model::ising() && potential.lattice().dimension == 1 && potential.order() >= Estimator::MIN_ORDER);
    near(potential.source(&[0.0, 0.0], &0.5)?, -0.5f64.atanh());
    near(potential.value_terms(&[0.1, 0.0], &0.5)?.iter().sum(), potential.value(&[0.1, 0.0], &0.5)?);
    near(potential.source_terms(&[0.1, 0.0], &0.5)?.iter().sum(), potential.source(&[0.1, 0.0], &0.5)?);

    let estimator = System::new(Model::ising(), Lattice::hypercubic(1)?, 12)?.estimator(Monitor::new())?;
    let found: Estimation = estimator.estimate(&[0.3, 0.0])?;
    assert!(found.values().len() >= 5 && found.charge_values().is_empty() && !found.has_time());
    let Estimation { f, phi, chi, energy, specific_heat, xi, density, phase_cost, phase, warnings, .. } = found;
    let t = 0.3f64.tanh();
    covers(f, -(2.0 * 0.3f64.cosh()).ln());
    covers(phi, 0.0);
    covers(chi, 0.6f64.exp());
    covers(energy, -t);
    covers(specific_heat, 0.09 * (1.0 - t * t));
    covers(xi, t.sqrt() / (1.0 - t));
    assert!(density.is_none() && phase_cost.is_none() && warnings.is_empty() && phase.to_string() == "symmetric");
    assert!(![Phase::Ordered, Phase::Polarised, Phase::Antiferromagnetic, Phase::Undecided].contains(&phase));

    // Francesconi, Holzmann, Lucini and Rago, arXiv:1910.11026
    let gas = System::named("phi4-o2", "hypercubic", Some(4), 7)?.with_expansions(Expansions::uncached())?;
    let found = gas.run(&EstimateState, &at(&[("alpha", 4.5), ("g", 0.25), ("mu", 0.6)]), Precision::DOUBLE)?;
    assert!(found.has_time() && found.charge_values().len() == 2);
    covers(found.phase_cost, 6.343e-3);
    Ok(())
}

#[test]
fn systems() -> Outcome {
    let ising = uncached("ising", "cubic", 7)?;
    assert!(!ising.has_evaluator() && ising.evaluator(Monitor::default())?.is_compiled() && ising.has_evaluator());
    assert!(ising.model().name() == "ising" && ising.lattice().is_hypercubic() && ising.with_order(3)?.order() == 3);
    ising.check_expansion()?;
    assert_eq!(ising.expansion(Monitor::new())?.kind(), ExpansionKind::Scalar);
    assert!(ising.expansions().take_warnings().is_empty() && ising.row().get("order").to_f64() == Some(7.0));
    let rules: [OrderRule; 2] = [EstimateState::default_order_of, Extrapolate::default_order];
    assert!(rules.iter().all(|&rule| ising.with_default_order(rule).unwrap().order() >= 10));
    assert!(EstimateState::default_order(ising.lattice(), &Expansions::cached()) >= 10);
    assert_eq!(ising.with_time(Some(4))?.lattice().summary().period(), Some(4));
    let folder = tempfile::tempdir()?;
    let file = Expansions::cached_in(folder.path()).with_file(sample("vector.lde"))?;
    assert_eq!(file.lattice(), Expansions::from_file(sample("vector.lde"))?.lattice());
    assert!(!uncached("xy", "cubic", 6)?.with_expansions(file)?.evaluator(Monitor::new())?.is_compiled());

    let given = Parameters::new().with("kappa", "0.23")?.with("source", 0.01)?.with("j", "2/5".into_exact()?)?;
    assert_eq!(given.get("kappa"), Some(&"23/100".parse()?));
    let Slices { physical, trial, .. } = ising.slices(&given)?;
    assert_eq!((physical, trial), (vec![0.23, 0.01], vec![0.4]));
    let answer: Answer<Evaluation> = ising.run(&Evaluate, &given, Precision::digits(20)?)?;
    let Answer { result: Evaluation { f, phi, chi, density, .. }, warnings, .. } = answer;
    assert!(f.to_string() == "-0.79347293079963522238" && f.digits() == 20 && f.to_decimal(3) == "-0.793");
    assert!(f.as_fraction().is_none() && phi.to_f64() < 0.0 && chi.to_f64() > 0.0 && density.is_none() && warnings.is_empty());
    #[cfg(feature = "multiprecision")]
    assert!(USES_GMP && f.to_float() < 0);
    near(ising.run(&EvaluateTerms, &given, Precision::DOUBLE)?.iter().map(|term| term.f.to_f64()).sum(), f.to_f64());
    assert!(Precision::checked(Precision::MAX_BITS)?.with_digits(Precision::MAX_DIGITS)?.bits() >= 8192);

    let columns = Columns::new(&ising, &[("kappa", &[0.23]), ("source", &[0.01]), ("j", &[0.0, 0.4])], 2)?;
    let mut batch = [0.0];
    assert!(columns.evaluate(Quantity::FreeEnergy, 1, &mut batch)?.is_empty() && columns.system().order() == 7);
    near(batch[0], f.to_f64());
    Ok(())
}

#[test]
fn calculations() -> Outcome {
    let (ising, none, double) = (uncached("ising", "cubic", 7)?, Parameters::new(), Precision::DOUBLE);
    let broken = at(&[("kappa", 0.23)]);
    let solve = Solve::new().scheme(Scheme::Global).vary(["j"]).bounds("j", -1.0, 1.0);
    let state: State = ising.run(&solve.clone().finite_differences("1e-10".parse()?), &broken, Precision::checked(256)?)?.result;
    let State { trial, f, phi, chi, phi_diff, chi_diff, energy, specific_heat, density, error, kind, phi_fd, chi_fd, search_box, .. } = state;
    near(phi.to_f64(), 0.578_982_048_497_143);
    assert!((phi_fd.unwrap().to_f64() - phi_diff.to_f64()).abs() + (chi_fd.unwrap().to_f64() - chi_diff.to_f64()).abs() < 1e-6);
    assert!([&f, &energy].iter().all(|value| value.to_f64() < 0.0) && [chi, specific_heat, error].iter().all(|value| value.to_f64() > 0.0));
    let values: &TrialValues = &trial;
    assert!(values.get("j") == Some(&values["j"]) && values.iter().count() == 1);
    assert!(density.is_none() && kind == Kind::Minimum && search_box == [("j".to_string(), [-1.0, 1.0])]);
    let StationaryPoints { points, search_box, .. } = ising.run(&FindStationary(solve), &broken, double)?.result;
    let StationaryPoint { trial: _, f: lowest, phi: _, chi: _, error: _, kind, .. } = &points[0];
    assert!(points.len() == 3 && search_box.len() == 1 && *kind == Kind::Minimum);
    near(lowest.to_f64(), f.to_f64());

    let critical = FindCritical::new().vary(["j"]).solve_for("kappa").latex(true);
    let CriticalPoint { parameter, value, exact, transition, .. } = ising.run(&critical, &none, double)?.result;
    near(value.to_f64(), 413_525.0 / 1_936_034.0);
    assert!(parameter == "kappa" && exact.unwrap().to_string() == "413525/1936034" && transition.to_string() == "continuous");
    assert!(![Transition::FirstOrder, Transition::Doubtful, Transition::None].contains(&transition));
    assert_eq!(ising.evaluator(Monitor::new())?.solver().critical("kappa", &[0.0, 0.0])?.transition, Transition::Continuous);
    let fit = FitExponents::new(critical).window("1e-4".parse()?);
    let FittedExponents { critical, beta, gamma, gamma_broken, delta, scaling, error, .. } = ising.run(&fit, &none, double)?.result;
    let FittedExponent { pure, with_logarithm, .. } = beta;
    let found = [pure, with_logarithm, gamma.pure, gamma_broken.pure, delta.pure, scaling, error];
    assert!(critical.value == value && found.iter().zip([0.5, 0.5, 1.0, 1.0, 3.0, 1.0, 0.0]).all(|(found, known)| (found.to_f64() - known).abs() < 0.1));
    let spin1 = uncached("spin1", "cubic", 1)?;
    let formula: Formula = spin1.run(&CriticalFormula::IN_DIMENSION.latex(true), &none, double)?.result;
    assert_eq!(formula.to_string(), "1/d");
    for (wanted, variables) in [(CriticalFormula::IN_ALPHA, 1), (CriticalFormula::IN_BOTH, 2)] {
        assert_eq!(spin1.run(&wanted, &none, double)?.variables().len(), variables);
    }

    let points = ising.run(&EvaluatePotential::at([0.5])?, &at(&[("kappa", 0.0)]), double)?;
    let PotentialPoint { m, potential, source_at_m, .. } = &points[0];
    near(source_at_m.to_f64(), -m.to_f64().atanh());
    near(potential.to_f64(), 0.75 * 0.75f64.ln() + 0.25 * 0.25f64.ln());
    assert_eq!(ising.run(&ExpandSeries(Series::Mu2), &none, double)?[2].as_fraction(), Some(&"72".parse()?));
    let extrapolate = Extrapolate::new().bias(Bias::default()).listing(Listing::default());
    let best = uncached("ising", "square", 12)?.run(&extrapolate, &none, double)?.best;
    covers(best.nu, 1.0);
    assert!(best.eta.is_some() && best.g4.is_some() && ![Listing::Methods, Listing::Sequence].contains(&Listing::Best));
    assert!(Row::new().with_estimates("error", &best).get("gamma_error").to_f64().is_some());
    Ok(())
}

struct Shouting;

impl Wording for Shouting {
    fn remedy(&self, remedy: Remedy) -> String {
        remedy.tag().to_uppercase()
    }
    fn parameter(&self, name: &str) -> String {
        name.to_uppercase()
    }
}

fn rows_of<C: Calculation>(study: Study, calculation: &C) -> std::result::Result<Report<C::Output>, Error> {
    study.run(calculation, Monitor::new())
}

#[test]
fn scans_and_tables() -> Outcome {
    let ising = uncached("ising", "bcc", 3)?;
    let (seen, cancel) = (Mutex::new(Vec::new()), AtomicBool::new(false));
    let record = |Progress { stage, fraction, .. }: Progress| seen.lock().unwrap().push((stage, fraction));
    let cases = [at(&[("kappa", 0.1)]), at(&[("kappa", 0.2)])];
    let answers = ising.scan(&Solve::new(), &cases, Precision::DOUBLE, Monitor::new().on_progress(&record).cancelled_by(&cancel))?;
    assert!(answers.iter().all(|answer| answer.is_ok()) && seen.lock().unwrap().contains(&(Stage::Computing(2), 1.0)));
    assert!(seen.lock().unwrap().iter().any(|(stage, _)| *stage == Stage::Expanding(3)));

    Study::check_size(Study::MAX_CASES)?;
    let study = Study::new(vec![ising.clone()], Grid::new().with("kappa", [0.1, 0.2])?, vec![Precision::DOUBLE]);
    let mut report = rows_of(study, &Solve::new().bounds("j", -0.01, 0.01))?;
    let Message { is_failure, text, .. } = &report.messages(&Plain)[0];
    assert!(*is_failure && text.contains("kappa = 0.2"));
    report.fill_gaps();
    let Report { rows, varying, results, failures, is_cancelled, last, .. } = report;
    assert!(rows.len() == 2 && varying == ["kappa"] && results.contains(&"phi".into()) && failures == 1 && !is_cancelled && last.is_none());
    assert!(Row::columns(&rows).contains(&"kind") && Row::is_constant(&rows, "model") && rows[1].get("warnings").text(9) == "no-solution");
    assert_eq!(rows_of(Study::of_cases(ising.clone(), cases.into(), Precision::DOUBLE), &Evaluate)?.rows.len(), 2);

    let row = Row::of_lattice(ising.lattice().summary(), 3).with("third", Value::rounded(&(1.0 / 3.0), 2)).with_estimate("x", "error", None);
    let row = row.join(Row::new().with("count", 2usize).with("half", Cell::rounded(&0.5, 3)).with("flag", Cell::Flag(true)));
    assert!(matches!(row.get("third"), Cell::Real(value) if value.to_string() == "0.33") && *row.get("x_error") == Cell::Missing);
    assert!(*row.get("lattice") == Cell::Text("bcc".into()) && *row.get("count") == Cell::Integer(2) && row.cells().count() == 9);
    assert_eq!(Row::of_expansion(&Expansion::load(sample("vector.lde"))?).get("kind"), &Cell::from("vector"));
    Ok(())
}

#[test]
fn warnings_and_errors() -> Outcome {
    let ising = uncached("ising", "cubic", 7)?;
    let failure = |given: &[(&str, f64)]| ising.run(&Solve::new(), &at(given), Precision::DOUBLE).unwrap_err();
    assert!(matches!(failure(&[]), Error::MissingParameter { model, name } if model == "ising" && name == "kappa"));
    assert!(matches!(failure(&[("h", 1.0)]), Error::UnknownParameter { model: _, name, known } if name == "h" && !known.is_empty()));
    assert!(failure(&[]).is_bad_input() && failure(&[]).message(&Shouting).contains("KAPPA"));
    assert!(matches!(ising.run(&FindCritical::new().solve_for("kappa"), &at(&[("kappa", 1.0)]), Precision::DOUBLE), Err(Error::SolvedFor(_))));
    assert!(matches!(System::named("potts", "cubic", None, 7), Err(Error::Generator(_))));
    assert!(matches!(Parameters::new().with("kappa", "x"), Err(Error::About(name, cause)) if name == "kappa" && matches!(*cause, Error::Runtime(_))));
    assert!(Error::Unsettled(53).remedies() == [Remedy::MoreBits] && !system::Error::Cancelled.is_bad_input());
    let runtime = lattice_lde::Error::NotConverged("it");
    assert!(runtime.remedies().is_empty() && runtime.message(|remedy| remedy.to_string()).contains("it"));

    let deep = ising.run(&Solve::new(), &at(&[("kappa", 0.43)]), Precision::DOUBLE)?;
    let Warning::Spurious { remedies, .. } = &deep.warnings[0] else { panic!("{deep:?}") };
    assert!(*remedies == deep.warnings[0].remedies() && matches!(remedies[0], Remedy::UseScheme(Scheme::Pms(_))));
    assert!(deep.warnings[0].message(|remedy| Shouting.remedy(remedy)).contains("USE-SCHEME"));
    assert!(!matches!(deep.warnings[0], Warning::ShortSeries { loop_length: _, needed: _, .. } | Warning::ZeroTemperature { period: _, .. }));
    for (warning, tag) in [
        (Warning::PrecisionRaised { asked: 53, digits: 10, used: 170 }, "precision-raised"),
        (Warning::AtLimit { values: vec![("chi".into(), f64::INFINITY)], bits: 53 }, "at-limit"),
        (Warning::CacheBypassed("why".into()), "cache-bypassed"),
        (Warning::UnusedTerms(48), "unused-terms"),
        (Warning::OffModel, "off-model"),
        (Warning::Unresolved(vec!["chi"]), "unresolved"),
        (Warning::Undecided, "undecided"),
        (Warning::Staggered, "staggered"),
        (Warning::Crossover, "crossover"),
        (Warning::Disagreement, "disagreement"),
        (Warning::Doubtful, "doubtful"),
        (Warning::NoOrder, "no-order"),
        (Warning::Goldstone, "goldstone"),
        (Warning::NoPositions("xi"), "no-positions"),
        (Warning::NoLength(vec!["nu"]), "no-length"),
    ] {
        assert!(warning.tag() == tag && !warning.to_string().is_empty(), "{warning:?} is {}", warning.tag());
    }
    for remedy in [
        Remedy::VaryOnlyJ, Remedy::UseSchemeInJ(Scheme::Global), Remedy::StartAt(0.5), Remedy::FixExponent, Remedy::OtherOrder,
        Remedy::HigherOrder, Remedy::UseEstimate,
    ] {
        assert!(!remedy.tag().is_empty() && !remedy.to_string().is_empty());
    }
    Ok(())
}

#[test]
fn the_power_term_and_traits() -> Outcome {
    let power = Expansion::new(&Lattice::hypercubic(3)?, 3)?.power_trial()?;
    let physical = [1.0, 0.0, -12.5, 25.0];
    let state = power.solver().start("p", 1.0)?.vary(&["j", "q"])?.solve(&physical)?;
    near(power.terms(Quantity::FreeEnergy, &physical, &state.trial)?.iter().sum(), state.f);

    fn is_shareable<T: Send + Sync + Clone + std::fmt::Debug + Unpin>() {}
    fn is_unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<(System, Expansions, Study, Parameters, Grid, Precision, Value, Row, Solve, FindCritical, Extrapolate)>();
    is_shareable::<(Potential, Estimator, Estimation, HoppingSeries, PowerSeries, ExpansionKind, Answer<State>)>();
    is_unwind_safe::<(Potential, Estimator, HoppingSeries, Parameters, Value)>();
    Ok(())
}
