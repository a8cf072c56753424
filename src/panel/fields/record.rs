//! A set of names and values, which is what every form in this folder is read into.

use std::collections::BTreeMap;

use crate::base::{Error, Result};
use crate::panel::expression::{Macros, evaluate};
use crate::panel::text::excerpt;

/// A C initialiser, a dict, a section, or the whole of a file that has none of those.
#[derive(Default)]
pub struct Record {
    pub line: usize,
    /// The variable, key or section that it is. Empty for an array's element.
    pub name: String,
    /// What stands before the name, such as `static const struct panel_desc`.
    pub declaration: String,
    /// The index of the record that holds it.
    pub parent: Option<usize>,
    /// By their names in lower case, with `_` for `-`.
    fields: BTreeMap<String, Field>,
}

struct Field {
    line: usize,
    text: String,
    /// The line of another value for the same name.
    clash: Option<usize>,
}

impl Record {
    pub fn new(line: usize, name: &str, parent: Option<usize>) -> Self {
        Self { line, name: name.to_owned(), parent, ..Self::default() }
    }

    /// An empty value says nothing.
    pub fn set(&mut self, name: &str, line: usize, text: &str) {
        let text = text.trim();
        if text.is_empty() {
            return;
        }
        let entry = self.fields.entry(name.to_ascii_lowercase().replace('-', "_"));
        let field = entry.or_insert_with(|| Field { line, text: text.to_owned(), clash: None });
        if field.text != text {
            field.clash.get_or_insert(line);
        }
    }

    /// Gives each name the word in its place. `-` skips a word.
    pub fn set_columns(&mut self, names: &str, line: usize, words: &str) {
        let words = words.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        for (name, word) in names.split(' ').zip(words).filter(|(name, _)| *name != "-") {
            self.set(name, line, word);
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.fields.keys().map(String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        self.fields.contains_key(name)
    }

    /// The first value, if there are several.
    pub fn peek(&self, name: &str) -> Option<&str> {
        self.fields.get(name).map(|field| field.text.as_str())
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        match self.fields.get(name) {
            Some(Field { clash: Some(other), .. }) => Err(self
                .refuse(name, &format!("has another value on line {other}"))
                .hint("delete the lines that are not for your panel")),
            _ => Ok(self.peek(name)),
        }
    }

    /// One number, or a list of them.
    pub fn numbers(&self, name: &str, macros: &Macros) -> Result<Option<Vec<f64>>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        let number = |text: &str| {
            number(text, macros).map_err(|why| self.refuse(name, "cannot be read").detail(why))
        };
        let parts = text.split(',').map(str::trim).filter(|part| !part.is_empty());
        parts.map(number).collect::<Result<_>>().map(Some)
    }

    pub fn number(&self, name: &str, macros: &Macros) -> Result<Option<f64>> {
        match self.numbers(name, macros)?.as_deref() {
            None => Ok(None),
            Some(&[number]) => Ok(Some(number)),
            Some(_) => Err(self.refuse(name, "must be one number")),
        }
    }

    pub fn refuse(&self, name: &str, fault: &str) -> Error {
        let line = self.fields.get(name).map_or(self.line, |field| field.line);
        Error::input(format!("line {line}: `{}` {fault}", excerpt(name)))
            .hint("compare it with its source")
    }
}

/// A decimal as Python writes it, such as `33.3e6` or `65_000_000`, or else an expression of C.
fn number(text: &str, macros: &Macros) -> std::result::Result<f64, String> {
    let decimal = text.replace('_', "").parse::<f64>().ok().filter(|value| value.is_finite());
    let is_octal = text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
    if let Some(value) = decimal.filter(|_| !is_octal) {
        return Ok(value);
    }
    // The kernel's macro for a period in picoseconds.
    let expression = text.to_ascii_lowercase().replace("khz2picos", "1000000000 / ");
    match evaluate(&format!("({expression})"), macros)?[..] {
        [value] => Ok(value as f64),
        _ => Err(format!("`{}` is not a number", excerpt(text))),
    }
}
