//! Evaluates integers as C and devicetree source write them: literals, simple macros and
//! expressions in parentheses.

use std::collections::HashMap;

use super::text::excerpt;

/// The nesting limit of parentheses, and of a devicetree's nodes.
pub const MAX_DEPTH: usize = 64;

/// The value of each `#define` that evaluates to one number, keyed by its name in lower case.
pub type Macros = HashMap<String, i64>;
type Outcome<T> = Result<T, String>;

/// The binary operators of C, each with its precedence. A higher number binds more tightly.
const OPERATORS: [(&str, u8); 10] = [
    ("|", 1),
    ("^", 2),
    ("&", 3),
    ("<<", 4),
    (">>", 4),
    ("+", 5),
    ("-", 5),
    ("*", 6),
    ("/", 6),
    ("%", 6),
];

pub fn evaluate(cells: &str, macros: &Macros) -> Outcome<Vec<i64>> {
    let mut reader = Reader { rest: cells, macros };
    let mut values = Vec::new();
    while !reader.rest.trim_start().is_empty() {
        values.push(reader.operand(0)?);
    }
    Ok(values)
}

/// Records the macro that `line`, the text after `#define`, defines. A macro that is not one
/// number, or that is defined inside an `#if`, is forgotten instead, since its value is unknown.
pub fn define(macros: &mut Macros, line: &str, is_conditional: bool) {
    let Some((name, body)) = line.trim().split_once(char::is_whitespace) else { return };
    match evaluate(body, macros).as_deref() {
        Ok(&[value]) if !is_conditional => macros.insert(name.to_lowercase(), value),
        _ => macros.remove(&name.to_lowercase()),
    };
}

struct Reader<'a> {
    rest: &'a str,
    macros: &'a Macros,
}

impl Reader<'_> {
    fn take(&mut self, mark: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(mark).map(|after| self.rest = after).is_some()
    }

    fn operand(&mut self, depth: usize) -> Outcome<i64> {
        if depth > MAX_DEPTH {
            Err(format!("it is nested too deeply: the limit is {MAX_DEPTH} levels"))
        } else if self.take("(") {
            let value = self.expression(0, depth + 1)?;
            if self.take(")") { Ok(value) } else { Err(self.unexpected()) }
        } else if depth > 0 && self.take("-") {
            Ok(self.operand(depth + 1)?.wrapping_neg())
        } else if depth > 0 && self.take("~") {
            Ok(!self.operand(depth + 1)?)
        } else {
            self.literal()
        }
    }

    fn literal(&mut self) -> Outcome<i64> {
        let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let (word, after) = self.rest.split_at(self.rest.bytes().take_while(is_part).count());
        let word = word.to_ascii_lowercase();
        let digits = word.trim_end_matches(['u', 'l']);
        let value = match digits.strip_prefix("0x") {
            Some(hex) => i64::from_str_radix(hex, 16),
            None => i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
        };
        let value = value.ok().or_else(|| self.macros.get(&word).copied());
        let value = value.ok_or_else(|| self.unexpected())?;
        self.rest = after;
        Ok(value)
    }

    fn expression(&mut self, looser: u8, depth: usize) -> Outcome<i64> {
        let mut left = self.operand(depth)?;
        while let Some((operator, binding)) =
            OPERATORS.into_iter().find(|&(mark, binding)| binding > looser && self.take(mark))
        {
            let right = self.expression(binding, depth)?;
            let shift = u32::try_from(right).ok();
            let value = match operator {
                "|" => Some(left | right),
                "^" => Some(left ^ right),
                "&" => Some(left & right),
                "<<" => shift.and_then(|shift| left.checked_shl(shift)),
                ">>" => shift.and_then(|shift| left.checked_shr(shift)),
                "+" => left.checked_add(right),
                "-" => left.checked_sub(right),
                "*" => left.checked_mul(right),
                "/" => left.checked_div(right),
                _ => left.checked_rem(right),
            };
            left = value.ok_or_else(|| format!("{left} {operator} {right} has no value"))?;
        }
        Ok(left)
    }

    fn unexpected(&self) -> String {
        match excerpt(self.rest).as_str() {
            "" => "the expression is cut short".into(),
            rest => format!("`{rest}` is not a number, nor a macro that this file defines"),
        }
    }
}
