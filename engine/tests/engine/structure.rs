//! The engine's modules point one way. These tests read its source, and leave out its own tests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each may import only those before it. The two helpers at the start share a rank, as do the two drivers
/// at the end.
const ORDER: [&[&str]; 6] = [
    &["resident", "tick"],
    &["input"],
    &["control"],
    &["shift"],
    &["output"],
    &["live", "offline"],
];

type Module = Vec<String>;

fn sources(folder: &Path, module: &[String], found: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = if name == "mod" {
            module.to_vec()
        } else {
            [module, std::slice::from_ref(&name)].concat()
        };
        if name == "tests" || name == "lib" {
            continue;
        } else if path.is_dir() {
            sources(&path, &own, found);
        } else {
            let text = std::fs::read_to_string(path).unwrap();
            let code = text.lines().take_while(|line| *line != "mod tests {");
            let code = code.map(|line| line.split("//").next().unwrap());
            found.insert(own, code.collect::<Vec<_>>().join(" "));
        }
    }
}

/// Every path in `code`, with the braces of imports multiplied out.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let (mut all, mut prefixes, mut path) = (Vec::new(), Vec::<Vec<&str>>::new(), Vec::new());
    let mut rest = code;
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        if word > 0 {
            path.push(&rest[..word]);
            rest = &rest[word..];
        } else if let Some(after) = rest.strip_prefix("::{") {
            prefixes.push(std::mem::take(&mut path));
            rest = after;
        } else if let Some(after) = rest.strip_prefix("::") {
            rest = after;
        } else {
            if path.len() > 1 || !path.is_empty() && !prefixes.is_empty() {
                all.push([prefixes.concat(), path.clone()].concat());
            }
            path.clear();
            prefixes.pop_if(|_| first == '}');
            rest = &rest[first.len_utf8()..];
        }
    }
    all
}

/// For each module, those that it names.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut modules = BTreeMap::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut modules);
    let resolve = |from: &Module, path: Vec<&str>| {
        let mut at = from.clone();
        for name in path {
            match name {
                "crate" => at.clear(),
                "super" => drop(at.pop()),
                _ if modules.contains_key(&[&at[..], &[name.to_owned()]].concat()) => {
                    at.push(name.to_owned())
                }
                _ => break,
            }
        }
        at
    };
    let named = |(from, code): (&Module, &String)| {
        let all = paths(code).into_iter().map(|path| resolve(from, path));
        (from.clone(), all.filter(|to| to != from).collect())
    };
    modules.iter().map(named).collect()
}

#[test]
fn the_reader_finds_each_kind_of_path() {
    let found = paths("use a::{b::{c, d}, e}; fn f() { g::h(i) }");
    assert_eq!(found, [&["a", "b", "c"][..], &["a", "b", "d"], &["a", "e"], &["g", "h"]]);
}

#[test]
fn a_stage_imports_only_those_before_it() {
    let rank = |module: &Module| {
        let stage =
            module.first().expect("a module is imported from its own stage, not from the root");
        ORDER.iter().position(|names| names.contains(&stage.as_str())).expect("it is in a stage")
    };
    for (from, imported) in imports() {
        for to in imported {
            assert!(rank(&to) < rank(&from) || to[0] == from[0], "{from:?} imports {to:?}");
        }
    }
}

#[test]
fn no_modules_import_each_other_even_by_way_of_others() {
    let mut left = imports();
    assert!(left.values().map(BTreeSet::len).sum::<usize>() > 100, "the imports were not found");
    while let Some(leaf) =
        left.keys().find(|it| left[*it].iter().all(|to| !left.contains_key(to))).cloned()
    {
        left.remove(&leaf);
    }
    assert!(left.is_empty(), "these are in a circle, or import one: {:?}", left.keys());
}
