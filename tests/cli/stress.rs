use std::fs;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_mentions};

const LINE: &str = "# stress = { format = 3, threads = 3, disturbance = 7 }";
const SCENARIO: &str = "protocol = 'push-pull'\nnodes = 12\ntiming = { mode = 'live', slack = 2 }";

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_seeded_batch_ends_with_its_verdict_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    let output = sandbox.ok("stress --runs 30 --seed 5 --json");
    let lines = json_lines(&output.stdout);
    assert_eq!(lines.last(), Some(&json!({ "runs": 30, "violations": 0, "verdict": "passed" })));
    let runs_of = |event| lines.iter().find(|line| line["event"] == event)?["in_runs"].as_u64();
    let compared = ["compared-with-direct", "compared-with-replay"].map(runs_of);
    assert_eq!(compared.into_iter().sum::<Option<u64>>(), Some(30));
    assert_eq!((output.stderr.as_str(), fs::read_dir(sandbox.path("")).unwrap().count()), ("", 0));
}

#[test]
fn a_run_that_outlasts_the_seconds_is_given_up() {
    let output = Sandbox::new().run("stress jpp --seconds 0.02 --threads 1");
    assert_eq!(output.status, Some(3));
    assert_mentions(&output.stdout, &["0 runs of jpp from seed 1: inconclusive."]);
}

#[test]
fn the_table_says_what_never_happened() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", format!("{LINE}\n{SCENARIO}"));
    let table = sandbox.ok("stress --case case.toml --runs 4").stdout;
    let row = |words| table.lines().find(|line| line.contains(words)).unwrap();
    assert!(row("a call was lost").ends_with("never"), "{table}");
    assert!(row("with its replay").ends_with(" 4"), "{table}");
    assert_mentions(&table, &["never happened", "4 runs of case.toml: passed"]);
}

#[test]
fn a_case_is_a_scenario_and_may_be_saved_as_windows_does() {
    let sandbox = Sandbox::new();
    let text = format!("\u{feff}{LINE}\n{SCENARIO}\n").replace('\n', "\r\n");
    sandbox.write("case.toml", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_mentions(&sandbox.ok("stress --case case.toml --runs 1").stdout, &["no violation"]);
    assert_eq!(sandbox.records("run case.toml")[0]["nodes"], 12);
}

#[test]
fn a_faulty_case_is_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (line, rest, cause) in [
        ("", "", "no `# stress` line"),
        (LINE, LINE, "two `# stress` lines"),
        (&LINE.replace("format = 3", "format = 4"), "", "format 4"),
        (&LINE.replace("threads = 3", "threads = 0"), "", "from 1 to 1024"),
        (&LINE.replace("threads", "thread"), "", "`thread`"),
        (LINE, "trials = 2", "several trials"),
        (LINE, "sed = 2", "unknown key `sed`"),
    ] {
        sandbox.write("case.toml", format!("{line}\n{SCENARIO}\n{rest}"));
        assert_mentions(&sandbox.refused("stress --case case.toml"), &["case.toml", cause]);
    }
    assert_mentions(&sandbox.refused("stress --case lost.toml"), &["lost.toml", "no such file"]);
}

#[test]
fn options_that_make_no_sense_are_refused() {
    for (options, cause) in [
        ("--runs 0", "--runs"),
        ("--threads 0", "from 1 to 1024"),
        ("--seconds 0", "above 0"),
        ("--seconds nan", "above 0"),
        ("--case case.toml --seed 2", "cannot be used with"),
        ("--set nodes=4", "needs a scenario"),
        ("--protocol push --set nodes=4", "needs a scenario"),
    ] {
        assert_mentions(&Sandbox::new().refused(&format!("stress {options}")), &[cause]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_ends_it_with_a_report() {
    use std::{
        os::unix::process::ExitStatusExt,
        process::{Command, Stdio},
    };

    let sandbox = Sandbox::new();
    let pipe = sandbox.path("case.toml");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    // A script's background job inherits Ctrl-C as ignored, which GNU's `env` undoes.
    let mut command = Command::new("env");
    command.args(["--default-signal", crate::support::BINARY]).current_dir(sandbox.path(""));
    command.args("stress --case case.toml --seconds 600 --json".split(' '));
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // Writing waits until the program reads its case, and by then it handles the signal.
    fs::write(pipe, format!("{LINE}\n{SCENARIO}")).unwrap();
    let interrupt = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());

    let output = child.wait_with_output().unwrap();
    assert_eq!(
        output.status.code().or(output.status.signal().map(|signal| 128 + signal)),
        Some(130)
    );
    let lines = json_lines(&String::from_utf8(output.stdout).unwrap());
    assert_eq!(lines.last().unwrap()["violations"], 0);
}
