//! Expansion files, shards and the cache.

use std::cell::RefCell;

use lattice_lde_codegen::{Cache, Expansion, Lattice, Shard};

use crate::support::*;

fn shards(lattice: &Lattice, order: usize, count: usize) -> Vec<Expansion> {
    (1..=count)
        .map(|index| {
            Expansion::of_shard(lattice, order, Shard::new(index, count).unwrap(), |_| {}).unwrap()
        })
        .collect()
}

#[test]
fn a_file_of_version_1_opens_whole() {
    let stored =
        Expansion::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/cubic-order6.v1.lde"))
            .unwrap();
    assert_eq!(stored, Expansion::new(&cubic(), 6).unwrap());
}

#[test]
fn shards_are_even_and_merge_to_the_whole() {
    for (lattice, order, count) in [
        (cubic(), 18, 4),
        (Lattice::hypertetrahedral(2).unwrap(), 10, 7),
        (Lattice::honeycomb(), 3, 5),
    ] {
        let mut parts = shards(&lattice, order, count);
        parts.reverse();
        let whole = Expansion::new(&lattice, order).unwrap();
        assert_eq!(Expansion::merge(&parts).unwrap(), whole);
        let share = |part: &Expansion| {
            (count as u64 * part.block_counts().iter().sum::<u64>()) as f64
                / whole.block_counts().iter().sum::<u64>() as f64
        };
        assert!(order < 18 || parts.iter().all(|part| (share(part) - 1.0).abs() < 0.15));
    }
}

#[test]
fn a_missing_doubled_or_foreign_shard_is_an_error() {
    let parts = shards(&cubic(), 8, 3);
    let failure = |parts: &[&Expansion]| {
        Expansion::merge(&parts.iter().copied().cloned().collect::<Vec<_>>())
            .unwrap_err()
            .to_string()
    };
    assert!(failure(&[&parts[0], &parts[2]]).contains("2/3 is missing"));
    assert!(failure(&[&parts[0], &parts[1], &parts[1], &parts[2]]).contains("2/3 is given twice"));
    assert!(
        failure(&[&parts[0], &parts[1], &shards(&Lattice::bcc(), 8, 3)[2]])
            .contains("does not match")
    );
    assert!(
        parts[0]
            .interpreter(&lattice_lde::Model::ising())
            .unwrap_err()
            .to_string()
            .contains("incomplete")
    );
}

#[test]
fn every_truncation_and_every_changed_byte_is_caught() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("small.lde");
    Expansion::new(&cubic(), 5).unwrap().save(&path).unwrap();
    let bytes = std::fs::read(&path).unwrap();
    for position in 0..bytes.len() - 1 {
        let mut flipped = bytes.clone();
        flipped[position] ^= 1;
        for damaged in [&bytes[..position], &flipped] {
            std::fs::write(&path, damaged).unwrap();
            assert!(Expansion::load(&path).unwrap_err().to_string().contains("small.lde"));
        }
    }
}

#[test]
fn the_cache_serves_lower_orders_and_survives_damage() {
    let folder = tempfile::tempdir().unwrap();
    // The lattice with the lowest limit is the cheapest to count as costly.
    let (cache, lattice) =
        (Cache::new(folder.path().join("cache")), Lattice::hypertetrahedral(4).unwrap());
    let warnings = RefCell::new(Vec::new());
    let fetch = |order, may_compute: bool| {
        let found = cache.expansion(
            &lattice,
            order,
            |_| assert!(may_compute),
            |error| warnings.borrow_mut().push(error.to_string()),
        );
        assert_eq!(found.unwrap(), Expansion::new(&lattice, order).unwrap());
    };
    fetch(9, true);
    fetch(7, false);
    let files: Vec<_> = std::fs::read_dir(folder.path().join("cache"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(files.len() == 1 && warnings.borrow().is_empty());
    for damage in [
        |path| std::fs::write(path, "lattice-lde expansion 1\n").unwrap(),
        |path| Expansion::new(&cubic(), 9).unwrap().save(path).unwrap(),
    ] {
        damage(&files[0]);
        fetch(9, true);
        assert!(warnings.borrow_mut().pop().unwrap().contains(files[0].to_str().unwrap()));
        fetch(9, false);
    }
}

/// Shards of version 1 must merge with today's, so each must hold the same blocks. These checksums
/// are from 31be3ee, which counted embeddings in another way.
#[test]
fn a_shard_has_the_bytes_that_it_had_in_the_release() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (lattice, order, shard, checksum) in [
        (cubic(), 17, "2/5", "fc71e07116871827"),
        (Lattice::hypertetrahedral(3).unwrap(), 12, "3/4", "082bdfcd71a11c14"),
        (Lattice::bcc(), 16, "1/2", "dd822e42869ed1bd"),
        (Lattice::diamond(), 16, "1/1", "a9aaf8cc097486df"),
    ] {
        Expansion::of_shard(&lattice, order, shard.parse().unwrap(), |_| {})
            .unwrap()
            .save(&file)
            .unwrap();
        assert!(std::fs::read_to_string(&file).unwrap().contains(checksum), "{lattice}");
    }
}
