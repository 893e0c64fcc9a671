//! A strict but forgiving view of a TOML file: keys ignore case, numbers keep every digit typed,
//! an unknown key is an error, and each error names its line.

use lattice_lde_runtime::{BigRational, Exact};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) type Parsed<T> = Result<T, String>;

fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

pub(super) fn parse(text: &str) -> Parsed<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(text).map_err(|error| {
        let line = line_of(text, error.span().map_or(0, |span| span.start));
        let shown: String =
            text.lines().nth(line - 1).unwrap_or("").trim().chars().take(60).collect();
        format!("line {line}: {} in {shown:?}", error.message())
    })?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

/// A value, with the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    text: &'a str,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

pub(super) struct Table<'a> {
    whole: Value<'a>,
    entries: Vec<Value<'a>>,
}

impl<'a> Value<'a> {
    pub fn root(text: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { text, key: "the file", value }
    }

    pub fn error(&self, problem: &str) -> String {
        format!("line {}: {} {problem}", line_of(self.text, self.value.span().start), self.key)
    }

    /// A table whose keys are among `known`.
    pub fn table(self, known: &[&'static str]) -> Parsed<Table<'a>> {
        let DeValue::Table(table) = self.value.get_ref() else {
            return Err(self.error("must be a table"));
        };
        let mut entries: Vec<Value> = Vec::new();
        for (typed, value) in table {
            let line = || line_of(self.text, typed.span().start);
            let Some(&key) =
                known.iter().find(|key| key.eq_ignore_ascii_case(typed.get_ref().trim()))
            else {
                return Err(format!(
                    "line {}: unknown key {:?}; the keys here are {}",
                    line(),
                    typed.get_ref(),
                    known.join(", ")
                ));
            };
            if entries.iter().any(|entry| entry.key == key) {
                return Err(format!("line {}: the key {key:?} is given twice", line()));
            }
            entries.push(Value { text: self.text, key, value });
        }
        Ok(Table { whole: self, entries })
    }

    /// A table with keys of the user's choice.
    pub fn entries(self) -> Parsed<Vec<(&'a str, Self)>> {
        let DeValue::Table(table) = self.value.get_ref() else {
            return Err(self.error("must be a table"));
        };
        let mut entries: Vec<(&str, Self)> = Vec::new();
        for (key, value) in table {
            let entry = Self { text: self.text, key: key.get_ref().trim(), value };
            if entries.iter().any(|(known, _)| known.eq_ignore_ascii_case(entry.key)) {
                return Err(entry.error("is given twice"));
            }
            entries.push((entry.key, entry));
        }
        Ok(entries)
    }

    pub fn list<T>(self, read: impl Fn(Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let DeValue::Array(items) = self.value.get_ref() else {
            return Err(self.error("must be a list"));
        };
        items.iter().map(|value| read(Self { value, ..self })).collect()
    }

    /// A string, or a number as it was typed.
    pub fn word(self) -> Parsed<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.trim().into()),
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str().into()),
            DeValue::Float(number) => Ok(number.as_str().into()),
            _ => Err(self.error("must be a decimal number or a string")),
        }
    }

    pub fn number(self) -> Parsed<Exact> {
        self.word()?.parse().map_err(|error| self.error(&format!("is wrong: {error}")))
    }

    pub fn fraction(self) -> Parsed<BigRational> {
        self.number()?
            .as_ratio()
            .cloned()
            .ok_or_else(|| self.error("must be a decimal or a fraction"))
    }

    pub fn integer<T: TryFrom<num_bigint::BigInt>>(self) -> Parsed<T> {
        let value = self.fraction()?;
        let integer = value.is_integer().then(|| value.to_integer().try_into().ok()).flatten();
        integer.ok_or_else(|| {
            self.error(&format!("must be a whole number within the limits, not {value}"))
        })
    }
}

impl<'a> Table<'a> {
    pub fn optional(&self, key: &str) -> Option<Value<'a>> {
        self.entries.iter().find(|entry| entry.key == key).copied()
    }

    pub fn required(&self, key: &str) -> Parsed<Value<'a>> {
        self.optional(key).ok_or_else(|| self.whole.error(&format!("lacks the key {key:?}")))
    }
}
