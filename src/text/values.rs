//! The names and numbers in users' files, and which of their spellings mean the same.

use std::borrow::Cow;

use super::composed;

/// Whether `letter` cannot be seen: white space, or a mark left by pasting or by joining files.
pub(crate) fn is_invisible(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
}

#[inline]
pub(crate) fn trim(text: &str) -> &str {
    // This runs for every cell of a file, and nearly all have nothing to trim.
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim_matches(is_invisible),
    }
}

/// `name` in composed form, with ordinary spaces for the no-break ones that pasting leaves.
pub(crate) fn plain_name(name: &str) -> Cow<'_, str> {
    const NO_BREAK: [char; 2] = ['\u{a0}', '\u{202f}'];
    match composed(name) {
        name if !name.is_ascii() && name.contains(NO_BREAK) => name.replace(NO_BREAK, " ").into(),
        name => name,
    }
}

/// The one spelling of an id in a table, which is a whole number or a name.
pub(crate) fn plain_id(id: &str) -> Cow<'_, str> {
    whole_number(id).unwrap_or_else(|| plain_name(id))
}

pub(crate) fn is_number(label: &str) -> bool {
    whole_number(label).is_some()
}

/// The value of a cell that could be a weight, with a decimal point or comma.
pub(crate) fn figure(cell: &str) -> Option<f64> {
    let value = cell
        .parse()
        .ok()
        .or_else(|| cell.contains(',').then(|| cell.replace(',', ".").parse().ok())?);
    // Rust would also take the names `Nan` and `Infinity` for numbers.
    value.filter(|value: &f64| value.is_finite())
}

pub(crate) fn is_figure(cell: &str) -> bool {
    figure(cell).is_some()
}

/// The plain spelling of a whole number of any size: `7` for `007`, `+7`, `7.0` or `7.000e+00`.
pub(crate) fn whole_number(label: &str) -> Option<Cow<'_, str>> {
    if is_digits(label) {
        return Some(without_leading_zeros(label).into());
    }
    let unsigned = label.strip_prefix(['+', '-']).unwrap_or(label);
    if !unsigned.starts_with(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    // An exponent needs its sign, since `12e3` is more likely a hash or a gene than 12000.
    let (mantissa, shift) = match unsigned.split_once("e+").or_else(|| unsigned.split_once("E+")) {
        Some((mantissa, exponent)) => (mantissa, Some(usize::from(exponent.parse::<u8>().ok()?))),
        None => (unsigned, None),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    // `1.000` is a thousand in much of the world, so it must not become node 1.
    let may_be_thousands = shift.is_none() && fraction.len() == 3;
    let (decimals, shift) = (fraction.trim_end_matches('0'), shift.unwrap_or(0));
    if !is_digits(whole) || !is_digits(fraction) || decimals.len() > shift || may_be_thousands {
        return None;
    }
    let padded = format!("{whole}{decimals:0<shift$}");
    let digits = without_leading_zeros(&padded);
    Some(
        if label.starts_with('-') && digits != "0" {
            format!("-{digits}")
        } else {
            digits.to_owned()
        }
        .into(),
    )
}

/// Whether this is how a spreadsheet shows twelve digits or more, like `1.23457E+11`: some are lost.
pub(crate) fn is_rounded(number: &str) -> bool {
    number.split_once("E+").is_some_and(|(mantissa, exponent)| {
        exponent
            .parse()
            .is_ok_and(|exponent: usize| exponent >= 11 && mantissa.len() < exponent + 2)
    })
}

/// Whether `text` starts with what a spreadsheet writes for a formula that failed.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    const ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "NAME?", "DIV/0!", "NUM!", "NULL!"];
    text.strip_prefix('#').is_some_and(|rest| ERRORS.iter().any(|error| rest.starts_with(error)))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn without_leading_zeros(digits: &str) -> &str {
    &digits[digits.bytes().position(|digit| digit != b'0').unwrap_or(digits.len() - 1)..]
}
