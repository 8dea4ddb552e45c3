//! Measures a case in a process of its own, so that start-up, shut-down and peak memory are its own.

use std::{
    env,
    io::{BufRead, BufReader},
    path::Path,
    process::{Command, Stdio},
    time::Instant,
};

use rumorlab::{Engine, Experiment, Scenario};
use serde::Deserialize;
use wait4::Wait4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Textbook,
    Flat,
    Actors,
    Direct,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condition {
    Barrier,
    /// With exponential rounds.
    NoBarrier,
    /// In random order, with no barrier.
    Steps,
    /// At slack 2.
    Adversary,
    /// The protocol's own adversary, at slack 2.
    Tailored,
    Poisson,
    Timers,
    /// 100 rumors 200 ms apart, with memberlist's defaults. Its copies count in place of its calls.
    Stream,
    /// At slack 0.
    Live,
    /// For 2,000 rounds, in which only the nodes near the source act.
    Ring,
    /// So many rumors 1 ms apart, which is 50 times what memberlist keeps up with.
    Overload(u32),
    /// A sweep of so many points, with its result folder and report.
    Points(u32),
    /// The same with a list of cases.
    Cases(u32),
    /// `stress` in steps at slack 2, with a run for each trial. Its runs count in place of calls.
    Stress,
}

impl Condition {
    /// What a case's name says of it, and its settings.
    pub fn describe(self) -> (String, Vec<String>) {
        let (name, settings): (&str, &[&str]) = match self {
            Self::Barrier => ("", &[]),
            Self::NoBarrier => {
                (", no barrier", &["timing.slack=unbounded", "timing.round_time.kind=exponential"])
            }
            Self::Steps => (", steps", &["timing.mode=steps", "timing.slack=unbounded"]),
            Self::Adversary => {
                (", adversary", &["timing={mode='steps', scheduler='adversary', slack=2}"])
            }
            Self::Tailored => {
                (", own adversary", &["timing={mode='steps', scheduler='tailored', slack=2}"])
            }
            Self::Stress => (", stress", &["timing={mode='steps', slack=2}"]),
            Self::Poisson => (", Poisson clocks", &["timing.mode=poisson"]),
            Self::Timers => (", timers", &["timing.mode=timers"]),
            Self::Stream => (
                ", stream",
                &[
                    "fanout=3",
                    "rumor={count=100, every='200ms'}",
                    "timing={mode='timers', round_time='200ms', latency='100us'}",
                ],
            ),
            Self::Live => (", live", &["timing.mode=live"]),
            Self::Ring => (", ring", &["topology.kind=ring", "max_rounds=2000"]),
            Self::Overload(rumors) => (
                &format!(", {rumors} rumors in overload"),
                &[
                    "fanout=3",
                    &format!("rumor={{count={rumors}, every='1ms'}}"),
                    "timing={mode='timers', round_time='200ms'}",
                ],
            ),
            Self::Points(points) => (
                &format!(", {points} points"),
                &[&format!("sweep.seed={{from=1, to={points}, step=1}}")],
            ),
            Self::Cases(cases) => (&format!(", {cases} cases"), &[&list_of_cases(cases)]),
        };
        (name.into(), settings.iter().map(|&setting| setting.into()).collect())
    }
}

fn list_of_cases(cases: u32) -> String {
    let list = Vec::from_iter((0..cases).map(|case| format!("{{seed={case}}}")));
    format!("sweep.cases=[{}]", list.join(","))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Case {
    pub subject: Subject,
    /// For stress, a built-in scenario.
    pub protocol: &'static str,
    pub condition: Condition,
    pub nodes: u32,
    pub trials: u32,
    pub threads: usize,
    /// Whether the program of `--against` runs it.
    pub is_of_other_build: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub seconds: f64,
    pub nanoseconds_per_call: f64,
    pub peak_bytes: f64,
}

/// The fields of a record that are needed. The baselines print `calls` too.
#[derive(Deserialize)]
struct Calls {
    calls: u64,
    stream: Option<rumorlab::StreamRecord>,
}

impl Case {
    fn settings(&self) -> Vec<String> {
        let Self { protocol, nodes, trials, .. } = self;
        let mut settings = vec![
            format!("protocol={protocol}"),
            format!("nodes={nodes}"),
            format!("trials={trials}"),
        ];
        settings.extend(self.condition.describe().1);
        settings
    }

    /// What rumorlab expects the peak memory to be.
    pub fn estimate(&self) -> Option<f64> {
        let engine = match self.subject {
            _ if self.is_of_other_build => return None,
            // The estimate leaves out queues and reports.
            _ if matches!(
                self.condition,
                Condition::Overload(_)
                    | Condition::Points(_)
                    | Condition::Cases(_)
                    | Condition::Stress
            ) =>
            {
                return None;
            }
            Subject::Actors => Engine::Actors,
            Subject::Direct => Engine::Direct,
            Subject::Textbook | Subject::Flat => return None,
        };
        let settings = self.settings();
        let scenario =
            Scenario::load("default", &Vec::from_iter(settings.iter().map(String::as_str)));
        Some(
            Experiment::new(&scenario.expect("the case is valid"))
                .engine(engine)
                .threads(self.threads)
                .memory_estimate() as f64,
        )
    }

    fn command(&self, other_build: Option<&Path>) -> Command {
        let (name, threads) =
            (format!("{:?}", self.subject).to_lowercase(), self.threads.to_string());
        if matches!(self.subject, Subject::Textbook | Subject::Flat) {
            let mut command = Command::new(env::current_exe().expect("the benchmark is a file"));
            command.args(["baseline", &name, &self.nodes.to_string(), &threads]);
            return command;
        }
        let program = other_build.filter(|_| self.is_of_other_build);
        let mut command = Command::new(program.unwrap_or(env!("CARGO_BIN_EXE_rumorlab").as_ref()));
        if self.condition == Condition::Stress {
            // It takes all cores, since version 0.3.0 has no `--threads`.
            command.args(["stress", self.protocol, "--json", "--runs", &self.trials.to_string()]);
            command.args(["--set", "faults.loss=0", "--set", &format!("nodes={}", self.nodes)]);
            command.args(self.condition.describe().1.iter().flat_map(|setting| ["--set", setting]));
            return command;
        }
        command.args(["run", "--json", "--engine", &name, "--threads", &threads]);
        command.args(self.settings().iter().flat_map(|setting| ["--set", setting]));
        command
    }

    pub fn measure(&self, other_build: Option<&Path>) -> Sample {
        let (mut command, folder) =
            (self.command(other_build), tempfile::tempdir().expect("there is room"));
        if matches!(self.condition, Condition::Points(_) | Condition::Cases(_)) {
            command.arg("--out").arg(folder.path());
        }
        let start = Instant::now();
        let mut child = command.stdout(Stdio::piped()).spawn().expect("the case starts");
        let lines =
            BufReader::new(child.stdout.take().expect("it is piped")).lines().map_while(Result::ok);
        let calls: u64 = match self.condition {
            Condition::Stress => {
                lines.for_each(drop);
                self.trials.into()
            }
            _ => lines
                .map(|line| serde_json::from_str::<Calls>(&line).expect("it prints records"))
                .map(|record| record.stream.map_or(record.calls, |stream| stream.copies))
                .sum(),
        };
        let end = child.wait4().expect("the case ends");
        let seconds = start.elapsed().as_secs_f64();
        // The few runs of a smoke test may leave stress inconclusive.
        assert!(matches!(end.status.code(), Some(0 | 3)), "{self:?} failed");
        Sample {
            seconds,
            nanoseconds_per_call: seconds * 1e9 / calls as f64,
            peak_bytes: end.rusage.maxrss as f64,
        }
    }
}

impl Sample {
    /// The median of each figure.
    pub fn median(samples: &[Self]) -> Self {
        let median = |figure: fn(&Self) -> f64| {
            let mut figures: Vec<_> = samples.iter().map(figure).collect();
            figures.sort_by(f64::total_cmp);
            figures[figures.len() / 2]
        };
        Self {
            seconds: median(|sample| sample.seconds),
            nanoseconds_per_call: median(|sample| sample.nanoseconds_per_call),
            peak_bytes: median(|sample| sample.peak_bytes),
        }
    }
}
