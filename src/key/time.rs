//! Times with units. They are kept in milliseconds, and spelled as in `"0.5ms"`.

use serde_json::Value;

/// Each unit in milliseconds. They are tried as suffixes in order, so `ms` comes before `s`.
const UNITS: [(&str, f64); 6] =
    [("us", 1e-3), ("µs", 1e-3), ("μs", 1e-3), ("ms", 1.0), ("s", 1e3), ("min", 6e4)];

/// The milliseconds that a text such as `1.5 s` stands for.
pub(crate) fn milliseconds(text: &str) -> Option<f64> {
    let split = |&(unit, size): &(&str, f64)| Some((text.trim().strip_suffix(unit)?, size));
    let (number, size) = UNITS.iter().find_map(split)?;
    let time = number.trim().parse::<f64>().ok()? * size;
    // Rounding to fifteen digits removes floating-point error, so 1.1 s is exactly 1100 ms.
    let time = if size == 1.0 { time } else { format!("{time:.14e}").parse().ok()? };
    time.is_finite().then_some(time)
}

/// The one spelling of a time with a unit.
pub(crate) fn with_unit(milliseconds: f64) -> Value {
    format!("{}ms", milliseconds + 0.0).into()
}

/// The number that an accepted time stands for, with a unit or without.
pub(crate) fn number_of(time: &Value) -> Option<f64> {
    time.as_f64().or_else(|| milliseconds(time.as_str()?))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn each_unit_has_its_size_and_nothing_else_is_a_time() {
        let times = ["100us", "100 µs", "0.1ms", "1.1s", " 2 min ", "1e3ms"].map(milliseconds);
        assert_eq!(times, [0.1, 0.1, 0.1, 1100.0, 120_000.0, 1000.0].map(Some));
        assert_eq!(["200", "ms", "2m", "1,5s", "infs", "1s 5ms"].map(milliseconds), [None; 6]);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn a_spelled_time_reads_back_and_no_text_panics(time in 0.0..1e12, text in ".{0,6}(s|ms|min)") {
            prop_assert_eq!(number_of(&with_unit(time)), Some(time));
            prop_assert!(milliseconds(&text).is_none_or(f64::is_finite));
        }
    }
}
