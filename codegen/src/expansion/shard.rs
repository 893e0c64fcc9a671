//! One share of the work of an expansion.

use std::str::FromStr;

use crate::error::{Error, Result};

const MAX_SHARDS: usize = 100_000;

/// One of several equal shares of the work of an expansion, written `I/N` and counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(super) index: usize,
    pub(super) count: usize,
}

impl Shard {
    /// All of the work.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Share `index` of `count`, with 1 ≤ `index` ≤ `count` ≤ 100,000.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        if 1 <= index && index <= count && count <= MAX_SHARDS {
            Ok(Self { index, count })
        } else {
            Err(Self::invalid(&format!("{index}/{count}")))
        }
    }

    fn invalid(text: &str) -> Error {
        Error::InvalidInput(format!(
            "the shard {text:?} is not I/N with 1 <= I <= N <= {MAX_SHARDS}"
        ))
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        numbers
            .ok_or_else(|| Self::invalid(text))
            .and_then(|(index, count)| Self::new(index, count))
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}
