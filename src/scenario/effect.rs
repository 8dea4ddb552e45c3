//! Settings that change nothing.
//!
//! If another setting of the user's takes a setting's effect away, that gets a warning. If a mere
//! default does, the user meant a run other than the one that would take place, so it is refused.

use std::collections::{HashMap, HashSet};

use super::{
    defaults::{KIND, PATH},
    point::Point,
    problem::Problem,
    settings::{Setting, Settings},
    sweep::Sweep,
};
use crate::{
    key::{Key, Needs},
    model::Round,
    network::{timing::TimingMode, topology::Topology},
    protocol::Registry,
    text::one_of,
};

fn has_effect(key: &Key, point: &Point) -> bool {
    let conditions = &point.conditions;
    let (faults, timing, topology) = (&conditions.faults, &conditions.timing, &conditions.topology);
    match key.needs {
        Needs::Nothing => true,
        Needs::Protocol => point.protocol.declaration.reads(&key.name),
        Needs::FixedLength => conditions.rounds.is_some(),
        Needs::NoFixedLength => conditions.rounds.is_none(),
        Needs::RandomGraph => {
            matches!(
                topology,
                Topology::PowerLaw { .. }
                    | Topology::Gnp { .. }
                    | Topology::Regular { .. }
                    | Topology::Preferential { .. }
            )
        }
        Needs::PowerLaw => matches!(topology, Topology::PowerLaw { .. }),
        Needs::GraphFile => point.graph.is_some(),
        Needs::NoGraphFile => point.graph.is_none(),
        Needs::Crashes => faults.crash > 0.0,
        Needs::PassingFaults => faults.has_passing() || conditions.min_rounds > 0,
        Needs::CutOffNodes => faults.cuts(conditions.nodes).next().is_some(),
        Needs::VirtualTime => timing.mode.has_durations(),
        Needs::UnevenPace => {
            !timing.mode.has_time() || timing.mode == TimingMode::Rounds && !keeps_one_pace(point)
        }
        Needs::StepsMode => timing.mode == TimingMode::Steps,
        Needs::RandomScheduler => {
            timing.mode == TimingMode::Steps && !timing.scheduler.is_adversary()
        }
        Needs::BoundedSlack => timing.slack < Round::MAX,
        Needs::Stragglers => {
            timing.mode.has_durations()
                && timing.stragglers.fraction > 0.0
                && timing.stragglers.factor != 1.0
        }
    }
}

fn explanation(key: &Key, registry: &Registry) -> String {
    match key.needs {
            Needs::Nothing => "it is replaced at every point",
            Needs::Protocol => {
                let readers = registry.declarations().filter(|protocol| protocol.reads(&key.name));
                let names = one_of(readers.map(|reader| &*reader.name));
                return format!("it needs `protocol` to be {names}");
            }
            Needs::FixedLength => {
                "it needs a protocol that declares `runs_for`; `max_rounds` limits the rounds of any other"
            }
            Needs::NoFixedLength => "a protocol that declares `runs_for` runs for all its `rounds`",
            Needs::RandomGraph => {
                "it needs a `topology.kind` of gnp, regular, preferential or power-law"
            }
            Needs::PowerLaw => "it needs `topology.kind = \"power-law\"`",
            Needs::GraphFile if key.name == PATH => "it needs `topology.kind` to be \"file\", or left out",
            Needs::GraphFile => "it needs a graph file in `topology.path`",
            Needs::NoGraphFile => "the graph file sets the number of nodes",
            Needs::Crashes => "it needs `faults.crash` above 0",
            Needs::PassingFaults => {
                "it ends `loss`, `reply_loss`, `duplicate`, `churn` and `restart`; crashes end with `faults.crash_until`"
            }
            Needs::CutOffNodes => "each partition cuts off none of the nodes, or all",
            Needs::VirtualTime => "it needs a `timing.mode` of rounds or timers",
            Needs::UnevenPace => {
                "slack changes nothing in Poisson mode, or while all nodes keep the same pace: \
                 give them a random `timing.round_time` or `timing.latency`, or `timing.stragglers`, \
                 or set `timing.mode = \"steps\"`"
            }
            Needs::StepsMode => "it needs `timing.mode = \"steps\"`",
            Needs::RandomScheduler => "it needs `timing.mode = \"steps\"` and `timing.scheduler = \"random\"`",
            Needs::BoundedSlack => "nobody waits for anyone at a `timing.slack` of \"unbounded\"",
            Needs::Stragglers => {
                "stragglers need a `fraction` above 0, a `factor` other than 1, and a `timing.mode` of rounds or timers"
            }
        }.into()
}

/// The keys, or tables of keys, by which a user decides whether `key` has an effect.
fn deciding_keys(key: &Key) -> &'static [&'static str] {
    match key.needs {
        Needs::Protocol | Needs::FixedLength => &["protocol"],
        Needs::RandomGraph | Needs::PowerLaw | Needs::GraphFile => &[KIND],
        Needs::Crashes => &["faults.crash"],
        Needs::PassingFaults => &[
            "faults.loss",
            "faults.reply_loss",
            "faults.duplicate",
            "faults.churn",
            "faults.restart",
        ],
        Needs::UnevenPace => {
            &["timing.mode", "timing.round_time", "timing.latency", "timing.stragglers"]
        }
        Needs::StepsMode | Needs::RandomScheduler => &["timing.mode"],
        Needs::Stragglers if key.name.ends_with("factor") => &["timing.stragglers.fraction"],
        Needs::Stragglers => &["timing.stragglers.factor"],
        // With the other keys at their defaults, these have an effect.
        Needs::Nothing
        | Needs::NoFixedLength
        | Needs::NoGraphFile
        | Needs::CutOffNodes
        | Needs::VirtualTime
        | Needs::BoundedSlack => &[],
    }
}

/// Whether a setting lacks its effect only because the user has left other keys at their defaults.
fn is_idle_by_default(idle: &Setting, sweep: &Sweep) -> bool {
    // A stored scenario spells out every default, and that is no decision against a later `--set`.
    // Naming a protocol always is one, since scripts set the same keys for each of several.
    let is_later = idle.place.source.is_override && idle.key.needs != Needs::Protocol;
    let is_decision =
        |setting: &&Setting| !is_later || setting.place.source.is_override || setting.is_chosen();
    let is_decided =
        |table: &&str| sweep.settings().filter(is_decision).any(|setting| setting.is_in(table));
    let deciding = deciding_keys(&idle.key);
    // A user who names a graph file never means to run on another graph.
    idle.key.name == PATH && !sweep.is_partial
        || !deciding.is_empty() && !deciding.iter().any(is_decided)
}

/// Whether every node's every round takes equally long. Latency slows only a round with a call.
fn keeps_one_pace(point: &Point) -> bool {
    let timing = &point.conditions.timing;
    let all_always_call = point.protocol.declaration.always_calls
        && matches!(point.conditions.topology, Topology::Complete)
        && !point.conditions.faults.has_spells();
    !timing.periodic
        && timing.regions.is_none()
        && timing.common_work_time().is_some()
        && timing.latency.constant().is_some_and(|time| time == 0.0 || all_always_call)
}

/// Whether the setting changes anything at the point.
pub(super) fn affects(setting: &Setting, point: &Point) -> bool {
    has_effect(&setting.key, point)
        && point.protocol.without_effect.iter().all(|(name, _)| *name != setting.key.name)
}

/// Finds the settings that affect no point.
#[derive(Default)]
pub(super) struct Effects {
    /// The settings that have affected some point, each known by its key and whether it is swept.
    effective: HashSet<(String, bool)>,
    /// The keys that a protocol has declared to be without effect, each with what it would need.
    needs: HashMap<String, String>,
}

fn identity(sweep: &Sweep, setting: &Setting) -> (String, bool) {
    let name = &setting.key.name;
    let in_base = sweep.base.given(name).is_some_and(|base| base.place == setting.place);
    (name.clone(), !in_base)
}

impl Effects {
    pub fn note(&mut self, sweep: &Sweep, settings: &Settings, point: &Point) {
        let own = settings.iter().filter(|setting| !setting.is_default);
        for setting in own.filter(|setting| has_effect(&setting.key, point)) {
            let (name, identity) = (&setting.key.name, identity(sweep, setting));
            let is_as_default =
                !identity.1 && point.protocol.computed_default(name) == Some(&setting.value);
            match point
                .protocol
                .without_effect
                .iter()
                .find(|(key, _)| key == name && !is_as_default)
            {
                Some((_, needs)) => _ = self.needs.insert(name.clone(), needs.clone()),
                None => _ = self.effective.insert(identity),
            }
        }
    }

    /// Adds a warning for each setting without effect, and gives the first that is to be refused.
    pub fn finish(self, sweep: &Sweep, warnings: &mut Vec<Problem>) -> Option<Problem> {
        let (Self { mut effective, needs }, mut refusal) = (self, None);
        let idle = sweep
            .settings()
            .filter(|setting| !sweep.is_partial || setting.place.source.is_override)
            .filter(|setting| setting.is_chosen() && effective.insert(identity(sweep, setting)));
        for setting in idle {
            let name = &setting.key.name;
            let problem = Problem::new(format!("`{name}` has no effect")).on(&setting.place);
            if !identity(sweep, setting).1 && sweep.always_sets(name) {
                warnings.push(problem.help("`[sweep]` replaces it at every point"));
            } else if let Some(needs) = needs.get(name) {
                warnings.push(problem.help(format!("it needs {needs}")));
            } else {
                let problem = problem.help(explanation(&setting.key, &sweep.base.keys.registry));
                match is_idle_by_default(setting, sweep) {
                    true => _ = refusal.get_or_insert(problem),
                    false => warnings.push(problem),
                }
            }
        }
        refusal
    }
}
