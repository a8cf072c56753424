//! Parses quantities as people type them: `60Hz`, `59,94`, `50 %`, `20kHz`.

/// The result of parsing a quantity with a unit, such as `60Hz`. The error is a sentence to show to
/// the user.
type Parsed<T> = Result<T, String>;

pub fn hertz(text: &str) -> Parsed<f64> {
    let units = [("khz", 1e3), ("k", 1e3), ("hz", 1.0), ("fps", 1.0), ("", 1.0)];
    scaled(text, &units, "a frequency such as 60, 59.94Hz or 20kHz")
}

/// Parses an integer literal in Rust's syntax, such as `31`, `0x1f`, `0b1_1111` or `31usize`.
pub fn rust_integer(text: &str) -> Option<u64> {
    let text = text.replace('_', "");
    let bases = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)];
    let (digits, base) =
        bases.iter().find_map(|&(mark, base)| Some((text.strip_prefix(mark)?, base)))?;
    u64::from_str_radix(digits.split(['u', 'i']).next()?, base).ok()
}

pub fn percent(text: &str) -> Parsed<u8> {
    const EXPECTED: &str = "a whole number from 0 to 100, such as 50 or 50%";
    let value = scaled(text, &[("%", 1.0), ("", 1.0)], EXPECTED)?;
    let is_valid = value.fract() == 0.0 && (0.0..=100.0).contains(&value);
    is_valid.then_some(value as u8).ok_or_else(|| format!("expected {EXPECTED}"))
}

/// Parses a duration such as `2.5s` or `500ms` into seconds. A number without a unit is in seconds.
pub fn seconds(text: &str) -> Parsed<f64> {
    let units = [
        ("ps", 1e-12),
        ("ns", 1e-9),
        ("us", 1e-6),
        ("µs", 1e-6),
        ("μs", 1e-6),
        ("ms", 1e-3),
        ("min", 60.0),
        ("sec", 1.0),
        ("s", 1.0),
        ("", 1.0),
    ];
    scaled(text, &units, "a time such as 5, 2.5s or 500ms")
}

/// Parses a number followed by one of `units`, and multiplies it by that unit's factor. Units must
/// be in lower case, and one that is a suffix of another (`s` of `ms`) must be listed after it.
fn scaled(text: &str, units: &[(&str, f64)], expected: &str) -> Parsed<f64> {
    let text = text.trim().to_lowercase();
    let split = units.iter().find_map(|&(unit, scale)| Some((text.strip_suffix(unit)?, scale)));
    let (digits, scale) = split.unwrap_or((&text, 1.0));
    let digits = digits.trim_end();
    let number: f64 =
        digits.replace(',', ".").parse().map_err(|_| format!("expected {expected}"))?;
    match digits.split_once(',') {
        Some((whole, rest)) if rest.len() == 3 && matches!(whole.parse(), Ok(1..=999)) => {
            Err(format!("{digits} may mean {whole}{rest} or {number}: write one of those"))
        }
        _ => Ok(number * scale),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_and_either_decimal_sign_are_understood() {
        for (text, value) in
            [("60", 60.0), ("60Hz", 60.0), (" 59,94 hz", 59.94), ("20kHz", 2e4), ("1,5k", 1500.0)]
        {
            assert_eq!(hertz(text), Ok(value), "{text}");
        }
        assert_eq!(["50", "50%", "50 %", "50,0"].map(percent), [const { Ok(50) }; 4]);
        assert_eq!(["0,5", "0.5s", "500 ms", "0,500"].map(seconds), [const { Ok(0.5) }; 4]);
    }

    #[test]
    fn a_comma_that_may_group_thousands_is_not_guessed_at() {
        assert_eq!(hertz("20,000").unwrap_err(), "20,000 may mean 20000 or 20: write one of those");
    }

    #[test]
    fn another_quantitys_unit_is_refused() {
        for text in ["", "Hz", "60%", "60MHz", "1,000,000", "6 0", "1.000,5"] {
            assert!(hertz(text).is_err(), "{text}");
        }
        for text in ["0.5", "101", "-1", "50Hz", "nan"] {
            assert!(percent(text).is_err(), "{text}");
        }
    }
}
