//! Formats tokens as source, with long runs of ready-made lines put in afterwards.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

const MARKER: &str = "lde_splice!(";
const LINE_WIDTH: usize = 88;

#[derive(Default)]
pub(super) struct Splices(Vec<Vec<String>>);

impl Splices {
    /// A placeholder for `lines`. It must be a whole statement, which the formatter gives a line.
    pub fn add(&mut self, lines: Vec<String>) -> TokenStream {
        let index = Literal::usize_unsuffixed(self.0.len());
        self.0.push(lines);
        quote!(lde_splice!(#index))
    }

    /// The size of all the lines so far.
    pub fn bytes(&self) -> usize {
        self.0.iter().flatten().map(|line| line.len() + 1).sum()
    }

    pub fn format(&self, items: TokenStream) -> String {
        let file = syn::parse2(items).expect("the emitter writes valid Rust");
        let mut source = String::new();
        for line in prettyplease::unparse(&file).lines() {
            let code = line.trim_start();
            let indent = &line[..line.len() - code.len()];
            // The formatter leaves no space between items.
            if (code.starts_with("///") || code.starts_with("#[") || code.starts_with("impl "))
                && source.ends_with(['}', ';'])
            {
                source.push('\n');
            }
            let index = code
                .strip_prefix(MARKER)
                .and_then(|rest| rest.strip_suffix(");")?.parse::<usize>().ok());
            match index {
                None => source.extend(["\n", line]),
                Some(index) => {
                    for line in &self.0[index] {
                        source.extend(["\n", if line.is_empty() { "" } else { indent }, line]);
                    }
                }
            }
        }
        source + "\n"
    }
}

/// Joins words into lines of moderate width.
pub(super) fn wrap(words: impl Iterator<Item = String>) -> impl Iterator<Item = String> {
    let mut words = words.peekable();
    std::iter::from_fn(move || {
        let mut line = words.next()?;
        while let Some(word) = words.next_if(|word| line.len() + word.len() < LINE_WIDTH) {
            line.extend([" ", &word]);
        }
        Some(line)
    })
}

/// `static NAME: &[&str] = &[…];` as lines.
pub(super) fn string_list(name: &str, strings: impl Iterator<Item = String>) -> Vec<String> {
    let rows = wrap(strings.map(|string| format!("\"{string}\","))).map(|row| format!("    {row}"));
    std::iter::once(format!("static {name}: &[&str] = &["))
        .chain(rows)
        .chain(["];".into()])
        .collect()
}
