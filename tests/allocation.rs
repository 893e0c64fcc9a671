//! Evaluating in `f64` touches no heap. This is a binary of its own, to own the allocator.
#![allow(unsafe_code, reason = "an allocator is unsafe to implement; this one only forwards")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use lattice_lde::{Float, Model, Quantity};
use lattice_lde_codegen::{Expansion, ExpansionKind, Lattice};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn f64_allocates_nothing_even_on_the_first_call() {
    let phi4 = lattice_lde::phi4_d3_order7::evaluator().unwrap();
    let before = ALLOCATIONS.get();
    for quantity in [Quantity::FreeEnergy, Quantity::Phi, Quantity::Chi] {
        phi4.evaluate(quantity, &[1.0, 0.05, -12.5, 25.0], &[0.9, -12.0, 24.0]).unwrap();
    }
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn multiprecision_reuses_its_registers() {
    let phi4 =
        lattice_lde::phi4_d3_order7::evaluator().unwrap().with_precision::<Float>(256).unwrap();
    let physical = ["1", "0.05", "-12.5", "25"].map(|text| phi4.parse(text).unwrap());
    let inputs = phi4.inputs(Quantity::FreeEnergy, &physical, &physical[1..]).unwrap();
    phi4.evaluate_inputs(Quantity::FreeEnergy, &inputs).unwrap();
    let before = ALLOCATIONS.get();
    phi4.evaluate_inputs(Quantity::FreeEnergy, &inputs).unwrap();
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn a_batch_of_vectors_allocates_nothing_for_its_points() {
    let cubic = Lattice::hypercubic(3).unwrap();
    let expansion = Expansion::of_kind(&cubic, 4, ExpansionKind::Vector).unwrap();
    let phi4 = Model::phi4().with_components(4).unwrap();
    for (model, physical, trial) in [
        (Model::heisenberg(), &[0.7, 0.01][..], &[1.0][..]),
        (phi4, &[1.0, 0.05, -9.0, 25.0], &[0.9, -9.0, 24.0]),
    ] {
        let evaluator = expansion.interpreter(&model).unwrap();
        let [_, few, many] = [1, 64, 1024].map(|points| {
            let (trials, mut results) = (trial.repeat(points), vec![0.0; points]);
            let before = ALLOCATIONS.get();
            evaluator.evaluate_batch(Quantity::Phi, physical, &trials, &mut results).unwrap();
            ALLOCATIONS.get() - before
        });
        // Only a processor with neither AVX2 nor AVX-512 takes the points one by one.
        assert!(few == many || !has_lanes(), "{few} and {many}");
    }
}

fn has_lanes() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    false
}
