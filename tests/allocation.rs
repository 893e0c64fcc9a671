//! Evaluating in `f64` touches no heap. This is a binary of its own, to own the allocator.
#![allow(unsafe_code, reason = "an allocator is unsafe to implement; this one only forwards")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use lattice_lde::{Float, Quantity};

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
