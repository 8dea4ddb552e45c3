//! Draws random cases from all that a scenario can say.

use std::{fmt::Display, sync::Arc};

use indexmap::IndexMap;

use super::{Case, LoadedCase, Scheduling, Scope};
use crate::{
    Error, ErrorKind, TimingMode,
    engine::{MAX_THREADS, WINDOW},
    model::{Purpose, Random, Seeds},
    protocol::Declaration,
    scenario::{KeyTable, inline},
};

/// The most nodes times rounds in a rumor, which keeps a run to a fraction of a second.
const WORK: u32 = 50_000;

/// The share of cases in which a thread has more nodes than one window of mail takes.
const LARGE_CASES: f64 = 0.03;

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

/// What cases are drawn from.
pub(crate) struct Drawing {
    pub keys: Arc<KeyTable>,
    pub seed: u64,
    /// The name of the only protocol to draw.
    pub only: Option<String>,
}

impl Drawing {
    /// The case at `index`. Only its threads depend on `cores`.
    pub fn case(&self, index: u64, cores: usize) -> Result<(Case, LoadedCase), Error> {
        let mut random = Seeds::new(self.seed, index, Purpose::Stress).rng();
        let protocol = self.protocol(&mut random);
        let mut redraws = 0..REDRAWS;
        loop {
            let draft = Draft {
                keys: &self.keys,
                protocol,
                random: &mut random,
                settings: IndexMap::new(),
            };
            let case = draft.complete(cores);
            match case.load() {
                Err(error) if error.kind() == ErrorKind::Input && redraws.next().is_some() => {}
                loaded => return Ok((case, loaded?)),
            }
        }
    }

    /// A protocol with many keys has more to go wrong, and is drawn more often.
    fn protocol(&self, random: &mut Random) -> &Declaration {
        let wanted =
            |protocol: &&Declaration| self.only.as_ref().is_none_or(|only| *only == protocol.name);
        let protocols = self.keys.registry.declarations().filter(wanted);
        let lots = protocols
            .flat_map(|protocol| std::iter::repeat_n(protocol, 1 + protocol.keys.len() / 6));
        let lots = Vec::from_iter(lots);
        lots[random.below(lots.len() as u32) as usize]
    }
}

struct Draft<'a> {
    keys: &'a Arc<KeyTable>,
    protocol: &'a Declaration,
    random: &'a mut Random,
    settings: IndexMap<String, String>,
}

impl Draft<'_> {
    fn complete(mut self, cores: usize) -> Case {
        self.set_name("protocol", &self.protocol.name);
        let seed = self.random.below(1_000_000);
        self.set("seed", seed);
        // Nodes that are given addresses soon send as many as there are nodes.
        let is_small = self.protocol.knows_neighbours;
        let is_large = self.random.chance(LARGE_CASES) && !is_small;
        let (threads, nodes) = if is_large {
            let threads = self.pick(&[1, 2, 2, 3]);
            (threads, (threads * (WINDOW + 1)) as u32 + self.random.below(WINDOW as u32))
        } else {
            // The largest of these overfill a hub's mailbox.
            let most =
                self.pick(&[3, 8, 8, 20, 20, 50, 50, 50, 130, if is_small { 130 } else { 600 }]);
            let threads = self.pick(&[1, 2, 2, 3, 4, 7, cores + 1, 2 * cores + 1]);
            (threads.min(MAX_THREADS), 2 + self.random.below(most - 1))
        };
        let nodes = self.graph(nodes);
        // A protocol with a schedule is drawn anew until that fits.
        let rounds = self.pick(&[1, 2, 5, 12, 60, 150, 150, 800]);
        self.set("max_rounds", rounds.min((WORK / nodes).max(70)));
        self.maybe(0.2, "patience", &[1, 3, 20]);
        self.protocol_keys();
        self.faults();
        // Only the plain barrier delivers its mail in windows.
        let is_strict = is_large && self.supports(TimingMode::Rounds) || self.timing();
        self.calls(is_strict, is_large);
        if self.protocol.streams && self.random.chance(0.8) {
            self.choose("rumor.count", if is_large { &[2] } else { &[2, 5, 12, 70] });
            self.choose("rumor.every", &["0", "0.3", "2.0", DISTRIBUTIONS[0]]);
        }
        self.rumor(nodes, is_strict && !is_large);
        let scheduling = Scheduling { threads, disturbance: self.random.below(u32::MAX).into() };
        Case {
            keys: Arc::clone(self.keys),
            settings: self.settings,
            scheduling,
            scope: Scope::Engine,
            given_graph: None,
        }
    }

    /// Gives the number of nodes, which is about as many as are asked for.
    fn graph(&mut self, mut nodes: u32) -> u32 {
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
            "regular" => self.choose("topology.degree", &[0, 1, 2, 3, 6, (nodes - 1).min(600)]),
            "preferential" => self.choose("topology.degree", &[2, 4]),
            _ => {}
        }
        if kind == "power-law" {
            self.choose("topology.exponent", &[2.1, 3.0]);
        }
        self.maybe(0.4, "partner", &["'quasirandom'", "'no-repeat'"]);
        nodes
    }

    fn protocol_keys(&mut self) {
        for key in self.protocol.keys_read().filter_map(|name| self.keys.find(name)) {
            let is_excluded =
                key.excludes.as_ref().is_some_and(|other| self.settings.contains_key(other));
            if !key.stress.is_empty() && !is_excluded && self.random.chance(0.4) {
                let values = Vec::from_iter(key.stress.iter().map(inline));
                self.choose(&key.name, &Vec::from_iter(&values));
            }
        }
    }

    fn supports(&self, mode: TimingMode) -> bool {
        self.protocol.modes.contains(&mode)
    }

    fn faults(&mut self) {
        if self.random.chance(0.45) {
            self.choose("faults.crash", &["0.05", "0.2", "0.6", "1.0", "'paper'"]);
            self.maybe(0.7, "faults.crash_until", &[1, 2, 5, 15, 50]);
        }
        if self.random.chance(0.15) {
            self.choose("faults.attack.target", &["'leaders'", "'leaders'", "'hubs'"]);
            self.choose("faults.attack.share", &[0.1, 0.5, 1.0]);
            self.choose("faults.attack.round", &[1, 3, 9, 25]);
        }
        self.maybe(0.35, "faults.loss", &[0.02, 0.2, 0.7]);
        if self.random.chance(0.2) {
            self.choose("faults.churn.up", &[1.0, 3.0, 20.0]);
            self.choose("faults.churn.down", &[1.0, 2.5, 10.0]);
        }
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
    fn timing(&mut self) -> bool {
        if self.supports(TimingMode::Poisson) && self.random.chance(0.2) {
            self.set_name("timing.mode", "poisson");
            return false;
        }
        if self.supports(TimingMode::Timers)
            && (!self.supports(TimingMode::Rounds) || self.random.chance(0.15))
        {
            self.timers();
            return false;
        }
        let slack = self.pick(&["0", "0", "0", "1", "1", "2", "8", "'unbounded'"]);
        match self.random.below(13) {
            0 | 1 => {
                self.maybe(0.2, "timing.round_time", &[0.1, 3.0]);
                return true;
            }
            2..=4 => self.steps(),
            7.. if self.supports(TimingMode::Live) => self.set_name("timing.mode", "live"),
            _ => {
                self.durations();
                self.maybe(0.4, "timing.periodic", &[true]);
            }
        }
        self.set("timing.slack", slack);
        self.maybe(0.3, "timing.sample", &[1, 1, 2, 5]);
        slack == "0"
            && !["timing.mode", "timing.sample"].iter().any(|&key| self.settings.contains_key(key))
    }

    fn steps(&mut self) {
        self.set_name("timing.mode", "steps");
        if self.random.chance(0.4) {
            self.set_name("timing.scheduler", "adversary");
        } else {
            self.maybe(0.7, "timing.burst", &[2.5, 30.0, 1000.0]);
        }
    }

    fn timers(&mut self) {
        self.set_name("timing.mode", "timers");
        if self.random.chance(0.85) {
            return self.durations();
        }
        // With units, which a stream's `rumor.every` then has to go along with.
        self.set_name("timing.round_time", "1ms");
        self.maybe(0.7, "timing.latency", &["'300us'", "'2ms'"]);
        self.set("faults.partitions", "[{ from = '1.5ms', until = '9ms', fraction = 0.5 }]");
    }

    fn calls(&mut self, is_strict: bool, is_large: bool) {
        if self.protocol.hears_several_replies || self.protocol.plans_calls {
            self.maybe(0.4, "fanout", if is_large { &[2] } else { &[2, 3, 8] });
        }
        if is_strict {
            self.maybe(0.3, "max_callers", &[1, 1, 2, 5]);
        }
    }

    fn durations(&mut self) {
        // Constants make events fall on the same instant.
        self.maybe(0.6, "timing.round_time", &DISTRIBUTIONS);
        match self.random.below(3) {
            0 => self.choose("timing.latency", &DISTRIBUTIONS),
            1 => self.choose("timing.latency", &[0.1, 0.5, 1.0]),
            _ => {}
        }
        if self.random.chance(0.3) {
            self.set("timing.regions.names", "['a', 'b', 'c']");
            self.choose("timing.regions.shares", &["[0.5, 0.3, 0.2]", "[0.1, 0.0, 0.9]"]);
            self.set("timing.regions.latency", "[[0, 0.5, 3], [1, 0.01, 0], [0.25, 2, 0]]");
            self.maybe(0.3, "timing.regions.round_trip", &[true]);
            self.maybe(0.3, "faults.partitions", &["[{ from = 2, until = 9, region = 'a' }]"]);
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
        if !self.settings.contains_key("rumor.count") {
            self.maybe(0.2, "rumor.sources", &[2, nodes / 2, nodes]);
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.below(choices.len() as u32) as usize]
    }

    fn set(&mut self, key: &str, value: impl Display) {
        self.settings.insert(key.into(), value.to_string());
    }

    fn set_name(&mut self, key: &str, name: &str) {
        self.set(key, format_args!("{name:?}"));
    }

    fn choose(&mut self, key: &str, values: &[impl Copy + Display]) {
        let value = self.pick(values);
        self.set(key, value);
    }

    fn maybe(&mut self, probability: f64, key: &str, values: &[impl Copy + Display]) {
        if self.random.chance(probability) {
            self.choose(key, values);
        }
    }
}
