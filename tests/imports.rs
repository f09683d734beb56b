//! No modules with the same parent import each other in a circle, in any crate.
//!
//! Cargo refuses a circle of crates, but the compiler allows a circle of modules. A module and its
//! own children may import each other, since a type's methods are often split over child modules.
//! Test code is not checked.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree};

/// The names that lead from the crate's root to a module or an item.
type ItemPath = Vec<String>;

/// What one file declares and mentions, with each path as it is written.
#[derive(Default)]
struct Module {
    children: Vec<String>,
    /// The path behind each name that a `use` brings in.
    aliases: BTreeMap<String, ItemPath>,
    mentions: Vec<ItemPath>,
}

impl Module {
    fn add_use(&mut self, mut path: ItemPath, tree: &UseTree) {
        let (name, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(path, &step.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(path.clone(), tree));
            }
            UseTree::Glob(_) => return self.mentions.push(path),
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
        };
        path.push(name.to_string());
        self.aliases.insert(alias.to_string(), path.clone());
        self.mentions.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Mod(module) if module.attrs.iter().any(is_for_tests) => {}
            Item::Mod(module) => self.children.push(module.ident.to_string()),
            Item::Use(import) if import.attrs.iter().any(is_for_tests) => {}
            Item::Use(import) => self.add_use(Vec::new(), &import.tree),
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.push(path.segments.iter().map(|step| step.ident.to_string()).collect());
        visit::visit_path(self, path);
    }
}

fn is_for_tests(attribute: &Attribute) -> bool {
    let list = attribute.meta.require_list();
    list.is_ok_and(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

struct Crate(BTreeMap<ItemPath, Module>);

impl Crate {
    fn read(source_folder: &Path) -> Self {
        let (mut modules, mut unread) = (BTreeMap::new(), vec![ItemPath::new()]);
        while let Some(path) = unread.pop() {
            let folder = source_folder.join(path.join("/"));
            let [lib, main, module] = ["lib.rs", "main.rs", "mod.rs"].map(|name| folder.join(name));
            let files = [lib, main, module, folder.with_extension("rs")];
            // A module that is written inline has no file.
            let Some(file) = files.iter().find(|file| file.exists()) else { continue };
            let text = std::fs::read_to_string(file).expect("the file can be read");
            let mut module = Module::default();
            module.visit_file(&syn::parse_file(&text).expect("the file is valid Rust"));
            unread.extend(module.children.iter().map(|child| joined(&path, child)));
            modules.insert(path, module);
        }
        Self(modules)
    }

    /// Resolves `path`, as it is written in the module `from`, and returns the module that defines
    /// the item. It follows re-exports.
    fn defining_module(&self, from: &[String], path: &[String]) -> ItemPath {
        let Some((step, rest)) = path.split_first() else { return from.to_vec() };
        let child = joined(from, step);
        match step.as_str() {
            "crate" => self.defining_module(&[], rest),
            "self" => self.defining_module(from, rest),
            "super" => self.defining_module(&from[..from.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.defining_module(&child, rest),
            _ => match self.0[from].aliases.get(step) {
                Some(target) if target[0] != *step => {
                    self.defining_module(from, &[target, rest].concat())
                }
                _ => from.to_vec(),
            },
        }
    }

    /// For each module, the siblings from which it or any of its descendants imports.
    fn sibling_imports(&self) -> BTreeMap<ItemPath, BTreeSet<ItemPath>> {
        let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
        for (from, module) in &self.0 {
            for to in module.mentions.iter().map(|path| self.defining_module(from, path)) {
                if let Some(depth) = from.iter().zip(&to).position(|(left, right)| left != right) {
                    let siblings = imports.entry(from[..=depth].to_vec()).or_default();
                    siblings.insert(to[..=depth].to_vec());
                }
            }
        }
        imports
    }

    /// The imports that are part of a circle.
    fn circular_imports(&self) -> Vec<String> {
        let imports = self.sibling_imports();
        let leads_to = |start: &ItemPath, goal: &ItemPath| {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
            while let Some(module) = pending.pop() {
                let imported = imports.get(module).into_iter().flatten();
                pending.extend(imported.filter(|next| reached.insert(*next)));
            }
            reached.contains(goal)
        };
        let pairs = imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
        let circular = pairs.filter(|(from, to)| leads_to(to, from));
        circular.map(|(from, to)| format!("{} -> {}", from.join("::"), to.join("::"))).collect()
    }
}

fn joined(parent: &[String], child: &str) -> ItemPath {
    [parent, &[child.to_owned()]].concat()
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let members = root.join("crates").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut report = String::new();
    for folder in members.chain([root.to_owned()]) {
        for import in Crate::read(&folder.join("src")).circular_imports() {
            report += &format!("\n{}: {import}", folder.display());
        }
    }
    assert!(report.is_empty(), "these imports are in circles:{report}");
}

#[test]
fn a_circle_through_a_re_export_and_a_child_module_is_found() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("a")).unwrap();
    for (file, text) in [
        ("lib.rs", "mod a; mod b; mod c; pub use a::A;"),
        ("a/mod.rs", "mod inner; pub struct A;"),
        ("a/inner.rs", "fn call() { crate::b::f() }"),
        ("b.rs", "use super::{A, c};"),
        ("c.rs", "#[cfg(test)] use crate::b;"),
    ] {
        std::fs::write(folder.path().join(file), text).unwrap();
    }
    assert_eq!(Crate::read(folder.path()).circular_imports(), ["a -> b", "b -> a"]);
}
