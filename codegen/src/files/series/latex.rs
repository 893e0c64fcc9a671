//! The rows of a LaTeX table, rewritten as plain ones.

use std::sync::LazyLock;

use super::spelling::{Rules, apply, rules, without_comment};

const END_OF_ROW: &str = r"\\";

/// Whether some row ends as only LaTeX ends them. Elsewhere `&` and `\` continue a line.
pub(super) fn is_table(text: &str) -> bool {
    let ends_row = |line: &str| {
        line.contains(END_OF_ROW) && (line.contains('&') || line.trim_end().ends_with(END_OF_ROW))
    };
    text.lines().any(|line| ends_row(without_comment(line)))
}

/// The rows on one line of the source, with `|` between their cells.
pub(super) fn rows(line: &str) -> Vec<String> {
    static MARKUP: Rules = LazyLock::new(|| {
        rules(&[
            (r"^ *\[[-\d.]+ *[a-z]{2}\]", ""),
            (r"\\(?:begin|end|caption|label|documentclass|usepackage)\b[^&]*\}(?:\[\w+!?\])?", ""),
            (r"\\(?:cline|cmidrule|[hv]?phantom)\{[^}]*\}", ""),
            (r"\\(?:hline|(?:top|mid|bottom|col)rule|centering|displaystyle)\b|\$|\\[()!]", ""),
            (r"\\(?:num|numprint|text|textbf|mathbf|mathrm)\{([^{}]*)\}", "$1"),
            (r"\{,\}", ","),
            (r"\\[,;: ]|~", " "),
            (r"\\[dt]?frac *\{([^{}]*)\} *\{([^{}]*)\}", "$1/$2"),
            (r" *\\(?:times|cdot) *10\^\{?([-+]?\d+)\}?", "e$1"),
            (r"\\[lcv]?dots", "..."),
            (r"(^|&) *([-+]) +", "$1$2"),
            // A row of one cell needs a separator too, since spaces may group its digits.
            (r"^([^&]*\d) *$", "$1|"),
            ("&", "|"),
        ])
    });
    let code = line.split('%').next().unwrap_or("");
    code.split(END_OF_ROW).map(|row| apply(&MARKUP, row)).collect()
}
