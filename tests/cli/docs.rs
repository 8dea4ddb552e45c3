//! Runs the commands and scenarios of the README and the manual, each page in an empty folder.
//!
//! - A `sh` block is run as it stands. A `text` block without a name has lines that the last of those
//!   printed, with `…` for what is left out. A diagram is a block without a language.
//! - A `toml` block is a scenario, and is run. It is also saved if its first line is `# NAME.toml`,
//!   as is a `text` block whose first line is `# NAME.txt`.
//! - A `bash` block needs a checkout or a tool, so its lines have to be ones that CI runs.

#![cfg(unix)]

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use crate::support::{BINARY, Sandbox};

fn files_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = files_in("docs")
        .chain(files_in("."))
        .filter(|path| path.extension().is_some_and(|end| end == "md"));
    let pages = Vec::from_iter(paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())));
    let (_, readme) = pages.iter().find(|(path, _)| path.ends_with("README.md")).unwrap();
    let listed = readme.lines().filter(|line| line.starts_with("| [")).count();
    assert!(listed > 0 && listed == pages.len() - 1, "the README lists {listed} pages");
    pages
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

#[test]
fn every_command_and_scenario_runs() {
    let binaries = Path::new(BINARY).parent().unwrap().display();
    let search_path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
    let mut scripts = 0;
    for (path, page) in pages() {
        // That page's scenario is for the program that it builds, which `.ci/tutorial` does.
        if path.ends_with("library.md") {
            continue;
        }
        let (sandbox, mut printed) = (Sandbox::new(), String::new());
        for (language, text) in blocks(&page) {
            let name = text.lines().next().and_then(|line| line.strip_prefix("# "));
            let name = name.filter(|name| name.ends_with(".toml") || name.ends_with(".txt"));
            if name.is_some() || language == "toml" {
                sandbox.write(name.unwrap_or("block.toml"), text);
            }
            let script = match language {
                "toml" => format!("rumorlab run {} --trial 0", name.unwrap_or("block.toml")),
                "sh" => text.replace("cargo run --release --", "rumorlab"),
                "text" if name.is_none() => {
                    for part in text.split(['\n', '…']).map(str::trim) {
                        assert!(
                            printed.contains(part),
                            "{}: {part:?} is not in:\n{printed}",
                            path.display()
                        );
                    }
                    continue;
                }
                _ => continue,
            };
            scripts += 1;
            let mut shell = Command::new("sh");
            shell.args(["-ec", &script]).env("PATH", &search_path).current_dir(sandbox.path("."));
            let output = shell.output().unwrap();
            assert!(
                output.status.success(),
                "{}:\n{text}\n{}",
                path.display(),
                String::from_utf8_lossy(&output.stderr)
            );
            printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        }
    }
    assert!(scripts >= 20, "only {scripts} blocks were found");
}

#[test]
fn every_other_command_is_one_that_ci_runs() {
    let scripts: String = files_in(".ci").map(|path| fs::read_to_string(path).unwrap()).collect();
    for (path, page) in pages() {
        let is_taken_whole =
            |text: &str| scripts.contains(&format!("run_block '{}'", text.lines().next().unwrap()));
        let blocks =
            blocks(&page).filter(|(language, text)| *language == "bash" && !is_taken_whole(text));
        let lines = blocks.flat_map(|(_, text)| text.lines());
        for command in lines
            .map(|line| line.split(" # ").next().unwrap().trim())
            .filter(|line| !line.starts_with('#'))
        {
            assert!(scripts.contains(command), "{}: CI does not run `{command}`", path.display());
        }
    }
}

#[test]
fn every_link_between_pages_leads_to_a_file() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.starts_with("http")) {
            assert!(path.with_file_name(target).exists(), "{}: {target}", path.display());
        }
    }
}
