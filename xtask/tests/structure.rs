//! The modules of every crate point one way. These tests read the source, and leave out its tests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use syn::visit::{self, Visit};
use syn::{Item, UseTree};

const CRATES: [&str; 8] = ["core", "engine", "files", "cli", "plugin", "testkit", "xtask", "bench"];

/// Each of the engine's stages may import only those in an earlier row.
const STAGES: [&[&str]; 9] = [
    &["resident", "units"],
    &["settings"],
    &["ladders", "scale"],
    &["tape"],
    &["analysis"],
    &["control"],
    &["shift"],
    &["output"],
    &["live", "offline"],
];

type Names = Vec<String>;

/// The paths that one file names.
#[derive(Default)]
struct Named {
    imported: Vec<Names>,
    used: Vec<Names>,
}

impl Named {
    fn import(&mut self, mut prefix: Names, tree: &UseTree) {
        match tree {
            UseTree::Path(it) => {
                prefix.push(it.ident.to_string());
                self.import(prefix, &it.tree);
            }
            UseTree::Group(it) => it.items.iter().for_each(|it| self.import(prefix.clone(), it)),
            UseTree::Name(syn::UseName { ident })
            | UseTree::Rename(syn::UseRename { ident, .. }) => {
                prefix.push(ident.to_string());
                self.imported.push(prefix);
            }
            UseTree::Glob(_) => self.imported.push(prefix),
        }
    }
}

impl Visit<'_> for Named {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Use(it) => self.import(Vec::new(), &it.tree),
            Item::Mod(it) if it.ident == "tests" => (),
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.used.push(path.segments.iter().map(|it| it.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

struct Crate(BTreeMap<Names, Named>);

impl Crate {
    fn read(name: &str) -> Self {
        let mut it = Self(BTreeMap::new());
        it.add(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src"), &[]);
        it
    }

    fn add(&mut self, folder: &Path, module: &[String]) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let own = match name {
                "tests" => continue,
                "mod" | "lib" | "main" => module.to_vec(),
                _ => [module, &[name.to_owned()]].concat(),
            };
            if path.is_dir() {
                self.add(&path, &own);
            } else if path.extension().is_some_and(|it| it == "rs") {
                self.parse(own, &std::fs::read_to_string(path).unwrap());
            }
        }
    }

    fn parse(&mut self, module: Names, source: &str) {
        self.0.entry(module).or_default().visit_file(&syn::parse_file(source).unwrap());
    }

    /// The module that defines what `path` names in `from`. A re-export is followed to its source.
    fn home(&self, from: &Names, path: &[String]) -> Names {
        let mut at = from.clone();
        for name in path {
            let child = [&at[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => at.clear(),
                "super" => drop(at.pop()),
                _ if self.0.contains_key(&child) => at = child,
                _ if at == *from => break,
                _ => {
                    let source = self.0[&at].imported.iter().find(|it| it.last() == Some(name));
                    return source.map_or(at.clone(), |source| self.home(&at, source));
                }
            }
        }
        at
    }

    /// Each import, as one between neighbours: a folder imports whatever a file in it does.
    fn imports(&self) -> BTreeMap<(Names, Names), String> {
        let mut imports = BTreeMap::new();
        for (from, named) in &self.0 {
            for path in named.imported.iter().chain(&named.used) {
                let to = self.home(from, path);
                let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
                let [a, b] = [from, &to].map(|it| it[..it.len().min(shared + 1)].to_vec());
                if a != b {
                    imports.insert((a, b), format!("{} uses {}", from.join("::"), path.join("::")));
                }
            }
        }
        imports
    }

    /// The imports that lie on a circle.
    fn circles(&self) -> Vec<String> {
        let imports = self.imports();
        let leads_back = |(from, to): &(Names, Names)| {
            let (mut seen, mut next) = (BTreeSet::new(), vec![to]);
            while let Some(at) = next.pop() {
                if seen.insert(at) {
                    next.extend(imports.keys().filter(|it| it.0 == *at).map(|it| &it.1));
                }
            }
            seen.contains(from)
        };
        imports.iter().filter(|it| leads_back(it.0)).map(|it| it.1.clone()).collect()
    }
}

#[test]
fn a_circle_is_found_through_folders_and_re_exports() {
    let circles = |last: &str| {
        let mut it = Crate(BTreeMap::new());
        let files = [("", "pub use a::A;"), ("a", "use crate::{b::B};"), ("b", ""), ("b c", last)];
        for (module, source) in files {
            it.parse(module.split_whitespace().map(String::from).collect(), source);
        }
        it.circles()
    };
    assert_eq!(
        circles("fn f() { crate::A::new() }"),
        ["a uses crate::b::B", "b::c uses crate::A::new"]
    );
    assert_eq!(circles("mod tests { use crate::A; }"), [""; 0]);
}

#[test]
fn no_modules_import_each_other_even_by_way_of_others() {
    let circles = CRATES.map(|name| (name, Crate::read(name).circles()));
    assert!(circles.iter().all(|it| it.1.is_empty()), "{circles:#?}");
}

#[test]
fn a_stage_of_the_engine_imports_only_those_before_it() {
    let rank =
        |stage: &String| STAGES.iter().position(|row| row.contains(&stage.as_str())).unwrap();
    let imports = Crate::read("engine").imports();
    assert!(imports.len() > 100, "the imports were not found");
    for ((from, to), import) in imports {
        if let ([from], [to]) = (&from[..], &to[..]) {
            assert!(rank(to) < rank(from), "{import}");
        }
    }
}
