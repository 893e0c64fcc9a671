//! Phase boundaries, against exact solutions, transfer matrices and simulations.

use lattice_lde::{Estimate, Pattern, Phase};

use super::cells::lattice;
use super::*;

fn usual(model: Model, lattice: Lattice) -> System {
    let system = System::new(model, lattice, 6).unwrap().with_expansions(shared_expansions());
    system.unwrap().with_default_order(EstimateState::default_order_of).unwrap()
}

fn named(model: &str, name: &str) -> System {
    usual(lattice_lde_codegen::find_model(model).unwrap(), lattice(name))
}

fn find(system: &System, unknown: &str, settings: &str) -> Answer<PhaseTransition> {
    system.run(&FindTransition::new().solve_for(unknown), &at(settings), Precision::DOUBLE).unwrap()
}

/// It must lie within two errors of a value that has its own accuracy, and have at most this error.
#[track_caller]
fn assert_finds(found: Option<Estimate>, [value, accuracy]: [f64; 2], most: f64) {
    let found = found.unwrap();
    let is_near = (found.value - value).abs() <= 2.0 * found.error.hypot(accuracy);
    assert!(is_near && found.error <= most, "{found:?} for {value}");
}

#[test]
fn the_blume_capel_model_has_both_kinds_and_a_tricritical_point() {
    let [square, cubic] = ["square", "cubic"].map(|name| named("spin1", name));
    // Hasenbusch, arXiv:1004.4486
    let continuous = find(&cubic, "alpha", "kappa=0.387721735");
    assert_finds(continuous.value, [0.655, 2e-7], 0.003);
    assert_eq!((continuous.transition, continuous.latent_heat), (Transition::Continuous, None));
    assert_eq!(continuous.phases, Some([Phase::Ordered, Phase::Symmetric]));
    // By corner transfer matrices.
    let jump = find(&square, "alpha", "kappa=2");
    assert_finds(jump.value, [3.975772, 2e-6], 0.004);
    assert_eq!(jump.transition, Transition::FirstOrder);
    assert_eq!(find(&cubic, "temperature", "alpha=3.1").transition, Transition::None);
    assert_ne!(find(&cubic, "temperature", "alpha=2.8427").transition, Transition::FirstOrder);

    // Deserno (1997), and Kwak and others (2015).
    let search = FindTransition::new().solve_for("temperature").tricritical("alpha");
    for (system, temperature, most, anisotropy) in [
        (&cubic, [1.4182, 0.0055], 0.028, [2.8448, 3e-4]),
        (&square, [0.608, 0.001], 0.06, [1.966, 1e-4]),
    ] {
        let found = system.run(&search, &at(""), Precision::DOUBLE).unwrap();
        assert_finds(found.value, temperature, most);
        assert_finds(found.second.as_ref().unwrap().1, anisotropy, 0.01);
    }
}

#[test]
fn the_latent_heat_obeys_clausius_and_clapeyron() {
    // dD/dT = ΔS/Δ⟨φ²⟩, and ⟨φ²⟩ = df/dα.
    let cubic = named("spin1", "cubic");
    let [colder, here, warmer] =
        [0.49, 0.5, 0.51].map(|t| find(&cubic, "alpha", &format!("temperature={t}")));
    let slope = (warmer.value.unwrap().value - colder.value.unwrap().value) / 0.02;
    let f = |step: f64| {
        let alpha = here.value.unwrap().value + step;
        let at = at(&format!("temperature=0.5 alpha={alpha}"));
        cubic.run(&EstimateState, &at, Precision::DOUBLE).unwrap().f.unwrap().value
    };
    let jump = 0.5 * (f(-1e-5) - f(-2e-5) - f(2e-5) + f(1e-5)) / 1e-5;
    let latent = here.latent_heat.unwrap();
    assert!((latent.value / (-0.5 * slope * jump) - 1.0).abs() < 2e-3, "{latent:?}");
}

#[test]
fn any_parameter_can_be_solved_for() {
    let square = named("ising", "square");
    let onsager = 2f64.sqrt().ln_1p() / 2.0;
    assert_finds(find(&square, "temperature", "").value, [1.0 / onsager, 0.0], 1e-3);
    let neel = find(&square, "kappa", "kappa=-1");
    assert_finds(neel.value, [-onsager, 0.0], 2e-4);
    assert_eq!(neel.pattern, Some(Pattern::Antiferromagnetic));
    let ratio = (1.0 / 0.6f64.sinh()).asinh() / 0.6;
    assert_finds(find(&square, "anisotropy", "kappa=0.3").value, [ratio, 0.0], 0.02);
    // With every second diagonal it is the triangular lattice.
    let crossed = usual(Model::ising(), cells::cell("AA 1 0; AA 0 1; AA 1 1 = j2")).with_order(12);
    let found = find(&crossed.unwrap(), "j2", &format!("kappa={}", 3f64.ln() / 4.0));
    assert_finds(found.value, [1.0, 0.0], 0.02);

    let flip = find(&square, "source", "kappa=0.5");
    assert_eq!((flip.transition, flip.value.unwrap().value), (Transition::FirstOrder, 0.0));
    assert_eq!(find(&square, "source", "kappa=0.4").transition, Transition::None);
    // A lattice gas is the Ising model at κ/4, and condenses at J = zκ/2.
    let gas = lattice_lde_codegen::parse_model("name = \"gas\"\nvalues = [0, 1]").unwrap();
    let gas = usual(gas, lattice("square"));
    assert_finds(find(&gas, "source", "kappa=2").value, [4.0, 0.0], 1e-3);
    assert_eq!(find(&gas, "source", "kappa=1.5").transition, Transition::None);
}

#[test]
fn the_bose_gas_condenses_at_its_simulated_threshold() {
    // Gattringer and Kloiber, arXiv:1206.2954
    let gas = usual(Model::phi4().with_components(2).unwrap(), Lattice::hypercubic(4).unwrap());
    assert_finds(find(&gas, "mu", "alpha=4.5 g=0.25").value, [1.146, 0.001], 0.001);
}

#[test]
fn what_has_no_transition_or_no_series_for_it_says_so() {
    let chain = usual(Model::ising(), Lattice::hypercubic(1).unwrap());
    for (system, settings, kind, tags) in [
        (chain, "", Transition::None, &[][..]),
        (system("heisenberg", "square", 8), "", Transition::None, &["no-order"]),
        (system("xy", "square", 8), "", Transition::Undecided, &["no-order"]),
        (system("ising", "cubic", 8), "source=0.1", Transition::None, &[]),
        (system("ising", "kagome", 11), "kappa=-1", Transition::None, &[]),
        (system("heisenberg", "fcc", 8), "kappa=-1", Transition::Undecided, &["no-pattern"]),
    ] {
        let found = find(&system, "kappa", settings);
        assert_eq!((found.transition, found.value), (kind, None), "{settings}");
        assert_eq!(found.warnings.iter().map(Warning::tag).collect::<Vec<_>>(), tags);
    }
}

fn check_weighted(is_wanted: impl Fn(&Lattice) -> bool) {
    for (case, lattice) in
        weighted::references("extrapolate").into_iter().filter(|it| is_wanted(&it.1))
    {
        let most = if lattice.summary().dimension == 3 { 0.005 } else { 0.02 };
        let model = lattice_lde_codegen::find_model(case["options"]["model"].as_str().unwrap());
        let known = [0, 1].map(|index| case["kappa_c"][index].as_f64().unwrap());
        assert_finds(
            find(&usual(model.unwrap(), lattice), "kappa", "").value,
            known,
            most * known[0],
        );
    }
}

#[test]
fn weighted_lattices_order_at_their_known_points() {
    check_weighted(|lattice| lattice.summary().dimension == 3);
}

#[test]
#[ignore = "half a minute"]
fn so_do_planar_ones() {
    check_weighted(|lattice| lattice.summary().dimension == 2);
}

/// Prints the rows of the table in `docs/transitions.md`.
fn check_honesty(group: &str, step: usize) {
    let cases: Vec<Json> = serde_json::from_str(include_str!("../data/transitions.json")).unwrap();
    let mut systems = std::collections::HashMap::new();
    let (mut misses, mut undecided) = (Vec::new(), 0);
    for case in cases.iter().filter(|case| case["group"] == group).step_by(step) {
        let [model, lattice, unknown, settings] =
            ["model", "lattice", "solve", "at"].map(|key| case[key].as_str().unwrap());
        let system = systems.entry((model, lattice)).or_insert_with(|| named(model, lattice));
        let found = find(system, unknown, settings);
        undecided += usize::from(found.transition == Transition::Undecided);
        let is_named = found.transition.to_string() == case["kind"];
        assert!(is_named || found.transition == Transition::Undecided, "{case}");
        let [value, accuracy] = [0, 1].map(|index| case["value"][index].as_f64().unwrap());
        let place = found.value.unwrap();
        misses.push((place.value - value).abs() / place.error.hypot(accuracy));
    }
    let within = misses.iter().filter(|&&miss| miss < 2.0).count();
    let worst = misses.iter().copied().fold(0.0, f64::max);
    println!("| {group} | {} | {undecided} | {within} | {worst:.1} |", misses.len());
    assert!(10 * within >= 8 * misses.len() && worst < 3.0, "{misses:.1?}");
}

#[test]
fn some_lines_are_honest() {
    check_honesty("design", 3);
}

#[test]
#[ignore = "a quarter of a minute"]
fn all_lines_are_honest() {
    check_honesty("design", 1);
    check_honesty("unseen", 1);
}
