//! Finds which files of a crate import from which. An import counts as a use of the file that
//! defines the item, however many re-exports it passes through.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};

/// For each source file, the set of files that it imports from. Paths are relative to the package's
/// root.
pub type Imports = BTreeMap<String, BTreeSet<String>>;

type ItemPath = Vec<String>;

#[derive(Default)]
struct Module {
    file: String,
    /// The path of each item that the module imports with `use`, keyed by its local name.
    names: BTreeMap<String, ItemPath>,
    /// Every Rust path, such as `a::b::C`, that the module's code mentions.
    paths: Vec<ItemPath>,
    /// The name of each `mod name;` declaration in the module, with its `#[path]` attribute if it
    /// has one.
    children: Vec<(String, Option<String>)>,
}

pub fn of_crate(root: &Path) -> Imports {
    let mut modules = BTreeMap::new();
    read(root, "src/lib.rs".into(), Vec::new(), &mut modules);
    let used_by = |(at, module): (&ItemPath, &Module)| {
        let items = module.paths.iter().filter_map(|path| resolve(&modules, at, path, 0));
        let files = items.filter(|(_, is_item)| *is_item).map(|(at, _)| modules[&at].file.clone());
        (module.file.clone(), files.filter(|file| *file != module.file).collect())
    };
    modules.iter().map(used_by).collect()
}

fn read(root: &Path, file: String, at: ItemPath, modules: &mut BTreeMap<ItemPath, Module>) {
    let source = std::fs::read_to_string(root.join(&file)).unwrap();
    let mut module = Module { file: file.clone(), ..Module::default() };
    module.visit_file(&syn::parse_file(&source).unwrap());
    let folder = file.trim_end_matches(".rs").trim_end_matches("/mod").trim_end_matches("/lib");
    for (name, mounted) in &module.children {
        let plain = format!("{folder}/{name}.rs");
        let file = match mounted {
            Some(path) => path.trim_start_matches("../").to_owned(),
            None if root.join(&plain).exists() => plain,
            None => format!("{folder}/{name}/mod.rs"),
        };
        read(root, file, [&at[..], std::slice::from_ref(name)].concat(), modules);
    }
    modules.insert(at, module);
}

/// Resolves `path`, written in the module `at`, through any re-exports. Returns the module that it
/// leads to, and whether it names an item in that module rather than the module itself. Returns
/// `None` for a local name or one outside the crate.
fn resolve(
    modules: &BTreeMap<ItemPath, Module>,
    at: &ItemPath,
    path: &[String],
    depth: u32,
) -> Option<(ItemPath, bool)> {
    let mut at = at.clone();
    for (index, name) in path.iter().enumerate() {
        let child = [&at[..], std::slice::from_ref(name)].concat();
        match name.as_str() {
            "crate" => at.clear(),
            "super" => drop(at.pop()),
            "self" => {}
            _ if modules.contains_key(&child)
                && (index + 1 < path.len() || !modules[&at].names.contains_key(name)) =>
            {
                at = child
            }
            _ => match modules[&at].names.get(name).filter(|_| depth < 16) {
                Some(target) => match resolve(modules, &at, target, depth + 1)? {
                    (module, false) => at = module,
                    item => return Some(item),
                },
                None => return (index > 0).then_some((at, true)),
            },
        }
    }
    Some((at, false))
}

fn is_for_tests(attributes: &[syn::Attribute]) -> bool {
    let is_test = |list: &syn::MetaList| {
        list.path.is_ident("cfg") && list.tokens.to_string().contains("test")
    };
    attributes.iter().any(|attribute| attribute.meta.require_list().is_ok_and(is_test))
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        let (name, path) = match tree {
            syn::UseTree::Path(path) => return self.add_use(&with(&path.ident), &path.tree),
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(prefix, tree));
            }
            syn::UseTree::Glob(_) => ("*".into(), [prefix, &["*".into()]].concat()),
            syn::UseTree::Name(it) if it.ident == "self" => {
                (prefix[prefix.len() - 1].clone(), prefix.to_vec())
            }
            syn::UseTree::Name(it) => (it.ident.to_string(), with(&it.ident)),
            syn::UseTree::Rename(it) => (it.rename.to_string(), with(&it.ident)),
        };
        self.paths.push(path.clone());
        self.names.extend((name != "*").then_some((name, path)));
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &syn::Item) {
        use syn::Item::{Fn, Impl, Mod, Use};
        match item {
            Fn(syn::ItemFn { attrs, .. })
            | Impl(syn::ItemImpl { attrs, .. })
            | Mod(syn::ItemMod { attrs, .. })
            | Use(syn::ItemUse { attrs, .. })
                if is_for_tests(attrs) => {}
            Use(item) => self.add_use(&[], &item.tree),
            Mod(item) if item.content.is_none() => {
                let mounted =
                    item.attrs.iter().filter(|it| it.path().is_ident("path")).find_map(|it| {
                        match &it.meta.require_name_value().ok()?.value {
                            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => {
                                Some(text.value())
                            }
                            _ => None,
                        }
                    });
                self.children.push((item.ident.to_string(), mounted));
            }
            // The one module without a file, `gateware::ice40`, only re-exports.
            Mod(_) => {}
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        if !is_for_tests(&function.attrs) {
            visit::visit_impl_item_fn(self, function);
        }
    }

    fn visit_visibility(&mut self, _visibility: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|it| it.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }
}
