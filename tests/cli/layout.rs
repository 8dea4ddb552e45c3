//! The modules' imports, against the order in which the manual lists them.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

fn sources(path: &Path) -> Vec<String> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|name| name == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![fs::read_to_string(path.with_extension("rs")).unwrap_or_default()],
    }
}

/// The code of a file without its tests. Links in comments may point anywhere, so those go too.
fn code_of(source: &str) -> String {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The names that the paths from `root`, such as `crate::`, begin with in `code`.
fn imports<'a>(code: &'a str, root: &str) -> Vec<&'a str> {
    let mut found = Vec::new();
    for path in code.split(root).skip(1) {
        let (mut depth, mut is_first) = (0, true);
        for token in path.split_inclusive(['{', '}', ',', ':', ';', '(', ')']) {
            let (word, mark) = token.split_at(token.floor_char_boundary(token.len() - 1));
            if is_first && depth <= 1 && mark != "{" {
                found.push(word.trim());
            }
            depth += i32::from(mark == "{") - i32::from(mark == "}");
            is_first = matches!(mark, "{" | ",");
            if depth <= 0 {
                break;
            }
        }
    }
    found
}

/// The module behind a name at the crate's root: itself, or the one that it is re-exported from.
fn module_of(name: &str) -> &str {
    let exports = include_str!("../../src/lib.rs").split("\npub use ").skip(1);
    let has_name =
        |items: &str| items.split([' ', '\n', ',', '{', '}', ':']).any(|item| item == name);
    let mut exports = exports.filter_map(|export| export.split(';').next()?.split_once("::"));
    exports
        .find(|(_, items)| !name.is_empty() && has_name(items))
        .map_or(name, |(module, _)| module)
}

#[test]
fn imports_through_the_root_are_traced_to_their_modules() {
    let code = "use crate::{Record, engine::Control, Protocol}; crate::Lab::new()";
    let modules = Vec::from_iter(imports(code, "crate::").into_iter().map(module_of));
    assert_eq!(modules, ["run", "engine", "model", "lab"]);
}

#[test]
fn each_module_imports_only_from_those_above_it() {
    let manual = include_str!("../../docs/architecture.md").split("\n## ").next().unwrap();
    let modules =
        Vec::from_iter(manual.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()));
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut seen = 0;
    for (at, module) in modules.iter().enumerate() {
        for source in sources(&src.join(module)) {
            let code = code_of(&source);
            for import in
                imports(&code, "crate::").into_iter().map(module_of).filter(|name| !name.is_empty())
            {
                assert!(modules[..=at].contains(&import), "`{module}` imports from `{import}`");
                seen += 1;
            }
        }
    }
    assert!(seen > 100, "only {seen} imports were found");
}

#[test]
fn the_modules_of_the_report_import_in_no_circle() {
    let report = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/report");
    let imports_of = |path: &Path| {
        // A folder's own files reach the report's other modules through `report::`.
        let mut code = vec![(sources(&path.join("mod")).concat(), "super::")];
        let root = if path.is_dir() { "report::" } else { "super::" };
        code.extend(sources(path).into_iter().map(|source| (source, root)));
        let names = |(source, root): (String, _)| {
            Vec::from_iter(imports(&code_of(&source), root).into_iter().map(String::from))
        };
        Vec::from_iter(code.into_iter().flat_map(names))
    };
    let paths = fs::read_dir(&report).unwrap().map(|entry| entry.unwrap().path());
    let module =
        |path: PathBuf| (path.file_stem().unwrap().to_str().unwrap().to_owned(), imports_of(&path));
    let mut modules = BTreeMap::from_iter(paths.map(module));
    assert!(
        modules["focus"].contains(&"ranking".into()) && modules["tables"].contains(&"data".into())
    );
    // A module that imports none of those that are left is part of no circle.
    while let Some(free) =
        modules.iter().find(|(_, imports)| imports.iter().all(|name| !modules.contains_key(name)))
    {
        modules.remove(&free.0.clone());
    }
    assert!(modules.is_empty(), "{:?}", modules.keys());
}
