//! Stopping a run from outside. GNU's `env` undoes whatever signals the tests inherit as ignored.

#![cfg(target_os = "linux")]

use std::{
    fs,
    io::{BufRead, BufReader},
    os::unix::process::{CommandExt, ExitStatusExt},
    process::{Child, Command, Stdio},
};

use crate::support::{BINARY, Sandbox, assert_mentions};

const ENDLESS: &str = "\"$0\" run jpp --set nodes=50 --set trials=1e9 --json";

/// Starts a script in a process group of its own, and waits for its first line.
fn start(sandbox: &Sandbox, script: &str) -> Child {
    let mut command = Command::new("env");
    command.args(["--default-signal", "bash", "-c", script, BINARY]).current_dir(sandbox.path(""));
    let command = command.process_group(0).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

fn send(signal: i32, child: &Child) {
    let kill = format!("kill -{signal} -- -{}", child.id());
    assert!(Command::new("bash").args(["-c", &kill]).status().unwrap().success());
}

fn files_in(sandbox: &Sandbox) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path("")).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_signal_keeps_the_trials_leaves_no_draft_and_ends_the_process() {
    for signal in [1, 2, 15] {
        let sandbox = Sandbox::new();
        let child = start(&sandbox, &format!("exec {ENDLESS} --record r.rec --out out"));
        send(signal, &child);
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal));
        assert_mentions(
            &String::from_utf8_lossy(&output.stderr),
            &["r.rec is not written", "out keeps"],
        );
        assert_eq!(files_in(&sandbox), ["out"]);
        assert!(!sandbox.records("report out").is_empty());
    }
}

#[test]
fn stored_trials_are_printed_before_a_new_one_has_ended() {
    let sandbox = Sandbox::new();
    let cut = "faults.partitions = [{ from = 1, until = 1e5, fraction = 0.5 }]";
    sandbox.write("s.toml", format!("protocol = 'push-pull'\nnodes = 20000\ntrials = 1\n{cut}"));
    sandbox.ok("run s.toml --set sweep.max_rounds=[1] --out out");
    let child =
        start(&sandbox, "exec \"$0\" run s.toml --set 'sweep.max_rounds=[1,1e5]' --out out --json");
    send(2, &child);
    assert_eq!(child.wait_with_output().unwrap().status.signal(), Some(2));
}

#[test]
fn a_run_that_cannot_wind_up_leaves_no_draft_either() {
    let sandbox = Sandbox::new();
    // The second record is longer than a pipe, so its writer waits once its first byte is there.
    let cut = "faults.partitions = [{ from = 1, until = 1e5, fraction = 0.5 }]";
    sandbox.write(
        "s.toml",
        format!("protocol = 'push'\nnodes = 2\n{cut}\nsweep.max_rounds = [1, 1e5]"),
    );
    let script = "exec \"$0\" run s.toml --engine direct --json --record r.rec";
    let mut child = start(&sandbox, script);
    BufReader::new(child.stdout.as_mut().unwrap()).fill_buf().unwrap();
    send(15, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(files_in(&sandbox), ["s.toml"]);
}

#[test]
fn ctrl_c_stops_a_loop_around_the_program() {
    let sandbox = Sandbox::new();
    let child = start(&sandbox, &format!("for turn in 1; do {ENDLESS}; touch went-on; done"));
    send(2, &child);
    child.wait_with_output().unwrap();
    assert!(!sandbox.path("went-on").exists());
}

#[test]
fn a_hang_up_does_not_stop_a_run_under_nohup() {
    let sandbox = Sandbox::new();
    let child = start(&sandbox, &format!("exec nohup {ENDLESS} --set trials=300"));
    send(1, &child);
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
}

#[test]
fn ctrl_c_does_not_stop_a_run_that_a_script_has_put_in_the_background() {
    let sandbox = Sandbox::new();
    let child = start(&sandbox, &format!("trap '' INT; exec {ENDLESS} --set trials=300"));
    send(2, &child);
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
}

#[test]
fn a_file_beyond_the_limit_on_its_size_is_an_error_like_any_other() {
    let sandbox = Sandbox::new();
    for output in [">records.jsonl", "--record r.rec >/dev/null"] {
        let child = start(&sandbox, &format!("ulimit -f 9; exec {ENDLESS} {output}"));
        assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1), "{output}");
    }
    assert_eq!(files_in(&sandbox), ["records.jsonl"]);
}
