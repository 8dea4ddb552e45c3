//! Text that comes from users, and text for them.

mod decode;
mod phrase;
mod spelling;

pub(crate) use decode::{DecodeError, bytes_to_decode, decode, decode_large, is_code_page};
pub(crate) use phrase::{bytes, is_control, one_of, plain};
pub(crate) use spelling::close_match;
