//! Settings that change nothing.
//!
//! If another setting of the user's takes a setting's effect away, that gets a warning. If a mere
//! default does, the user meant a run other than the one that would take place, so it is refused.

use std::collections::HashMap;

use super::{
    Intent,
    defaults::{KIND, PATH},
    point::Point,
    problem::Problem,
    settings::{Setting, Settings},
    sweep::Sweep,
};
use crate::{
    key::Key,
    model::Round,
    network::{TimingMode, Topology},
    protocol::Registry,
    text::one_of,
};

const FRACTION: &str = "timing.stragglers.fraction";
const FACTOR: &str = "timing.stragglers.factor";

const PASSING_FAULTS: &[&str] =
    &["faults.loss", "faults.reply_loss", "faults.duplicate", "faults.churn", "faults.restart"];

/// What a point lacks for a key to affect it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lack {
    /// The keys, or tables of keys, whose defaults cause the lack. A user who has set none of them
    /// is refused. The list is empty if the defaults alone never cause it.
    deciding: &'static [&'static str],
    /// Completes the words "it needs".
    needs: String,
}

/// Why `key` changes nothing at the point, or `None` if it has an effect.
pub(super) fn lack(key: &Key, point: &Point, registry: &Registry) -> Option<Lack> {
    let (protocol, conditions) = (&point.protocol, &point.conditions);
    let (faults, timing, topology) = (&conditions.faults, &conditions.timing, &conditions.topology);
    let (deciding, needs): (&[&str], &str) = match key.name.as_str() {
        name if !key.is_general && !protocol.declaration.reads(name) => {
            let readers = registry.declarations().filter(|protocol| protocol.reads(name));
            (&["protocol"], &format!("`protocol` to be {}", one_of(readers.map(|it| &*it.name))))
        }
        "rounds" if conditions.rounds.is_none() => {
            (&["protocol"], "a protocol that declares `runs_for`; `max_rounds` limits any other")
        }
        "patience" if conditions.rounds.is_some() => {
            (&[], "a protocol that does not declare `runs_for`")
        }
        "topology.degree" if !topology.is_random() => {
            (&[KIND], "a `topology.kind` of gnp, regular, preferential or power-law")
        }
        "topology.exponent" if !matches!(topology, Topology::PowerLaw { .. }) => {
            (&[KIND], "`topology.kind = \"power-law\"`")
        }
        PATH | "topology.format" | "topology.columns" | "topology.header"
            if point.graph.is_none() =>
        {
            (&[KIND], "a file in `topology.path`, and `topology.kind` to be \"file\" or left out")
        }
        "nodes" if point.graph.is_some() => {
            (&[], "another kind of graph, since a graph file sets the number of nodes")
        }
        "faults.crash_until" if faults.crash == 0.0 => {
            (&["faults.crash"], "`faults.crash` above 0")
        }
        "faults.until" if !faults.has_passing() && conditions.min_rounds == 0 => {
            let faults = one_of(PASSING_FAULTS.iter().copied());
            (PASSING_FAULTS, &format!("{faults}; crashes end with `faults.crash_until`"))
        }
        "faults.partitions" if faults.cuts(conditions.nodes).next().is_none() => {
            (&[], "a partition that cuts off some of the nodes, but not all")
        }
        "timing.round_time"
        | "timing.round_time.kind"
        | "timing.latency"
        | "timing.latency.kind"
            if !timing.mode.has_durations() =>
        {
            (&[], "a `timing.mode` of rounds or timers")
        }
        "timing.slack" if !can_drift_apart(point) => (
            &["timing.mode", "timing.round_time", "timing.latency", "timing.stragglers"],
            "`timing.mode = \"steps\"`, or rounds that nodes take at different paces: give them a \
             random `timing.round_time` or `timing.latency`, or `timing.stragglers`",
        ),
        "timing.scheduler" | "timing.burst" if timing.mode != TimingMode::Steps => {
            (&["timing.mode"], "`timing.mode = \"steps\"`")
        }
        "timing.burst" if timing.scheduler.is_adversary() => {
            (&["timing.mode"], "`timing.scheduler = \"random\"`")
        }
        "timing.sample" if timing.slack == Round::MAX => {
            (&[], "a `timing.slack` other than \"unbounded\", at which nobody waits for anyone")
        }
        FRACTION | FACTOR if !timing.has_stragglers() => (
            if key.name == FACTOR { &[FRACTION] } else { &[FACTOR] },
            "a `fraction` above 0, a `factor` other than 1, and a `timing.mode` of rounds or timers",
        ),
        // The protocol may have said itself that the key has no effect here.
        _ => (&[], &protocol.without_effect.iter().find(|(name, _)| *name == key.name)?.1),
    };
    Some(Lack { deciding, needs: needs.into() })
}

/// Whether slack would let some nodes get ahead of others.
fn can_drift_apart(point: &Point) -> bool {
    let timing = &point.conditions.timing;
    // Latency slows only a round with a call.
    let all_always_call = point.protocol.declaration.always_calls
        && matches!(point.conditions.topology, Topology::Complete)
        && !point.conditions.faults.has_spells();
    let keep_one_pace = !timing.periodic
        && timing.regions.is_none()
        && timing.common_work_time().is_some()
        && timing.latency.constant().is_some_and(|time| time == 0.0 || all_always_call);
    !timing.mode.has_time() || timing.mode == TimingMode::Rounds && !keep_one_pace
}

/// Finds the settings that affect no point. It holds what each setting has lacked at the points so
/// far, or `None` once it has affected one.
#[derive(Default)]
pub(super) struct Effects(HashMap<SettingId, Option<Lack>>);

/// A key's name, and whether the setting is swept. All swept values of a key count as one setting.
type SettingId = (String, bool);

fn id_of(setting: &Setting, sweep: &Sweep) -> SettingId {
    let name = &setting.key.name;
    (name.clone(), sweep.base.given(name).is_none_or(|base| base.place != setting.place))
}

impl Effects {
    pub fn note(&mut self, sweep: &Sweep, settings: &Settings, point: &Point) {
        for setting in settings.iter().filter(|setting| !setting.is_default) {
            let (name, is_swept) = id_of(setting, sweep);
            // A stored scenario may spell out the value that the protocol would work out anyway.
            let is_as_default =
                !is_swept && point.protocol.computed_default(&name) == Some(&setting.value);
            let here = lack(&setting.key, point, &settings.keys.registry);
            let here = here.filter(|_| !is_as_default);
            // The mildest counts: an effect, and otherwise a lack without deciding keys.
            let id = (name, is_swept);
            if self.0.get(&id).is_none_or(|so_far| here < *so_far) {
                self.0.insert(id, here);
            }
        }
    }

    /// Adds a warning for each setting without effect, and gives the first that is to be refused.
    pub fn finish(
        mut self,
        sweep: &Sweep,
        intent: Intent,
        warnings: &mut Vec<Problem>,
    ) -> Option<Problem> {
        let (mut refusal, is_whole) = (None, intent != Intent::RunPart);
        let must_matter =
            |setting: &&Setting| setting.is_chosen() && (is_whole || setting.is_override());
        for setting in sweep.settings().filter(must_matter) {
            let problem = Problem::new(format!("`{}` has no effect", setting.key.name));
            let problem = problem.on(&setting.place);
            // The entry is cleared, so that a swept key is reported once for all its values.
            match self.0.insert(id_of(setting, sweep), None) {
                Some(None) => {}
                None => warnings.push(problem.help("`[sweep]` replaces it at every point")),
                Some(Some(Lack { deciding, needs })) => {
                    let problem = problem.help(format!("it needs {needs}"));
                    // A user who names a graph file never means to run on another graph.
                    match setting.key.name == PATH && is_whole
                        || is_idle_by_default(setting, deciding, sweep)
                    {
                        true => _ = refusal.get_or_insert(problem),
                        false => warnings.push(problem),
                    }
                }
            }
        }
        refusal
    }
}

/// Whether a setting lacks its effect only because the user has left the `deciding` keys unset.
fn is_idle_by_default(idle: &Setting, deciding: &[&str], sweep: &Sweep) -> bool {
    // A stored scenario spells out every default, which is no decision against a later `--set`.
    // Naming a protocol always is a decision, since scripts set the same keys for several protocols.
    let is_later = idle.is_override() && idle.key.is_general;
    let is_decision =
        |setting: &&Setting| !is_later || setting.is_override() || setting.is_chosen();
    let is_decided =
        |table: &&str| sweep.settings().filter(is_decision).any(|setting| setting.is_in(table));
    !deciding.is_empty() && !deciding.iter().any(is_decided)
}
