//! The value of `--memory`.

use crate::memory::Room;

/// Reads a size or a share, in bytes. A share is of all that the machine and the process's limits
/// allow, free or not, so that the shares of processes that start at different times add up.
pub(super) fn parse(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 500M or 1.5G, or a share such as 25%";
    let (number, unit) =
        text.split_at(text.find(|sign: char| sign.is_alphabetic() || sign == '%').ok_or(EXPECTED)?);
    let number = number.trim().parse().ok().filter(|&number: &f64| number > 0.0).ok_or(EXPECTED)?;
    let shift = match unit.trim().to_lowercase().as_str() {
        "%" if number <= 100.0 => return Ok((Room::now(0).total as f64 * number / 100.0) as u64),
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(EXPECTED),
    };
    Ok((number * (1u64 << shift) as f64) as u64)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_limit_needs_its_unit() {
        assert_eq!(parse("1.5G"), Ok(3 << 29));
        assert_eq!(parse("12.5%"), Ok(Room::now(0).total / 8));
        for text in ["", "500", "0M", "-1G", "101%", "G", "nanG", "1Q"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn every_spelling_of_mebibytes_is_the_same(count in 1..1u64 << 30, unit in " ?[mM](i?[bB])?") {
            prop_assert_eq!(parse(&format!("{count}{unit}")), Ok(count << 20));
        }
    }
}
