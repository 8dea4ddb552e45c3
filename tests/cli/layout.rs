//! The modules' imports, against the order in which the manual lists them.

use std::{fs, path::Path};

fn sources(path: &Path) -> Vec<String> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|name| name == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![fs::read_to_string(path.with_extension("rs")).unwrap_or_default()],
    }
}

/// The names that the paths from `crate::` in `code` begin with.
fn imports(code: &str) -> Vec<&str> {
    let mut found = Vec::new();
    for path in code.split("crate::").skip(1) {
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
    let modules = Vec::from_iter(imports(code).into_iter().map(module_of));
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
            let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
            // Links in comments may point anywhere.
            let code =
                String::from_iter(code.lines().filter(|line| !line.trim_start().starts_with("//")));
            for import in imports(&code).into_iter().map(module_of).filter(|name| !name.is_empty())
            {
                assert!(modules[..=at].contains(&import), "`{module}` imports from `{import}`");
                seen += 1;
            }
        }
    }
    assert!(seen > 100, "only {seen} imports were found");
}
