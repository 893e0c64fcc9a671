//! Several `f64` values in one SIMD register, as a number type.

mod register;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use num_rational::BigRational;

use register::Pair;
pub(crate) use register::{MAX_LANES, Register};

use super::{Elementary, Number};

/// The register that most processors have.
#[cfg(target_arch = "x86_64")]
pub(crate) type Common = x86::Avx2;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) type Common = Pair<Pair<f64>>;

/// The widest register that some have.
#[cfg(avx512)]
pub(crate) type Widest = x86::wide::Avx512;
#[cfg(not(avx512))]
pub(crate) type Widest = Common;

/// One value, with a fused multiply and add.
pub(crate) type Fused = Lanes<f64>;

/// Work that can run on any register.
pub(crate) trait LaneWork {
    type Output;

    /// It must be inlined, with all that it calls.
    fn run<R: Register>(self, zero: Lanes<R>) -> Self::Output;

    /// Runs it on the widest register of this processor, if there is any.
    #[inline]
    fn on_best_lanes(self) -> Option<Self::Output>
    where
        Self: Sized,
    {
        match Lanes::<Widest>::detect() {
            Some(zero) => Some(zero.vectorize(
                #[inline(always)]
                || self.run(zero),
            )),
            None => Lanes::<Common>::detect().map(|zero| {
                zero.vectorize(
                    #[inline(always)]
                    || self.run(zero),
                )
            }),
        }
    }
}

/// Adding 1.5 × 2⁵² rounds to an integer and leaves it in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// ln 2 with trailing zero bits, so that its multiples are exact, and the remainder.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
const EXPONENT_BIAS: u64 = 1023;
const SIGN_BIT: u64 = 1 << 63;

/// A value that exists only if the processor has the instructions for it.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Lanes<R>(R);

// SAFETY: it is a transparent wrapper, and `Register for f64` checks the processor for itself.
#[allow(unsafe_code, reason = "it lets slices of f64 be used where they lie")]
unsafe impl bytemuck::TransparentWrapper<f64> for Fused {}

impl<R: Register> Lanes<R> {
    /// Zero, if this processor has the instructions.
    #[inline(always)]
    pub(crate) fn detect() -> Option<Self> {
        R::detect().map(Self)
    }

    /// Runs `work`, which must be inlined, with the instructions enabled.
    #[inline(always)]
    pub(crate) fn vectorize<T>(&self, work: impl FnOnce() -> T) -> T {
        let mut result = None;
        self.0.enter(
            #[inline(always)]
            |(), (), result| *result = Some(work()),
            &(),
            &(),
            &mut result,
        );
        result.expect("`enter` runs its section")
    }

    #[inline(always)]
    pub(crate) fn gather(&self, value: impl Fn(usize) -> f64) -> Self {
        Self(self.0.gather(value))
    }

    /// The value of each lane, and then zeros.
    #[inline(always)]
    pub(crate) fn values(&self) -> [f64; MAX_LANES] {
        let mut values = [0.0; MAX_LANES];
        self.0.store(&mut values);
        values
    }

    /// The same values twice.
    #[inline(always)]
    pub(crate) fn paired(self) -> Lanes<Pair<R>> {
        Lanes(Pair(self.0, self.0))
    }

    /// The sum over the lanes.
    #[inline(always)]
    pub(crate) fn total(&self) -> f64 {
        let mut values = self.values();
        let mut half = R::WIDTH / 2;
        while half > 0 {
            for lane in 0..half {
                values[lane] += values[lane + half];
            }
            half /= 2;
        }
        values[0]
    }

    /// A register with these bits in every lane.
    #[inline(always)]
    fn bits(&self, bits: u64) -> R {
        self.0.splat(f64::from_bits(bits))
    }

    /// `self * factor + term`
    #[inline(always)]
    pub(crate) fn fused(&self, factor: &Self, term: &Self) -> Self {
        Self(self.0.fused(factor.0, term.0))
    }

    /// 2ⁿ and e^r − 1, where self = n ln 2 + r. Below the range of `f64`, 2ⁿ is zero.
    #[cfg_attr(optimised, inline(always))]
    fn reduce_exponential(&self) -> (Self, Self) {
        let low = self.real(-1023.0 * LN_2);
        let high = self.real(1024.0 * LN_2);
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
        let scale = Self(rounded.0.sub_bits(self.bits(EXPONENT_BIAS.wrapping_neg())).to_exponent());
        (scale, series.fused(&square, &r))
    }
}

impl<H: Register> Lanes<Pair<H>> {
    /// Half 0 or half 1.
    #[inline(always)]
    pub(crate) fn half(&self, index: usize) -> Lanes<H> {
        Lanes(if index == 0 { self.0.0 } else { self.0.1 })
    }

    #[inline(always)]
    pub(crate) fn set_half(&mut self, index: usize, half: Lanes<H>) {
        *(if index == 0 { &mut self.0.0 } else { &mut self.0.1 }) = half.0;
    }
}

impl<R: Register> Number for Lanes<R> {
    fn ratio(&self, value: &BigRational) -> Self {
        self.real(0.0.ratio(value))
    }
    #[inline(always)]
    fn integer(&self, value: i64) -> Self {
        self.real(value as f64)
    }
    #[inline(always)]
    fn negate(&mut self) {
        self.0 = self.0.xor_bits(self.bits(SIGN_BIT));
    }
    #[inline(always)]
    fn increase(&mut self, a: &Self) {
        self.0 = self.0.add(a.0);
    }
    #[inline(always)]
    fn decrease(&mut self, a: &Self) {
        self.0 = self.0.sub(a.0);
    }
    #[inline(always)]
    fn scale(&mut self, a: &Self) {
        self.0 = self.0.mul(a.0);
    }
    #[inline(always)]
    fn set(&mut self, a: &Self) {
        *self = *a;
    }
    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        self.0 = a.0.fused(b.0, self.0);
    }
    #[inline(always)]
    fn sub_product(&mut self, a: &Self, b: &Self, _: &mut Self) {
        self.0 = a.0.fused_negative(b.0, self.0);
    }
    #[inline(always)]
    fn set_sum(&mut self, a: &Self, b: &Self) {
        self.0 = a.0.add(b.0);
    }
    #[inline(always)]
    fn set_difference(&mut self, a: &Self, b: &Self) {
        self.0 = a.0.sub(b.0);
    }
    #[inline(always)]
    fn set_product(&mut self, a: &Self, b: &Self) {
        self.0 = a.0.mul(b.0);
    }
    #[inline(always)]
    fn with_registers<const COUNT: usize>(&self, work: impl FnOnce(&mut [Self; COUNT])) {
        work(&mut [self.real(0.0); COUNT]);
    }
    #[inline(always)]
    fn run_section<I, C, S>(
        section: impl FnOnce(&I, &C, &mut S),
        like: &Self,
        inputs: &I,
        constants: &C,
        registers: &mut S,
    ) {
        like.0.enter(section, inputs, constants, registers);
    }
}

impl<R: Register> Elementary for Lanes<R> {
    #[inline(always)]
    fn real(&self, value: f64) -> Self {
        Self(self.0.splat(value))
    }
    #[inline(always)]
    fn over(&self, other: &Self) -> Self {
        Self(self.0.div(other.0))
    }
    #[inline(always)]
    fn abs(&self) -> Self {
        Self(self.0.and_bits(self.bits(!SIGN_BIT)))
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
    #[cfg_attr(optimised, inline(always))]
    fn ln(&self) -> Self {
        let one = self.real(1.0);
        let biased = self.times(&self.real(SQRT_2)).0.exponent();
        let n = Self(biased.xor_bits(self.bits(ROUNDER.to_bits())));
        let n = n.minus(&self.real(ROUNDER + EXPONENT_BIAS as f64));
        let m = self.times(&Self(self.bits(2 * EXPONENT_BIAS).sub_bits(biased).to_exponent()));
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
        Self(self.0.if_greater(other.0, yes.0, no.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elementary_functions_match_the_standard_library() {
        check::<f64>();
        check::<Common>();
        check::<Pair<Widest>>();
    }

    fn check<R: Register>() {
        let Some(lanes) = Lanes::<R>::detect() else { return };
        assert_eq!(
            lanes.gather(|lane| lane as f64).total(),
            (R::WIDTH * (R::WIDTH - 1) / 2) as f64
        );
        let close = |ours: Lanes<R>, theirs: f64| {
            assert!(
                (ours.values()[R::WIDTH - 1] - theirs).abs() <= 5e-16 * theirs.abs(),
                "{ours:?} {theirs}"
            );
        };
        for step in 0..2000 {
            let size = 700.0 * 0.97f64.powi(step);
            close(lanes.real(size).exp(), f64::exp(size));
            close(lanes.real(-size).exp_and_m1().0, f64::exp(-size));
            close(lanes.real(-size).exp_and_m1().1, f64::exp_m1(-size));
            close(lanes.real(size).ln(), f64::ln(size));
        }
        assert_eq!(lanes.real(-1e9).exp().values(), [0.0; MAX_LANES]);
    }
}
