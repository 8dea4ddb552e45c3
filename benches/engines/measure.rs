//! Measures a case in a process of its own, so that start-up, shut-down and peak memory are its own.

use std::{
    env,
    io::{BufRead, BufReader},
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
pub struct Case {
    pub subject: Subject,
    pub protocol: &'static str,
    /// No barrier, and exponential rounds.
    pub relaxed: bool,
    pub nodes: u32,
    pub trials: u32,
    pub threads: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub seconds: f64,
    pub nanoseconds_per_call: f64,
    pub peak_bytes: f64,
}

/// The one field of a record that is needed. The baselines print it too.
#[derive(Deserialize)]
struct Calls {
    calls: u64,
}

impl Case {
    fn settings(&self) -> Vec<String> {
        let Self { protocol, nodes, trials, .. } = self;
        let mut settings = vec![
            format!("protocol={protocol}"),
            format!("nodes={nodes}"),
            format!("trials={trials}"),
        ];
        if self.relaxed {
            settings.extend([
                "timing.slack=unbounded".into(),
                "timing.round_time.kind=exponential".into(),
            ]);
        }
        settings
    }

    /// What rumorlab expects the peak memory to be.
    pub fn estimate(&self) -> Option<f64> {
        let engine = match self.subject {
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

    fn command(&self) -> Command {
        let (name, threads) =
            (format!("{:?}", self.subject).to_lowercase(), self.threads.to_string());
        if matches!(self.subject, Subject::Textbook | Subject::Flat) {
            let mut command = Command::new(env::current_exe().expect("the benchmark is a file"));
            command.args(["baseline", &name, &self.nodes.to_string(), &threads]);
            return command;
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_rumorlab"));
        command.args(["run", "--json", "--engine", &name, "--threads", &threads]);
        command.args(self.settings().iter().flat_map(|setting| ["--set", setting]));
        command
    }

    pub fn measure(&self) -> Sample {
        let start = Instant::now();
        let mut child = self.command().stdout(Stdio::piped()).spawn().expect("the case starts");
        let lines =
            BufReader::new(child.stdout.take().expect("it is piped")).lines().map_while(Result::ok);
        let calls: u64 = lines
            .map(|line| serde_json::from_str::<Calls>(&line).expect("it prints records").calls)
            .sum();
        let end = child.wait4().expect("the case ends");
        let seconds = start.elapsed().as_secs_f64();
        assert!(end.status.success(), "{self:?} failed");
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
