//! A site without its neighbours.

/// A site whose variance is below this, relative to its range, no longer fluctuates in `f64`.
const FROZEN: f64 = 1e-60;

/// One site alone, at a trial source.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lone {
    pub j: f64,
    pub ln_i0: f64,
    pub mean: f64,
    pub variance: f64,
    pub third_cumulant: f64,
    pub fourth_cumulant: f64,
    /// How far j can move before the cumulants change by their own size.
    pub scale: f64,
}

impl Lone {
    pub const TOP_MOMENT: usize = 6;

    /// From ln I₀, the mean, and the central moments up to the top one.
    pub fn new(j: f64, moments: &[f64]) -> Self {
        let [ln_i0, mean, mu2, mu3, mu4, mu5, mu6] = moments[..] else { unreachable!() };
        let cumulants = [
            mu3,
            mu4 - 3.0 * mu2 * mu2,
            mu5 - 10.0 * mu3 * mu2,
            mu6 - 15.0 * mu4 * mu2 - 10.0 * mu3 * mu3 + 30.0 * mu2.powi(3),
        ];
        // The Taylor series of ln I₀ in j, against its quadratic term.
        let mut scale = j.abs() + 4.0 / mu2.sqrt();
        let mut factorial = 1.0;
        for (power, cumulant) in (1..).zip(cumulants) {
            factorial *= f64::from(power + 2);
            scale = scale.min((factorial * mu2 / cumulant.abs()).powf(1.0 / f64::from(power)));
        }
        Self {
            j,
            ln_i0,
            mean,
            variance: mu2,
            third_cumulant: mu3,
            fourth_cumulant: cumulants[1],
            scale: if scale < 1e100 { scale } else { 1.0 },
        }
    }

    /// Γ without hopping.
    pub fn potential(&self) -> f64 {
        -self.ln_i0 - self.j * self.mean
    }

    pub fn is_frozen(&self) -> bool {
        self.variance * self.scale * self.scale <= FROZEN
    }
}

pub(super) fn sources_of(sites: &[Lone]) -> Vec<f64> {
    sites.iter().map(|site| site.j).collect()
}

pub(super) fn means_of(sites: &[Lone]) -> Vec<f64> {
    sites.iter().map(|site| site.mean).collect()
}
