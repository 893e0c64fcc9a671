//! The SIMD registers of x86-64.
#![allow(unsafe_code, reason = "intrinsics need the processor's features, which `detect` checks")]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::Register;

/// The two registers differ only in the names of their intrinsics, and in how they select.
macro_rules! register {
    (
        $name:ident($vector:ty; $width:literal), $($feature:tt)&+,
        $add:ident, $sub:ident, $mul:ident, $div:ident, $fused:ident, $select:expr
    ) => {
        /// Its field is private, so a value proves that `detect` has found the features.
        #[derive(Clone, Copy, Debug)]
        pub struct $name($vector);

        // SAFETY, of every block below: `self` is that proof, and any bits are valid in a register.
        impl Register for $name {
            const WIDTH: usize = $width;

            #[inline(always)]
            fn detect() -> Option<Self> {
                let zero = Self(unsafe { transmute::<[f64; $width], $vector>([0.0; $width]) });
                ($(is_x86_feature_detected!($feature))&&+).then_some(zero)
            }
            #[inline(always)]
            fn enter<I, C, R>(self, section: impl FnOnce(&I, &C, &mut R), inputs: &I, constants: &C, registers: &mut R) {
                #[inline(never)]
                $(#[target_feature(enable = $feature)])+
                fn run<I, C, R>(section: impl FnOnce(&I, &C, &mut R), inputs: &I, constants: &C, registers: &mut R) {
                    section(inputs, constants, registers);
                }
                unsafe { run(section, inputs, constants, registers) }
            }
            #[inline(always)]
            fn gather(self, value: impl Fn(usize) -> f64) -> Self {
                let mut values = [0.0; $width];
                for (lane, each) in values.iter_mut().enumerate() {
                    *each = value(lane);
                }
                Self(unsafe { transmute::<[f64; $width], $vector>(values) })
            }
            #[inline(always)]
            fn store(self, values: &mut [f64]) {
                values[..$width].copy_from_slice(&unsafe { transmute::<$vector, [f64; $width]>(self.0) });
            }
            #[inline(always)]
            fn map_bits(self, map: impl Fn(u64) -> u64) -> Self {
                let mut lanes = unsafe { transmute::<$vector, [u64; $width]>(self.0) };
                for bits in &mut lanes {
                    *bits = map(*bits);
                }
                Self(unsafe { transmute::<[u64; $width], $vector>(lanes) })
            }
            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self(unsafe { $add(self.0, other.0) })
            }
            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self(unsafe { $sub(self.0, other.0) })
            }
            #[inline(always)]
            fn mul(self, other: Self) -> Self {
                Self(unsafe { $mul(self.0, other.0) })
            }
            #[inline(always)]
            fn div(self, other: Self) -> Self {
                Self(unsafe { $div(self.0, other.0) })
            }
            #[inline(always)]
            fn fused(self, factor: Self, term: Self) -> Self {
                Self(unsafe { $fused(self.0, factor.0, term.0) })
            }
            #[inline(always)]
            fn if_greater(self, other: Self, yes: Self, no: Self) -> Self {
                Self(unsafe { $select(self.0, other.0, yes.0, no.0) })
            }
        }
    };
}

#[target_feature(enable = "avx2")]
#[inline]
fn select_256(a: __m256d, b: __m256d, yes: __m256d, no: __m256d) -> __m256d {
    _mm256_blendv_pd(no, yes, _mm256_cmp_pd::<_CMP_GT_OQ>(a, b))
}

register!(
    Avx2(__m256d; 4), "avx2" & "fma",
    _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_div_pd, _mm256_fmadd_pd, select_256
);

#[cfg(avx512)]
#[clippy::msrv = "1.89"]
pub mod wide {
    use super::*;

    #[target_feature(enable = "avx512f")]
    #[inline]
    fn select_512(a: __m512d, b: __m512d, yes: __m512d, no: __m512d) -> __m512d {
        _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_GT_OQ>(a, b), no, yes)
    }

    register!(
        Avx512(__m512d; 8), "avx512f" & "avx512dq" & "avx512vl",
        _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_div_pd, _mm512_fmadd_pd, select_512
    );
}
