//! Models and lattices of the user's own.

use lattice_lde::{Field, Model, Quantity, Series, Term};
use lattice_lde_codegen::{Bond, Error, Expansion, Lattice, read_lattice, read_model};

use crate::support::*;

fn with_file<T>(
    bytes: impl AsRef<[u8]>,
    read: impl Fn(std::path::PathBuf) -> Result<T, Error>,
) -> Result<T, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path().into()).map_err(|error| error.to_string())
}

#[test]
fn the_built_in_models_as_files() {
    for (model, physical, trial) in generic_points() {
        let from_file = interpreted(&read_model(example_file(model.name())).unwrap(), &cubic(), 7);
        let built_in = lattice_lde::compiled(&model, 3, 7).unwrap().unwrap();
        assert_eq!(
            from_file.terms(Quantity::Chi, &physical, &trial),
            built_in.terms(Quantity::Chi, &physical, &trial)
        );
    }
}

#[test]
fn equivalent_models_agree() {
    let f = |model: &Model, physical: &str, trial: &str| {
        precise(model, &cubic(), 6).free_energy(&reals(physical), &reals(trial)).unwrap()
    };
    let ising = f(&Model::ising(), "0.2 0.1", "0.4");
    assert_close(&f(&Model::spin(1).unwrap(), "0.8 0.2 0", "0.8"), &ising, 70);
    // The lattice gas n = (1 + s)/2: its hopping 4κ n n′ is κ s s′, a source of zκ, and a constant.
    let gas = Model::new(
        "gas",
        Field::Discrete(vec![(ratio("0"), ratio("1")), (ratio("1"), ratio("1"))]),
        [],
    )
    .unwrap();
    assert_close(&f(&gas, "0.8 2.6", "0.8"), &(ising + real("0.7")), 70);
    // A weight of 2 on φ = 0 is α = ln 2, up to a constant.
    let weighted =
        with_file("name = 'w'\nvalues = [1, 0, -1]\nweights = [0.5, 1, 0.5]", read_model).unwrap();
    assert_close(
        &f(&weighted, "0.4 0.1", "0.3"),
        &f(&Model::spin1(), "0.4 0.1 ln2", "0.3 ln2"),
        70,
    );
    let phi6 = read_model(example_file("phi6")).unwrap();
    assert_close(
        &f(&phi6, "1 0.1 -12 25 0", "0.5 -11"),
        &f(&Model::phi4(), "1 0.1 -12 25", "0.5 -11 25"),
        70,
    );
    assert_close(
        &f(&Model::phi4().with_trial(&["j", "l"]).unwrap(), "1 0.1 -12 25", "0.5 24"),
        &f(&Model::phi4(), "1 0.1 -12 25", "0.5 -12 24"),
        70,
    );
}

#[test]
fn any_cell_gives_the_same_expansion() {
    let bonds = |list: &[(&str, &str, &[i64])]| {
        list.iter().map(|(from, to, offset)| Bond::new(from, to, offset)).collect::<Vec<_>>()
    };
    let brick_wall = bonds(&[("A", "B", &[0, 0]), ("B", "A", &[1, 0]), ("B", "A", &[0, 1])]);
    let doubled_square = bonds(&[
        ("A", "B", &[0, 0]),
        ("B", "A", &[1, 0]),
        ("A", "A", &[0, 1]),
        ("B", "B", &[0, 1]),
    ]);
    let primitive_bcc = bonds(&[
        ("A", "A", &[1, 0, 0]),
        ("A", "A", &[0, 1, 0]),
        ("A", "A", &[0, 0, 1]),
        ("A", "A", &[1, 1, 1]),
    ]);
    for (custom, built_in) in [
        (Lattice::new("bricks", 2, &["A", "B"], &brick_wall), Lattice::honeycomb()),
        (Lattice::new("pairs", 2, &["A", "B"], &doubled_square), Lattice::hypercubic(2).unwrap()),
        (Lattice::new("skew", 3, &["A"], &primitive_bcc), Lattice::bcc()),
    ] {
        let series = |lattice: &Lattice| {
            interpreted(&Model::spin1(), lattice, 12)
                .exact_series(Series::Chi4, &[0.into(), 0.into()])
                .unwrap()
        };
        assert_eq!(series(&custom.unwrap()), series(&built_in));
    }
}

#[test]
fn a_wrong_lattice_says_where() {
    for (sites, bonds, cause) in [
        (
            "'A'",
            "A A 1 0, A X 0 1",
            "bond 2, from \"A\" to \"X\" at [0, 1], names the unknown site",
        ),
        (
            "'A'",
            "A A 1 0, A A 0 1, A A -1 0",
            "bond 3, from \"A\" to \"A\" at [-1, 0], repeats bond 1",
        ),
        ("'A'", "A A 0 0", "to itself"),
        ("'A'", "A A 1 0, A A 0 1 0", "needs an offset of 2 integers"),
        ("'A'", "A A 1 0, A A 0 2", "along axis 2"),
        ("'A', 'a'", "A A 1 0", "listed twice"),
        (
            "'A', 'B'",
            "A A 1 0, A A 0 1, B B 1 0, B B 0 1",
            "no bonds lead from the site \"A\" to \"B\"",
        ),
    ] {
        let message = with_file(planar(sites, bonds), read_lattice).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

/// The file of a lattice in two dimensions.
fn planar(sites: &str, bonds: &str) -> String {
    let bond = |text: &str| {
        let words: Vec<&str> = text.split(' ').collect();
        format!("{{from='{}', to='{}', offset=[{}]}}", words[0], words[1], words[2..].join(","))
    };
    let bonds: Vec<String> = bonds.split(", ").map(bond).collect();
    format!("name='x'\ndimension=2\nsites=[{sites}]\nbonds=[{}]", bonds.join(","))
}

#[test]
fn sites_with_other_surroundings_are_of_another_kind() {
    for (sites, bonds, counts) in [
        ("'A', 'B', 'C'", "A B 0 0, B A 1 0, A C 0 0, C A 0 1", [1, 2]),
        // Three neighbours each, but only A, B and C lie on a triangle.
        ("'A', 'B', 'C', 'D'", "A B 0 0, B C 0 0, C A 0 0, D A 0 0, D B 1 0, D C 0 1", [3, 1]),
    ] {
        let lattice = with_file(planar(sites, bonds), read_lattice).unwrap();
        assert!(lattice.summary().kinds().iter().map(|kind| kind.count).eq(counts));
    }
}

#[test]
fn files_as_people_save_them() {
    let text = std::fs::read_to_string(example_file("phi6")).unwrap();
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for variant in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        text.to_uppercase().into_bytes(),
        text.replace("-1.0", "-1")
            .replace("power = 6", "power = 6.0")
            .replace("0.5", "\"1/2\"")
            .into_bytes(),
        [b"# caf\xe9\n", text.as_bytes()].concat(),
    ] {
        assert_eq!(with_file(variant, read_model), Ok(read_model(example_file("phi6")).unwrap()));
    }
    let long =
        with_file(text.replace("0.5", "0.12345678901234567890123456789"), read_model).unwrap();
    assert_eq!(long.terms()[2].default().unwrap().to_string(), "0.12345678901234567890123456789");
}

#[test]
fn a_wrong_model_names_its_cause() {
    let text = std::fs::read_to_string(example_file("phi6")).unwrap();
    for (from, to, cause) in [
        ("trial =", "trail =", "line 8: unknown key \"trail\""),
        ("field =", "feild =", "unknown key \"feild\""),
        ("default = 0.5", "default = 0,5", "line 14"),
        ("default = 0.5", "default = nan", "finite"),
        ("default = 0.5", "default = 0.5\nDefault = 1", "given twice"),
        ("default = 1\n", "default = -1\n", "not bounded below"),
        ("power = 6", "power = 5", "not bounded below"),
        ("power = 6", "power = 14", "limits"),
        ("power = 6", "power = 4", "two terms"),
        ("\"phi6\"", "\"x\\\"); evil(); //\"", "must start with a letter"),
        ("\"h\"", "\"<script>\"", "must start with a letter"),
        ("\"h\"", "\"kappa\"", "already in use"),
        ("field = \"real\"", "spin = 0.7", "1/2, 1, 3/2"),
        ("field = \"real\"", "values = [0, 1]\nweights = [1]", "1 entries for 2 values"),
    ] {
        let message = with_file(text.replace(from, to), read_model).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
    assert!(with_file(vec![b'#'; 5 << 20], read_model).unwrap_err().contains("4 MiB"));
}

#[test]
fn limits_are_refused_at_once() {
    assert!(Lattice::hypercubic(0).is_err() && Lattice::hypertetrahedral(7).is_err());
    for (lattice, order) in
        [(cubic(), 0), (cubic(), 27), (Lattice::hypertetrahedral(3).unwrap(), 19)]
    {
        assert!(Expansion::new(&lattice, order).unwrap_err().to_string().contains("limits"));
    }
    assert!(Model::new("m", Field::spin(1), [Term::new(2, "a").with_trial("k")]).is_err());
}

#[test]
fn a_no_break_space_is_a_space() {
    let text =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/files/kagome.toml"))
            .unwrap();
    let parse = |text: &str| lattice_lde_codegen::parse_lattice(text).unwrap();
    for space in ["\u{a0}", "\u{202f}", " \u{200b}"] {
        assert_eq!(parse(&text.replace(' ', space)), parse(&text));
    }
}
