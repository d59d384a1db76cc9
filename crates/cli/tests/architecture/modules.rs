//! Reads a library's source into its modules: what each defines, and the paths that it names.

use proc_macro2::{TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, ItemMod, ItemUse, Meta, UseTree, Visibility};

/// The text of each file, by its path under `src/`.
pub type Sources = BTreeMap<String, String>;

/// The segments of a path: `["crate", "tree", "Expr"]`.
pub type Path = Vec<String>;

/// Each module, by its path from the root. The root's own path is empty.
pub type Modules = BTreeMap<Path, Module>;

#[derive(Default)]
pub struct Module {
    pub file: String,
    /// The items that are defined here, other than modules.
    pub items: BTreeSet<String>,
    /// The names that `use` brings in, and the path of each.
    pub aliases: BTreeMap<String, Path>,
    /// The `path` of each `use path::*`.
    pub globs: Vec<Path>,
    /// The paths in the code and in the private `use` lines, as they are written.
    pub mentions: BTreeSet<Path>,
}

/// Reads the library whose root is `lib.rs`.
pub fn read(sources: &Sources) -> Modules {
    let mut modules = Modules::new();
    read_file(sources, "lib.rs", Path::new(), &mut modules);
    modules
}

fn read_file(sources: &Sources, file: &str, path: Path, modules: &mut Modules) {
    let syntax = syn::parse_file(&sources[file]).unwrap_or_else(|error| panic!("{file}: {error}"));
    read_items(sources, file, path, &syntax.items, modules);
}

fn read_items(sources: &Sources, file: &str, path: Path, items: &[Item], modules: &mut Modules) {
    let mut module = Module {
        file: file.to_owned(),
        ..Module::default()
    };
    for item in items {
        if is_for_tests(item) {
            continue;
        }
        if let Item::Mod(child) = item {
            read_child(sources, file, &path, child, modules);
        } else {
            module.items.extend(defined_name(item));
            module.visit_item(item);
        }
    }
    modules.insert(path, module);
}

fn read_child(
    sources: &Sources,
    file: &str,
    parent: &Path,
    child: &ItemMod,
    modules: &mut Modules,
) {
    let path = extended(parent, &child.ident);
    if let Some((_, items)) = &child.content {
        return read_items(sources, file, path, items, modules);
    }
    let mut file = format!("{}.rs", path.join("/"));
    if !sources.contains_key(&file) {
        file = format!("{}/mod.rs", path.join("/"));
    }
    read_file(sources, &file, path, modules);
}

fn is_for_tests(item: &Item) -> bool {
    let attributes = match item {
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => return false,
    };
    attributes.iter().any(is_cfg_test)
}

fn is_cfg_test(attribute: &Attribute) -> bool {
    let Meta::List(list) = &attribute.meta else {
        return false;
    };
    list.path.is_ident("cfg") && list.tokens.to_string() == "test"
}

fn defined_name(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        Item::Union(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

/// `path` with one more segment.
pub fn extended(path: &[String], segment: impl ToString) -> Path {
    let mut path = path.to_vec();
    path.push(segment.to_string());
    path
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add_use(Path::new(), &item.tree, &item.vis);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments = path
            .segments
            .iter()
            .map(|segment| segment.ident.to_string());
        self.mentions.insert(segments.collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.add_paths_among(call.tokens.clone());
    }

    fn visit_attribute(&mut self, _: &Attribute) {}
}

impl Module {
    fn add_use(&mut self, prefix: Path, tree: &UseTree, visibility: &Visibility) {
        let (item, alias) = match tree {
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(renamed) => (&renamed.ident, Some(renamed.rename.to_string())),
            UseTree::Glob(_) => return self.globs.push(prefix),
            UseTree::Path(path) => {
                return self.add_use(extended(&prefix, &path.ident), &path.tree, visibility);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(prefix.clone(), tree, visibility);
                }
                return;
            }
        };
        let path = if item == "self" {
            prefix
        } else {
            extended(&prefix, item)
        };
        if matches!(visibility, Visibility::Inherited) {
            self.mentions.insert(path.clone());
        }
        let name = alias.unwrap_or_else(|| path.last().unwrap().clone());
        self.aliases.insert(name, path);
    }

    /// A macro's arguments have no fixed grammar, so each `a::b::c` in them is taken for a path.
    fn add_paths_among(&mut self, tokens: TokenStream) {
        let mut path = Path::new();
        let mut punctuation = String::new();
        for token in tokens {
            match token {
                TokenTree::Punct(mark) => {
                    punctuation.push(mark.as_char());
                    continue;
                }
                TokenTree::Ident(word) if punctuation == "::" => path.push(word.to_string()),
                TokenTree::Ident(word) => {
                    self.mentions.insert(std::mem::take(&mut path));
                    let is_member = punctuation == ".";
                    if !is_member {
                        path.push(word.to_string());
                    }
                }
                TokenTree::Group(group) => self.add_paths_among(group.stream()),
                TokenTree::Literal(_) => {}
            }
            punctuation.clear();
        }
        self.mentions.insert(path);
    }
}
