//! [`Node`], which gives typed access to a devicetree node's properties. Every error names the
//! property and its line.

use super::lexer::Token;
use super::tree::{self, Tree};
use crate::base::{Error, Result};
use crate::panel::expression;
use crate::panel::text::{excerpt, line_number, unescape};

#[derive(Clone, Copy)]
pub struct Node<'a> {
    source: &'a str,
    tree: &'a Tree<'a>,
    pub index: usize,
}

impl<'a> Node<'a> {
    pub fn new(source: &'a str, tree: &'a Tree<'a>, index: usize) -> Self {
        Self { source, tree, index }
    }

    fn content(self) -> &'a tree::Node<'a> {
        &self.tree.nodes[self.index]
    }

    pub fn name(self) -> &'a str {
        self.content().name
    }

    /// Returns the devicetree node's name and its label, leaving out either if it has none.
    pub fn names(self) -> Vec<String> {
        [self.name(), self.content().label]
            .into_iter()
            .filter(|it| !it.is_empty())
            .map(str::to_owned)
            .collect()
    }

    /// Returns whether the node's name begins with `start`, ignoring letter case.
    pub fn is_named(self, start: &str) -> bool {
        self.name().get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start))
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.content().children.values().map(move |&index| Self { index, ..self })
    }

    pub fn phandle(self) -> Option<u32> {
        ["phandle", "linux,phandle"]
            .iter()
            .filter(|name| self.has(name))
            .find_map(|name| self.number(name).ok()?)
    }

    pub fn line(self) -> usize {
        line_number(self.source, self.content().offset)
    }

    /// Returns the devicetree node's parent. The root is its own parent.
    pub fn parent(self) -> Self {
        Self { index: self.content().parent, ..self }
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.content().children.get(name).map(|&index| Self { index, ..self })
    }

    pub fn has(self, name: &str) -> bool {
        self.content().properties.contains_key(name)
    }

    pub fn refuse(self, name: &str, fault: &str) -> Error {
        let offset = self.content().properties.get(name).map_or(0, |property| property.offset);
        Error::input(format!("line {}: `{name}` {fault}", line_number(self.source, offset)))
            .hint("compare the node with its source")
    }

    pub fn lacks(self, name: &str) -> Error {
        let node = match self.name() {
            "" => "the devicetree".to_owned(),
            node => format!("line {}: the devicetree node `{}`", self.line(), excerpt(node)),
        };
        Error::input(format!("{node} has no `{name}`"))
            .hint(format!("add `{name} = <...>;`, or paste the rest of the node"))
    }

    fn values(self, name: &str) -> Result<Option<&'a [Token<'a>]>> {
        match self.content().properties.get(name) {
            Some(property) if property.is_conditional => Err(self
                .refuse(name, "stands under a preprocessor condition")
                .hint("delete the branches that do not apply, and their `#if` lines")),
            property => Ok(property.map(|property| &property.values[..])),
        }
    }

    pub fn flag(self, name: &str) -> Result<bool> {
        Ok(self.values(name)?.is_some())
    }

    pub fn numbers(self, name: &str) -> Result<Option<Vec<u32>>> {
        let Some(values) = self.values(name)? else { return Ok(None) };
        let unreadable = |why: String| self.refuse(name, "cannot be read").detail(why);
        let mut numbers = Vec::new();
        for value in values {
            match *value {
                Token::Cells(cells) => {
                    for cell in
                        expression::evaluate(cells, &self.tree.macros).map_err(unreadable)?
                    {
                        let too_wide = |_| unreadable(format!("{cell} does not fit a cell"));
                        numbers.push(u32::try_from(cell).map_err(too_wide)?);
                    }
                }
                _ => return Err(unreadable("it must be numbers between < and >".into())),
            }
        }
        Ok(Some(numbers))
    }

    pub fn number(self, name: &str) -> Result<Option<u32>> {
        match self.numbers(name)?.as_deref() {
            None => Ok(None),
            Some(&[number]) => Ok(Some(number)),
            Some(_) => Err(self.refuse(name, "must be one number")),
        }
    }

    /// Returns the strings of the property `name`, splitting at the `\0` with which a decompiled
    /// tree joins them.
    pub fn texts(self, name: &str) -> Result<Vec<String>> {
        let mut texts = Vec::new();
        for value in self.values(name)?.unwrap_or_default() {
            let Token::Text(text) = value else {
                return Err(self.refuse(name, "must be text in straight quotes"));
            };
            let bytes = unescape(text.as_bytes(), b'"').0;
            let parts = bytes.split(|&byte| byte == 0).map(String::from_utf8_lossy);
            texts.extend(parts.map(|part| part.trim().to_owned()).filter(|it| !it.is_empty()));
        }
        Ok(texts)
    }

    pub fn text(self, name: &str) -> Result<Option<String>> {
        Ok(self.texts(name)?.into_iter().next())
    }

    /// Returns the source text of a devicetree property whose value is a single `<...>` or a single
    /// word.
    pub fn written(self, name: &str) -> Option<&'a str> {
        match self.content().properties.get(name)?.values[..] {
            [Token::Cells(text) | Token::Word(text)] => Some(text.trim()),
            _ => None,
        }
    }

    /// Reads a property whose value is an enumeration constant: a macro from a header that is not
    /// available or, in a decompiled tree, its number. Returns the macro's name in lower case and
    /// without `prefix`. `names` lists those names by number, from 0.
    pub fn constant(self, name: &str, prefix: &str, names: &[&str]) -> Option<String> {
        let written = self.written(name)?.to_lowercase();
        match written.strip_prefix(prefix) {
            Some(named) => Some(named.to_owned()),
            None => names.get(self.number(name).ok()?? as usize).map(|&it| it.to_owned()),
        }
    }

    /// Returns the devicetree node that the property `name` refers to with `<&label>`.
    pub fn referred(self, name: &str) -> Option<Self> {
        self.tree.referred(self.written(name)?).map(|index| Self { index, ..self })
    }
}
