//! Follows each path that a module names to the file that defines the item.

use crate::modules::{Modules, Path, extended};

/// The file `importer` names `item`, which the file `definer` defines.
pub struct Import {
    pub importer: String,
    pub definer: String,
    pub item: String,
}

/// Every use in one file of an item from another.
pub fn imports(modules: &Modules) -> Vec<Import> {
    let mut imports = Vec::new();
    let mut resolver = Resolver {
        modules,
        open_lookups: Vec::new(),
    };
    for (scope, module) in modules {
        for path in &module.mentions {
            let Target::Item { home, name } = resolver.resolve(scope, path, Prefer::Item) else {
                continue;
            };
            let definer = &modules[&home].file;
            if *definer != module.file {
                imports.push(Import {
                    importer: module.file.clone(),
                    definer: definer.clone(),
                    item: name,
                });
            }
        }
    }
    imports
}

/// What a path leads to.
enum Target {
    Module(Path),
    Item {
        home: Path,
        name: String,
    },
    /// Something in another crate, or a local variable.
    Outside,
}

/// Which is meant where a module and a function have one name.
#[derive(Clone, Copy, PartialEq)]
enum Prefer {
    Module,
    Item,
}

struct Resolver<'a> {
    modules: &'a Modules,
    /// The names that are being looked up, in full. Two globs may lead to each other.
    open_lookups: Vec<Path>,
}

impl Resolver<'_> {
    /// What `path` means in the module `scope`.
    fn resolve(&mut self, scope: &Path, path: &[String], prefer: Prefer) -> Target {
        let Some((name, prefix)) = path.split_last() else {
            return Target::Outside;
        };
        if prefix.is_empty() {
            let found = self.look_up(scope, name, prefer);
            return found.unwrap_or(Target::Outside);
        }
        match self.resolve(scope, prefix, Prefer::Module) {
            Target::Module(home) => {
                let found = self.look_up(&home, name, prefer);
                // The crate compiles, so an item that is not to be seen is made there by a macro.
                let name = name.clone();
                found.unwrap_or(Target::Item { home, name })
            }
            // `Type::method` is an import of `Type`.
            owner => owner,
        }
    }

    fn look_up(&mut self, scope: &Path, name: &str, prefer: Prefer) -> Option<Target> {
        match name {
            "crate" => return Some(Target::Module(Path::new())),
            "self" => return Some(Target::Module(scope.clone())),
            "super" => return Some(Target::Module(scope[..scope.len() - 1].to_vec())),
            _ => {}
        }
        let full_name = extended(scope, name);
        let is_child = self.modules.contains_key(&full_name);
        if is_child && prefer == Prefer::Module {
            return Some(Target::Module(full_name));
        }
        if self.modules[scope].items.contains(name) {
            return Some(Target::Item {
                home: scope.clone(),
                name: name.to_owned(),
            });
        }
        if !self.open_lookups.contains(&full_name) {
            self.open_lookups.push(full_name.clone());
            let found = self.look_through_uses(scope, name, prefer);
            self.open_lookups.pop();
            if found.is_some() {
                return found;
            }
        }
        is_child.then_some(Target::Module(full_name))
    }

    fn look_through_uses(&mut self, scope: &Path, name: &str, prefer: Prefer) -> Option<Target> {
        let module = &self.modules[scope];
        if let Some(path) = module.aliases.get(name) {
            return Some(self.resolve(scope, path, prefer));
        }
        for glob in &module.globs {
            if let Target::Module(source) = self.resolve(scope, glob, Prefer::Module)
                && let Some(found) = self.look_up(&source, name, prefer)
            {
                return Some(found);
            }
        }
        None
    }
}
