//! Text that comes from users, and text for them.

mod decode;
mod phrase;
mod spelling;
mod values;

pub(crate) use decode::{composed, decode};
pub(crate) use phrase::{
    at_byte, at_line, bytes, counted, excerpt, is_control, listed, one_of, plain, shortened,
};
pub(crate) use spelling::close_match;
pub(crate) use values::{
    figure, is_figure, is_invisible, is_number, is_rounded, is_spreadsheet_error, plain_id,
    plain_name, trim, whole_number,
};
