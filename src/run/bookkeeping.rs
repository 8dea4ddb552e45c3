//! Turns what an engine leaves behind into a record.

use serde_json::Value;

use super::record::{
    Bits, Delay, FORMAT, PhaseRecord, Record, RumorRecord, RunRecord, StreamRecord, TimeTo,
};
use crate::{
    Error,
    engine::{Outcome, PhaseCosts, Spread, Stop, StreamOutcome},
    model::{Costs, Round, bits_for},
    network::{Stream, TimingMode},
    protocol::{Declaration, Measured},
    scenario::Point,
};

pub(super) fn record(
    point: &Point,
    trial: u64,
    measured: &Measured,
    run: RunRecord,
) -> Result<Record, Error> {
    let Outcome { spreads, fault_counts, .. } = &measured.outcome;
    let Declaration { phases, series, .. } = &*point.protocol.declaration;
    let (first, last) = (&spreads[0], &spreads[spreads.len() - 1]);
    let mode = point.conditions.timing.mode;
    let has_time = mode.has_time();
    // A run with a fixed number of rounds does not report when nodes were informed.
    let spread = point.conditions.rounds.is_none().then_some(first);
    let timed_spread = spread.filter(|_| has_time);
    let mut by_phase = PhaseCosts::default();
    spreads.iter().for_each(|spread| by_phase += &spread.costs);
    let costs = by_phase.total();
    let time_to = |[p50, p90, p99, p999]: [_; 4]| TimeTo { p50, p90, p99, p999 };
    let stream = |(stream, outcome): (Stream, &StreamOutcome)| {
        let [p50, p90, p99, p999, all] = outcome.delays;
        StreamRecord {
            rumors: stream.rumors.into(),
            delivered_share: outcome.delivered_share,
            complete_share: outcome.complete_share,
            copies: costs.copies(),
            delay: Delay { p50, p90, p99, p999, all },
            drain: outcome.drain,
        }
    };

    let phase = |(index, name): (usize, &&str)| {
        let costs = by_phase.0[index];
        Ok(PhaseRecord {
            name: name.to_string(),
            last_round: measured.phase_ends.as_deref().map(|ends| phase_end(ends, index, first)),
            informed: first.informed_in_phase[index].into(),
            calls: costs.calls,
            rumor_messages: costs.rumor_messages,
            pointer_messages: costs.pointer_messages,
            bits: bits(point, costs)?,
        })
    };
    let rumor = |spread: &Spread| {
        Ok(RumorRecord {
            rounds: spread.end.round,
            rounds_to_all: spread.to_all().map(|moment| moment.round),
            last_heard_round: Some(spread.last_heard.round),
            crashed: Some(spread.crashes.into()),
            informed: Some(spread.informed.into()),
            uninformed: spread.uninformed.into(),
            bits: bits(point, spread.costs.total())?,
        })
    };
    Ok(Record {
        format: FORMAT,
        point: point.swept.clone(),
        protocol: point.protocol.name().to_owned(),
        nodes: point.conditions.nodes.into(),
        seed: point.conditions.seed,
        trial,
        stop: [Stop::RoundLimit, Stop::Stalled]
            .into_iter()
            .find(|&stop| spreads.iter().any(|spread| spread.stop == stop))
            .unwrap_or(first.stop),
        rounds: spreads.iter().map(|spread| spread.end.round).sum(),
        rounds_to_all: spread.and_then(Spread::to_all).map(|moment| moment.round),
        time: has_time.then(|| spreads.iter().map(|spread| spread.end.time).sum()),
        time_to_all: timed_spread.and_then(Spread::to_all).map(|moment| moment.time),
        last_heard_round: spread.map(|spread| spread.last_heard.round),
        last_heard_time: timed_spread.map(|spread| spread.last_heard.time),
        rounds_to_goal: (first.stop == Stop::Goal).then_some(first.end.round),
        time_to_goal: (first.stop == Stop::Goal && has_time).then_some(first.end.time),
        time_unit: point.conditions.timing.is_in_ms.then(|| "ms".into()),
        time_to: timed_spread.map(|spread| time_to(spread.time_to)),
        max_lead: (mode != TimingMode::Poisson).then_some(first.max_lead),
        crashed: last.crashes.into(),
        attacked: None,
        uninformed: first.uninformed.into(),
        calls: costs.calls,
        lost_calls: costs.lost_calls,
        restarts: fault_counts.restarts,
        duplicates: fault_counts.duplicates,
        refused_calls: costs.refused_calls,
        barrier_polls: first.barrier_polls,
        messages: Some(costs.messages),
        late_replies: Some(first.late_replies),
        rumor_messages: costs.rumor_messages,
        pointer_messages: costs.pointer_messages,
        bits: bits(point, costs)?,
        informed: first.curve.iter().map(|&(informed, _)| informed.into()).collect(),
        times: has_time.then(|| first.curve.iter().map(|&(_, time)| time).collect()),
        reached_at: timed_spread
            .map(|spread| spread.reached_at.clone())
            .filter(|times| !times.is_empty()),
        series: (!series.is_empty()).then(|| {
            series
                .iter()
                .map(|series| series.name.clone())
                .zip(first.series.iter().cloned())
                .collect()
        }),
        jpp: measured.jpp.clone(),
        metrics: (!measured.metrics.is_empty())
            .then(|| measured.metrics.iter().map(metric).collect()),
        phases: (!phases.is_empty())
            .then(|| phases.iter().enumerate().map(phase).collect::<Result<_, Error>>())
            .transpose()?,
        rumors: (spreads.len() > 1)
            .then(|| spreads.iter().map(rumor).collect::<Result<_, Error>>())
            .transpose()?,
        stream: point.conditions.stream.zip(first.stream.as_deref()).map(stream),
        broken: None,
        run,
    })
}

/// A phase without an end of its own lasts until the first rumor's run ends.
fn phase_end(ends: &[Round], phase: usize, first: &Spread) -> Round {
    let until_the_end = || first.end.round.max(ends.last().copied().unwrap_or(0));
    ends.get(phase).copied().unwrap_or_else(until_the_end)
}

/// A count is written without a decimal point, and a value that is not finite as null.
fn metric((name, value): &(String, f64)) -> (String, Value) {
    let is_whole = *value as i64 as f64 == *value;
    (name.clone(), if is_whole { (*value as i64).into() } else { (*value).into() })
}

fn bits(point: &Point, costs: Costs) -> Result<Bits, Error> {
    let address = u64::from(bits_for(point.conditions.nodes));
    let (channels, pointers) = (costs.calls * address, costs.pointers * (address + 1));
    let (tags, data) = (costs.tag_bits, costs.data_bits);
    let rumor = costs.copies().checked_mul(point.rumor_bits);
    match rumor
        .and_then(|rumor| Some((rumor, rumor.checked_add(channels + pointers + tags + data)?)))
    {
        Some((rumor, total)) => Ok(Bits { channels, pointers, rumor, tags, data, total }),
        None => {
            Err(Error::input("the bits sent are too many to count in 64 bits: lower `rumor.bits`"))
        }
    }
}
