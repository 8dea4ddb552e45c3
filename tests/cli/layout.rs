//! The modules' imports, against the order in which the manual lists them.

use std::{fs, path::Path};

fn sources(path: &Path) -> Vec<String> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) if path.ends_with("tests.rs") => Vec::new(),
        Err(_) => vec![fs::read_to_string(path.with_extension("rs")).unwrap_or_default()],
    }
}

/// The modules that the paths from `crate::` in `code` begin with.
fn imports(code: &str) -> Vec<&str> {
    let mut found = Vec::new();
    for path in code.split("crate::").skip(1) {
        let (mut depth, mut is_first) = (0, true);
        for token in path.split_inclusive(['{', '}', ',', ':', ';', '(', ')']) {
            let (word, mark) = token.split_at(token.floor_char_boundary(token.len() - 1));
            if is_first && depth <= 1 {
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
            for import in imports(code).into_iter().filter(|import| modules.contains(import)) {
                assert!(modules[..=at].contains(&import), "`{module}` imports from `{import}`");
                seen += 1;
            }
        }
    }
    assert!(seen > 100, "only {seen} imports were found");
}
