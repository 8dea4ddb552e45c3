//! The trial as `player.js` reads it.

use serde_json::{Value, json};

use super::{
    layout::{HEIGHT, Layout, WIDTH},
    trace::{Exchange, History, LATE, State, Trace},
};
use crate::{
    Record,
    engine::SeenMessage,
    network::{Network, Span, Topology},
    scenario::Point,
    text::plain,
};

/// The most addresses of one message that the page keeps.
const MAX_ADDRESSES: usize = 6;

/// What stands for the rumor among a message's contents.
const THE_RUMOR: i32 = -1;

/// The `Trial` of `player.js`, whose steps end at these `times`.
pub(super) fn trial(
    point: &Point,
    network: &Network,
    record: &Record,
    trace: &Trace,
    times: &[f64],
    layout: &Layout,
) -> Value {
    let declaration = &point.protocol.declaration;
    let phase = |index: usize| {
        let name = declaration.phases.get(index).copied().unwrap_or(&declaration.name);
        json!([name, declaration.captions.get(index).unwrap_or(&declaration.description)])
    };
    let node = |(id, history): (u32, &History)| {
        let name = match &point.conditions.topology {
            Topology::File(file) => plain(&file.label(id)),
            _ => id.to_string(),
        };
        json!({
            "name": name,
            "informedAt": history.informed_at,
            "teller": history.teller,
            "roundStarts": history.round_starts,
            "mishaps": history.mishaps.iter().map(call).collect::<Value>(),
            "states": history.states.iter().map(state).collect::<Value>(),
        })
    };
    let series = declaration.series.first().filter(|_| !declaration.is_about_rumor());
    let series = series.and_then(|series| {
        Some(json!([series.label, record.series.as_ref()?.get(&series.name)?, series.is_share()]))
    });
    let regions = layout.regions.iter().filter(|_| point.conditions.timing.regions.is_some());
    let partition = |(index, span): (usize, &Span)| {
        let nodes: Vec<_> = network.faults.cut_off_by(index).ones().collect();
        match span {
            Span::Rounds(rounds) => json!([rounds.start, rounds.end, 0, nodes]),
            Span::Moments(moments) => json!([moments.start, moments.end, 1, nodes]),
        }
    };
    let spans = point.conditions.faults.partitions.iter().map(|cut| &cut.span);
    json!({
        "size": [WIDTH, HEIGHT],
        "isTimed": point.conditions.timing.plain_round_time().is_none(),
        "hasLatency": !point.conditions.timing.is_instant(),
        "unit": record.time_unit.as_ref().map_or(String::new(), |unit| format!(" {unit}")),
        "times": times,
        "hasRumor": declaration.is_about_rumor(),
        "series": series,
        "shade": declaration.shade,
        "phases": (0..declaration.phases.len().max(1)).map(phase).collect::<Value>(),
        "nodes": (0..).zip(&trace.nodes).map(node).collect::<Value>(),
        "calls": trace.calls.iter().map(call).collect::<Value>(),
        "replies": trace.replies.iter().map(call).collect::<Value>(),
        "edges": layout.edges,
        "regions": regions.map(|(name, _, area)| json!([plain(name), area.corner, area.size])).collect::<Value>(),
        "partitions": spans.enumerate().map(partition).collect::<Value>(),
        "frames": layout.frames.iter().map(|frame| json!([frame.step, frame.places.as_flattened()])).collect::<Value>(),
    })
}

fn state(state: &State) -> Value {
    let State { time, is_from_tick, presence, view } = state;
    let [is_from_tick, is_leader] = [*is_from_tick, view.links.is_leader].map(u8::from);
    let pointers: Vec<_> = state.pointers().collect();
    let shade = view.shade.and_then(|shade| format!("{shade:.5e}").parse::<f64>().ok());
    json!([
        time,
        is_from_tick,
        *presence as u8,
        view.phase,
        view.role,
        is_leader,
        pointers,
        view.sub_phase,
        shade
    ])
}

fn call(call: &Exchange) -> Value {
    let [push, mut answer] =
        [&call.push, &call.answer].map(|it| it.as_ref().map_or(Vec::new(), contents));
    answer.retain(|item| call.fate != LATE || *item == THE_RUMOR);
    json!([call.time, call.caller, call.callee, call.round, push, answer, call.fate])
}

/// An address is the number of its node, and anything else but the rumor is in words.
fn contents(message: &SeenMessage) -> Vec<Value> {
    let addresses = match message.pointers.len() {
        many if many > MAX_ADDRESSES => vec![format!("{many} addresses").into()],
        _ => message.pointers.iter().map(|&node| node.into()).collect(),
    };
    let data =
        (message.data_bits > 0).then(|| format!("{} bits of data", message.data_bits).into());
    message.has_rumor().then(|| THE_RUMOR.into()).into_iter().chain(addresses).chain(data).collect()
}
