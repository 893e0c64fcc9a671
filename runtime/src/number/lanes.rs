//! Four `f64` values in one SIMD register: AVX2 on x86-64, and portable vectors elsewhere.

use std::array::from_fn;
use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use num_rational::BigRational;
use pulp::{Simd, cast};

use super::{Elementary, Number};

pub(crate) const LANES: usize = 4;

#[cfg(target_arch = "x86_64")]
type Instructions = pulp::x86::V3;
#[cfg(not(target_arch = "x86_64"))]
type Instructions = pulp::Scalar256b;

type Vector = <Instructions as Simd>::f64s;

/// Adding 1.5 × 2⁵² rounds to an integer and leaves it in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// ln 2 with trailing zero bits, so that its multiples are exact, and the remainder.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
const EXPONENT_BIAS: u64 = 1023;
const SIGN_BIT: u64 = 1 << 63;

/// A value that exists only if the processor has the instructions for it.
#[derive(Clone, Copy, Debug)]
pub struct Lanes {
    simd: Instructions,
    vector: Vector,
}

impl Lanes {
    /// Zero, if this processor has the instructions.
    pub(crate) fn detect() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        let simd = Instructions::try_new()?;
        #[cfg(not(target_arch = "x86_64"))]
        let simd = pulp::Scalar256b;
        Some(Self { simd, vector: cast([0.0; LANES]) })
    }

    /// Runs `work`, which must be inlined, with the instructions enabled.
    #[inline(always)]
    pub(crate) fn vectorize(&self, work: impl FnOnce()) {
        Simd::vectorize(self.simd, work);
    }

    #[inline(always)]
    pub(crate) fn gather(&self, values: [f64; LANES]) -> Self {
        self.with(cast(values))
    }

    #[inline(always)]
    pub(crate) fn values(&self) -> [f64; LANES] {
        cast(self.vector)
    }

    #[inline(always)]
    fn with(&self, vector: Vector) -> Self {
        Self { simd: self.simd, vector }
    }

    #[inline(always)]
    fn map_bits(&self, map: impl Fn(u64) -> u64) -> Self {
        let bits: [u64; LANES] = cast(self.vector);
        self.with(cast([map(bits[0]), map(bits[1]), map(bits[2]), map(bits[3])]))
    }

    /// `self * factor + term`
    #[inline(always)]
    fn fused(&self, factor: &Self, term: &Self) -> Self {
        self.with(self.simd.mul_add_e_f64s(self.vector, factor.vector, term.vector))
    }

    /// 2ⁿ and e^r − 1, where self = n ln 2 + r. Below the range of `f64`, 2ⁿ is zero.
    #[inline(always)]
    fn reduce_exponential(&self) -> (Self, Self) {
        let (low, high) = (self.real(-1023.0 * LN_2), self.real(1024.0 * LN_2));
        let x = low.if_greater(self, &low, &self.if_greater(&high, &high, self));
        let rounded = x.fused(&self.real(LOG2_E), &self.real(ROUNDER));
        let n = rounded.minus(&self.real(ROUNDER));
        let r = n.fused(&self.real(-LN_2_LOW), &n.fused(&self.real(-LN_2_HIGH), &x));
        // Taylor's series to r¹³, which is below rounding for |r| ≤ ln 2 / 2.
        // Its even and odd terms are summed apart, which halves the latency.
        let square = r.times(&r);
        let mut coefficient = 1.0 / 6_227_020_800.0;
        let mut halves = [self.real(13.0 * coefficient), self.real(coefficient)];
        coefficient *= 13.0;
        for power in (2..12).rev() {
            coefficient *= (power + 1) as f64;
            halves[power % 2] = halves[power % 2].fused(&square, &self.real(coefficient));
        }
        let series = halves[1].fused(&r, &halves[0]);
        let scale = rounded.map_bits(|bits| bits.wrapping_add(EXPONENT_BIAS) << 52);
        (scale, series.fused(&square, &r))
    }
}

impl Number for Lanes {
    fn ratio(&self, value: &BigRational) -> Self {
        self.real(0.0.ratio(value))
    }
    #[inline(always)]
    fn integer(&self, value: i64) -> Self {
        self.real(value as f64)
    }
    #[inline(always)]
    fn negate(&mut self) {
        *self = self.map_bits(|bits| bits ^ SIGN_BIT);
    }
    #[inline(always)]
    fn increase(&mut self, a: &Self) {
        self.vector = self.simd.add_f64s(self.vector, a.vector);
    }
    #[inline(always)]
    fn decrease(&mut self, a: &Self) {
        self.vector = self.simd.sub_f64s(self.vector, a.vector);
    }
    #[inline(always)]
    fn scale(&mut self, a: &Self) {
        self.vector = self.simd.mul_f64s(self.vector, a.vector);
    }
    #[inline(always)]
    fn set(&mut self, a: &Self) {
        *self = *a;
    }
    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        *self = a.fused(b, self);
    }
    #[inline(always)]
    fn sub_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        self.vector = self.simd.negate_mul_add_e_f64s(a.vector, b.vector, self.vector);
    }
    #[inline(always)]
    fn with_registers<const COUNT: usize>(&self, work: impl FnOnce(&mut [Self; COUNT])) {
        work(&mut [self.gather([0.0; LANES]); COUNT]);
    }
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    #[allow(unsafe_code)]
    fn run_section<I, C, R>(
        section: impl FnOnce(&I, &C, &mut R),
        _: &Self,
        inputs: &I,
        constants: &C,
        registers: &mut R,
    ) {
        // Through a closure, as pulp would take them, the compiler forgets that these cannot alias.
        #[target_feature(enable = "avx2,fma")]
        fn run<I, C, R>(
            section: impl FnOnce(&I, &C, &mut R),
            inputs: &I,
            constants: &C,
            registers: &mut R,
        ) {
            section(inputs, constants, registers);
        }
        // SAFETY: a `Lanes` was passed, and `detect` makes one only if AVX2 and FMA are there.
        unsafe { run(section, inputs, constants, registers) }
    }
}

impl Elementary for Lanes {
    #[inline(always)]
    fn real(&self, value: f64) -> Self {
        self.gather(from_fn(|_| value))
    }
    #[inline(always)]
    fn over(&self, other: &Self) -> Self {
        self.with(self.simd.div_f64s(self.vector, other.vector))
    }
    #[inline(always)]
    fn abs(&self) -> Self {
        // pulp's own `abs` is not inlined, which costs more than the rest of an Ising point.
        self.map_bits(|bits| bits & !SIGN_BIT)
    }
    #[inline(always)]
    fn exp(&self) -> Self {
        let (scale, m1) = self.reduce_exponential();
        scale.fused(&m1, &scale)
    }
    #[inline(always)]
    fn exp_and_m1(&self) -> (Self, Self) {
        let (scale, m1) = self.reduce_exponential();
        (scale.fused(&m1, &scale), scale.fused(&m1, &scale.minus(&self.real(1.0))))
    }
    /// For positive normal numbers: ln(2ⁿ m) = n ln 2 + 2 artanh((m − 1)/(m + 1)).
    #[inline(always)]
    fn ln(&self) -> Self {
        let one = self.real(1.0);
        let biased = self.times(&self.real(SQRT_2)).map_bits(|bits| bits >> 52);
        let n = biased.map_bits(|exponent| exponent | ROUNDER.to_bits());
        let n = n.minus(&self.real(ROUNDER + EXPONENT_BIAS as f64));
        let m = self.times(&biased.map_bits(|e| (2 * EXPONENT_BIAS).wrapping_sub(e) << 52));
        let s = m.minus(&one).over(&m.plus(&one));
        let square = s.times(&s);
        let mut series = self.real(2.0 / 21.0);
        for term in (0..10).rev() {
            series = series.fused(&square, &self.real(2.0 / f64::from(2 * term + 1)));
        }
        n.fused(&self.real(LN_2), &series.times(&s))
    }
    #[inline(always)]
    fn if_greater(&self, other: &Self, yes: &Self, no: &Self) -> Self {
        let mask = self.simd.greater_than_f64s(self.vector, other.vector);
        self.with(self.simd.select_f64s(mask, yes.vector, no.vector))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elementary_functions_match_the_standard_library() {
        let Some(lanes) = Lanes::detect() else { return };
        let close = |ours: Lanes, theirs: f64| {
            assert!((ours.values()[2] - theirs).abs() <= 5e-16 * theirs.abs(), "{ours:?} {theirs}");
        };
        for step in 0..2000 {
            let size = 700.0 * 0.97f64.powi(step);
            close(lanes.real(size).exp(), f64::exp(size));
            close(lanes.real(-size).exp_and_m1().0, f64::exp(-size));
            close(lanes.real(-size).exp_and_m1().1, f64::exp_m1(-size));
            close(lanes.real(size).ln(), f64::ln(size));
        }
        assert_eq!(lanes.real(-1e9).exp().values(), [0.0; LANES]);
    }
}
