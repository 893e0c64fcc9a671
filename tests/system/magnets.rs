//! Real magnets, against simulations and identities.

use lattice_lde::{Estimate, Pattern, Phase};

use super::*;

/// μ_B T/k_B
const BOHR: f64 = 0.67171382;
const MEV: f64 = 11.604518;

fn magnet(builder: MaterialBuilder) -> Magnet {
    Magnet::with_settings(builder.build().unwrap(), None, Expansions::uncached()).unwrap()
}

/// With H = −Σ J e·e.
fn typed(lattice: &str, exchange: &[&str]) -> MaterialBuilder {
    let lattice = lattice_lde_codegen::find_lattice(lattice, None).unwrap();
    Material::builder().lattice(lattice).exchange(exchange).hamiltonian(Hamiltonian::MinusJ)
}

/// From rows of two atoms, an offset and K in kelvin.
fn bonds(rows: impl IntoIterator<Item = ([usize; 2], [i64; 3], f64)>) -> Bonds {
    let mut bonds = Bonds::default();
    bonds.unit = "K".into();
    for (ends, offset, exchange) in rows {
        bonds.ends.push(ends);
        bonds.offsets.push(offset);
        bonds.exchange.push(exchange);
    }
    bonds
}

fn of_bonds(bonds: Bonds) -> MaterialBuilder {
    Material::builder().bonds(bonds).hamiltonian(Hamiltonian::MinusJ)
}

static CASES: LazyLock<Vec<Json>> =
    LazyLock::new(|| serde_json::from_str(include_str!("../data/magnets.json")).unwrap());

fn group(name: &str) -> Vec<&'static Json> {
    CASES.iter().filter(|case| case["group"] == name).collect()
}

fn magnet_of(case: &Json) -> Magnet {
    if let Some(file) = case["file"].as_str() {
        return magnet(Material::builder().file(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)));
    }
    let rows: Vec<(usize, usize, i64, i64, i64, f64)> =
        serde_json::from_value(case["bonds"].clone()).unwrap();
    let mut bonds = bonds(rows.into_iter().map(|(a, b, x, y, z, k)| ([a, b], [x, y, z], k)));
    bonds.cell = serde_json::from_value(case["cell"].clone()).unwrap();
    bonds.positions = serde_json::from_value(case["positions"].clone()).unwrap_or_default();
    let moments: Vec<String> = serde_json::from_value(case["moments"].clone()).unwrap_or_default();
    magnet(of_bonds(bonds).moments(&moments))
}

fn critical(magnet: &Magnet) -> Estimate {
    magnet.transition(Monitor::new()).unwrap().critical_temperature.unwrap()
}

/// The miss in errors, with that of the true value.
fn miss(found: Estimate, truth: &Json) -> f64 {
    let [value, accuracy] = [0, 1].map(|index| truth[index].as_f64().unwrap());
    (found.value - value).abs() / found.error.hypot(accuracy)
}

/// The misses of a case's T_c, and of the values of its states.
fn misses(case: &Json) -> (Option<f64>, Vec<f64>) {
    let magnet = magnet_of(case);
    let truth = &case["critical_temperature"];
    let found =
        (!truth.is_null()).then(|| magnet.transition(Monitor::new()).unwrap().critical_temperature);
    let mut of_states = Vec::new();
    for state in case["states"].as_array().into_iter().flatten() {
        let [temperature, field] =
            ["temperature", "field"].map(|key| state[key].as_f64().unwrap_or(0.0));
        for (name, value) in magnet.state(temperature, field).unwrap().values() {
            of_states.extend(value.zip(state.get(name)).map(|(value, truth)| miss(value, truth)));
        }
    }
    (found.flatten().map(|found| miss(found, truth)), of_states)
}

#[test]
fn the_materials_match_their_simulations() {
    for case in group("material") {
        let magnet = magnet_of(case);
        let found = critical(&magnet);
        assert!(miss(found, &case["critical_temperature"]) < 2.0, "{}: {found:?}", case["name"]);
        assert!(
            found.error < case["most_error"].as_f64().unwrap() * found.value,
            "{}",
            case["name"]
        );
        assert_eq!(magnet.transition(Monitor::new()).unwrap().pattern.to_string(), case["pattern"]);
        for state in case["states"].as_array().into_iter().flatten() {
            let found = magnet.state(state["temperature"].as_f64().unwrap(), 0.0).unwrap();
            for (name, value) in found.values().into_iter().filter(|it| state.get(it.0).is_some()) {
                assert!(
                    miss(value.unwrap(), &state[name]) < 2.0,
                    "{}: {name} {value:?}",
                    case["name"]
                );
            }
        }
    }
    let euo = magnet(
        typed("fcc", &["0.606K", "0.119K"]).hamiltonian(Hamiltonian::MinusTwoJ).spins(&["7/2"]),
    );
    assert!(
        miss(critical(&euo), &serde_json::json!([68.118, 0.018])) < 2.0
            && critical(&euo).error < 0.1
    );
}

#[test]
fn fields_cant_an_antiferromagnet_and_pull_on_each_moment() {
    for case in group("in a field") {
        let (_, misses) = misses(case);
        assert!(
            misses.len() >= 8 && misses.iter().all(|&miss| miss < 2.5),
            "{}: {misses:.1?}",
            case["name"]
        );
    }
    // At T = 0 the spins lean by μB/(2zJ).
    let cold = magnet(typed("cubic", &["-100K"]).moments(&["3"])).state(0.1, 10.0).unwrap();
    assert!((cold.magnetisation.unwrap().value / (9.0 * BOHR * 10.0 / 1200.0) - 1.0).abs() < 2e-4);
    assert_eq!(
        (cold.phase, &cold.warnings[..]),
        (Phase::Antiferromagnetic, &[Warning::Canted][..])
    );
}

/// Prints the rows of the table in `docs/magnets.md`.
fn check_honesty(name: &str, step: usize) {
    let cases: Vec<&Json> = group(name).into_iter().step_by(step).collect();
    let (of_critical, of_states): (Vec<_>, Vec<_>) =
        cases.par_iter().map(|case| misses(case)).unzip();
    let of_critical: Vec<f64> = of_critical.into_iter().flatten().collect();
    assert!(10 * of_critical.len() >= 9 * cases.len());
    for (what, all) in [("T_c", of_critical), ("states", of_states.concat())] {
        let within = all.iter().filter(|&&miss| miss < 2.0).count();
        let worst = all.iter().copied().fold(0.0, f64::max);
        println!("| {name}, {what} | {} | {within} | {worst:.1} |", all.len());
        assert!(10 * within >= 9 * all.len() && worst < 4.0, "{what}: {all:.1?}");
    }
}

#[test]
fn some_unseen_magnets_are_honest() {
    check_honesty("unseen", 6);
}

#[test]
#[ignore = "a minute"]
fn all_random_magnets_are_honest() {
    check_honesty("calibration", 1);
    check_honesty("unseen", 1);
}

#[test]
fn hot_spins_follow_curie_and_weiss_and_cold_ones_equipartition() {
    let ferrimagnet = magnet(typed("diamond", &["-10K", "1K"]).spins(&["5/2", "1"]));
    let transition = ferrimagnet.transition(Monitor::new()).unwrap();
    assert_eq!(transition.pattern, Pattern::Ferrimagnetic);
    let squares = [35.0, 8.0];
    let theta =
        (35.0 * 35.0 * 12.0 + 8.0 * 8.0 * 12.0 - 2.0 * 35.0 * 8.0 * 40.0) / 4.0 / 3.0 / 43.0;
    assert!((transition.curie_weiss_temperature - theta).abs() < 1e-9);
    let curie = BOHR * (squares[0] + squares[1]) / 2.0 / 3.0;
    let hot = ferrimagnet.state(1e4, 0.0).unwrap();
    assert!((hot.susceptibility.unwrap().value * (1e4 - theta) / curie - 1.0).abs() < 1e-4);
    assert!(hot.entropy.unwrap().value.abs() < 1e-4);
    let pulled = ferrimagnet.state(1e4, 1.0).unwrap().magnetisation.unwrap().value;
    assert!((pulled / hot.susceptibility.unwrap().value - 1.0).abs() < 1e-6);

    let cold = ferrimagnet.state(0.01, 0.0).unwrap();
    let ground = -(40.0 * (8.75f64 * 2.0).sqrt() + 6.0 * 8.75 + 6.0 * 2.0) / 2.0;
    assert!((cold.energy.unwrap().value * MEV - ground - 0.01).abs() < 1e-3);
    assert!((cold.magnetisation.unwrap().value - (35f64.sqrt() - 8f64.sqrt()) / 2.0).abs() < 1e-3);
    assert!((cold.heat_capacity.unwrap().value - 1.0).abs() < 0.05);
}

#[test]
fn a_noisy_cell_of_sixteen_atoms_is_its_primitive_one() {
    // Each atom of a cubic lattice in a cell of 4 × 2 × 2, with 1% of noise on its bonds.
    let sides = [4, 2, 2];
    let bond = |number: usize| {
        let (atom, axis) = (number / 3, number % 3);
        let mut place = [atom % 4, atom / 4 % 2, atom / 8];
        let mut offset = [0; 3];
        place[axis] = (place[axis] + 1) % sides[axis];
        offset[axis] = i64::from(place[axis] == 0);
        (
            [atom, place[0] + 4 * place[1] + 8 * place[2]],
            offset,
            -1.0 + 0.01 * (number as f64).powi(2).sin(),
        )
    };
    let material = of_bonds(bonds((0..48).map(bond))).build().unwrap();
    let noisy = Magnet::with_settings(material, Some(9), Expansions::uncached()).unwrap();
    // Holm and Janke, hep-lat/9301002, give 1/T_c = 0.6930.
    assert!(
        miss(critical(&noisy), &serde_json::json!([1.443, 0.002])) < 2.0
            && critical(&noisy).error < 0.01
    );
    assert_eq!(noisy.transition(Monitor::new()).unwrap().pattern, Pattern::Antiferromagnetic);
}

#[test]
fn thousands_of_pairs_are_folded_within_the_error() {
    let cubic = |reach: i64| {
        let side = 2 * reach + 1;
        let steps = (0..side.pow(3) / 2)
            .map(|n| [n % side, n / side % side, n / side / side].map(|x| x - reach));
        let length = |step: [i64; 3]| step.iter().map(|x| (x * x) as f64).sum::<f64>().sqrt();
        magnet(of_bonds(bonds(steps.map(|step| ([0, 0], step, length(step).powi(-9))))))
    };
    let [near, far] = [2, 11].map(cubic);
    assert!(far.to_string().contains("6083 pairs") && far.to_string().contains("added to nearer"));
    // The rest is weak enough to act as a mean field.
    let [mean_near, mean_far] =
        [&near, &far].map(|it| it.transition(Monitor::new()).unwrap().mean_field_temperature);
    assert!((mean_far - far.material().curie_weiss_temperature()).abs() < 1e-12);
    let expected = critical(&near).value + mean_far - mean_near;
    assert!(
        (critical(&far).value - expected).abs() < 2.0 * critical(&far).error
            && critical(&far).error < 0.01
    );
}

#[test]
fn a_layer_or_a_frustrated_magnet_has_only_its_paramagnet() {
    let layer = magnet(typed("square", &["1K"]).moments(&["1"]));
    let transition = layer.transition(Monitor::new()).unwrap();
    assert_eq!(
        (transition.critical_temperature, &transition.warnings[..]),
        (None, &[Warning::NoTransition(2)][..])
    );
    // A simulation of 64² sites gives the whole vector χ = 78.25(29) at κ = 1.4.
    let chi = layer.state(1.0 / 1.4, 0.0).unwrap().susceptibility.unwrap();
    assert!(miss(chi, &serde_json::json!([BOHR * 1.4 * 78.25 / 3.0, 0.1])) < 2.0);

    let pyrochlore = magnet(typed("pyrochlore", &["-1K"]).moments(&["1"]));
    assert_eq!(pyrochlore.transition(Monitor::new()).unwrap().warnings, [Warning::NoPattern]);
    let chi = pyrochlore.susceptibility(0.5).unwrap().unwrap();
    assert!(miss(chi, &serde_json::json!([2.0 * BOHR * 0.05575932, 2e-4])) < 2.0);
}

#[test]
fn the_paramagnet_is_smooth_and_has_no_holes() {
    for first in ["1K", "-1K"] {
        let at = |second: f64| magnet(typed("bcc", &[first, &format!("{second}K")]));
        let magnets = [0.3 - 1e-7, 0.3, 0.3 + 1e-7, 0.31].map(at);
        let transition = critical(&magnets[3]).value;
        for step in 0..30 {
            let temperature = transition * (1.0 + 1e-3 * 1.4f64.powi(step));
            let [less, chi, more, far] = magnets
                .each_ref()
                .map(|it| it.susceptibility(temperature).unwrap().unwrap().value.ln());
            let slopes = [(chi - less) / 1e-7, (more - chi) / 1e-7, (far - chi) / 0.01];
            // That of an antiferromagnet passes through 0.
            let change = |index: usize| (slopes[index] - slopes[1]).abs() / (slopes[1].abs() + 0.1);
            assert!(change(0) < 1e-3, "{first} at {temperature}: {slopes:?}");
            assert!(step < 14 || change(2) < 0.1, "{first} at {temperature}: {slopes:?}");
        }
        assert_eq!(magnets[3].susceptibility(0.99 * transition).unwrap(), None);
    }
}
