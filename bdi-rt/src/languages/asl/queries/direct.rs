//! Rules that are compiled to direct calls.

use super::Row;
use crate::data::error::Result;
use crate::data::term::Literal;
use crate::languages::asl::Cx;

pub type Direct = fn(&Literal, &mut Cx, Row) -> Result<Option<bool>>;
