//! Parses devicetree source into a [`Tree`], with reopened nodes merged and deletions applied.

use std::collections::{BTreeMap, HashMap};

use super::lexer::{Token, tokens};
use crate::base::{Error, Result};
use crate::panel::display::too_many;
use crate::panel::expression::{MAX_DEPTH, Macros, define};
use crate::panel::text::line_number;

/// The most nodes, properties and values that a devicetree may have in all. It is several times
/// what the largest boards have.
const MAX_ITEMS: usize = 500_000;
pub const ROOT: usize = 0;

/// A parsed devicetree. A node is identified by its index in `nodes`, which follows the order of
/// the file. The keys of its maps are in lower case.
pub struct Tree<'a> {
    pub nodes: Vec<Node<'a>>,
    pub macros: Macros,
    labels: HashMap<String, usize>,
}

#[derive(Default)]
pub struct Node<'a> {
    pub name: &'a str,
    /// The devicetree node's first label, or empty if it has none.
    pub label: &'a str,
    pub offset: usize,
    pub parent: usize,
    pub children: BTreeMap<String, usize>,
    pub properties: BTreeMap<String, Property<'a>>,
    is_deleted: bool,
}

pub struct Property<'a> {
    pub offset: usize,
    pub values: Vec<Token<'a>>,
    /// The devicetree property is inside an `#if`, so only the C preprocessor could tell whether it
    /// applies.
    pub is_conditional: bool,
}

impl<'a> Tree<'a> {
    /// Parses a whole devicetree or any fragment of one. Comments must already be removed from
    /// `source`.
    pub fn parse(source: &'a str) -> Result<Self> {
        let mut tree =
            Self { nodes: vec![Node::default()], macros: Macros::new(), labels: HashMap::new() };
        let mut tokens = tokens(source).peekable();
        let (mut open, mut labels) = (Vec::new(), Vec::new());
        let (mut conditions, mut items) = (0_usize, 0);
        let (mut node_name, mut directive, mut assigned) = ("", None, None::<String>);
        while let Some((offset, token)) = tokens.next() {
            let current = open.last().copied().unwrap_or(ROOT);
            let next = tokens.peek().map(|&(_, next)| next);
            match (token, next) {
                (Token::Preprocessor("if" | "ifdef" | "ifndef", _), _) => conditions += 1,
                (Token::Preprocessor("endif", _), _) => conditions = conditions.saturating_sub(1),
                (Token::Preprocessor("define", line), _) => {
                    define(&mut tree.macros, line, conditions > 0)
                }
                (Token::Word(word), _) if word.to_lowercase().starts_with("/delete-") => {
                    directive = Some(word);
                }
                (Token::Word(name), _) if directive.is_some() => {
                    tree.delete(current, directive.take().unwrap_or_default(), name);
                }
                (Token::Word(label), Some(Token::Mark(':'))) => labels.push(label),
                (Token::Word(word), Some(Token::Mark('{'))) => node_name = word,
                (Token::Mark('{'), _) => {
                    let node = tree.open(current, std::mem::take(&mut node_name), offset);
                    if let Some(label) =
                        labels.first().filter(|_| tree.nodes[node].label.is_empty())
                    {
                        tree.nodes[node].label = label;
                    }
                    tree.labels.extend(labels.drain(..).map(|label| (label.to_lowercase(), node)));
                    open.push(node);
                    assigned = None;
                }
                (Token::Word(name), _) if assigned.is_none() || next == Some(Token::Mark('=')) => {
                    let name = name.to_lowercase();
                    assigned = (next == Some(Token::Mark('='))).then(|| name.clone());
                    let property =
                        Property { offset, values: Vec::new(), is_conditional: conditions > 0 };
                    tree.nodes[current].properties.insert(name, property);
                }
                (Token::Word(_) | Token::Text(_) | Token::Cells(_), _) => {
                    let properties = &mut tree.nodes[current].properties;
                    if let Some(property) = assigned.as_ref().and_then(|it| properties.get_mut(it))
                    {
                        property.values.push(token);
                    }
                }
                (Token::Mark(mark @ (';' | '}')), _) => {
                    open.truncate(open.len().saturating_sub(usize::from(mark == '}')));
                    labels.clear();
                    (directive, assigned) = (None, None);
                }
                _ => {}
            }
            items += usize::from(!matches!(token, Token::Mark(mark) if mark != '{'));
            if items > MAX_ITEMS {
                return Err(too_many("nodes, properties and values", MAX_ITEMS));
            } else if open.len() > MAX_DEPTH {
                let line = line_number(source, offset);
                return Err(Error::input(format!("line {line}: the nodes are nested too deeply"))
                    .detail(format!("the nesting limit is {MAX_DEPTH} levels"))
                    .hint("look for a missing `};`, or give only the panel's node"));
            }
        }
        Ok(tree)
    }

    /// Returns the index of the node that a reference, `&label` or `&{/path}`, refers to.
    pub fn referred(&self, reference: &str) -> Option<usize> {
        let reference = reference.trim().strip_prefix('&')?.to_lowercase();
        match reference.strip_prefix('{') {
            Some(path) => {
                let mut names = path.trim_end_matches('}').split('/').filter(|it| !it.is_empty());
                names.try_fold(ROOT, |node, name| self.nodes[node].children.get(name).copied())
            }
            None => self.labels.get(&reference).copied(),
        }
    }

    /// Returns the indices of the nodes in the file's order. It skips deleted nodes, an overlay's
    /// bookkeeping nodes such as `__overrides__`, and everything inside either.
    pub fn live_nodes(&self) -> impl Iterator<Item = usize> {
        let mut lives = vec![true; self.nodes.len()];
        (0..self.nodes.len()).filter(move |&index| {
            let Node { name, is_deleted, parent, .. } = self.nodes[index];
            let is_bookkeeping = name.starts_with("__")
                && !name.eq_ignore_ascii_case("__overlay__")
                && !name.eq_ignore_ascii_case("__dormant__");
            lives[index] = !is_deleted && !is_bookkeeping && lives[parent];
            lives[index]
        })
    }

    fn open(&mut self, parent: usize, name: &'a str, offset: usize) -> usize {
        if name == "/" {
            return ROOT;
        }
        let next = self.nodes.len();
        let node = self.referred(name).unwrap_or_else(|| {
            *self.nodes[parent].children.entry(name.to_lowercase()).or_insert(next)
        });
        if node == next {
            self.nodes.push(Node { name, offset, parent, ..Node::default() });
        }
        node
    }

    fn delete(&mut self, current: usize, directive: &str, name: &str) {
        let lower = name.to_lowercase();
        if directive.eq_ignore_ascii_case("/delete-property/") {
            self.nodes[current].properties.remove(&lower);
        } else if let Some(node) =
            self.referred(name).or_else(|| self.nodes[current].children.get(&lower).copied())
        {
            let Node { name, parent, .. } = self.nodes[node];
            self.nodes[node].is_deleted = true;
            self.nodes[parent].children.remove(&name.to_lowercase());
        }
    }
}
