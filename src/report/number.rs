//! Numbers for people to read. Nothing is rounded to 0 or to 100% that is not exactly that.

use crate::stats::{Mean, Share, Unit};
pub(super) use crate::text::counted;

/// The most significant digits that a mean is given, however narrow its margin is.
const MAX_DIGITS: i32 = 8;

/// A whole number with commas.
pub(super) fn count(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

/// A power of two, as in `2²⁰`.
pub(super) fn power_of_two(number: u64) -> String {
    format!("2{}", raised(&number.ilog2().to_string()))
}

/// A round number with its power of ten, as in `10⁻⁷` or `2·10⁹`.
pub(super) fn with_power(number: f64) -> String {
    let text = format!("{number:.0e}");
    let (digit, power) = text.split_once('e').unwrap_or((&text, "0"));
    let factor = if digit == "1" { String::new() } else { format!("{digit}·") };
    format!("{factor}10{}", raised(power))
}

fn raised(digits: &str) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    digits.chars().map(|it| it.to_digit(10).map_or('⁻', |it| RAISED[it as usize])).collect()
}

/// At least three significant digits.
pub(super) fn figure(value: f64) -> String {
    fixed(value, decimals(value, 3))
}

/// A mean rounded to 12 digits. Further digits depend on the order of the trials, and would make
/// equal means differ.
pub(super) fn without_noise(mean: f64) -> f64 {
    format!("{mean:.11e}").parse().unwrap_or(mean)
}

/// A mean of values of both signs, or 0 if it is only what rounding has left of their sum.
fn or_zero(mean: f64, margin: f64) -> f64 {
    if mean.abs() < 1e-12 * margin { 0.0 } else { mean }
}

/// A number on an axis whose ticks are `step` apart.
pub(super) fn tick(value: f64, step: f64) -> String {
    match value {
        _ if value != 0.0 && !(1e-5..1e9).contains(&step) => format!("{value:.2e}"),
        _ => fixed(value, decimals(step, 1)),
    }
}

/// A value without the name of its unit. A share is given in percent.
pub(super) fn in_unit(unit: Unit, value: f64) -> String {
    if unit == Unit::Share { percent(value, 1) } else { figure(value) }
}

/// A mean, and its margin if there are several trials. Both have enough decimals to show the
/// margin, except that the mean has at most [`MAX_DIGITS`].
pub(super) fn estimate(unit: Unit, mean: &Mean) -> Option<(String, Option<String>)> {
    let (value, margin) = (mean.value()?, mean.margin());
    if unit == Unit::Share {
        let places = margin.map_or(1, |margin| decimals(100.0 * margin, 1).clamp(1, 6));
        let margin = margin.map(|margin| format!("± {}%", fixed(100.0 * margin, places)));
        return Some((percent(value, places.min(decimals(100.0 * value, MAX_DIGITS))), margin));
    }
    let value = or_zero(value, margin.unwrap_or(0.0));
    let places = decimals(value, 3).max(margin.map_or(0, |margin| decimals(margin, 1)));
    let margin = margin.map(|margin| format!("± {}", fixed(margin, places)));
    Some((fixed(value, places.min(decimals(value, MAX_DIGITS))), margin))
}

/// A mean and the ends of its interval, to two digits of the interval's width.
pub(super) fn interval(mean: f64, [low, high]: [f64; 2]) -> [String; 3] {
    let margin = (high - low) / 2.0;
    [or_zero(mean, margin), low, high]
        .map(|value| fixed(value, decimals(margin, 2)).replace('-', "−"))
}

/// A ratio of two means, whose further digits would be noise.
pub(super) fn ratio(ratio: f64) -> String {
    fixed(ratio, decimals(ratio, 2))
}

/// A part of 1 in percent, with at least so many decimals.
pub(super) fn percent(share: f64, decimals: usize) -> String {
    let percent = 100.0 * share;
    let gaps = [percent, 100.0 - percent];
    if gaps.contains(&0.0) {
        return format!("{}%", percent.abs());
    }
    let needed = gaps.map(|gap| self::decimals(gap, 1));
    format!("{percent:.*}%", decimals.max(needed[0]).max(needed[1]))
}

/// A number that a user gave, with all its digits, times a power of ten.
pub(super) fn as_given(value: f64, power: i32) -> String {
    // To multiply would add digits, as in 100 × 0.07.
    let text = format!("{value}e{power}").parse().unwrap_or(value).to_string();
    let (whole, decimals) = text.split_at(text.find('.').unwrap_or(text.len()));
    whole.parse().map_or(text.clone(), |whole| count(whole) + decimals)
}

/// As in `70% (7/10)`.
pub(super) fn share(share: Share) -> Option<String> {
    Some(format!("{} ({}/{})", percent(share.value()?, 0), share.hits, share.of))
}

/// The decimals that it takes to show so many significant digits.
fn decimals(value: f64, digits: i32) -> usize {
    if value == 0.0 {
        return 0;
    }
    // A value just short of a power of ten is printed as that power.
    let magnitude = (value.abs() * 1.0005).log10().floor() as i32;
    (digits - 1 - magnitude).max(0) as usize
}

fn fixed(value: f64, decimals: usize) -> String {
    // Otherwise one mean could be rounded up in a table, and down in a sentence.
    let value = without_noise(value);
    match value.abs() {
        0.0 => "0".into(),
        size if !(1e-5..1e10).contains(&size) => format!("{value:.2e}"),
        size if decimals == 0 && size >= 0.5 => {
            format!("{}{}", if value < 0.0 { "-" } else { "" }, count(size.round() as u64))
        }
        _ if decimals == 0 => "0".into(),
        _ => format!("{value:.decimals$}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits_however_small_they_are() {
        assert_eq!(
            [0.0, 0.004, 4e-7, 1.5, 9.999, 57.04, 17_432.6, 3.2e12].map(figure),
            ["0", "0.00400", "4.00e-7", "1.50", "10.0", "57.0", "17,433", "3.20e12"]
        );
    }

    #[test]
    fn only_all_is_a_hundred_percent_and_only_none_is_zero() {
        assert_eq!(
            [1.0, 0.99999, 0.996, 0.7, 0.00002, 0.0, -0.25].map(|share| percent(share, 0)),
            ["100%", "99.999%", "99.6%", "70%", "0.002%", "0%", "-25%"]
        );
    }

    #[test]
    fn a_given_number_keeps_all_its_digits_and_gains_none() {
        assert_eq!(
            [0.975, 0.07, 0.9999, 0.9].map(|share| as_given(share, 2)),
            ["97.5", "7", "99.99", "90"]
        );
        assert_eq!([1234.5, 0.12345].map(|time| as_given(time, 0)), ["1,234.5", "0.12345"]);
    }

    #[test]
    fn a_round_number_has_its_power_of_ten() {
        assert_eq!([1e-7, 0.001, 1.0, 5e12].map(with_power), ["10⁻⁷", "10⁻³", "10⁰", "5·10¹²"]);
    }

    #[test]
    fn a_narrow_interval_brings_more_decimals() {
        let mean = Mean::from_iter([50.001, 50.002, 50.003]);
        let margin = Some("± 0.002".to_owned());
        assert_eq!(estimate(Unit::Count, &mean), Some(("50.002".into(), margin)));
    }
}
