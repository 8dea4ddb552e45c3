//! Draws random cases from all that a scenario can say.
//!
//! Each key has its own values for this. Here is only which keys go together, and the values that
//! depend on other keys.

use std::{fmt::Display, sync::Arc};

use indexmap::IndexMap;
use serde_json::Value;

use super::{Case, Header, LoadedCase};
use crate::{
    Error, TimingMode,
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
const REDRAWS: u64 = 100;

/// What cases are drawn from.
pub(crate) struct Drawing {
    pub keys: Arc<KeyTable>,
    pub seed: u64,
    /// The name of the only protocol to draw.
    pub only: Option<String>,
}

impl Drawing {
    /// The case at `index`. Only its threads depend on `cores`.
    pub fn case(&self, index: u64, cores: usize) -> Result<LoadedCase, Error> {
        let random = &mut Seeds::new(self.seed, index, Purpose::Stress).rng();
        let (keys, protocol) = (&self.keys, self.protocol(random));
        LoadedCase::first_accepted(REDRAWS, |_| {
            Draft { keys, protocol, random, settings: IndexMap::new() }.complete(cores).load()
        })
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

/// Each adversary that the protocol can take is drawn for a quarter of its runs in steps mode.
/// `None` stands for random order.
pub(super) fn draw_adversary(protocol: &Declaration, random: &mut Random) -> Option<&'static str> {
    let quarter = (4.0 * random.unit()) as usize;
    protocol.schedulers().filter(|&name| name != "random").nth(quarter)
}

struct Draft<'a> {
    keys: &'a Arc<KeyTable>,
    protocol: &'a Declaration,
    random: &'a mut Random,
    settings: IndexMap<String, String>,
}

impl<'a> Draft<'a> {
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
        let rounds = self.value("max_rounds").as_u64().unwrap_or_default() as u32;
        self.set("max_rounds", rounds.min((WORK / nodes).max(70)));
        if self.protocol.has_fixed_length {
            self.draw("rounds");
        } else {
            self.maybe(0.2, "patience");
        }
        self.protocol_keys();
        self.faults();
        // Only the plain barrier delivers its mail in windows.
        let is_strict = is_large && self.supports(TimingMode::Rounds) || self.timing();
        self.calls(is_strict, is_large);
        if self.protocol.streams && self.random.chance(0.8) {
            self.choose("rumor.count", if is_large { &[2] } else { &[2, 5, 12, 70] });
            self.draw("rumor.every");
        }
        self.rumor(nodes, is_strict && !is_large);
        let header = Header::new(threads, self.random.below(u32::MAX).into());
        Case { keys: Arc::clone(self.keys), header, settings: self.settings }
    }

    /// Gives the number of nodes, which is about as many as are asked for.
    fn graph(&mut self, mut nodes: u32) -> u32 {
        let kind =
            if self.random.chance(0.5) { None } else { self.value("topology.kind").as_str() };
        let kind = kind.unwrap_or("complete");
        if kind == "hypercube" {
            nodes = 1 << nodes.ilog2();
        }
        self.set("nodes", nodes);
        self.set_name("topology.kind", kind);
        match kind {
            "gnp" | "power-law" => self.draw("topology.degree"),
            "regular" => self.choose("topology.degree", &[0, 1, 2, 3, 6, (nodes - 1).min(600)]),
            "preferential" => self.choose("topology.degree", &[2, 4]),
            _ => {}
        }
        if kind == "power-law" {
            self.draw("topology.exponent");
        }
        self.maybe(0.4, "partner");
        nodes
    }

    fn protocol_keys(&mut self) {
        for key in self.protocol.keys_read().filter_map(|name| self.keys.find(name)) {
            let is_excluded =
                key.excludes.as_ref().is_some_and(|other| self.settings.contains_key(other));
            if !key.stress.is_empty() && !is_excluded && self.random.chance(0.4) {
                self.draw(&key.name);
            }
        }
    }

    fn supports(&self, mode: TimingMode) -> bool {
        self.protocol.modes.contains(&mode)
    }

    fn faults(&mut self) {
        if self.random.chance(0.45) {
            self.draw("faults.crash");
            self.maybe(0.7, "faults.crash_until");
        }
        if self.random.chance(0.15) {
            self.draw("faults.attack.target");
            self.draw("faults.attack.share");
            self.draw("faults.attack.round");
        }
        self.maybe(0.35, "faults.loss");
        self.maybe(0.2, "faults.reply_loss");
        for keys in [
            ["faults.churn.up", "faults.churn.down"],
            ["faults.restart.up", "faults.restart.down"],
            ["faults.duplicate.chance", "faults.duplicate.within"],
        ] {
            if self.random.chance(0.2) {
                keys.into_iter().for_each(|key| self.draw(key));
            }
        }
        self.maybe(0.3, "faults.until");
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
        let slack = self.value("timing.slack");
        match self.random.below(13) {
            0 | 1 => {
                self.maybe_of(0.2, "timing.round_time", &["0.1", "'3ms'"]);
                return true;
            }
            2..=4 => self.steps(),
            7.. if self.supports(TimingMode::Live) => self.set_name("timing.mode", "live"),
            5 if self.random.chance(0.3) => self.durations_with_units(),
            _ => {
                self.durations();
                self.maybe(0.4, "timing.periodic");
            }
        }
        self.set("timing.slack", inline(slack));
        self.maybe(0.3, "timing.sample");
        *slack == 0
            && !["timing.mode", "timing.sample"].iter().any(|&key| self.settings.contains_key(key))
    }

    fn steps(&mut self) {
        self.set_name("timing.mode", "steps");
        if let Some(adversary) = draw_adversary(self.protocol, self.random) {
            self.set_name("timing.scheduler", adversary);
        } else {
            self.maybe(0.7, "timing.burst");
        }
    }

    fn timers(&mut self) {
        self.set_name("timing.mode", "timers");
        if self.random.chance(0.85) {
            return self.durations();
        }
        self.durations_with_units();
        self.set("faults.partitions", "[{ from = '1.5ms', until = '9ms', fraction = 0.5 }]");
    }

    /// A case is drawn anew if another of its times, such as `rumor.every`, then has no unit.
    fn durations_with_units(&mut self) {
        self.set_name("timing.round_time", "1ms");
        self.maybe_of(0.7, "timing.latency", &["'300us'", "'2ms'"]);
    }

    fn calls(&mut self, is_strict: bool, is_large: bool) {
        if self.protocol.hears_several_replies || self.protocol.plans_calls {
            if is_large { self.maybe_of(0.4, "fanout", &[2]) } else { self.maybe(0.4, "fanout") }
        }
        if is_strict {
            self.maybe(0.3, "max_callers");
        }
    }

    fn durations(&mut self) {
        // Constants make events fall on the same instant.
        self.maybe(0.6, "timing.round_time");
        match self.random.below(3) {
            0 => self.draw("timing.latency"),
            1 => self.choose("timing.latency", &[0.1, 0.5, 1.0]),
            _ => {}
        }
        if self.random.chance(0.3) {
            self.draw("timing.regions.names");
            self.draw("timing.regions.shares");
            self.draw("timing.regions.latency");
            self.maybe(0.3, "timing.regions.round_trip");
            self.maybe_of(0.3, "faults.partitions", &["[{ from = 2, until = 9, region = 'a' }]"]);
        }
        if self.random.chance(0.5) {
            self.draw("timing.stragglers.fraction");
            self.draw("timing.stragglers.factor");
        }
    }

    fn rumor(&mut self, nodes: u32, is_strict: bool) {
        let node = self.random.below(nodes).to_string();
        self.maybe_of(0.5, "rumor.source", &["'random'", &node]);
        self.maybe(0.2, "rumor.bits");
        if is_strict {
            self.maybe(0.4, "rumor.count");
        }
        if !self.settings.contains_key("rumor.count") {
            self.maybe_of(0.2, "rumor.sources", &[2, nodes / 2, nodes]);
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

    /// One of the key's own values.
    fn value(&mut self, key: &str) -> &'a Value {
        let values = &self.keys.find(key).expect("only known keys are drawn").stress;
        &values[self.random.below(values.len() as u32) as usize]
    }

    fn draw(&mut self, key: &str) {
        let value = self.value(key);
        self.set(key, inline(value));
    }

    fn maybe(&mut self, probability: f64, key: &str) {
        if self.random.chance(probability) {
            self.draw(key);
        }
    }

    fn maybe_of(&mut self, probability: f64, key: &str, values: &[impl Copy + Display]) {
        if self.random.chance(probability) {
            self.choose(key, values);
        }
    }
}
