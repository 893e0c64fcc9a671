//! How well estimates cover known values.

use lattice_lde::{Estimate, Estimation};

/// Names, values, and their own accuracies.
pub type Known = Vec<(String, f64, f64)>;

#[track_caller]
pub fn assert_covers(found: Option<Estimate>, known: f64, largest_error: f64) {
    let Estimate { value, error, .. } = found.unwrap();
    assert!(
        (value - known).abs() <= 2.0 * error && error <= largest_error,
        "{value} ± {error} for {known}"
    );
}

/// For each known value, its miss in errors, and its error in misses if the miss can be told.
#[derive(Default)]
pub struct Tally {
    pulls: Vec<f64>,
    paddings: Vec<f64>,
    missing: usize,
}

impl Tally {
    pub fn add(&mut self, found: &Estimation, known: &Known) {
        let xi = vec![("xi", found.xi)];
        let all = [found.values(), found.charge_values(), found.thermal_values(), xi].concat();
        for (name, value, accuracy) in known {
            let Some(estimate) = all.iter().find(|each| each.0 == name).expect(name).1 else {
                assert!(!found.warnings.is_empty());
                self.missing += 1;
                continue;
            };
            let miss = (estimate.value - value).abs();
            self.pulls.push(miss / estimate.error.hypot(*accuracy));
            self.paddings.extend((miss > 3.0 * accuracy).then_some(estimate.error / miss));
        }
    }

    pub fn absorb(&mut self, other: Self) {
        self.pulls.extend(other.pulls);
        self.paddings.extend(other.paddings);
        self.missing += other.missing;
    }

    /// The median of error over miss.
    pub fn padding(&self) -> f64 {
        let mut paddings = self.paddings.clone();
        paddings.sort_by(f64::total_cmp);
        paddings[paddings.len() / 2]
    }

    /// Prints a row of a table in the docs. The nulls may be this share of the estimates.
    #[track_caller]
    pub fn assert_honest(&self, name: &str, nulls: f64) {
        let (count, missing) = (self.pulls.len(), self.missing);
        let within = self.pulls.iter().filter(|&&pull| pull <= 2.0).count() as f64 / count as f64;
        let worst = self.pulls.iter().copied().fold(0.0, f64::max);
        let (percent, padding) = (100.0 * within, self.padding());
        println!("| {name} | {count} | {missing} | {percent:.1}% | {worst:.1} | {padding:.1} |");
        // So there may be none in a set of under a thousand.
        let is_rarely_wild = 1000 * self.pulls.iter().filter(|&&pull| pull >= 5.0).count() < count;
        assert!(within >= 0.95 && is_rarely_wild, "{name}");
        assert!((missing as f64) < nulls * count as f64, "{name}");
    }
}
