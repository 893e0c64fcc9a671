//! What a sum over the blocks keeps.

use lattice_lde_runtime::internal::Indexing;

/// The channels that a line can run in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channels {
    /// Along the source.
    Along,
    /// Also across it, in any number of components.
    Across,
    /// Also from one of two components to the other.
    Mixed,
}

/// The independent choices that make up a kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choices {
    pub channels: Channels,
    /// At zero field, the most powers of the source in a term.
    pub most_sources: Option<usize>,
    pub has_distances: bool,
}

impl Choices {
    pub fn indexing(self) -> Indexing {
        if self.channels == Channels::Along { Indexing::Scalar } else { Indexing::Vector }
    }

    pub fn has_all_pairs(self) -> bool {
        self.has_distances && self.most_sources.is_none()
    }

    /// What is computed with these choices, for a message.
    pub(super) fn purpose(self) -> &'static str {
        match (self.channels, self.most_sources) {
            _ if self.has_all_pairs() => "the two-point function of an action that is not even on ",
            (Channels::Along, _) => "",
            (Channels::Mixed, _) => "two components on ",
            (Channels::Across, None) => "a vector field in a source on ",
            (Channels::Across, Some(2)) => "the two-point function at zero field on ",
            (Channels::Across, Some(_)) => "chi4 of a vector field on ",
        }
    }
}
