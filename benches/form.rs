//! f^(7) in 3D against FORM's `Format O4` on the expanded polynomial in moments, compiled by
//! `gcc -O2`: for the baseline instruction set, and for this processor, as ours is. It needs `form` and `gcc` on the path.
#![allow(unsafe_code, reason = "FORM's output is C, loaded as a shared library")]

mod support;

use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use lattice_lde::{Moments, Quantity};
use lattice_lde_codegen::{Expansion, ExpansionKind, Formula, Lattice};
use support::{Outcome, Subject, race};

type Rival = unsafe extern "C" fn(*const f64) -> f64;

fn run(folder: &Path, program: &str, arguments: &[&str]) -> Outcome<String> {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.map_err(|error| {
        format!("cannot run {program} (the Debian package of that name): {error}")
    })?;
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() {
        Ok(printed)
    } else {
        Err(format!("{program} failed:\n{printed}").into())
    }
}

/// The legs along the source and the pairs across it of a variable such as `m1t2`, if it is a moment.
fn legs(name: &str) -> Option<[usize; 2]> {
    let (along, pairs) = name.strip_prefix('m')?.split_once('t').unwrap_or((&name[1..], "0"));
    Some([along.parse().ok()?, pairs.parse().ok()?])
}

/// A moment of a unit vector in terms of those of φ₁, by φ_T² = 1 − φ₁².
fn reduced<T>([along, pairs]: [usize; 2], moment: &impl Fn(usize) -> T, minus: fn(T, T) -> T) -> T {
    if pairs == 0 {
        return moment(along);
    }
    let lower = |along: usize| reduced([along, pairs - 1], moment, minus);
    minus(lower(along), lower(along + 2))
}

/// FORM's statements that leave only the moments of φ₁.
fn reductions(variables: &[String]) -> String {
    let mut statements = String::new();
    for name in variables {
        if let Some(legs) = legs(name).filter(|[_, pairs]| *pairs > 0) {
            let moment = |along: usize| if along == 0 { "1".into() } else { format!("m{along}") };
            let value = reduced(legs, &moment, |a, b| format!("({a}-{b})"));
            statements += &format!("id {name} = {value};\n");
        }
    }
    statements
}

/// Has FORM optimise −Σ f_n / n!, after some `statements`, into `f.so` and `native.so`. It returns the
/// count of operations.
fn build_rival(folder: &Path, terms: &[Formula], statements: &str) -> Outcome<String> {
    let variables = terms[0].variables();
    let sum: String = (1..).zip(terms).map(|(n, term)| format!("\n-({term})/fac_({n})")).collect();
    let program = format!(
        "Symbols {};\nExtraSymbols array w;\nLocal F = {};\n{statements}.sort\nFormat C;\nFormat O4,stats=on;\n#optimize F\n\
         #write <body.c> \"double w[`optimmaxvar_' + 1];\"\n#write <body.c> \"%O\"\n#write <body.c> \"return %e\", F\n.end\n",
        variables.join(","),
        sum.replace(" + ", "\n+").replace(" - ", "\n-"),
    );
    // FORM takes minutes, so its result is kept for as long as the input stays the same.
    let log = folder.join("form.log");
    if !(log.exists()
        && std::fs::read_to_string(folder.join("f.frm")).is_ok_and(|old| old == program))
    {
        _ = std::fs::remove_file(&log);
        std::fs::write(folder.join("f.frm"), program)?;
        std::fs::write(&log, run(folder, "form", &["f.frm"])?)?;
    }
    let locals: String = variables
        .iter()
        .enumerate()
        .map(|(index, name)| format!("double {name} = x[{index}];\n"))
        .collect();
    // Whole powers become products, as they would in any careful use of FORM's output.
    let power = "#define pow(x, n) __builtin_powi(x, n)";
    std::fs::write(
        folder.join("f.c"),
        format!("{power}\ndouble f(const double *x) {{\n{locals}#include \"body.c\"\n}}\n"),
    )?;
    run(folder, "gcc", &["-O2", "-shared", "-fPIC", "f.c", "-o", "f.so"])?;
    run(folder, "gcc", &["-O2", "-march=native", "-shared", "-fPIC", "f.c", "-o", "native.so"])?;
    let log = std::fs::read_to_string(log)?;
    let statistics =
        log.lines().rfind(|line| line.contains("optimized")).ok_or("FORM gave no statistics")?;
    Ok(statistics.rsplit(' ').next().unwrap_or_default().into())
}

/// Our spin-1 code starts from central moments and FORM's from ⟨φ⟩ and ⟨φ²⟩, so we pay to convert.
fn spin1_central_moments(mean: f64, square: f64, central: &mut [f64]) {
    let offsets = [-1.0 - mean, -mean, 1.0 - mean];
    let mut weights = [
        0.5 * (square - mean) * offsets[0],
        (1.0 - square) * offsets[1],
        0.5 * (square + mean) * offsets[2],
    ];
    for moment in central {
        weights = std::array::from_fn(|state| weights[state] * offsets[state]);
        *moment = weights[0] + weights[1] + weights[2];
    }
}

fn compare(Subject { evaluator, physical, trial }: &Subject, is_reduced: bool) -> Outcome {
    let model = evaluator.model();
    let name = format!("{}{}", model.name(), if is_reduced { "-reduced" } else { "" });
    let kind = ExpansionKind::of_model(model);
    let terms = Expansion::of_kind(&Lattice::hypercubic(3)?, 7, kind)?.free_energy_terms(model)?;
    let variables = terms[0].variables();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("form-{name}"));
    std::fs::create_dir_all(&folder)?;
    let statements = if is_reduced { reductions(&variables) } else { String::new() };
    let operations = build_rival(&folder, &terms, &statements)?;
    // SAFETY: the libraries were just compiled from the source above, where `f` has this signature.
    let load = |name: &str| unsafe { libloading::Library::new(folder.join(name)) };
    let libraries = [load("f.so")?, load("native.so")?];
    let rival: Rival = *unsafe { libraries[0].get(b"f")? };
    let native: Rival = *unsafe { libraries[1].get(b"f")? };

    let mut inputs = evaluator.inputs(Quantity::FreeEnergy, physical, trial)?;
    let shared = 1 + trial.len();
    let moments = Moments::new(model, trial, variables.len() - shared)?;
    let (raw, mut theirs) = (moments.raw(), inputs[..shared].to_vec());
    for legs in variables.iter().filter_map(|name| legs(name)) {
        theirs.push(reduced(legs, &|along| raw[along], |a, b| a - b));
    }
    // SAFETY: `f` reads one value for each variable, and `theirs` holds that many.
    let form =
        |rival: Rival| unsafe { rival(black_box(theirs.as_ptr())) } - moments.ln_normalisation();
    let is_spin1 = model.name() == "spin1";
    let mut ours = || {
        if is_spin1 {
            spin1_central_moments(
                black_box(theirs[shared]),
                theirs[shared + 1],
                &mut inputs[shared + 2..],
            );
        }
        evaluator.evaluate_inputs(Quantity::FreeEnergy, black_box(&inputs)).unwrap_or(f64::NAN)
    };
    let difference = (ours() / form(rival) - 1.0).abs();
    if difference.is_nan() || difference > 1e-9 {
        return Err(format!(
            "{name}: the values differ, {} against FORM's {}",
            ours(),
            form(rival)
        )
        .into());
    }
    let [our_time, form_time, native_time] =
        race([&mut || _ = black_box(ours()), &mut || _ = black_box(form(rival)), &mut || {
            _ = black_box(form(native))
        }]);
    println!(
        "{name}: FORM {operations} operations in {form_time:.0} ns, or {native_time:.0} ns native; lattice-lde {our_time:.0} ns, {:.2} or {:.2} times as fast; values agree to {difference:.0e}",
        form_time / our_time,
        native_time / our_time
    );
    Ok(())
}

fn main() -> Outcome {
    for subject in support::subjects()? {
        let model = subject.evaluator.model();
        if Formula::check_order_of_terms(model, 7).is_ok() {
            compare(&subject, false)?;
            if model.components() > 1 {
                compare(&subject, true)?;
            }
        }
    }
    Ok(())
}
