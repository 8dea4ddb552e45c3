//! Draws random cases from all that a scenario can say.

use std::fmt::Display;

use indexmap::IndexMap;

use super::{Case, Schedule, Subject};
use crate::{
    Error, ErrorKind,
    experiment::MAX_THREADS,
    model::{Purpose, Random, Streams},
};

/// The most nodes times rounds in a rumor, which keeps a run to a fraction of a second.
const WORK: u32 = 50_000;

/// How often a draw is made anew because its settings do not go together. Most do at once.
const REDRAWS: u32 = 100;

const DISTRIBUTIONS: [&str; 5] = [
    "{ kind = 'exponential', mean = 1.0 }",
    "{ kind = 'uniform', min = 0.0, max = 2.0 }",
    "{ kind = 'log-normal', median = 1.0, sigma = 1.5 }",
    "{ kind = 'pareto', min = 0.5, shape = 1.1 }",
    // Spans so unlike that rounding swallows the short ones.
    "{ kind = 'log-normal', median = 1.0, sigma = 20.0 }",
];

/// The case at `index` of those that `seed` stands for. Only its threads depend on `cores`.
pub(crate) fn draw(seed: u64, index: u64, cores: usize) -> Result<(Case, Subject), Error> {
    let mut random = Streams::new(seed, index, Purpose::Stress).rng();
    let mut redraws = 0..REDRAWS;
    loop {
        let case = Draft { random: &mut random, settings: IndexMap::new() }.complete(cores);
        match case.subject() {
            Err(error) if error.kind() == ErrorKind::Input && redraws.next().is_some() => {}
            subject => return Ok((case, subject?)),
        }
    }
}

struct Draft<'a> {
    random: &'a mut Random,
    settings: IndexMap<&'static str, String>,
}

impl Draft<'_> {
    fn complete(mut self, cores: usize) -> Case {
        let protocol = self.pick(&[
            "jpp",
            "jpp",
            "jpp",
            "push",
            "pull",
            "push-pull",
            "median-counter",
            "mongering",
        ]);
        self.set_name("protocol", protocol);
        let seed = self.random.below(1_000_000);
        self.set("seed", seed);
        let nodes = self.graph();
        self.limit(protocol, nodes);
        self.protocol_options(protocol);
        self.faults();
        let is_strict = self.timing(protocol);
        self.rumor(nodes, is_strict);
        let threads = self.pick(&[1, 2, 2, 3, 4, 7, cores + 1, 2 * cores + 1]).min(MAX_THREADS);
        let disturbance = self.random.below(u32::MAX).into();
        Case { settings: self.settings, schedule: Schedule { threads, disturbance } }
    }

    /// Gives the number of nodes.
    fn graph(&mut self) -> u32 {
        // The largest sizes fill more than one window of a shard, and overfill a hub's mailbox.
        let most = self.pick(&[3, 8, 8, 20, 20, 50, 50, 50, 130, 600]);
        let mut nodes = 2 + self.random.below(most - 1);
        let kind = if self.random.chance(0.5) {
            "complete"
        } else {
            self.pick(&[
                "star",
                "ring",
                "hypercube",
                "gnp",
                "regular",
                "preferential",
                "power-law",
                "file",
            ])
        };
        if kind == "hypercube" {
            nodes = 1 << nodes.ilog2();
        }
        self.set("nodes", nodes);
        self.set_name("topology.kind", kind);
        match kind {
            "gnp" | "power-law" => self.choose("topology.degree", &[0.0, 0.8, 2.0, 5.5]),
            "regular" => self.choose("topology.degree", &[0, 1, 2, 3, 6, nodes - 1]),
            "preferential" => self.choose("topology.degree", &[2, 4]),
            _ => {}
        }
        if kind == "power-law" {
            self.choose("topology.exponent", &[2.1, 3.0]);
        }
        self.maybe(0.4, "partner", &["'quasirandom'", "'no-repeat'"]);
        nodes
    }

    fn limit(&mut self, protocol: &str, nodes: u32) {
        // JPP is refused unless its whole schedule fits.
        let rounds = if protocol == "jpp" { 800 } else { self.pick(&[1, 2, 5, 12, 60, 150, 150]) };
        self.set("max_rounds", rounds.min(WORK / nodes));
    }

    fn protocol_options(&mut self, protocol: &str) {
        match protocol {
            "jpp" => self.jpp(),
            "median-counter" => self.maybe(0.3, "median-counter.rounds", &[1, 4, 40]),
            "mongering" => {
                self.choose("mongering.direction", &["'push'", "'pull'"]);
                self.choose("mongering.feedback", &[true, false]);
                self.choose("mongering.stop", &["'counter'", "'coin'"]);
                self.choose("mongering.k", &[1, 2, 4]);
            }
            _ => {}
        }
        if matches!(protocol, "jpp" | "median-counter") {
            self.maybe(0.3, "median-counter.counter_max", &[2, 3, 6]);
            self.maybe(0.3, "median-counter.cooling_rounds", &[1, 2, 5]);
        }
    }

    fn jpp(&mut self) {
        for (constant, rounds) in [
            ("jpp.c0", "jpp.seeding_rounds"),
            ("jpp.c2", "jpp.jumping_rounds"),
            ("jpp.c3", "jpp.overlay_rounds"),
            ("jpp.c4", "jpp.counter_rounds"),
        ] {
            match self.random.below(4) {
                0 => self.choose(constant, &[0.5, 1.0, 2.5]),
                1 => self.choose(rounds, &[1, 2, 3, 6]),
                _ => {}
            }
        }
        self.maybe(0.3, "jpp.leader_probability", &[0.0, 0.05, 0.5, 1.0]);
        self.maybe(0.5, "jpp.on_silence", &["'retry'"]);
        self.maybe(0.4, "jpp.estimate_spread", &[1.1, 1.25, 2.0, 8.0]);
        self.maybe(0.25, "jpp.padding", &["'auto'", "'auto'", "1.0", "1.1"]);
    }

    fn faults(&mut self) {
        if self.random.chance(0.45) {
            self.choose("faults.crash", &["0.05", "0.2", "0.6", "1.0", "'paper'"]);
            self.maybe(0.7, "faults.crash_until", &[1, 2, 5, 15, 50]);
        }
        self.maybe(0.35, "faults.loss", &[0.02, 0.2, 0.7]);
        if self.random.chance(0.35) {
            let partitions = Vec::from_iter((0..=self.random.below(2)).map(|_| self.partition()));
            self.set("faults.partitions", format!("[{}]", partitions.join(", ")));
        }
    }

    fn partition(&mut self) -> String {
        let from = self.pick(&[1, 1, 2, 4, 12]);
        let until = from + self.pick(&[0, 2, 10, 1000]);
        let (fraction, one_way) = (self.pick(&[0.1, 0.5, 0.9, 1.0]), self.random.chance(0.5));
        format!("{{ from = {from}, until = {until}, fraction = {fraction}, one_way = {one_way} }}")
    }

    /// Says whether the timing is the strict barrier in virtual time.
    fn timing(&mut self, protocol: &str) -> bool {
        let is_uniform = matches!(protocol, "push" | "pull" | "push-pull");
        if is_uniform && self.random.chance(0.2) {
            self.set_name("timing.mode", "poisson");
            return false;
        }
        let slack = self.pick(&["0", "0", "0", "1", "1", "2", "8", "'unbounded'"]);
        match self.random.below(4) {
            0 => {
                self.maybe(0.2, "timing.round_time", &[0.1, 3.0]);
                return true;
            }
            1 => self.durations(),
            _ => self.set_name("timing.mode", "live"),
        }
        self.set("timing.slack", slack);
        slack == "0" && !self.settings.contains_key("timing.mode")
    }

    fn durations(&mut self) {
        // Constants make events fall on the same instant.
        self.maybe(0.6, "timing.round_time", &DISTRIBUTIONS);
        match self.random.below(3) {
            0 => self.choose("timing.latency", &DISTRIBUTIONS),
            1 => self.choose("timing.latency", &[0.1, 0.5, 1.0]),
            _ => {}
        }
        if self.random.chance(0.5) {
            self.choose("timing.stragglers.fraction", &[0.05, 0.3, 1.0]);
            self.choose("timing.stragglers.factor", &[0.5, 2.0, 10.0]);
        }
    }

    fn rumor(&mut self, nodes: u32, is_strict: bool) {
        let node = self.random.below(nodes).to_string();
        self.maybe(0.5, "rumor.source", &["'random'", &node]);
        self.maybe(0.2, "rumor.bits", &[1, 1_000_000]);
        if is_strict {
            self.maybe(0.4, "rumor.count", &[2, 3, 5]);
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.below(choices.len() as u32) as usize]
    }

    fn set(&mut self, key: &'static str, value: impl Display) {
        self.settings.insert(key, value.to_string());
    }

    fn set_name(&mut self, key: &'static str, name: &str) {
        self.set(key, format_args!("'{name}'"));
    }

    fn choose(&mut self, key: &'static str, values: &[impl Copy + Display]) {
        let value = self.pick(values);
        self.set(key, value);
    }

    fn maybe(&mut self, probability: f64, key: &'static str, values: &[impl Copy + Display]) {
        if self.random.chance(probability) {
            self.choose(key, values);
        }
    }
}
