//! How each system writes one number.

use std::sync::LazyLock;

use regex_lite::Regex;

pub(super) type Rules = LazyLock<Vec<(Regex, &'static str)>>;

pub(super) fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the patterns are fixed, and tested")
}

/// Each pattern with what replaces it.
pub(super) fn rules(list: &[(&str, &'static str)]) -> Vec<(Regex, &'static str)> {
    list.iter().map(|&(pattern, replacement)| (regex(pattern), replacement)).collect()
}

pub(super) fn apply(rules: &Rules, text: &str) -> String {
    let mut text = text.to_string();
    for (pattern, replacement) in rules.iter() {
        text = pattern.replace_all(&text, *replacement).into_owned();
    }
    text
}

/// A line up to any comment that `#` starts.
pub(super) fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or("")
}

/// Spellings that hold brackets, commas or spaces, and so must go before a line is split.
static CALLS: Rules = LazyLock::new(|| {
    rules(&[
        (r"\b(?:Fraction|Rational|rat|mpq)[(\[] *(-? *\d+) *, *(\d+) *[)\]]", "$1/$2"),
        // Maple's mantissa and exponent.
        (r"\bFloat\( *(-?\d+) *, *(-?\d+) *\)", "${1}e$2"),
        (
            r#"\b(?:(?:np|numpy)\.\w+|Decimal|Fraction|HFloat|Integer|mpf|mpz)\(['"]?([-+.\w/]+)['"]?\)"#,
            "$1",
        ),
        // Julia's fractions, long numbers and typed arrays.
        (r"(\d)//(\d)", "$1/$2"),
        (r#"\bbig"([^"]*)""#, "$1"),
        (r"\b(?:Rational\{\w+\}|Big(?:Int|Float)|(?:Int|Float)\d+|Any|Real)\[", "["),
        (r"\\[dt]?frac\{(\d+)\}\{(\d+)\}", "$1/$2"),
        (r"(^|[^\w])\((\d+/\d+)\)", "$1$2"),
        (r"(\d) +/ +(\d)", "$1/$2"),
        (r"([\d.`]) *(?:\*|×) *10(?:\^|\*\*)\(([-+]?\d+)\)", "${1}e$2"),
        (r"([\d.`]) *(?:\*|×) *10(?:\^|\*\*)([-+]?\d+)", "${1}e$2"),
    ])
});

static MARKS: Rules = LazyLock::new(|| {
    rules(&[
        // Mathematica's precision and exponent.
        (r"`+-?[\d.]*", ""),
        (r"\*\^", "e"),
        // Fortran's kinds and exponents. An exponent of three digits loses its letter.
        (r"^([-+]?[\d.]+)[dDqQE]([-+]?\d)", "${1}e$2"),
        (r"^([-+]?[\d.]+(?:e[-+]?\d+)?)_(?:[A-Za-z]\w*|4|8|10|16)$", "$1"),
        (r"^([-+]?\d*\.\d+)([-+]\d{3})$", "${1}e$2"),
        // R's integers.
        (r"^([-+]?\d+)L$", "$1"),
    ])
});

fn is_simple(text: &str, also: &[u8]) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || b"-+.".contains(&byte) || also.contains(&byte))
}

/// A line with `Fraction(1, 3)`, `np.float64(4.0)` and the like written as bare numbers.
pub(super) fn without_calls(line: &str) -> String {
    if is_simple(line, b" \t,;eE") { line.into() } else { apply(&CALLS, line) }
}

/// A cell in the spelling that `Exact` reads, if it is a number. Any other text stays as it is.
pub(super) fn plain(cell: &str) -> String {
    let is_bare = is_simple(cell.trim_start_matches(['-', '+']), b"") && !cell.contains('.');
    if is_bare { cell.into() } else { apply(&MARKS, &ungrouped(cell)) }
}

/// A number without the spaces, apostrophes or underscores that group its digits in threes.
fn ungrouped(cell: &str) -> String {
    const SEPARATORS: [char; 4] = [' ', '\'', '’', '_'];
    static GROUPED: LazyLock<Regex> = LazyLock::new(|| {
        let whole = r"(?:\d{1,3}(?:[ '’_]\d{3})+|\d+)";
        regex(&format!(r"^[-+]?{whole}(?:/{whole}|[.,](?:\d{{3}}[ _])*\d*(?:[eE][-+]?\d+)?)?$"))
    });
    // A Fortran kind, as in `1.125_8`, is no group.
    let has_kind = ["_4", "_8", "_10", "_16"].iter().any(|kind| cell.ends_with(kind));
    if cell.contains(SEPARATORS) && !has_kind && GROUPED.is_match(cell) {
        return cell.replace(SEPARATORS, "");
    }
    cell.into()
}

/// Whether a cell is meant as a number. It may still be refused, for a decimal comma or as NaN.
pub(super) fn is_number(cell: &str) -> bool {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        let decimal = r"[-+]?(?:\d{1,3}(?:\.\d{3})+(?:,\d+)?|\d[\d,]*\.?\d*|\.\d+)(?:e[-+]?\d+)?";
        regex(&format!(r"(?i)^(?:{decimal}(?:/{decimal})?|[-+]?(?:nan|inf|ln *\(?\d.*))$"))
    });
    (!cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())) || NUMBER.is_match(cell)
}
