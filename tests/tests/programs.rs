//! Each whole program, in every mode. `bdi_tests::case` says what the files in its folder mean.

use bdi_tests::case::Case;

include!(concat!(env!("OUT_DIR"), "/cases.rs"));
