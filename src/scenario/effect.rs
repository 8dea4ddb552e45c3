//! Warnings about settings that change nothing.

use std::collections::BTreeSet;

use super::{
    point::{BuiltIn, Point},
    problem::Problem,
    settings::{Setting, Settings},
    sweep::Sweep,
};
use crate::network::{timing::Mode, topology::Topology};

/// What a point must have for a key to affect it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Needs {
    Nothing,
    Jpp,
    JppWithSilence,
    Counter,
    MedianCounter,
    Mongering,
    RandomGraph,
    PowerLaw,
    GraphFile,
    NoGraphFile,
    Crashes,
    CutOffNodes,
    VirtualTime,
    UnevenPace,
    Stragglers,
}

impl Needs {
    fn is_met(self, point: &Point) -> bool {
        let conditions = &point.conditions;
        let (faults, timing, topology) =
            (&conditions.faults, &conditions.timing, &conditions.topology);
        let schedule = point.protocol.jpp().map(|jpp| jpp.schedule);
        match self {
            Self::Nothing => true,
            Self::Jpp => schedule.is_some(),
            Self::JppWithSilence => schedule.is_some_and(|schedule| {
                let has_faults =
                    faults.crash > 0.0 || faults.loss > 0.0 || !faults.partitions.is_empty();
                has_faults || timing.slack > 0 || schedule.estimate_spread > 1.0
            }),
            Self::Counter => {
                Self::MedianCounter.is_met(point)
                    || schedule.is_some_and(|schedule| schedule.padding.is_none())
            }
            Self::MedianCounter => matches!(point.protocol, BuiltIn::MedianCounter(_)),
            Self::Mongering => matches!(point.protocol, BuiltIn::Mongering(_)),
            Self::RandomGraph => {
                Self::PowerLaw.is_met(point)
                    || matches!(
                        topology,
                        Topology::Gnp { .. }
                            | Topology::Regular { .. }
                            | Topology::Preferential { .. }
                    )
            }
            Self::PowerLaw => matches!(topology, Topology::PowerLaw { .. }),
            Self::GraphFile => matches!(topology, Topology::File(_)),
            Self::NoGraphFile => !Self::GraphFile.is_met(point),
            Self::Crashes => faults.crash > 0.0,
            Self::CutOffNodes => faults.partitions.iter().any(|cut| cut.size(conditions.nodes) > 0),
            Self::VirtualTime => timing.mode == Mode::Rounds,
            Self::UnevenPace => {
                timing.mode == Mode::Live || timing.mode == Mode::Rounds && !keeps_one_pace(point)
            }
            Self::Stragglers => {
                timing.mode == Mode::Rounds
                    && timing.stragglers.fraction > 0.0
                    && timing.stragglers.factor != 1.0
            }
        }
    }

    fn explanation(self) -> &'static str {
        match self {
            Self::Nothing => "it is replaced at every point",
            Self::Jpp => "it needs `protocol = \"jpp\"`",
            Self::JppWithSilence => {
                "it needs `protocol = \"jpp\"` and a cause of silence: a fault, slack or inexact n"
            }
            Self::Counter => "it needs `protocol = \"median-counter\"`, or \"jpp\" without padding",
            Self::MedianCounter => {
                "it needs `protocol = \"median-counter\"`; JPP has `jpp.counter_rounds`"
            }
            Self::Mongering => "it needs `protocol = \"mongering\"`",
            Self::RandomGraph => {
                "it needs a `topology.kind` of gnp, regular, preferential or power-law"
            }
            Self::PowerLaw => "it needs `topology.kind = \"power-law\"`",
            Self::GraphFile => "it needs `topology.kind = \"file\"`",
            Self::NoGraphFile => "the graph file sets the number of nodes",
            Self::Crashes => "it needs `faults.crash` above 0",
            Self::CutOffNodes => "each `fraction` of the nodes rounds to none",
            Self::VirtualTime => "it needs `timing.mode = \"rounds\"`",
            Self::UnevenPace => {
                "slack changes nothing in Poisson mode, or while all nodes keep the same pace: \
                 give them a random `timing.round_time` or `timing.latency`, or `timing.stragglers`"
            }
            Self::Stragglers => {
                "stragglers need a `fraction` above 0, a `factor` other than 1, and `timing.mode = \"rounds\"`"
            }
        }
    }
}

/// Whether every node's every round takes equally long. Latency slows only a round with a call.
fn keeps_one_pace(point: &Point) -> bool {
    let timing = &point.conditions.timing;
    let all_always_call = point.protocol_name == "push-pull"
        && matches!(point.conditions.topology, Topology::Complete);
    timing.common_work_time().is_some()
        && timing.latency.constant().is_some_and(|time| time == 0.0 || all_always_call)
}

/// The settings that have affected some point, each known by its key and whether it is swept.
#[derive(Default)]
pub(super) struct Effects(BTreeSet<(&'static str, bool)>);

impl Effects {
    fn identity(sweep: &Sweep, setting: &Setting) -> (&'static str, bool) {
        let in_base =
            sweep.base.given(setting.key.name).is_some_and(|base| base.place == setting.place);
        (setting.key.name, !in_base)
    }

    pub fn note(&mut self, sweep: &Sweep, settings: &Settings, point: &Point) {
        let effective = settings.iter().filter(|setting| setting.key.needs.is_met(point));
        self.0.extend(effective.map(|setting| Self::identity(sweep, setting)));
    }

    pub fn warnings(mut self, sweep: &Sweep) -> Vec<Problem> {
        let chosen = |setting: &&Setting| {
            !setting.value.is_null() && setting.key.default() != Some(&setting.value)
        };
        let idle = sweep
            .settings()
            .filter(chosen)
            .filter(|setting| self.0.insert(Self::identity(sweep, setting)));
        idle.map(|setting| {
            let name = setting.key.name;
            let is_replaced = !Self::identity(sweep, setting).1 && sweep.always_sets(name);
            let why = if is_replaced {
                "`[sweep]` replaces it at every point"
            } else {
                setting.key.needs.explanation()
            };
            Problem::new(format!("`{name}` has no effect")).on(&setting.place).help(why)
        })
        .collect()
    }
}
