//! The SIMD registers of x86-64.
#![allow(unsafe_code, reason = "intrinsics need the processor's features, which `detect` checks")]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::Register;

/// The two registers differ only in the names of their intrinsics.
macro_rules! register {
    (
        $name:ident($vector:ty; $width:literal), $($feature:tt)&+, lanes: [$($lane:literal),+], splat: $splat:ident,
        of_floats: { $($method:ident($($operand:ident),*): $intrinsic:expr,)+ },
        of_bits($bits:ty): { $($bit_method:ident($($bit_operand:ident),*): $bit_intrinsic:expr,)+ }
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
            fn splat(self, value: f64) -> Self {
                Self(unsafe { $splat(value) })
            }
            #[inline(always)]
            fn gather(self, value: impl Fn(usize) -> f64) -> Self {
                let values = [$(value($lane)),+];
                Self(unsafe { transmute::<[f64; $width], $vector>(values) })
            }
            #[inline(always)]
            fn store(self, values: &mut [f64]) {
                values[..$width].copy_from_slice(&unsafe { transmute::<$vector, [f64; $width]>(self.0) });
            }
            $(
                #[inline(always)]
                fn $method(self $(, $operand: Self)*) -> Self {
                    Self(unsafe { $intrinsic(self.0 $(, $operand.0)*) })
                }
            )+
            $(
                #[inline(always)]
                fn $bit_method(self $(, $bit_operand: Self)*) -> Self {
                    let bits = unsafe {
                        $bit_intrinsic(transmute::<$vector, $bits>(self.0) $(, transmute::<$vector, $bits>($bit_operand.0))*)
                    };
                    Self(unsafe { transmute::<$bits, $vector>(bits) })
                }
            )+
        }
    };
}

#[target_feature(enable = "avx2")]
#[inline]
fn select_256(a: __m256d, b: __m256d, yes: __m256d, no: __m256d) -> __m256d {
    _mm256_blendv_pd(no, yes, _mm256_cmp_pd::<_CMP_GT_OQ>(a, b))
}

register!(
    Avx2(__m256d; 4), "avx2" & "fma", lanes: [0, 1, 2, 3], splat: _mm256_set1_pd,
    of_floats: {
        add(other): _mm256_add_pd,
        sub(other): _mm256_sub_pd,
        mul(other): _mm256_mul_pd,
        div(other): _mm256_div_pd,
        fused(factor, term): _mm256_fmadd_pd,
        fused_negative(factor, term): _mm256_fnmadd_pd,
        if_greater(other, yes, no): select_256,
        and_bits(other): _mm256_and_pd,
        xor_bits(other): _mm256_xor_pd,
    },
    of_bits(__m256i): {
        sub_bits(other): _mm256_sub_epi64,
        to_exponent(): _mm256_slli_epi64::<52>,
        exponent(): _mm256_srli_epi64::<52>,
    }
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
        lanes: [0, 1, 2, 3, 4, 5, 6, 7], splat: _mm512_set1_pd,
        of_floats: {
            add(other): _mm512_add_pd,
            sub(other): _mm512_sub_pd,
            mul(other): _mm512_mul_pd,
            div(other): _mm512_div_pd,
            fused(factor, term): _mm512_fmadd_pd,
            fused_negative(factor, term): _mm512_fnmadd_pd,
            if_greater(other, yes, no): select_512,
            and_bits(other): _mm512_and_pd,
            xor_bits(other): _mm512_xor_pd,
        },
        of_bits(__m512i): {
            sub_bits(other): _mm512_sub_epi64,
            to_exponent(): _mm512_slli_epi64::<52>,
            exponent(): _mm512_srli_epi64::<52>,
        }
    );
}
