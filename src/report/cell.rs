//! Users' text in a spreadsheet.

use std::borrow::Cow;

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
pub(super) fn as_text(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_risky =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky && !is_number { format!("'{text}").into() } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_all_else_stays() {
        assert_eq!(
            ["=1+1", " @A1", "-x", "-3", "a=b"].map(Cow::from).map(as_text),
            ["'=1+1", "' @A1", "'-x", "-3", "a=b"]
        );
    }
}
