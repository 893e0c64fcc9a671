//! The module `system`. CI runs these with GMP, and again without it.

mod cells;
mod estimate;
#[path = "../../examples/onsager/exact.rs"]
mod exact;
mod honesty;
mod lengths;
mod magnets;
mod patterns;
mod strips;
mod tabulated;
mod tally;
mod thermal;
mod time;
mod transitions;
mod vector;
mod waves;
mod weighted;

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex};

use lattice_lde::system::*;
use lattice_lde::{Exact, Field, Model, Scheme, Series, Term, Transition, Warning};
use rayon::prelude::*;
use serde_json::Value as Json;

fn system(model: &str, lattice: &str, order: usize) -> System {
    let system = System::named(model, lattice, None, order).unwrap();
    system.with_expansions(Expansions::uncached()).unwrap()
}

/// For the costly expansions, which several tests take.
fn shared_expansions() -> Expansions {
    static SHARED: LazyLock<Expansions> = LazyLock::new(|| {
        Expansions::cached_in(Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"))
    });
    SHARED.clone()
}

fn at(settings: &str) -> Parameters {
    let pairs = settings.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    pairs.fold(Parameters::new(), |at, (name, value)| at.with(name, value).unwrap())
}

#[track_caller]
fn assert_digits(found: &str, expected: &str, digits: i32) {
    let [found, expected] = [found, expected].map(|text| text.parse::<Exact>().unwrap());
    let (found, expected) = (found.as_ratio().unwrap(), expected.as_ratio().unwrap());
    let miss = |ratio| Exact::from(ratio).to_real::<f64>(53).abs();
    assert!(
        found == expected || miss((found - expected) / expected) < 10f64.powi(-digits),
        "{found}"
    );
}

#[test]
fn the_reference_values_hold_to_every_checked_digit() {
    let entries: Vec<Json> = serde_json::from_str(include_str!("../data/values.json")).unwrap();
    let check = |entry: &Json| {
        let option = |name: &str| entry["options"][name].as_str();
        let (lattice, order) =
            (option("lattice").unwrap_or("hypercubic"), option("order").unwrap_or("7"));
        let dimension = option("dim").map(|text| text.parse().unwrap());
        let system =
            System::named(option("model").unwrap(), lattice, dimension, order.parse().unwrap());
        let mut grid = Grid::new();
        for name in ["kappa", "source", "alpha", "g", "j", "k", "l"] {
            if let Some(value) = option(name) {
                grid = grid.with(name, [value]).unwrap();
            }
        }
        let study = Study::new(vec![system.unwrap()], grid, vec![Precision::digits(30).unwrap()]);
        let vary = option("vary").unwrap_or("j").split(',');
        let rows = match entry["command"].as_str().unwrap() {
            "eval" => study.run(&Evaluate, Monitor::new()).unwrap().rows,
            "solve" => study.run(&Solve::new().vary(vary), Monitor::new()).unwrap().rows,
            _ => study.run(&FindCritical::new().vary(vary), Monitor::new()).unwrap().rows,
        };
        for (field, expected) in entry["expect"].as_object().unwrap() {
            assert_digits(&rows[0].get(field).text(usize::MAX), expected.as_str().unwrap(), 29);
        }
    };
    entries.par_iter().step_by(2).for_each(check);
}

#[test]
fn parameters_go_by_name_with_their_defaults() {
    let phi4 = system("phi4", "cubic", 7);
    let slices = phi4.slices(&at("G=2 j=0.5 alpha=-1")).unwrap();
    assert_eq!(
        (&slices.physical[..], &slices.trial[..]),
        (&[1.0, 0.0, -1.0, 2.0][..], &[0.5, -1.0, 2.0][..])
    );
    let fast = phi4.evaluator(Monitor::new()).unwrap();
    let named = phi4.run(&Evaluate, &at("alpha=-1 g=2 j=0.5"), Precision::DOUBLE).unwrap();
    assert_eq!(named.chi.to_f64(), fast.chi(&slices.physical, &slices.trial).unwrap());
    assert!(
        fast.is_compiled()
            && !system("phi4", "bcc", 3).evaluator(Monitor::new()).unwrap().is_compiled()
    );
    assert_eq!(Parameters::new().with("kappa", 0.1).unwrap(), at("kappa=1/10"));

    let failure = |settings| phi4.run(&Solve::new(), &at(settings), Precision::DOUBLE).unwrap_err();
    assert!(matches!(failure("g=1"), Error::MissingParameter { name, .. } if name == "alpha"));
    assert!(matches!(failure("alpha=1 h=1"), Error::UnknownParameter { name, .. } if name == "h"));
    assert!(Parameters::new().with("kappa", f64::INFINITY).unwrap_err().is_bad_input());
}

#[test]
fn too_few_digits_raise_the_precision() {
    let (ising, near) =
        (system("ising", "cubic", 7), at("kappa=0.21359387283487789987159316416984"));
    let state = ising.run(&Solve::new(), &near, Precision::checked(53).unwrap()).unwrap();
    assert!(matches!(state.warnings[..], [Warning::PrecisionRaised { asked: 53, .. }]));
    let reference = ising.run(&Solve::new(), &near, Precision::digits(60).unwrap()).unwrap();
    assert!(state.phi.digits() >= 10 && reference.trial["j"].digits() == 60);
    assert_digits(
        &state.phi.to_string(),
        &reference.phi.to_string(),
        state.phi.digits() as i32 - 1,
    );

    let critical =
        ising.run(&Solve::new(), &at("kappa=413525/1936034"), Precision::digits(20).unwrap());
    assert_eq!(critical.unwrap().chi_diff.to_string(), "inf");
}

#[test]
fn series_critical_points_and_extrapolation() {
    let (square, none) = (system("ising", "square", 14), Parameters::new());
    let chi = square.run(&ExpandSeries(Series::Chi), &none, Precision::DOUBLE).unwrap();
    assert_eq!(chi[3].as_fraction(), Some(&"104/3".parse().unwrap()));
    let found = square.run(&Extrapolate::new(), &none, Precision::DOUBLE).unwrap();
    let (kappa_c, onsager) = (found.best.kappa_c.unwrap(), (1.0 + 2f64.sqrt()).ln() / 2.0);
    assert!((kappa_c.value - onsager).abs() < 2.0 * kappa_c.error && kappa_c.error < 1e-3);

    let chain = System::named("ising", "hypercubic", Some(1), 6).unwrap();
    let point = chain.run(&FindCritical::new(), &none, Precision::DOUBLE).unwrap();
    assert_eq!(
        (point.transition, &point.warnings[..]),
        (Transition::None, &[Warning::OneDimension][..])
    );
    let spin1 =
        system("spin1", "cubic", 1).run(&CriticalFormula::IN_DIMENSION, &none, Precision::DOUBLE);
    assert_eq!(spin1.unwrap().to_string(), "1/d");
}

#[test]
fn a_scan_reports_progress_and_keeps_what_it_has() {
    let ising = system("ising", "bcc", 9);
    let cases: Vec<_> = (0..400).map(|step| at(&format!("kappa={step}/2000"))).collect();
    let (seen, cancel) = (Mutex::new(Vec::new()), AtomicBool::new(false));
    let record = |progress: Progress| seen.lock().unwrap().push(progress);
    let all =
        ising.scan(&Solve::new(), &cases, Precision::DOUBLE, Monitor::new().on_progress(&record));
    assert!(all.unwrap().iter().all(Result::is_ok));
    let seen = seen.into_inner().unwrap();
    assert_eq!(seen[0].stage, Stage::Expanding(9));
    assert!(
        seen.iter()
            .any(|progress| (progress.stage, progress.fraction) == (Stage::Computing(400), 1.0))
    );

    let stop = |_| cancel.store(true, Ordering::Relaxed);
    let monitor = Monitor::new().on_progress(&stop).cancelled_by(&cancel);
    let some = ising.scan(&Solve::new(), &cases, Precision::DOUBLE, monitor).unwrap();
    let undone = some.iter().filter(|answer| matches!(answer, Err(Error::Cancelled))).count();
    assert!((200..400).contains(&undone), "{undone}");
    let costly = system("ising", "fcc", 15);
    assert!(matches!(
        costly.scan(&Solve::new(), &cases, Precision::DOUBLE, monitor),
        Err(Error::Cancelled)
    ));

    let pms = Solve::new().scheme(Scheme::Pms(lattice_lde::Quantity::Phi));
    let cases = [at("kappa=0.2"), at("kappa=0.25")];
    let mixed =
        system("ising", "cubic", 7).scan(&pms, &cases, Precision::DOUBLE, Monitor::new()).unwrap();
    assert!(mixed[0].as_ref().is_err_and(|error| !error.is_bad_input()) && mixed[1].is_ok());
}

#[test]
fn cancelling_ends_a_case_that_has_begun_and_spoils_nothing() {
    let (gas, cancel) = (system("phi4-o2", "cubic", 5), AtomicBool::new(false));
    let cases = [at("alpha=-12 source=0.1")];
    gas.evaluator(Monitor::new()).unwrap();
    // At this precision the case would take hours.
    let (precision, monitor) =
        (Precision::checked(8000).unwrap(), Monitor::new().cancelled_by(&cancel));
    let answers = std::thread::scope(|scope| {
        let work = scope.spawn(|| gas.scan(&Solve::new(), &cases, precision, monitor));
        std::thread::sleep(std::time::Duration::from_millis(200));
        cancel.store(true, Ordering::Relaxed);
        work.join().unwrap().unwrap()
    });
    assert!(matches!(answers[..], [Err(Error::Cancelled)]));
    let f = |of: &System| {
        of.run(&Evaluate, &cases[0], Precision::digits(20).unwrap()).unwrap().f.clone()
    };
    assert_eq!(f(&gas), f(&system("phi4-o2", "cubic", 5)));
}

#[test]
fn threads_can_share_a_system_before_it_has_an_evaluator() {
    let ising = system("ising", "diamond", 14);
    let chi = |_| ising.run(&Evaluate, &at("kappa=0"), Precision::DOUBLE).unwrap().chi.to_f64();
    assert_eq!((0..64).into_par_iter().map(chi).sum::<f64>(), 64.0);
}

#[test]
fn a_parameter_yields_its_name_only_to_a_field_of_the_table() {
    let terms = [
        Term::new(2, "delta").with_trial("f").with_default(1),
        Term::new(4, "order").with_default(0),
    ];
    let model = Model::new("awkward", Field::spin(4), terms).unwrap();
    let study = |grid| {
        let system = System::new(model.clone(), Lattice::bcc(), 3).unwrap();
        Study::new(vec![system], grid, vec![Precision::checked(256).unwrap()])
    };
    let grid = Grid::new().with("kappa", [0.1]).unwrap().with("f", [1.5, 2.0]).unwrap();
    let report = study(grid).run(&Evaluate, Monitor::new()).unwrap();
    let shown = |row: &Row, names: [&str; 4]| names.map(|name| row.get(name).text(6));
    assert_eq!(
        shown(&report.rows[1], ["delta", "parameter.f", "order", "parameter.order"]),
        ["1", "2", "3", "0"]
    );
    assert_eq!(report.varying, ["parameter.f"]);

    let report =
        study(Grid::new()).run(&FitExponents::new(FindCritical::new()), Monitor::new()).unwrap();
    assert_eq!(
        shown(&report.rows[0], ["delta", "parameter.delta", "beta", "source"]),
        ["3", "1", "0.5", "0"]
    );
}

/// At 53 bits the check takes a quicker way than at 128, which must show in nothing but the digits.
#[test]
fn the_digits_of_f64_are_those_of_a_higher_precision() {
    let [short, long] = [53, 128].map(|bits| Precision::checked(bits).unwrap());
    let agree = |short: &Value, long: &Value| {
        assert!(short.digits() >= 10);
        assert_digits(&short.to_string(), &long.to_string(), short.digits() as i32 - 1);
    };
    let pms = Solve::new().scheme(Scheme::Pms(lattice_lde::Quantity::FreeEnergy));
    for (model, order, settings, solve) in [
        ("ising", 7, "kappa=0.23", &Solve::new()),
        ("ising", 7, "kappa=0.2193 source=0.0001", &Solve::new()),
        ("ising", 9, "kappa=0.45", &pms),
        ("spin1", 5, "kappa=0.4 alpha=ln2", &Solve::new().vary(["j", "k"])),
        ("phi4", 3, "alpha=-12.5 source=0.1", &Solve::new()),
    ] {
        let system = system(model, "cubic", order);
        let [rough, fine] =
            [short, long].map(|precision| system.run(solve, &at(settings), precision).unwrap());
        agree(&rough.trial["j"], &fine.trial["j"]);
        agree(&rough.chi_diff, &fine.chi_diff);
        agree(&rough.specific_heat, &fine.specific_heat);
        let tags = |state: &Answer<State>| {
            let tags = state.warnings.iter().map(Warning::tag);
            tags.filter(|&tag| tag != "precision-raised").collect::<Vec<_>>()
        };
        assert_eq!(tags(&rough), tags(&fine));
    }
    // Here χ is far below the range of `f64`, and of its quick check.
    let (ising, saturated) = (system("ising", "cubic", 7), at("kappa=0.2 j=400"));
    let [rough, fine] =
        [short, long].map(|precision| ising.run(&Evaluate, &saturated, precision).unwrap());
    assert!(rough.chi.to_string().contains("e-3"));
    assert_eq!(rough.chi.to_decimal(10), fine.chi.to_decimal(10));
}
