//! Requests and tables, called as C would call them.
#![allow(unsafe_code, reason = "the tests call the C interface")]

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::{null, null_mut};

use lattice_lde_c::*;

fn message() -> String {
    unsafe { CStr::from_ptr(lde_message()) }.to_str().unwrap().into()
}

fn open(model: &CStr, dimension: c_int, order: c_int) -> (*mut LdeEvaluator, *mut LdeRequest) {
    let (mut evaluator, mut request) = (null_mut(), null_mut());
    unsafe {
        assert_eq!(lde_new(model.as_ptr(), null(), dimension, order, &mut evaluator), LDE_OK);
        assert_eq!(lde_request_new(&mut request), LDE_OK);
    }
    (evaluator, request)
}

#[track_caller]
fn run(
    evaluator: *mut LdeEvaluator,
    calculation: c_int,
    request: *mut LdeRequest,
) -> *mut LdeTable {
    let mut table = null_mut();
    assert_eq!(
        unsafe { lde_run(evaluator, calculation, request, &mut table) },
        LDE_OK,
        "{}",
        message()
    );
    table
}

#[track_caller]
fn text(table: *mut LdeTable, row: usize, name: &CStr) -> String {
    let mut value = null();
    assert_eq!(
        unsafe { lde_get_text(table, row, name.as_ptr(), &mut value) },
        LDE_OK,
        "{}",
        message()
    );
    unsafe { CStr::from_ptr(value) }.to_str().unwrap().into()
}

#[track_caller]
fn number(table: *mut LdeTable, row: usize, name: &CStr) -> f64 {
    let mut value = 0.0;
    assert_eq!(unsafe { lde_get(table, row, name.as_ptr(), &mut value) }, LDE_OK, "{}", message());
    value
}

#[test]
fn any_parameters_can_be_varied() {
    let (phi4, request) = open(c"phi4", 3, 3);
    unsafe {
        lde_set(request, c"alpha".as_ptr(), -12.5);
        lde_vary(request, c"j, l".as_ptr());
        let table = run(phi4, LDE_SOLVE, request);
        let trial = [c"j", c"k", c"l"].map(|name| number(table, 0, name));
        assert!(trial[1] == -12.5 && trial[2] != 25.0);
        for (index, step) in [(0, 1e-3), (0, -1e-3), (2, 1e-2), (2, -1e-2)] {
            let (physical, mut moved, mut f) = ([1.0, 0.0, -12.5, 25.0], trial, 0.0);
            moved[index] += step;
            lde_evaluate(phi4, LDE_FREE_ENERGY, physical.as_ptr(), 4, moved.as_ptr(), 3, &mut f);
            assert!(f > number(table, 0, c"f"));
        }
    }
}

#[test]
fn digits_are_checked_and_every_calculation_answers() {
    let (spin1, request) = open(c"spin1", 4, 5);
    unsafe {
        lde_set_text(request, c"alpha".as_ptr(), c"ln2".as_ptr());
        lde_precision(request, 256, 30);
        let critical = run(spin1, LDE_CRITICAL, request);
        assert_eq!(text(critical, 0, c"exact"), "24840/91519");
        assert!(text(critical, 0, c"kappa_c").len() > 29);
        assert_eq!(text(run(spin1, LDE_EXPONENTS, request), 0, c"delta"), "3");
        assert_eq!(text(run(spin1, LDE_SERIES_CHI, request), 1, c"coefficient"), "2");
        assert_eq!(text(run(spin1, LDE_SERIES_CHI4, request), 0, c"coefficient"), "-1/4");
        assert!(
            text(run(spin1, LDE_SERIES_LNZ, request), 0, c"coefficient")
                .starts_with("0.693147180559945309417232")
        );
        assert!(text(run(spin1, LDE_CRITICAL_IN_D, request), 0, c"exact").contains("d^4"));
        lde_set(request, c"kappa".as_ptr(), 0.3);
        assert_eq!(lde_rows(run(spin1, LDE_EVAL_BY_ORDER, request)), 6);
        assert_eq!(text(run(spin1, LDE_EVAL, request), 0, c"phi"), "0");
        lde_bounds(request, c"j".as_ptr(), -0.1, 0.1);
        assert_eq!(text(run(spin1, LDE_STATIONARY, request), 0, c"kind"), "maximum");
    }
}

#[test]
fn advice_is_worded_for_c_and_a_chain_has_no_transition() {
    unsafe {
        let (ising, _) = open(c"ising", 3, 7);
        let mut state = std::mem::zeroed();
        assert_eq!(lde_solve(ising, LDE_MINIMUM, 1, [0.43, 0.0].as_ptr(), 2, &mut state), LDE_OK);
        assert!(message().contains("LDE_PMS") && !message().contains("--"), "{}", message());
        let (spin1, request) = open(c"spin1", 3, 4);
        lde_vary(request, c"j,k".as_ptr());
        let mut table = null_mut();
        assert_eq!(lde_run(spin1, LDE_CRITICAL, request, &mut table), LDE_NO_SOLUTION);
        assert!(table.is_null() && message().ends_with("vary j alone"));
        assert_eq!(lde_run(spin1, LDE_SOLVE, request, &mut table), LDE_BAD_INPUT);
        assert_eq!(message(), "spin1 needs lde_set(request, \"kappa\", value)");

        let (chain, request) = open(c"ising", 1, 5);
        assert_eq!(text(run(chain, LDE_CRITICAL, request), 0, c"transition"), "none");
        let mut point = std::mem::zeroed();
        assert_eq!(lde_critical(chain, 0, [0.0, 0.0].as_ptr(), 2, &mut point), LDE_OK);
        assert_eq!((point.continuous, point.warnings), (0, 1));
    }
}

#[test]
fn a_users_series_extrapolates() {
    // The central binomials sum to (1 − 4x)^(−1/2).
    let mut binomial = 1u64;
    let coefficient = |n: u64| {
        let text = CString::new(binomial.to_string()).unwrap();
        binomial = binomial * (4 * n + 2) / (n + 1);
        text
    };
    let texts: Vec<CString> = (0..14).map(coefficient).collect();
    let chi: Vec<_> = texts.iter().map(|text| text.as_ptr()).collect();
    let mut table = null_mut();
    let mut analyse = |count| unsafe {
        lde_extrapolate_series(chi.as_ptr(), null(), count, LDE_EXTRAPOLATE, null(), &mut table)
    };
    assert_eq!([analyse(0), analyse(5), analyse(14)], [LDE_BAD_INPUT, LDE_NO_SOLUTION, LDE_OK]);
    assert!((number(table, 0, c"kappa_c") - 0.25).abs() < 1e-9);
    assert!((number(table, 0, c"gamma") - 0.5).abs() < 1e-9 && number(table, 0, c"beta").is_nan());
}

unsafe extern "C" fn stop_early(fraction: f64, calls: *mut c_void) -> c_int {
    unsafe { *calls.cast::<usize>() += 1 };
    (fraction > 0.01).into()
}

#[test]
fn the_cache_is_used_and_work_can_be_cancelled() {
    let folder = tempfile::tempdir().unwrap();
    let path = CString::new(folder.path().to_str().unwrap()).unwrap();
    let (mut evaluator, mut calls) = (null_mut(), 0usize);
    let context = (&raw mut calls).cast();
    let mut open_with = |origin, path, progress| unsafe {
        lde_open(
            c"ising".as_ptr(),
            c"fcc".as_ptr(),
            0,
            11,
            origin,
            path,
            progress,
            context,
            &mut evaluator,
        )
    };
    assert_eq!(open_with(LDE_CACHE, path.as_ptr(), Some(stop_early)), LDE_CANCELLED);
    assert_eq!(open_with(LDE_CACHE, path.as_ptr(), None), LDE_OK);
    // There is no work left to cancel.
    assert_eq!(open_with(LDE_CACHE, path.as_ptr(), Some(stop_early)), LDE_OK);
    let file = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
    let file_name = CString::new(file.to_str().unwrap()).unwrap();
    assert_eq!(open_with(LDE_EXPANSION_FILE, file_name.as_ptr(), None), LDE_OK);
    std::fs::write(&file, "damaged").unwrap();
    assert_eq!(open_with(LDE_EXPANSION_FILE, file_name.as_ptr(), None), LDE_BAD_INPUT);
    assert_eq!(open_with(LDE_CACHE, path.as_ptr(), None), LDE_OK);
    assert!(message().contains("bypassing the cache"));

    let (ising, request) = open(c"ising", 3, 7);
    let kappas: Vec<f64> = (0..5000).map(|step| f64::from(step) * 4e-5).collect();
    let mut table = null_mut();
    unsafe {
        lde_set_values(request, c"kappa".as_ptr(), kappas.as_ptr(), kappas.len());
        lde_on_progress(request, Some(stop_early), context);
        assert_eq!(lde_run(ising, LDE_SOLVE, request, &mut table), LDE_CANCELLED);
        assert!((50..1000).contains(&lde_rows(table)) && calls > 50);
    }
}

#[test]
fn bad_arguments_are_named() {
    let (ising, request) = open(c"ising", 3, 7);
    let (mut table, mut value) = (null_mut(), 0.0);
    let refused = |status: c_int, cause: &str| {
        assert!(status == LDE_BAD_INPUT && message().contains(cause), "{}", message());
    };
    unsafe {
        refused(lde_set(null_mut(), c"kappa".as_ptr(), 1.0), "the request");
        refused(lde_set(request, c"kappa".as_ptr(), f64::NAN), "kappa: cannot read");
        refused(lde_set_text(request, c"kappa".as_ptr(), null()), "the value");
        refused(lde_scheme(request, LDE_GLOBAL, 1), "detail");
        refused(lde_precision(request, 52, 0), "53 to 8192");
        refused(lde_run(ising, 99, request, &mut table), "not a calculation");
        refused(lde_run(null(), LDE_EVAL, request, &mut table), "the evaluator");
        refused(lde_get(table, 0, c"f".as_ptr(), &mut value), "the table");
        table = run(ising, LDE_CRITICAL, request);
        refused(lde_get(table, 1, c"kappa_c".as_ptr(), &mut value), "no row 1");
        refused(lde_get(table, 0, c"f".as_ptr(), &mut value), "kappa_c");
        refused(lde_get(table, 0, c"model".as_ptr(), &mut value), "lde_get_text");
        assert!(CStr::from_ptr(lde_field(table, 0)) == c"model" && lde_field(table, 99).is_null());
        lde_table_free(table);
        lde_set(request, c"alpha".as_ptr(), 1.0);
        refused(lde_run(ising, LDE_CRITICAL, request, &mut table), "no parameter alpha");
        lde_request_free(request);
    }
}

#[test]
fn the_estimate_and_the_potential_come_as_arrays_and_as_tables() {
    let ((ising, request), physical) = (open(c"ising", 2, 14), [0.6f64, 0.0]);
    let yang = (1.0 - 1.2f64.sinh().powi(-4)).powf(0.125);
    unsafe {
        let mut found = std::mem::MaybeUninit::uninit();
        assert_eq!(lde_estimate(ising, physical.as_ptr(), 2, found.as_mut_ptr()), LDE_OK);
        let LdeEstimate { phi, phase, .. } = found.assume_init();
        assert!(phase == LDE_ORDERED && (phi.value - yang).abs() < 2.0 * phi.error);
        assert_eq!(lde_set(request, c"kappa".as_ptr(), 0.6), LDE_OK);
        let table = run(ising, LDE_ESTIMATE, request);
        assert!((number(table, 0, c"phi") - yang).abs() < 2.0 * number(table, 0, c"phi_error"));
        lde_table_free(table);

        // Without hopping, J(m) = −artanh m.
        let (free, mut source) = ([0.0, 0.0], 0.0);
        assert_eq!(lde_potential(ising, free.as_ptr(), 2, 0.5, null_mut(), &mut source), LDE_OK);
        assert!((source + 0.5f64.atanh()).abs() < 1e-14);
        assert_eq!(lde_set(request, c"kappa".as_ptr(), 0.0), LDE_OK);
        assert_eq!(lde_fields(request, [0.1, 0.5].as_ptr(), 2), LDE_OK);
        let table = run(ising, LDE_POTENTIAL, request);
        assert!((number(table, 1, c"source_at_m") - source).abs() < 1e-14);
        lde_table_free(table);
        lde_request_free(request);
        lde_free(ising);
    }
}

#[test]
fn an_estimate_takes_a_temperature_and_a_wave() {
    let (chain, request) = open(c"ising", 1, 10);
    unsafe {
        lde_set(request, c"temperature".as_ptr(), 4.0);
        lde_wave(request, c"1/2".as_ptr());
    }
    let table = run(chain, LDE_ESTIMATE, request);
    assert!((number(table, 0, c"structure_factor") - (-0.5f64).exp()).abs() < 1e-6);
    assert!((number(table, 0, c"internal_energy") + 0.25f64.tanh()).abs() < 1e-6);
}

#[test]
fn vector_models_and_walks_open_by_name() {
    let (walks, request) = open(c"saw", 3, 4);
    assert_eq!(text(run(walks, LDE_SERIES_MU2, request), 4, c"coefficient"), "4032");
    let (physical, mut f) = ([0.47, 0.02], 0.0);
    let evaluate = |model, f: &mut f64| unsafe {
        lde_evaluate(model, LDE_FREE_ENERGY, physical.as_ptr(), 2, &0.8, 1, f)
    };
    assert!(evaluate(walks, &mut f) == LDE_BAD_INPUT && message().contains("only its series"));

    let (xy, request) = open(c"vector-o2", 3, 7);
    assert!(evaluate(xy, &mut f) == LDE_OK && (f + 2.040_294_336_124_795).abs() < 1e-13);
    unsafe { lde_set(request, c"kappa".as_ptr(), 1e-4) };
    // To first order, ξ² = κ/N.
    assert!((number(run(xy, LDE_ESTIMATE, request), 0, c"xi").powi(2) / 5e-5 - 1.0).abs() < 1e-3);
}

#[test]
fn a_time_axis_comes_from_a_request_or_from_an_evaluator() {
    let (xy, request) = open(c"xy", 3, 5);
    let (physical, mut warm, mut f) = ([0.35, 0.02, 1.5, 0.5], null_mut(), 0.0);
    // From tests/data/vector.json.
    let expected = -2.011_596_800_966_116_6;
    unsafe {
        assert_eq!(lde_with_time(xy, 3, None, null_mut(), &mut warm), LDE_OK);
        lde_evaluate(warm, LDE_FREE_ENERGY, physical.as_ptr(), 4, &0.6, 1, &mut f);
        assert!((f - expected).abs() < 1e-13);
        for (name, value) in [c"kappa", c"source", c"anisotropy", c"mu"].into_iter().zip(physical) {
            lde_set(request, name.as_ptr(), value);
        }
        lde_set(request, c"j".as_ptr(), 0.6);
        lde_set(request, c"nt".as_ptr(), 3.0);
        let table = run(xy, LDE_EVAL, request);
        assert!(
            (number(table, 0, c"f") - expected).abs() < 1e-13 && number(table, 0, c"density") > 0.0
        );
        assert_eq!(lde_with_time(xy, 1, None, null_mut(), &mut warm), LDE_BAD_INPUT);
        assert!(warm.is_null() && message().contains("2 to 1024"));

        let (gas, request) = open(c"phi4-o2", 4, 5);
        lde_set(request, c"alpha".as_ptr(), 4.5);
        lde_set(request, c"g".as_ptr(), 0.25);
        lde_solve_for(request, c"mu".as_ptr());
        assert!((number(run(gas, LDE_CRITICAL, request), 0, c"mu_c") - 1.146).abs() < 0.003);
    }
}

#[test]
fn shells_and_waves_reach_c() {
    let (mut evaluator, mut request) = (null_mut(), null_mut());
    unsafe {
        let (model, lattice, shells) = (c"ising".as_ptr(), c"square".as_ptr(), c"-1,j2".as_ptr());
        let status = lde_open_shells(
            model,
            lattice,
            shells,
            0,
            10,
            LDE_NO_CACHE,
            null(),
            None,
            null_mut(),
            &mut evaluator,
        );
        assert_eq!((status, lde_request_new(&mut request)), (LDE_OK, LDE_OK));
        lde_set_text(request, c"j2".as_ptr(), c"1/8".as_ptr());
        let found = run(evaluator, LDE_EXTRAPOLATE, request);
        assert_eq!(
            [c"pattern", c"wave"].map(|name| text(found, 0, name)),
            ["antiferromagnetic", "1/2,1/2"]
        );
        assert_eq!(lde_wave(request, c"1/2,x".as_ptr()), LDE_BAD_INPUT);
        assert_eq!(lde_wave(request, c"1/2,1/2".as_ptr()), LDE_OK);
        // Each of four nearest neighbours counts 1 at this wave, and each of the next four j2.
        assert_eq!(text(run(evaluator, LDE_SERIES_CHI, request), 1, c"coefficient"), "9/2");
    }
}

#[test]
fn inequivalent_sites_have_an_evaluator_and_no_potential() {
    let path =
        CString::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/files/sawtooth.toml"))
            .unwrap();
    let (mut evaluator, mut f) = (null_mut(), 0.0);
    unsafe {
        assert_eq!(lde_new(c"ising".as_ptr(), path.as_ptr(), 0, 3, &mut evaluator), LDE_OK);
        let (physical, trial) = ([0.0, 0.0, 0.5], [0.0, 0.0]);
        assert_eq!(
            lde_evaluate(
                evaluator,
                LDE_FREE_ENERGY,
                physical.as_ptr(),
                3,
                trial.as_ptr(),
                2,
                &mut f
            ),
            LDE_OK
        );
        assert!((f + std::f64::consts::LN_2).abs() < 1e-15);
        let mut table = null_mut();
        assert_eq!(lde_run(evaluator, LDE_POTENTIAL, null(), &mut table), LDE_BAD_INPUT);
    }
}

#[test]
fn a_magnet_gives_its_transition_and_its_states() {
    let (mut magnet, mut request, mut table) = (null_mut(), null_mut(), null_mut());
    let [lattice, exchange, factor, spin] =
        [c"fcc", c"0.606K,0.119K", c"-2J", c"7/2"].map(CStr::as_ptr);
    unsafe {
        assert_eq!(
            lde_magnet_new(lattice, exchange, null(), spin, null(), 0, &mut magnet),
            LDE_BAD_INPUT
        );
        assert!(magnet.is_null() && message().contains("hamiltonian"));
        assert_eq!(lde_magnet_new(lattice, exchange, factor, spin, null(), 8, &mut magnet), LDE_OK);
        assert_eq!(lde_magnet_run(magnet, LDE_MAGNET, null(), &mut table), LDE_OK);
        assert!((number(table, 0, c"critical_temperature") - 68.1).abs() < 0.3);
        lde_table_free(table);

        assert_eq!(lde_request_new(&mut request), LDE_OK);
        assert_eq!(lde_set(request, c"temperature".as_ptr(), 1e4), LDE_OK);
        for calculation in [LDE_MAGNET, LDE_PARAMAGNET] {
            assert_eq!(lde_magnet_run(magnet, calculation, request, &mut table), LDE_OK);
            let curie_weiss = 21.0 * 0.67171382 / (1e4 - 83.853);
            assert!((number(table, 0, c"susceptibility") / curie_weiss - 1.0).abs() < 1e-4);
            lde_table_free(table);
        }
        assert_eq!(lde_magnet_run(magnet, LDE_SOLVE, request, &mut table), LDE_BAD_INPUT);
        lde_request_free(request);
        lde_magnet_free(magnet);

        let file = c"../examples/files/iron.out".as_ptr();
        assert_eq!(lde_magnet_read(file, null(), null(), null(), 0, &mut magnet), LDE_OK);
        assert!(message().contains("last shells"));
        assert!(
            CStr::from_ptr(lde_magnet_reading(magnet)).to_str().unwrap().contains("Fe1 (2.32 muB)")
        );
        lde_magnet_free(magnet);
    }
}

#[test]
fn a_transition_has_its_kind_and_its_tricritical_point() {
    let (evaluator, request) = open(c"spin1", 3, 12);
    unsafe {
        assert_eq!(lde_tricritical(request, c"alpha".as_ptr()), LDE_OK);
        let table = run(evaluator, LDE_TRANSITION, request);
        assert!((number(table, 0, c"kappa_c") * 1.4182 - 1.0).abs() < 0.02);

        let (evaluator, request) = open(c"spin1", 2, 12);
        assert_eq!(lde_solve_for(request, c"alpha".as_ptr()), LDE_OK);
        assert_eq!(lde_set(request, c"kappa".as_ptr(), 2.0), LDE_OK);
        let table = run(evaluator, LDE_TRANSITION, request);
        assert!((number(table, 0, c"alpha_c") - 3.975772).abs() < 0.02);
        assert_eq!(lde_between(request, 0.0, 3.0), LDE_OK);
        assert_eq!(text(run(evaluator, LDE_TRANSITION, request), 0, c"transition"), "none");
    }
}
