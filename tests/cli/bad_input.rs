//! Bad input gets status 2 and a message that names the cause; no answer gets status 1.

use std::process::Stdio;

use crate::{command, lde};

#[test]
fn bad_input_is_named() {
    for (arguments, cause) in [
        ("eval --model ising --kappa NaN", "--kappa: cannot read \"NaN\""),
        ("eval --model ising --kappa -inf", "finite"),
        ("eval --model ising --kappa 1e999999999", "magnitude"),
        ("eval --model ising --kappa 0,25", "0.25 for one number, or 0.0,25.0"),
        ("eval --model ising", "needs --kappa"),
        ("eval --kappa 1", "--model is required"),
        ("eval --model potts --kappa 1", "unknown model \"potts\""),
        ("eval --model absent.toml --kappa 1", "absent.toml"),
        ("eval --model ising --kappa 1 --lattice penrose", "unknown lattice"),
        ("eval --model ising --kappa 1 --lattice bcc --dim 2", "does not fit"),
        ("eval --model ising --kappa 1 --alpha 1", "no parameter alpha"),
        ("eval --model spin1 --kappa 1 --l 1", "no parameter l"),
        ("eval --model phi4 --alpha 1 --g -1 --order 24", "cannot be normalised"),
        ("eval --model phi4 --alpha -1 --g 0", "cannot be normalised"),
        ("eval --model phi4 --alpha 1 --l -1", "cannot be normalised"),
        ("eval --model phi4 --alpha 1 --q -1 --p 5", "cannot be normalised"),
        ("eval --model ising --kappa 1 --order 27", "1 to 26"),
        ("eval --model ising --kappa 1 --order 0", "1 to 26"),
        ("eval --model ising --kappa 1 --order 19 --lattice fcc", "1 to 18"),
        ("eval --model ising --kappa 1 --dim 7", "1 to 6"),
        ("eval --model ising --kappa 1 --bits 52", "53 to 8192"),
        ("eval --model ising --kappa 1 --bits 1e9", "53 to 8192"),
        ("eval --model ising --kappa 0..1:1e9", "100000 rows"),
        ("eval --model ising --kappa 0..1:1000 --j 0..1:1000", "100000 rows"),
        ("eval --model ising --kappa 1 --format xml", "xml"),
        ("eval --model ising --kappa 1 --plot no/such/folder.svg", "no folder"),
        ("solve --model ising --kappa 1 --vary j,k --order 24", "no trial parameter \"k\""),
        ("solve --model spin1 --kappa 1 --vary k", "must include j"),
        ("solve --model ising --kappa 1 --scheme best", "best"),
        ("solve --model ising --kappa 1 --scheme global --box j=2..1 --order 24", "rising"),
        ("solve --model ising --kappa 1 --scheme fac --terms 9", "1 to 7 terms"),
        ("solve --model ising --kappa 0.1 --epsilon 0", "not zero"),
        ("critical --model ising --kappa 1", "kappa cannot be given"),
        ("critical --model ising --source 0.1 --order 24", "no source"),
        ("critical --model ising --dim d --order 14", "1 to 13"),
        ("series --model ising --dim d", "only with `lde critical`"),
        ("eval --model spin-3/2 --components 2 --kappa 1", "cannot have 2 components"),
        ("eval --model xy --components 3 --kappa 1", "has 2 components"),
        ("eval --model vector --kappa 1", "needs --components"),
        ("eval --model phi4 --components 65 --alpha 1", "1 to 64"),
        ("eval --model ising,xy --kappa 1 --order 24", "1 to 17"),
        ("estimate --model saw --kappa 0.1", "only its series"),
        ("series --model xy --quantity chi4 --order 23", "1 to 22"),
        ("series --model ising --quantity mu2 --order 25", "1 to 24"),
        ("series --model ising --quantity mu2 --lattice examples/files/star.toml", "no positions"),
        ("eval --model ising --kappa 1 --mu 0.5", "has no charge"),
        ("critical --model heisenberg --kappa 0.1 --for mu", "has no charge"),
        ("eval --model xy --kappa 1 --mu 1 --lattice bcc", "has no time axis"),
        ("eval --model ising --kappa 1 --nt 4 --dim 5", "has no time axis"),
        ("eval --model ising --kappa 1 --nt 1", "2 to 1024"),
        ("eval --model ising --kappa 1 --anisotropy 2 --order 19", "1 to 18"),
        ("eval --model xy --kappa 1 --nt 3 --order 12", "1 to 11"),
        ("eval --model xy --kappa 1 --mu 800 --order 13", "-20 to 20"),
        ("eval --model xy --kappa 1 --anisotropy -1", "cannot be negative"),
        ("critical --model xy --kappa 0.1 --mu 1 --for mu", "mu cannot be given"),
        ("critical --model xy --for source", "no critical value"),
        ("series --model ising --nt 4 --quantity mu2", "needs distances"),
        ("formula --model phi4-o2 --order 3", "1 to 2"),
        ("expand --kind tensor --out x.lde", "the kinds are"),
        ("diagrams --order 10", "1 to 9"),
        ("formula --model phi4 --order 20", "1 to 7"),
        ("expand --shard 0/4 --out x.lde", "I/N"),
        ("expand --order 24 --out no/such/folder.lde", "no folder"),
        ("extrapolate --model ising --order 24 --theta -1", "positive"),
    ] {
        let run = lde(arguments);
        assert!(
            run.status == 2 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{arguments}: {}",
            run.stderr
        );
    }
}

#[test]
fn bad_input_in_any_case_is_refused_before_the_expansion() {
    // An expansion at this order is quick, but would leave its file in the cache.
    let cache = tempfile::tempdir().unwrap();
    for (arguments, cause) in [
        ("solve --model ising --kappa 1 --scheme global --box j=2..1", "rising"),
        ("solve --model spin1 --kappa 1 --box k=1..2", "not varied"),
        ("solve --model ising --kappa 1 --scheme fac --terms 9", "1 to 8 terms"),
        ("solve --model ising --kappa 1 --epsilon 0", "not zero"),
        ("solve --model spin1,ising --kappa 1 --vary j,k", "no trial parameter"),
        ("stationary --model phi4 --alpha 1 --l 1.0,-1.0", "cannot be normalised"),
        ("eval --model phi4 --alpha 1 --q 1", "order 9"),
        ("critical --model ising --source 0,0.1", "no source"),
        ("critical --model spin1 --alpha alpha --source 0,0.1", "no source"),
        ("critical --model spin1,ising --alpha alpha", "only spin1"),
        ("exponents --model ising --window 0.5", "window"),
        ("series --model ising --source 0,0.1", "zero field"),
        ("extrapolate --model ising --kappa-c -1", "positive"),
        ("emit --model ising --trial j,k", "no trial parameter"),
    ] {
        let mut command = command(".".as_ref(), &format!("{arguments} --lattice fcc --order 11"));
        let output = command.env("LDE_CACHE_DIR", cache.path()).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && stderr.contains(cause), "{arguments}: {stderr}");
        assert_eq!(cache.path().read_dir().unwrap().count(), 0, "{arguments}");
    }
}

#[test]
fn no_solution_is_status_1_and_keeps_the_other_rows() {
    let run = lde("solve --model ising --kappa 0.2,0.25 --scheme pms --quantity phi --format csv");
    assert!(
        run.status == 1
            && run.stdout.lines().count() == 2
            && run.stderr.contains("kappa = 0.2: there is no stationary point")
    );
    for (arguments, cause) in [
        ("extrapolate --model ising --order 7", "too few terms"),
        ("extrapolate --model ising --dim 1 --order 14", "no singularity"),
    ] {
        let run = lde(arguments);
        assert!(
            run.status == 1 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_closed_pipe_is_no_panic() {
    for arguments in
        ["eval --model ising --kappa 0..1:3000", "emit --model phi4", "completions bash"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(".".as_ref(), arguments)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}
