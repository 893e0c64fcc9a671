//! The golden source, in edition 2018.
#![deny(warnings)]

include!("../data/emitted.rs");
include!("../data/emitted_time.rs");
include!("../data/emitted_vector.rs");
include!("../data/emitted_weighted.rs");
