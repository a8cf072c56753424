//! [`Table`] and [`Entry`], which give typed access to TOML values. Every error names the key and
//! its line.

use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::base::{Error, Result, misspelt};
use crate::panel::description::Limit;
use crate::panel::text::{excerpt, line_number};
use crate::panel::validate;

pub const REFERENCE: &str = "`relight show b156hw01 --toml` prints a complete example";

/// A TOML value with its key and the source text, so that errors can name the key and the line.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    source: &'a str,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

/// The entries of a TOML table. [`Table::only`] checks that all their keys are known.
pub struct Table<'a> {
    entries: Vec<Entry<'a>>,
    /// The TOML key and value that hold this table, or `None` for the top level of the file.
    owner: Option<Entry<'a>>,
}

impl<'a> Table<'a> {
    /// Returns the top-level table of a TOML file, without checking its keys.
    pub fn top(source: &'a str, table: &'a DeTable<'a>) -> Self {
        let entries = table.iter().map(|(key, value)| Entry { source, key: key.get_ref(), value });
        Self { entries: entries.collect(), owner: None }
    }

    pub fn only(self, known: &[&str]) -> Result<Self> {
        for (index, entry) in self.entries.iter().enumerate() {
            if !known.iter().any(|key| entry.is(key)) {
                let place = self.owner.map_or("the top level".into(), |it| format!("`{}`", it.key));
                let (line, key) = (entry.line(), excerpt(entry.key));
                let hint = match misspelt(&key, known.iter().copied()) {
                    Some(meant) => format!("the nearest known key is `{meant}`"),
                    None => "remove it, or write one of those keys in its place".into(),
                };
                return Err(Error::input(format!("line {line}: unknown key `{key}`"))
                    .detail(format!("{place} takes: {}", known.join(", ")))
                    .hint(hint));
            }
            if self.entries[..index].iter().any(|earlier| earlier.is(entry.key)) {
                return Err(entry.refuse("is given twice").hint("keep one of the two"));
            }
        }
        Ok(self)
    }

    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| entry.is(key)).copied()
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Entry<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn required(&self, key: &str) -> Result<Entry<'a>> {
        self.get(key).ok_or_else(|| match self.owner {
            Some(owner) => owner.refuse(format!("has no `{key}`")),
            None => Error::input(format!("the panel file has no `{key}`")).hint(REFERENCE),
        })
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        let Some(entry) = self.get(key) else { return Ok(false) };
        entry.value.get_ref().as_bool().ok_or_else(|| entry.must_be("true or false"))
    }

    /// Reads the datasheet limit under a TOML `key`: a table `{ min = 1, typ = 2, max = 3 }` with
    /// any of its keys, or a bare number for the typical value. Every number must be within
    /// `range`.
    pub fn limit(&self, key: &str, range: RangeInclusive<f64>) -> Result<Limit> {
        let Some(entry) = self.get(key) else { return Ok(Limit::default()) };
        if entry.as_number().is_some() {
            return Ok(Limit { typ: Some(entry.number(range)?), ..Limit::default() });
        }
        let table = entry.table(&["min", "typ", "max"])?;
        let part = |name| {
            table.optional(name, |part| Entry { key: entry.key, ..part }.number(range.clone()))
        };
        let limit = Limit { min: part("min")?, typ: part("typ")?, max: part("max")? };
        match validate::disorder(&limit) {
            Some(disorder) => Err(entry.refuse("is out of order").detail(disorder)),
            None => Ok(limit),
        }
    }
}

impl<'a> Entry<'a> {
    fn is(self, key: &str) -> bool {
        self.key.replace('_', "-").eq_ignore_ascii_case(&key.replace('_', "-"))
    }

    pub fn line(self) -> usize {
        line_number(self.source, self.value.span().start)
    }

    pub fn refuse(self, fault: impl AsRef<str>) -> Error {
        let (line, key) = (self.line(), excerpt(self.key));
        Error::input(format!("line {line}: `{key}` {}", fault.as_ref())).hint(REFERENCE)
    }

    pub fn must_be(self, rule: impl AsRef<str>) -> Error {
        let written = excerpt(self.source.get(self.value.span()).unwrap_or_default());
        self.refuse(format!("must be {}, not {written}", rule.as_ref()))
    }

    pub fn table(self, known: &[&str]) -> Result<Table<'a>> {
        let DeValue::Table(table) = self.value.get_ref() else {
            return Err(self.must_be(format!("a table of {}", known.join(", "))));
        };
        Table { owner: Some(self), ..Table::top(self.source, table) }.only(known)
    }

    /// Reads each item of a TOML array with `read`. A lone value counts as an array of one.
    pub fn each<T>(self, mut read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        match self.value.get_ref() {
            DeValue::Array(items) => {
                items.iter().map(|value| read(Self { value, ..self })).collect()
            }
            _ => Ok(vec![read(self)?]),
        }
    }

    pub fn text(self) -> Result<String> {
        let text = self.value.get_ref().as_str();
        text.map(str::to_owned).ok_or_else(|| self.must_be("text in quotes"))
    }

    /// Returns a string, a number or a boolean as one word of a command line, or `None` for any
    /// other value.
    #[cfg(feature = "cli")]
    pub fn word(self) -> Option<String> {
        let value = self.value.get_ref();
        let number = self.as_number().map(|it| it.to_string());
        value.as_str().map(str::to_owned).or(number).or(value.as_bool().map(|it| it.to_string()))
    }

    fn as_number(self) -> Option<f64> {
        match self.value.get_ref() {
            DeValue::Integer(digits) => {
                i128::from_str_radix(digits.as_str(), digits.radix()).ok().map(|it| it as f64)
            }
            DeValue::Float(digits) => digits.as_str().parse().ok(),
            _ => None,
        }
    }

    pub fn number(self, range: RangeInclusive<f64>) -> Result<f64> {
        let rule = || self.must_be(format!("a number from {} to {}", range.start(), range.end()));
        self.as_number().filter(|number| range.contains(number)).ok_or_else(rule)
    }

    pub fn whole(self, range: RangeInclusive<i64>) -> Result<i64> {
        let whole = self.as_number().filter(|number| number.fract() == 0.0).map(|it| it as i64);
        whole.filter(|whole| range.contains(whole)).ok_or_else(|| {
            self.must_be(format!("a whole number from {} to {}", range.start(), range.end()))
        })
    }

    pub fn count(self, allowed: &[u8]) -> Result<u8> {
        let number = self.as_number();
        allowed.iter().copied().find(|&count| number == Some(count.into())).ok_or_else(|| {
            let allowed: Vec<_> = allowed.iter().map(u8::to_string).collect();
            self.must_be(allowed.join(" or "))
        })
    }

    /// Returns the one of `choices` whose `name` equals this TOML string value, ignoring letter
    /// case.
    pub fn choice<T: Copy, N: AsRef<str>>(self, choices: &[T], name: fn(T) -> N) -> Result<T> {
        let written = self.value.get_ref().as_str().unwrap_or_default();
        let is_written = |choice: &T| name(*choice).as_ref().eq_ignore_ascii_case(written);
        choices.iter().copied().find(is_written).ok_or_else(|| {
            let names: Vec<_> =
                choices.iter().map(|&it| format!("\"{}\"", name(it).as_ref())).collect();
            self.must_be(names.join(" or "))
        })
    }
}
