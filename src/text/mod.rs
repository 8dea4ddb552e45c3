//! Text that comes from users, and text for them.

mod complaint;
mod decode;
mod phrase;
mod spelling;

pub(crate) use complaint::{at_byte, at_line, excerpt};
pub(crate) use decode::{composed, decode};
pub(crate) use phrase::{bytes, is_control, one_of, plain};
pub(crate) use spelling::close_match;
