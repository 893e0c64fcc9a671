//! What [`Lanes`](super::Lanes) asks of a register, and the registers that every processor has.

use std::fmt::Debug;

/// The width of the widest register.
pub(crate) const MAX_LANES: usize = 32;

/// Some `f64` values side by side. A value exists only if the processor has the instructions for
/// it, so new ones are made from old ones.
///
/// No method may hold a loop: thousands of copies of each are inlined into one function, and the
/// compiler's time grows faster than the number of its loops.
pub trait Register: Copy + Debug + Send + Sync + 'static {
    const WIDTH: usize;

    /// Zero, if this processor has the instructions.
    fn detect() -> Option<Self>;
    /// Runs `section`, which must be inlined, with those instructions enabled. It takes its
    /// arguments apart, since in a closure the compiler forgets that they cannot alias.
    fn enter<I, C, R>(
        self,
        section: impl FnOnce(&I, &C, &mut R),
        inputs: &I,
        constants: &C,
        registers: &mut R,
    );

    /// The same value in every lane.
    fn splat(self, value: f64) -> Self;
    fn gather(self, value: impl Fn(usize) -> f64) -> Self;
    /// Writes the first `WIDTH` values.
    fn store(self, values: &mut [f64]);
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    /// `self * factor + term`, rounded once.
    fn fused(self, factor: Self, term: Self) -> Self;
    /// `term - self * factor`, rounded once.
    fn fused_negative(self, factor: Self, term: Self) -> Self;
    fn if_greater(self, other: Self, yes: Self, no: Self) -> Self;

    // These take each lane as an integer of 64 bits.
    fn and_bits(self, other: Self) -> Self;
    fn xor_bits(self, other: Self) -> Self;
    fn sub_bits(self, other: Self) -> Self;
    /// Shifts the lowest bits up into the exponent.
    fn to_exponent(self) -> Self;
    /// Shifts the exponent down into the lowest bits.
    fn exponent(self) -> Self;
}

/// One value, with a fused multiply and add. On x86-64 that pays only with the 32 registers of AVX-512.
impl Register for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn detect() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return super::Widest::detect().filter(|_| cfg!(avx512)).map(|_| 0.0);
        #[cfg(not(target_arch = "x86_64"))]
        cfg!(any(target_arch = "aarch64", target_arch = "powerpc64", target_arch = "riscv64"))
            .then_some(0.0)
    }
    #[inline(always)]
    fn enter<I, C, R>(
        self,
        section: impl FnOnce(&I, &C, &mut R),
        inputs: &I,
        constants: &C,
        registers: &mut R,
    ) {
        #[cfg(target_arch = "x86_64")]
        super::Widest::detect()
            .expect("only `detect` leads here")
            .enter(section, inputs, constants, registers);
        #[cfg(not(target_arch = "x86_64"))]
        section(inputs, constants, registers);
    }
    #[inline(always)]
    fn gather(self, value: impl Fn(usize) -> f64) -> Self {
        value(0)
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[0] = self;
    }
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self + other
    }
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self - other
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self * other
    }
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        self / other
    }
    #[inline(always)]
    fn fused(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term)
    }
    #[inline(always)]
    fn if_greater(self, other: Self, yes: Self, no: Self) -> Self {
        if self > other { yes } else { no }
    }
    #[inline(always)]
    fn fused_negative(self, factor: Self, term: Self) -> Self {
        (-self).mul_add(factor, term)
    }
    #[inline(always)]
    fn and_bits(self, other: Self) -> Self {
        f64::from_bits(self.to_bits() & other.to_bits())
    }
    #[inline(always)]
    fn xor_bits(self, other: Self) -> Self {
        f64::from_bits(self.to_bits() ^ other.to_bits())
    }
    #[inline(always)]
    fn sub_bits(self, other: Self) -> Self {
        f64::from_bits(self.to_bits().wrapping_sub(other.to_bits()))
    }
    #[inline(always)]
    fn to_exponent(self) -> Self {
        f64::from_bits(self.to_bits() << 52)
    }
    #[inline(always)]
    fn exponent(self) -> Self {
        f64::from_bits(self.to_bits() >> 52)
    }
}

/// Two registers as one of twice the width.
#[derive(Clone, Copy, Debug)]
pub struct Pair<H>(pub(super) H, pub(super) H);

/// Methods that act on each half alone.
macro_rules! by_halves {
    ($($method:ident($($operand:ident),*)),+) => {$(
        #[inline(always)]
        fn $method(self $(, $operand: Self)*) -> Self {
            Self(self.0.$method($($operand.0),*), self.1.$method($($operand.1),*))
        }
    )+};
}

impl<H: Register> Register for Pair<H> {
    const WIDTH: usize = 2 * H::WIDTH;

    #[inline(always)]
    fn detect() -> Option<Self> {
        H::detect().map(|half| Self(half, half))
    }
    #[inline(always)]
    fn enter<I, C, R>(
        self,
        section: impl FnOnce(&I, &C, &mut R),
        inputs: &I,
        constants: &C,
        registers: &mut R,
    ) {
        self.0.enter(section, inputs, constants, registers);
    }
    #[inline(always)]
    fn gather(self, value: impl Fn(usize) -> f64) -> Self {
        Self(
            self.0.gather(&value),
            self.1.gather(
                #[inline(always)]
                |lane| value(H::WIDTH + lane),
            ),
        )
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        self.0.store(values);
        self.1.store(&mut values[H::WIDTH..]);
    }
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(self.0.splat(value), self.1.splat(value))
    }
    by_halves!(add(other), sub(other), mul(other), div(other));
    by_halves!(fused(factor, term), fused_negative(factor, term), if_greater(other, yes, no));
    by_halves!(and_bits(other), xor_bits(other), sub_bits(other), to_exponent(), exponent());
}
