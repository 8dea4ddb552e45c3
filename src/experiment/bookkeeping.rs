//! Turns what an engine leaves behind into a record.

use super::record::{Bits, FORMAT, JppRecord, PhaseRecord, Record, RumorRecord, RunRecord};
use crate::{
    Error,
    engine::{Ledger, Outcome, Spread, Stop},
    model::{Costs, Protocol, bits_for},
    network::timing::Mode,
    protocol::jpp::Jpp,
    scenario::Point,
};

pub(super) fn record<P: Protocol>(
    point: &Point,
    trial: u64,
    outcome: &Outcome<P>,
    run: RunRecord,
) -> Result<Record, Error> {
    let spreads = &outcome.spreads;
    let (first, last) = (&spreads[0], &spreads[spreads.len() - 1]);
    let mode = point.conditions.timing.mode;
    let has_time = mode != Mode::Live;
    let mut ledger = Ledger::default();
    spreads.iter().for_each(|spread| ledger += &spread.ledger);
    let costs = ledger.total();

    let phase = |(index, name): (usize, &&str)| {
        let costs = ledger.0[index];
        Ok(PhaseRecord {
            name: name.to_string(),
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
            rounds_to_all: spread.to_all.map(|moment| moment.round),
            uninformed: spread.uninformed.into(),
            bits: bits(point, spread.ledger.total())?,
        })
    };
    Ok(Record {
        format: FORMAT,
        point: point.swept.clone(),
        protocol: point.protocol_name.clone(),
        nodes: point.conditions.nodes.into(),
        seed: point.conditions.seed,
        trial,
        stop: if spreads.iter().any(|spread| spread.stop == Stop::RoundLimit) {
            Stop::RoundLimit
        } else {
            first.stop
        },
        rounds: spreads.iter().map(|spread| spread.end.round).sum(),
        rounds_to_all: first.to_all.map(|moment| moment.round),
        time: has_time.then(|| spreads.iter().map(|spread| spread.end.time).sum()),
        time_to_all: first.to_all.filter(|_| has_time).map(|moment| moment.time),
        max_lead: (mode != Mode::Poisson).then_some(first.max_lead),
        crashed: last.crashed.into(),
        uninformed: first.uninformed.into(),
        calls: costs.calls,
        lost_calls: costs.lost_calls,
        rumor_messages: costs.rumor_messages,
        pointer_messages: costs.pointer_messages,
        bits: bits(point, costs)?,
        informed: first.curve.iter().map(|&(informed, _)| informed.into()).collect(),
        times: has_time.then(|| first.curve.iter().map(|&(_, time)| time).collect()),
        jpp: None,
        phases: (!P::PHASES.is_empty())
            .then(|| P::PHASES.iter().enumerate().map(phase).collect::<Result<_, Error>>())
            .transpose()?,
        rumors: (spreads.len() > 1)
            .then(|| spreads.iter().map(rumor).collect::<Result<_, Error>>())
            .transpose()?,
        run,
    })
}

fn bits(point: &Point, costs: Costs) -> Result<Bits, Error> {
    let address = u64::from(bits_for(point.conditions.nodes));
    let (channels, pointers, tags) =
        (costs.calls * address, costs.pointer_messages * (address + 1), costs.tag_bits);
    let rumor = costs.rumor_messages.checked_mul(point.rumor_bits);
    match rumor.and_then(|rumor| Some((rumor, rumor.checked_add(channels + pointers + tags)?))) {
        Some((rumor, total)) => Ok(Bits { channels, pointers, rumor, tags, total }),
        None => {
            Err(Error::input("the bits sent are too many to count in 64 bits: lower `rumor.bits`"))
        }
    }
}

pub(super) fn jpp_record(jpp: &Jpp, outcome: &Outcome<Jpp>) -> JppRecord {
    let mut loads = vec![0u32; outcome.states().count()];
    let mut two_leaders = 0;
    let mut highest_log_n = 1.0f64;
    for node in outcome.states() {
        node.leaders().iter().for_each(|leader| loads[leader.node() as usize] += 1);
        two_leaders += u64::from(node.found_two_leaders());
        highest_log_n = highest_log_n.max(jpp.log_n(node));
    }

    let mut leader_loads = Vec::new();
    for (_, load) in outcome.states().zip(&loads).filter(|(node, _)| node.is_leader()) {
        let class = bits_for(load + 1) as usize;
        leader_loads.resize(leader_loads.len().max(class + 1), 0);
        leader_loads[class] += 1;
    }
    let informed_in = |phases: usize| {
        1 + u64::from(outcome.spreads[0].informed_in_phase[..phases].iter().sum::<u32>())
    };
    let phase_ends = jpp.schedule.phase_ends(highest_log_n);
    JppRecord {
        setup_rounds: phase_ends[1],
        leaders: leader_loads.iter().sum(),
        two_leaders,
        max_leader_load: loads.into_iter().max().unwrap_or(0).into(),
        informed_after_seeding: informed_in(1),
        informed_after_overlay: informed_in(3),
        phase_ends: phase_ends.to_vec(),
        leader_loads,
    }
}
