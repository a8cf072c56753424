//! A walk over the signals of a RustHDL block.

use rust_hdl::core::atom::Atom;
use rust_hdl::prelude::{Block, Probe};

/// Calls `visit` with the path of each signal and the signal itself, for blocks nested at most
/// `deepest` deep. `block` itself is at depth 1.
pub fn visit_signals(block: &dyn Block, deepest: usize, visit: &mut dyn FnMut(&str, &dyn Atom)) {
    struct Walk<'a> {
        depth: usize,
        deepest: usize,
        path: Vec<String>,
        visit: &'a mut dyn FnMut(&str, &dyn Atom),
    }

    impl Walk<'_> {
        fn enter(&mut self, name: &str, separator: &str) {
            let wanted = self.depth <= self.deepest;
            self.path.push(if wanted { [name, separator].concat() } else { String::new() });
        }
    }

    impl Probe for Walk<'_> {
        fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
            self.depth += 1;
            self.enter(name, ".");
        }

        fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
            self.depth -= 1;
            self.path.pop();
        }

        fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
            self.enter(name, "$");
        }

        fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
            self.path.pop();
        }

        fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
            if self.depth <= self.deepest {
                (self.visit)(&(self.path[1..].concat() + name), atom);
            }
        }
    }

    block.accept("top", &mut Walk { depth: 0, deepest, path: Vec::new(), visit });
}
