//! Text that comes from users, and text for them.

mod complaint;
mod decode;
mod phrase;
mod spelling;
mod values;

pub(crate) use complaint::{at_byte, at_line, excerpt};
pub(crate) use decode::{composed, decode};
pub(crate) use phrase::{bytes, counted, is_control, one_of, plain};
pub(crate) use spelling::close_match;
pub(crate) use values::{
    figure, is_figure, is_invisible, is_number, is_rounded, is_spreadsheet_error, plain_id,
    plain_name, trim, whole_number,
};
