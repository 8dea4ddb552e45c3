//! Drives the real binary in a folder of its own.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_rumorlab");

/// A path within the checkout's `tests/`.
pub fn in_tests(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)
}

/// An empty working folder, and the program to run in it.
pub struct Sandbox(TempDir, PathBuf);

#[derive(Debug)]
pub struct Output {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap(), BINARY.into())
    }

    /// Changes between the stock program and `examples/push_then_pull.rs`.
    pub fn use_example(&mut self, is_wanted: bool) {
        self.use_program(is_wanted.then_some("push_then_pull"));
    }

    /// Changes to one of the examples, which `cargo test` builds, or else to the stock program.
    pub fn use_program(&mut self, example: Option<&str>) {
        let file = |name| format!("examples/{name}{}", std::env::consts::EXE_SUFFIX);
        self.1 = example.map_or(BINARY.into(), |it| Path::new(BINARY).with_file_name(file(it)));
        assert!(self.1.exists(), "run `cargo build --examples` first");
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn copy_folder(&self, original: &Path, name: &str) {
        for entry in fs::read_dir(original).unwrap().map(Result::unwrap) {
            let copy = format!("{name}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                self.copy_folder(&entry.path(), &copy);
            } else {
                self.write(&copy, fs::read(entry.path()).unwrap());
            }
        }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary with `arguments`, split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.1);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// The status of a command whose output has no reader from the start.
    pub fn unread(&self, arguments: &str) -> Option<i32> {
        let (_, writer) = std::io::pipe().unwrap();
        self.command(arguments).stdout(writer).output().unwrap().status.code()
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Output {
        let output = self.run(arguments);
        assert_eq!(output.status, Some(0), "rumorlab {arguments}\n{}", output.stderr);
        output
    }

    /// Runs a command that must be refused with status 2 and no result, and gives its message.
    #[track_caller]
    pub fn refused(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert_eq!(
            (output.status, output.stdout.as_str()),
            (Some(2), ""),
            "rumorlab {arguments}\n{}",
            output.stderr
        );
        output.stderr
    }

    /// The records of a command that must succeed, without what depends on the machine.
    #[track_caller]
    pub fn records(&self, arguments: &str) -> Vec<Value> {
        results_in(&self.ok(&format!("{arguments} --json")).stdout)
    }
}

/// The records in JSON Lines, without what depends on the machine.
pub fn results_in(lines: &str) -> Vec<Value> {
    let result = |line| {
        let mut record: Value = serde_json::from_str(line).unwrap();
        record.as_object_mut().unwrap().remove("run");
        record
    };
    lines.lines().map(result).collect()
}

/// Whether `now` has all that `then` had. Only times may differ, by the platform's logarithm.
pub fn extends(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(name, then)| now.get(name).is_some_and(|now| extends(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| extends(now, then))
        }
        _ if now.is_f64() && then.is_f64() => {
            let [now, then] = [now, then].map(|number| number.as_f64().unwrap());
            (now - then).abs() <= 1e-12 * then
        }
        _ => now == then,
    }
}

/// Clears the fields that the releases which wrote the fixtures did not have.
pub fn clear_added_fields(record: &mut Value) {
    for field in ["time_to", "messages", "late_replies", "last_heard_round", "last_heard_time"] {
        record[field] = Value::Null;
    }
}

/// A part may also stand in the text with its line wrapped.
#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    let unwrapped = Vec::from_iter(text.split_whitespace()).join(" ");
    for part in parts {
        assert!(
            text.contains(part) || unwrapped.contains(part),
            "{part:?} is missing from:\n{text}"
        );
    }
}
