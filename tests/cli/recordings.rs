//! `run --record` and `replay`.

use std::fs;

use sha2::{Digest, Sha256};

use crate::support::{Sandbox, assert_mentions};

const RACE: &str = "run live --set nodes=200 --set trials=2 --set faults.loss=0.1 --threads 4";

#[test]
fn a_replay_arrives_at_the_records_of_the_race() {
    let sandbox = Sandbox::new();
    let raced = sandbox.records(&format!(
        "{RACE} --set faults.crash=0.1 --set faults.crash_until=20 --record race.rec"
    ));
    assert_eq!((raced.len(), sandbox.records("replay race.rec")), (12, raced));
}

#[test]
fn a_recording_carries_its_graph_file() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.txt", "a b\nb c\nc d\nd a\n");
    let graph =
        "--set topology.kind=file --set topology.path=edges.txt --set nodes=4 --set rumor.source=c";
    let raced = sandbox.records(&format!("run live {graph} --record race.rec"));
    fs::remove_file(sandbox.path("edges.txt")).unwrap();
    assert_eq!(sandbox.records("replay race.rec"), raced);
}

/// A replay fails unless it comes to the stored records, so this also pins the random draws.
#[test]
fn recordings_of_each_format_still_replay() {
    for (name, trials) in [
        ("live-format-1", 4),
        ("seeded-format-1", 24),
        ("live-format-2", 4),
        ("live-format-3", 2),
        ("live-format-4", 2),
    ] {
        let path = format!("{}/tests/fixtures/{name}.rec", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(
            Sandbox::new().records(&format!("replay {}", shlex::try_quote(&path).unwrap())).len(),
            trials
        );
    }
}

fn recording(sandbox: &Sandbox) -> Vec<u8> {
    sandbox
        .ok(&format!("{RACE} --set protocol=jpp --set timing.slack=2 --trial 0 --record race.rec"));
    fs::read(sandbox.path("race.rec")).unwrap()
}

#[test]
fn a_cut_or_altered_recording_is_refused() {
    let sandbox = Sandbox::new();
    let whole = recording(&sandbox);
    for place in [0, 10, 25, 100, 2000, whole.len() / 2, whole.len() - 32, whole.len() - 1] {
        let mut altered = whole.clone();
        altered[place] ^= 1;
        for damaged in [&whole[..place], &altered] {
            sandbox.write("damaged.rec", damaged);
            assert_mentions(
                &sandbox.refused("replay damaged.rec"),
                &["cannot read the recording damaged.rec"],
            );
        }
    }
}

#[test]
fn a_recording_has_its_format_and_a_later_one_is_refused() {
    let sandbox = Sandbox::new();
    let whole = recording(&sandbox);
    let rest = whole.strip_prefix(b"rumorlab recording\n{\"format\":4").unwrap();
    sandbox.write("later.rec", [b"rumorlab recording\n{\"format\":5", rest].concat());
    assert_mentions(&sandbox.refused("replay later.rec"), &["has format 5", "up to format 4"]);
}

#[test]
fn a_forged_checksum_does_not_get_a_false_run_through() {
    let sandbox = Sandbox::new();
    let whole = recording(&sandbox);
    let body = &whole[..whole.len() - 32];
    let place_of =
        |text: &str| body.windows(text.len()).position(|window| window == text.as_bytes()).unwrap();
    for (place, status, expected) in [
        (place_of("\"lost_calls\":") + 14, 1, "differs from the record"),
        (place_of("}}}\n") + 4, 2, "step 1 of the recorded order cannot happen"),
    ] {
        let mut forged = body.to_vec();
        forged[place] ^= 1;
        forged.extend(Sha256::digest(&forged));
        sandbox.write("forged.rec", forged);
        let output = sandbox.run("replay forged.rec");
        assert_eq!(output.status, Some(status), "{}", output.stderr);
        assert_mentions(&output.stderr, &[expected]);
    }
}

#[test]
fn an_unwritable_recording_fails_before_the_run() {
    let output = Sandbox::new().run("run live --record missing/race.rec --json");
    assert_eq!((output.status, output.stdout.as_str()), (Some(1), ""));
}

#[test]
fn a_replay_accepts_times_from_another_platform_and_no_closed_pipe_hides_other_differences() {
    let sandbox = Sandbox::new();
    sandbox.ok("run jpp --set nodes=2 --set protocol=push --set trials=2 --record r.rec");
    let whole = fs::read(sandbox.path("r.rec")).unwrap();
    let (head, tail) =
        str::from_utf8(&whole[..whole.len() - 32]).unwrap().rsplit_once("\"time\":1.0").unwrap();
    for (time, status) in [("1.0000000000000004", 0), ("1.000001", 1)] {
        let body = format!("{head}\"time\":{time}{tail}");
        sandbox.write("other.rec", [body.as_bytes(), &Sha256::digest(&body)].concat());
        assert_eq!(sandbox.unread("replay other.rec --json"), Some(status));
    }
}
