//! The figures of a trial that take some working out from its record.

use super::Mean;
use crate::{Record, RumorRecord};

pub(super) fn per_node(record: &Record, total: u64) -> f64 {
    total as f64 / record.nodes as f64
}

/// The bytes per node and second over the whole run, if its times have a unit.
pub(super) fn bytes_per_second(record: &Record) -> Option<f64> {
    let seconds = record.time.filter(|&time| time > 0.0 && record.time_unit.is_some())? / 1000.0;
    Some(per_node(record, record.bits.total) / 8.0 / seconds).filter(|rate| rate.is_finite())
}

/// The round in which the last node heard, if at most 1% of the surviving nodes never did.
pub(super) fn rounds_to_last(record: &Record) -> Option<f64> {
    let reached = record.informed.last()?;
    let last = record
        .rounds_to_all
        .unwrap_or(record.informed.partition_point(|informed| informed < reached) as u64);
    (100 * record.uninformed <= survivors(record)?).then_some(last as f64)
}

/// Whether the counts show that no node crashed after it heard the first rumor, or after that
/// rumor's run. If so, the fields that an older record lacks follow from those that it has.
fn has_only_early_crashes(record: &Record) -> bool {
    let others = record.uninformed.saturating_add(record.crashed);
    record.informed.last().copied() == record.nodes.checked_sub(others)
}

/// The nodes that were up when the first rumor's run ended.
pub(super) fn survivors(record: &Record) -> Option<u64> {
    let crashed = match record.rumors.iter().flatten().next() {
        Some(first) => first.crashed.or(has_only_early_crashes(record).then_some(record.crashed))?,
        None => record.crashed,
    };
    record.nodes.checked_sub(crashed).filter(|&survivors| survivors > 0)
}

pub(super) fn last_heard_round(record: &Record) -> Option<u64> {
    record.last_heard_round.or(record.rounds_to_all).or_else(|| {
        let reached = record.informed.last().filter(|_| has_only_early_crashes(record))?;
        Some(record.informed.partition_point(|informed| informed < reached) as u64)
    })
}

pub(super) fn missed_share(record: &Record) -> Option<f64> {
    let share = || Some(record.uninformed as f64 / survivors(record)? as f64);
    if record.uninformed == 0 { Some(0.0) } else { share() }
}

pub(super) fn further_missed_share(record: &Record, rumor: &RumorRecord) -> Option<f64> {
    let crashed = rumor.crashed.or(has_only_early_crashes(record).then_some(record.crashed));
    let share =
        || Some(rumor.uninformed as f64 / record.nodes.checked_sub(crashed?)?.max(1) as f64);
    if rumor.uninformed == 0 { Some(0.0) } else { share() }
}

/// The share of all rumors' messages that informed nobody.
pub(super) fn waste_share(record: &Record) -> Option<f64> {
    let sources = *record.informed.first()?;
    let told = |informed: u64| informed.saturating_sub(sources) as f64;
    let useful = match &record.rumors {
        Some(rumors) => rumors.iter().map(|rumor| rumor.informed.map(told)).sum::<Option<_>>()?,
        None => told(*record.informed.last().filter(|_| record.stream.is_none())?),
    };
    (record.rumor_messages > 0).then(|| 1.0 - useful / record.rumor_messages as f64)
}

/// The first rumor's messages for each node that it newly informed, minus 1.
pub(super) fn redundancy(record: &Record) -> Option<f64> {
    let informed = record
        .informed
        .last()?
        .checked_sub(*record.informed.first()?)
        .filter(|&informed| informed > 0 && record.stream.is_none())?;
    let first_bits = record.rumors.iter().flatten().next().map_or(record.bits, |first| first.bits);
    let messages =
        first_bits.rumor.checked_div(record.bits.rumor.checked_div(record.rumor_messages)?)?;
    Some(messages as f64 / informed as f64 - 1.0)
}

pub(super) fn rumors(record: &Record) -> Option<f64> {
    record.rumors.as_ref().map(|rumors| rumors.len() as f64)
}

/// The mean over the rumors after the first. They share an overlay and their faults, so together
/// they are one observation.
pub(super) fn further(record: &Record, value: impl Fn(&RumorRecord) -> Option<f64>) -> Option<f64> {
    let values = record.rumors.as_ref()?.iter().skip(1).map(value);
    values.collect::<Option<Mean>>()?.value()
}

pub(super) fn further_rounds_to_all(record: &Record) -> Option<f64> {
    let rounds = record.rumors.as_ref()?.iter().skip(1).filter_map(|rumor| rumor.rounds_to_all);
    rounds.map(|rounds| rounds as f64).collect::<Mean>().value()
}

/// The mean rounds to inform all, over all rumors. It is `None` if the first rumor missed a node,
/// since leaving that rumor out would make the set-up look free.
pub(super) fn amortised_rounds_to_all(record: &Record) -> Option<f64> {
    let (rumors, first) = (rumors(record)?, record.rounds_to_all? as f64);
    Some((first + (rumors - 1.0) * further_rounds_to_all(record)?) / rumors)
}
