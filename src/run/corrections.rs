//! The faults of earlier versions that have since been corrected, and the results that they touch.
//!
//! A stored trial that a correction touches is *outdated*. It opens and reports with a warning, a
//! replay gives its stored record, and no trial that was made with the correction may join it.

use serde::{Deserialize, Serialize};

use super::Record;
use crate::{
    Stop,
    network::{TimingMode, Topology},
    protocol::PushSum,
    scenario::Point,
    text::plain,
};

/// Which corrections a program had. Result folders and recordings store the revision that made
/// their trials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Revision(pub u32);

/// What is, or may be, wrong with a trial of a program that lacks a correction.
type Fault = fn(&Point, &Record) -> Option<String>;

/// Each fault, with the first revision that does not have it.
const CORRECTIONS: [(Fault, Revision); 8] = [
    (early_verdict, Revision(3)),
    (stale_answers, Revision(4)),
    (uncounted_sources, Revision(4)),
    (misread_graph, Revision::STORES_GRAPHS),
    (halves_for_nobody, Revision(5)),
    (no_round_before_first_tick, Revision(5)),
    (late_by_rounding, Revision(5)),
    (end_before_all_began, Revision(5)),
];

/// Why a stored trial is outdated.
#[derive(Clone, Debug)]
pub(crate) struct Outdated {
    pub cause: String,
    pub corrected_in: Revision,
}

impl Revision {
    pub const CURRENT: Self = CORRECTIONS[CORRECTIONS.len() - 1].1;

    /// The first revision that stores a graph as it was parsed.
    pub const STORES_GRAPHS: Self = Self(5);

    /// Why a trial that this revision made is outdated, if it is.
    pub fn outdated(self, point: &Point, record: &Record) -> Option<Outdated> {
        let mut lacking = CORRECTIONS.iter().filter(|&&(_, corrected_in)| self < corrected_in);
        lacking.find_map(|&(fault, corrected_in)| {
            Some(Outdated { cause: fault(point, record)?, corrected_in })
        })
    }
}

fn misread_graph(point: &Point, _: &Record) -> Option<String> {
    let Topology::Unknown(graph) = &point.conditions.topology else { return None };
    graph.may_be_misread.then(|| plain(&graph.cause))
}

fn early_verdict(point: &Point, record: &Record) -> Option<String> {
    // A record gives `stop` only for the whole trial, so any later rumor that missed a node counts.
    let further_missed = record.rumors.iter().flatten().any(|rumor| rumor.uninformed > 0);
    let was_unreachable =
        record.stop == Stop::Unreachable || record.stop != Stop::Finished && further_missed;
    let could_go_on = record.pointer_messages > 0 && point.conditions.crashes_can_split_graph();
    (was_unreachable && could_go_on).then(|| {
        format!(
            "an earlier version ended trials of {} as `unreachable` though a stored address might \
             have led past a crashed node, so they may have missed too many nodes",
            plain(&record.protocol)
        )
    })
}

fn stale_answers(point: &Point, record: &Record) -> Option<String> {
    let is_on_clocks = point.conditions.timing.mode == TimingMode::Poisson;
    (is_on_clocks && point.protocol.declaration.goal.is_some()).then(|| {
        format!(
            "on Poisson clocks, an earlier version let nodes of {} answer and be measured as they \
             stood at their last tick, so their times to the goal may be too long",
            plain(&record.protocol)
        )
    })
}

fn uncounted_sources(point: &Point, record: &Record) -> Option<String> {
    (record.jpp.is_some() && point.conditions.sources > 1).then(|| {
        "an earlier version counted only one of several sources among the nodes that JPP had \
         informed after seeding and after its overlay phase"
            .into()
    })
}

fn halves_for_nobody(point: &Point, record: &Record) -> Option<String> {
    let may_isolate = match &point.conditions.topology {
        Topology::File(file) => file.components > 1,
        topology => matches!(topology, Topology::Gnp { .. } | Topology::PowerLaw { .. }),
    };
    let is_rounded = point.protocol.rules().is_some_and(PushSum::rounds_lost_halves);
    (may_isolate && is_rounded && record.stop != Stop::Goal).then(|| {
        "an earlier version let a node of push-sum without neighbours lose its halves, which \
         changed the last digits of its estimate"
            .into()
    })
}

/// Name-Dropper acts on a push at once and ignores replies, so neither of the next two faults touched it.
fn is_name_dropper(point: &Point) -> bool {
    point.protocol.declaration.is_built_in && point.protocol.name() == "name-dropper"
}

fn no_round_before_first_tick(point: &Point, record: &Record) -> Option<String> {
    let is_on_clocks = point.conditions.timing.mode == TimingMode::Poisson;
    (is_on_clocks && point.protocol.declaration.goal.is_some() && !is_name_dropper(point)).then(|| {
        format!(
            "on Poisson clocks, an earlier version let nodes of {} ignore what they heard before \
             their first tick, so their series may lag and their times may be too long",
            plain(&record.protocol)
        )
    })
}

fn late_by_rounding(point: &Point, record: &Record) -> Option<String> {
    let (timing, protocol) = (&point.conditions.timing, &point.protocol.declaration);
    let (latency, round) = (timing.latency.constant()?, timing.round_time.constant()?);
    let one_region = [vec![0.0]];
    let table = timing.regions.as_ref().map_or(&one_region[..], |regions| &regions.map.latency);
    let there_and_back =
        |(from, to): (usize, usize)| (latency + table[from][to]) + (latency + table[to][from]);
    let pairs = (0..table.len()).flat_map(|from| (0..=from).map(move |to| (from, to)));
    // Records count only the late replies that carry something, and an empty one can matter too.
    let may_matter = record.late_replies > Some(0)
        || !protocol.is_built_in
        || protocol.goal.is_some() && !is_name_dropper(point);
    let lengths = [round, round * timing.stragglers.factor];
    let is_tie = || pairs.map(there_and_back).any(|time| lengths.contains(&time));
    (timing.mode == TimingMode::Timers && may_matter && is_tie()).then(|| {
        "on timers, an earlier version let rounding make some of the replies late that are back \
         at the very moment of the next tick"
            .into()
    })
}

fn end_before_all_began(point: &Point, record: &Record) -> Option<String> {
    let could_race = point.is_live() && point.conditions.timing.sample.is_some();
    let has_died = matches!(record.stop, Stop::Finished | Stop::Unreachable);
    // A node that starts round r is r − 1 ahead of a node that has not begun. The lead can be one
    // less if the only node to reach the last round crashed there.
    let is_far_ahead = record.max_lead.is_none_or(|lead| lead.saturating_add(2) >= record.rounds);
    // A node plans before it reads any mail, so a node that was told the rumor had begun.
    let were_all_told =
        point.conditions.sources == 1 && record.uninformed == 0 && record.crashed == 0;
    (could_race && has_died && is_far_ahead && !were_all_told).then(|| {
        "an earlier version could end a live trial with `timing.sample` before all nodes had \
         begun, so some of these may have ended too early"
            .into()
    })
}
