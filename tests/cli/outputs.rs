//! What `--record` and `--tree` may replace, and what becomes of output that nobody reads.

use std::fs;

use crate::{
    folders::{assert_refused_untouched, with_scenario},
    support::{Sandbox, assert_mentions},
};

const RUN: &str = "run jpp --set nodes=16 --set trials=2";

#[test]
fn an_output_replaces_only_an_empty_file_or_one_of_its_kind() {
    let sandbox = Sandbox::new();
    for (option, name) in
        [("--record", "mine.toml"), ("--tree", "mine.csv"), ("--tree", "mine.dot")]
    {
        let command = format!("{RUN} {option} {name}");
        for contents in ["nodes = 5\n", "node", "digraph mine {}\n"] {
            sandbox.write(name, contents);
            assert_refused_untouched(&sandbox, &command, &[name, "is not replaced"]);
        }
        sandbox.write(name, "");
        sandbox.ok(&command);
        let first = fs::read(sandbox.path(name)).unwrap();
        sandbox.ok(&format!("{command} --set seed=2"));
        assert_ne!(fs::read(sandbox.path(name)).unwrap(), first);
    }
    assert_refused_untouched(&sandbox, &format!("{RUN} --record mine.csv"), &["not a recording"]);
}

#[cfg(unix)]
#[test]
fn an_output_goes_where_a_link_leads_and_keeps_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("kept")).unwrap();
    for (option, name) in [("--record", "r.rec"), ("--tree", "t.csv")] {
        let (link, target) = (sandbox.path(name), sandbox.path("kept").join(name));
        symlink(format!("kept/{name}"), &link).unwrap();
        sandbox.ok(&format!("{RUN} {option} {name}"));
        let first = fs::read(&target).unwrap();
        fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
        sandbox.ok(&format!("{RUN} {option} {name} --set seed=2"));
        assert!(link.is_symlink() && fs::read(&target).unwrap() != first);
        assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[test]
fn no_output_is_part_of_any_result_folder() {
    let sandbox = with_scenario("topology = { kind = 'file', path = 'g.csv', columns = [1, 2] }");
    // This graph even looks like a tree.
    sandbox.write("g.csv", "node,informed_by,round,phase,via\na,b,1,x,push\n");
    sandbox.ok("run s.toml --set topology.header=true --out a");
    sandbox.write("a/trials.jsonl", "");
    let mut outputs = vec![
        "--record a/trials.jsonl",
        "--record a/plots/../.rumorlab-lock",
        "--tree a/graphs/g.csv",
        "--tree a/graphs/new.csv",
        "--out a/graphs/inner",
        "--out new --tree new/summary.csv",
        "--out new --tree new/graphs/g.csv",
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("a/graphs", sandbox.path("link")).unwrap();
        outputs.push("--tree link/g.csv");
    }
    for output in outputs {
        assert_refused_untouched(&sandbox, &format!("{RUN} {output}"), &["own files"]);
    }
    assert_refused_untouched(&sandbox, &format!("{RUN} --out new --record new"), &["already uses"]);
    sandbox.ok(&format!("{RUN} --tree a/tree.csv"));
}

#[test]
fn a_closed_pipe_loses_no_recording_and_no_tree() {
    let sandbox = Sandbox::new();
    for json in ["", "--json"] {
        assert_eq!(sandbox.unread(&format!("{RUN} {json} --record r.rec --tree t.csv")), Some(0));
        assert_eq!(sandbox.records("replay r.rec"), sandbox.records(RUN));
        assert_eq!(sandbox.read("t.csv").lines().count(), 17);
        ["r.rec", "t.csv"].iter().for_each(|name| fs::remove_file(sandbox.path(name)).unwrap());
    }
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let name = r#""a\u0007\u001b]0;b\u009b\u202e\n\"\\""#;
    let sandbox = with_scenario(&format!("nodes = 8\ntrials = 2\nsweep.name = [{name}]"));
    sandbox.ok("run s.toml --trial 1 --out 'out\x07'");
    for command in ["report 'out\x07'", "check s.toml", "run s.toml --set nodes=1", "run '\x07'"] {
        let output = sandbox.command(command).env("CLICOLOR_FORCE", "1").output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            !text.contains(['\x07', '\u{9b}', '\u{202e}']) && !text.contains("\x1b]"),
            "{text:?}"
        );
    }
    assert_mentions(&sandbox.ok("report 'out\x07'").stderr, &[r"--out $'out\x07'"]);
    sandbox.write("copy.toml", sandbox.ok("check s.toml").stdout);
    assert_eq!(sandbox.records("run copy.toml"), sandbox.records("run s.toml"));
}

#[test]
#[cfg(unix)]
fn a_folders_own_file_is_not_written_even_if_it_is_a_link_that_leads_out() {
    let (sandbox, run) = (Sandbox::new(), "run jpp --set nodes=20 --set trials=1");
    sandbox.ok(&format!("{run} --out out"));
    std::fs::remove_file(sandbox.path("out/summary.csv")).unwrap();
    std::os::unix::fs::symlink("../elsewhere.csv", sandbox.path("out/summary.csv")).unwrap();
    assert_mentions(&sandbox.refused(&format!("{run} --tree out/summary.csv")), &["own files"]);
}
