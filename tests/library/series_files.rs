//! A series, written as each tool writes it, must be read back.

use lattice_lde::Exact;
use lattice_lde_codegen::{Error, PowerSeries, read_series};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn read(text: &str) -> Result<PowerSeries, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    PowerSeries::read(&file)
}

/// The terms, the first power and the step.
fn contents(text: &str) -> Result<(Vec<Exact>, usize, usize), String> {
    let series = read(text).map_err(|error| error.to_string())?;
    let terms = series.coefficients(series.terms()).map_err(|error| error.to_string())?;
    Ok((terms.to_vec(), series.first_power(), series.step()))
}

const SPELLINGS: usize = 12;

fn spell(value: i64, spelling: usize) -> String {
    let (sign, digits) = (if value < 0 { "-" } else { "" }, value.unsigned_abs().to_string());
    let (places, (first, rest)) = (digits.len(), digits.split_at(1));
    match spelling {
        0 => value.to_string(),
        1 => format!("{sign}{first}.{rest}*^{}", places - 1),
        2 => format!("{sign}{first}.{rest}`20.3*^{}", places - 1),
        3 => format!("{sign}0.{digits}D+{places:02}"),
        4 => format!("{sign}0.{digits}q{places}_qp"),
        5 => format!("{sign}0.{digits}+{places:03}"),
        6 => format!("{sign}.{digits}e{places}"),
        7 => format!("np.float64({value}.0)"),
        8 => format!("Fraction({}, 3)", 3 * value),
        9 => format!("{value}L"),
        10 => format!("Float({value}0, -1)"),
        _ => format!("{}/7", 7 * value),
    }
}

fn wrapped(cells: &[String], separator: &str, line_end: &str) -> String {
    cells.chunks(5).map(|line| line.join(separator)).collect::<Vec<_>>().join(line_end)
}

/// Forms that give no powers.
fn lists(cells: &[String]) -> Vec<String> {
    let commas = wrapped(cells, ", ", ",\n  ");
    let r_lines =
        cells.chunks(5).zip(0..).map(|(line, n)| format!(" [{}] {}\n", 5 * n + 1, line.join(" ")));
    let mut forms = vec![
        cells.join("\n"),
        cells.join("\t"),
        commas.clone(),
        wrapped(cells, ", ", "\n, "),
        format!(
            "%I A002906\n%S A002906 {}\n%N A002906 A series.",
            wrapped(cells, ",", ",\n%T A002906 ")
        ),
        format!("{} (list; graph; refs)\nOFFSET", cells.join(", ")),
        format!("(* saved *)\nchi = {{{commas}}};"),
        format!("Out[3]= {{{commas}, ...}}"),
        format!("c := [{commas}]:"),
        format!(
            "real(kind=8) :: c(0:{}) = (/ &\n{} /) ! done",
            cells.len() - 1,
            wrapped(cells, ", ", ", &\n  & ")
        ),
        format!("      DATA C /{}/", wrapped(cells, ",", ",\n     &")),
        format!("np.array([{commas}],\n  dtype=object)"),
        format!("[ {}]", wrapped(cells, "  ", "\n  ")),
        format!("{{\"chi\": [\n{}\n]}}", cells.join(",\n")),
        format!("chi <- c({commas})"),
        r_lines.collect(),
        format!("\"my \"\"chi\"\", exact\"\n\"{}\"", cells.join("\"\n\"")),
    ];
    if !cells.len().is_multiple_of(5) {
        forms.push(wrapped(cells, "   ", "\n"));
    }
    forms
}

fn tables(cells: &[String], powers: &[usize]) -> Vec<String> {
    let rows = |row: &dyn Fn(usize, usize, &str) -> String| -> Vec<String> {
        powers.iter().zip(cells).enumerate().map(|(i, (&n, cell))| row(i, n, cell)).collect()
    };
    let lines = |row: &dyn Fn(usize, usize, &str) -> String| rows(row).join("\n");
    let mut downwards = rows(&|_, n, c| format!("{n} {c}"));
    downwards.reverse();
    let across: Vec<String> = powers.iter().map(ToString::to_string).collect();
    vec![
        lines(&|_, n, c| format!("{n} {c}")),
        format!("{}\n{}", cells.len(), lines(&|_, n, c| format!("  {n}   {c}"))),
        downwards.join("\n"),
        format!("k,coefficient\n{}", lines(&|_, n, c| format!("{n},{c}"))),
        format!("value;m\n{}", lines(&|_, n, c| format!("{c};{n};"))),
        format!(",perimeter,count\n{}", lines(&|i, n, c| format!("{i},{n},{c}"))),
        format!("\"\",\"k\",\"c\"\n{}", lines(&|i, n, c| format!("\"{}\",{n},{c}", i + 1))),
        format!("name,p,c\n{}", lines(&|_, n, c| format!("\"a, \"\"b\"\"\",{n},{c}"))),
        format!("{}\nName: chi, dtype: int64", lines(&|_, n, c| format!("{n}    {c}"))),
        format!("# n c\n{}", lines(&|_, n, c| format!("{:.18e} {c}", n as f64))),
        lines(&|_, n, c| format!("c[{n}] := {c};")),
        format!("{{{}}}", wrapped(&rows(&|_, n, c| format!("{{{n}, {c}}}")), ", ", ",\n")),
        format!("[[{}]]", rows(&|_, n, c| format!("{n} {c}")).join("]\n [")),
        format!("{{{}}}", rows(&|_, n, c| format!("{n}: {c}")).join(", ")),
        format!("{}\n{}", across.join(" "), cells.join(" ")),
    ]
}

fn polynomials(values: &[i64], powers: &[usize]) -> Vec<String> {
    let terms = |term: &dyn Fn(i64, usize) -> String| -> Vec<String> {
        let signed = |(&c, &n): (&i64, &usize)| {
            format!("{} {}", if c < 0 { '-' } else { '+' }, term(c.abs(), n))
        };
        values.iter().zip(powers).map(signed).collect()
    };
    let mut falling = terms(&|c, n| format!("{}*v**{n}/3", 3 * c));
    falling.reverse();
    let bracketed: Vec<String> =
        values.iter().zip(powers).map(|(c, n)| format!("   + x^{n} * ( {c} )\n")).collect();
    vec![
        format!(
            "   chi =\n      {};",
            wrapped(&terms(&|c, n| format!("{c}*x^{n}")), " ", "\n       ")
        ),
        format!("   chi =\n{};", bracketed.join("\n")),
        format!("{} + O[β]^99", terms(&|c, n| format!("({} β^{n})/3", 3 * c)).join(" ")),
        format!(
            "s := series({} + O(K^99),K,99)",
            terms(&|c, n| format!("{c}.0e+0*K^{n}")).join("")
        ),
        falling.join(" "),
    ]
}

/// Breaks every line in the middle, as FORM, Maple and Mathematica do with long ones.
fn continued(text: &str) -> String {
    let broken = |line: &str| {
        let is_inside = |&at: &usize| line.as_bytes()[at - 1..=at].iter().all(u8::is_ascii_digit);
        match (line.len() / 2 + 1..line.len()).find(is_inside).filter(|_| !line.starts_with('%')) {
            Some(at) => format!("{}\\\n      {}", &line[..at], &line[at..]),
            None => line.into(),
        }
    };
    text.lines().map(broken).collect::<Vec<_>>().join("\n")
}

const TITLES: [&str; 8] = [
    "",
    "2D Ising susceptibility\n",
    "3 dimensions, order 18\n\n",
    "d = 3\n2026-01-31\n",
    "Table 2 (1972), from [12]\n",
    "chi = 1 + 4v + 12v^2 + ...\nSource: 1972\n",
    "axis = (1, 0, 0)\n---------\n",
    "Series\u{a0}of chi\nchi\n# a comment\nThe 12\" lattice\n",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_form_is_read_back(
        values in prop::collection::vec(prop_oneof![-1i64 << 50..-1, 1..1i64 << 50, 2..99i64], 11..30),
        (first, step) in (0..6usize, 1..4usize),
        spelling in 0..SPELLINGS,
        title in 0..TITLES.len(),
    ) {
        let cells: Vec<String> = values.iter().map(|&value| spell(value, spelling)).collect();
        let powers: Vec<usize> = (0..values.len()).map(|index| first + index * step).collect();
        let exact: Vec<Exact> = values.iter().map(|&value| value.into()).collect();
        let with_powers = [tables(&cells, &powers), polynomials(&values, &powers)].concat();
        for (forms, first, step) in [(lists(&cells), 0, 1), (with_powers, first, step)] {
            for form in forms {
                for text in [continued(&form), form].map(|form| format!("{}{form}\n", TITLES[title])) {
                    prop_assert_eq!(contents(&text), Ok((exact.clone(), first, step)), "{}", text);
                }
            }
        }
    }
}

#[test]
fn short_files_of_every_layout_agree() {
    let expected: Vec<Exact> = ["1", "6", "-1/4"].map(|c| c.parse().unwrap()).into();
    for text in [
        "1\n6.0\n-0.25\n",
        "[1, 6, -1/4]",
        "{1, 6, -(1/4)}",
        "1 6 −2.5e-1 # three terms",
        "1\u{a0}6\u{202f}-2.5×10^-1",
        "My series\n\nn;value\n0;1\n1;6\n2;-0.25;\n;;\n",
        "0 1\n1   6\n2\t-0.25",
        "[0, 1]\n[1, 6]\n[2, -0.25]",
        ",0\n0,1\n1,6\n2,-0.25",
        ",0,\n0,1,\n1,6,\n2,-0.25,",
        "model,order,N,Coefficient,engine\nising,2,0,\"1\",compiled\nising,2,1,6,compiled\nising,2,2,-1/4,compiled",
        "name,n,coefficient\nmy model,0,1\nmy model,1,6\nmy model,2,-0.25",
        "coefficient,n\n1,0\n6,1\n-0.25,2",
        "coefficient,error\n1,0\n6,0\n-0.25,0.01",
        "1 + 6*x - x^2/4 + O(x^3)",
    ] {
        assert_eq!(contents(text), Ok((expected.clone(), 0, 1)), "{text}");
    }
    let terms: Vec<Exact> = [1, 4, 12, 36, 100].map(Exact::from).into();
    for (text, first) in [
        ("SeriesData[x, 0, {1, 4, 12,\n 36, 100}, 2, 7, 1]", 2),
        ("0,1\n0,1\n1,4\n2,12\n3,36\n4,100", 0),
        ("{{0, 1}, {1, 4}, {2,\n 12}, {3, 36}, {4, 100}}", 0),
        ("\"\",\"x\"\n\"1\",1\n\"2\",4\n\"3\",12\n\"4\",36\n\"5\",100", 1),
    ] {
        assert_eq!(contents(text), Ok((terms.clone(), first, 1)), "{text}");
    }
}

#[test]
fn an_ambiguous_file_names_the_line_or_the_choice() {
    for (text, cause) in [
        ("1\n6,5\n30", "line 2"),
        ("1,0\n6,5\n30,25", "not a comma"),
        ("0;1\n1;6,5", "not a comma"),
        ("0 1\n1 6,5", "not a comma"),
        ("0,1\n1,4\n2,12\n3,36\n5,276", "the power 5 where 4"),
        ("1\nsix\n30", "line 2"),
        ("nan\n1\n2", "finite"),
        ("title only", "no coefficients"),
        ("n\n0\n1\n2", "missing"),
        ("n,coefficient\n0,\n1,6", "line 2"),
        ("1 4 12\n36 100 276\n740 1972 5172", "a table or a wrapped list"),
        ("0 1 2\n1 4 5\n2 12 7\n3 36 19", "name one column"),
        ("a,b,coefficient\n0,0,1\n1,2,4\n2,4,12", "columns 1 and 2"),
        ("chi = {1, 4, 12, 36}\nchi4 = {2, 7, 28, 124}", "a table or a wrapped list"),
        ("[1, 4, 12,\n36, 10\n0, 276]", "line 3"),
        ("[1, 4, 12, ..., 740, 1972]", "..."),
        ("a = 1 + 4*x + 12*x^2;\nb = 1 + 6*x + 30*x^2;", "keep only one"),
    ] {
        let message = contents(text).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_term_that_is_not_asked_for_is_no_fault() {
    let rows: String = (0..60).map(|n| format!("{} {}\n", 2 * n + 2, n * n + 1)).collect();
    for tail in ["122 1e999\n124 5", "122 oops\n124 5", "500 3", "122"] {
        let series = read(&format!("{rows}{tail}")).unwrap();
        assert_eq!(series.coefficients(60).unwrap()[59], (59 * 59 + 1).into());
        assert!(series.coefficients(61).unwrap_err().to_string().contains("line 61"), "{tail}");
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, rows + &format!("122 {}\n", "7".repeat(9 << 20))).unwrap();
    assert_eq!(read_series(&file).unwrap()[..5], [0, 0, 1, 0, 2].map(Exact::from));
}

/// The self-avoiding walks on the triangular lattice, OEIS A001334.
const WALKS: [i64; 13] =
    [1, 6, 30, 138, 618, 2730, 11946, 51882, 224130, 964134, 4133166, 17668938, 75355206];

fn grouped(value: i64, mark: &str) -> String {
    let digits = value.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(mark)
}

fn walks_as(row: impl Fn(usize, i64) -> String) -> String {
    WALKS.iter().enumerate().map(|(n, &count)| row(n, count) + "\n").collect()
}

#[test]
fn grouped_digits_and_markup_are_read() {
    let latex = walks_as(|n, c| format!("{n} & ${}$ \\\\ % a row", grouped(c, "\\,")));
    for text in [
        walks_as(|n, c| format!("{n}\t{}", grouped(c, " "))),
        walks_as(|n, c| format!("{n}\t{}", grouped(c, ","))),
        walks_as(|n, c| format!("{n},\"{}\"", grouped(c, ","))),
        walks_as(|n, c| format!("{n};{}", grouped(c, "'"))),
        walks_as(|n, c| format!("{n};{}", grouped(c, "."))),
        walks_as(|n, c| format!("{n} & {c} \\\\")),
        format!("\\begin{{tabular}}{{rr}}\n$n$ & $c_n$ \\\\ \\hline\n{latex}\\end{{tabular}}"),
        format!("Rational{{BigInt}}[{}]", WALKS.map(|c| format!("{}//3", 3 * c)).join(", ")),
    ] {
        assert_eq!(contents(&text), Ok((WALKS.map(Exact::from).into(), 0, 1)), "{text}");
    }
}

#[test]
fn what_could_be_misread_is_named() {
    let column = walks_as(|_, c| c.to_string());
    for (text, cause) in [
        (format!("# one\n{column}# another\n1\n4\n12\n36\n100"), "line 16: a second series"),
        (format!("{column}1\n4\n12\n36\n100"), "line 14: a second series"),
        ("0;1\n1;4\n2;12\n3;36\n4;100\n5;284\n6;780\n7;2.172".into(), "2.172 is ambiguous"),
        ("n,coefficient\n0,\n1,\n2,\n3,".into(), "\"coefficient\" is empty"),
    ] {
        let message = contents(&text).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
    let backwards: Vec<&str> = column.lines().rev().collect();
    for (text, remark) in [
        (format!("{column}0\n0\n0"), "the last 3 zeros are left out"),
        (backwards.join(", "), "looks reversed"),
        (format!("\"\",\"x\"\n{}", walks_as(|n, c| format!("\"{}\",{c}", n + 1))), "row numbers"),
    ] {
        let note = read(&text).unwrap().to_string();
        assert!(note.contains(remark), "{text}: {note}");
    }
    assert!(read(&column).unwrap().to_string().ends_with("in steps of 1"));
}
