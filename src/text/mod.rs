//! Text that comes from users, and text for them.

mod decode;
mod phrase;
mod read_error;
mod spelling;

pub(crate) use decode::{composed, decode};
pub(crate) use phrase::{bytes, is_control, one_of, plain};
pub(crate) use read_error::{ReadError, excerpt};
pub(crate) use spelling::close_match;
