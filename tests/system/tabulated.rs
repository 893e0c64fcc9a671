//! The estimate at its default order, against the sets of true values in `tests/data`.

use std::collections::BTreeMap;

use lattice_lde::system::*;
use lattice_lde::{Field, Model};
use lattice_lde_codegen::{find_lattice, find_model};
use rayon::prelude::*;
use serde_json::Value as Json;

use crate::cells::lattice;
use crate::tally::Tally;

/// The options that select a system. The others are parameters.
const SELECTING: [&str; 5] = ["model", "lattice", "dim", "shells", "order"];

fn model(name: &str) -> Model {
    let states: &[(i64, i64)] = match name {
        "gas" => &[(0, 1), (1, 1)],
        "pair" => &[(0, 2), (2, 1)],
        "steps" => &[(-1, 1), (0, 3), (2, 1)],
        "wells" => &[(0, 1), (1, 2), (3, 1)],
        _ => return find_model(name).unwrap(),
    };
    let exact = |number: i64| lattice_lde::BigRational::from_integer(number.into());
    let states = states.iter().map(|&(value, weight)| (exact(value), exact(weight)));
    Model::new(name, Field::Discrete(states.collect()), []).unwrap()
}

fn system(options: &Json) -> System {
    let number = |name: &str| options[name].as_u64().map(|number| number as usize);
    let mut lattice = match options["lattice"].as_str() {
        Some(name) => lattice(name),
        None => find_lattice("hypercubic", number("dim")).unwrap(),
    };
    if let Some(shells) = options["shells"].as_str() {
        lattice = lattice.with_shells(&shells.split(',').collect::<Vec<_>>()).unwrap();
    }
    let system = System::new(model(options["model"].as_str().unwrap()), lattice, 1).unwrap();
    let system = system.with_expansions(crate::shared_expansions()).unwrap();
    match number("order") {
        Some(order) => system.with_order(order).unwrap(),
        None => system.with_default_order(EstimateState::default_order_of).unwrap(),
    }
}

fn tally(json: &str, is_wanted: impl Fn(&Json) -> bool) -> Tally {
    let entries: Vec<Json> = serde_json::from_str(json).unwrap();
    let mut by_system = BTreeMap::<String, Vec<&Json>>::new();
    for entry in entries.iter().filter(|entry| is_wanted(entry)) {
        let key = format!("{:?}", SELECTING.map(|name| &entry["options"][name]));
        by_system.entry(key).or_default().push(entry);
    }
    let mut tally = Tally::default();
    for entries in by_system.values() {
        let system = system(&entries[0]["options"]);
        let estimate = |entry: &&Json| {
            let mut at = Parameters::new();
            for (name, value) in entry["options"].as_object().unwrap() {
                if !SELECTING.contains(&name.as_str()) {
                    at = at.with(name, value.to_string().as_str()).unwrap();
                }
            }
            system.run(&EstimateState, &at, Precision::DOUBLE).unwrap()
        };
        let all: Vec<_> = entries.par_iter().map(estimate).collect();
        for (entry, found) in entries.iter().zip(all) {
            let known = |(name, pair): (&String, &Json)| {
                (name.clone(), pair[0].as_f64().unwrap(), pair[1].as_f64().unwrap())
            };
            tally.add(&found, &entry["true"].as_object().unwrap().iter().map(known).collect());
        }
    }
    tally
}

const HARD: &str = include_str!("../data/hard.json");
const UNSEEN: &str = include_str!("../data/unseen.json");

#[test]
fn no_trap_misleads_the_estimate() {
    tally(HARD, |entry| entry["group"] == "traps").assert_honest("traps", 0.7);
}

#[test]
fn unseen_chains_are_covered() {
    let tally = tally(UNSEEN, |entry| entry["options"]["dim"] == 1);
    tally.assert_honest("unseen chains", 0.2);
}

#[test]
#[ignore = "slow; .ci/slow runs it"]
fn every_set_is_honest_and_not_padded() {
    for (name, json) in [
        ("calibration", include_str!("../data/calibration.json")),
        ("unseen", UNSEEN),
        ("hard", HARD),
    ] {
        let tally = tally(json, |_| true);
        tally.assert_honest(name, 0.25);
        assert!(tally.padding() < 7.5, "{name}");
    }
}
