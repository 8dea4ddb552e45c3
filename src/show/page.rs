//! The page itself: its markup, and the trial as `player.js` reads it.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::{Value, json};

use super::{
    layout::{Frame, HEIGHT, WIDTH},
    trace::{Exchange, History, Presence, State, Trace},
};
use crate::{
    Record,
    engine::actors::SeenMessage,
    network::{faults::Route, topology::Topology},
    scenario::Point,
    store::output::OutputKind,
    text::plain,
};

pub(crate) const PAGE: OutputKind = OutputKind {
    name: "a page of `show`",
    beginning: r#"<!DOCTYPE html><html lang="en" data-rumorlab="show">"#,
};

pub(super) fn render(
    title: &str,
    point: &Point,
    record: &Record,
    trace: &Trace,
    frames: &[Frame],
) -> String {
    let Record { protocol, nodes, seed, trial, .. } = record;
    let title = plain(if title.is_empty() { protocol } else { title });
    let swept = Some(plain(&point.label())).filter(|label| !label.is_empty());
    // Within a script only `<` can end the data, and JSON has it only in strings.
    let data = data(point, record, trace, frames).to_string().replace('<', "\\u003c");
    let page = html! {
        (DOCTYPE)
        html lang="en" data-rumorlab="show" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("player.css"))) }
            }
            body {
                header {
                    h1 { (title) }
                    p.note {
                        (protocol) " on " (nodes) " nodes, seed " (seed) ", trial " (trial)
                        @if let Some(swept) = swept { ", at " (swept) }
                    }
                }
                noscript { "Playing the trial needs JavaScript." }
                main { (controls()) (network()) (panels(*nodes)) }
                script #trial type="application/json" { (PreEscaped(data)) }
                script type="module" { (PreEscaped(include_str!("player.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

fn controls() -> Markup {
    html! {
        div.controls {
            button #back aria-label="One round back" { "‹" }
            button #play { "Play" }
            button #forward aria-label="One round on" { "›" }
            input #slider type="range" min="0" step="any" value="0" aria-label="Time";
            output #clock {}
        }
    }
}

fn network() -> Markup {
    html! {
        figure {
            canvas #network role="img" aria-label="The nodes, their pointers and their calls" {}
            figcaption.note {
                span.key.node { "uninformed" } span.key.node.informed { "informed" }
                span.key.node.leader.overlay { "leader" } span.key.line.pointer.overlay { "pointer" }
                span.key.line.rumor { "call with the rumor" } span.key.line { "other call" }
                span.key #absent { "× crashed, ◌ away" }
            }
        }
    }
}

fn panels(nodes: u64) -> Markup {
    html! {
        aside {
            section.caption aria-live="polite" { h2 #phase {} p #caption {} }
            section {
                p.informed { b #informed {} " of " (nodes) " nodes are informed" }
                p.pointer.overlay {
                    span #leaders {} " lead, and " b #attached {} " of the other " span #others {} " point at one"
                }
                canvas #curves role="img" aria-label="Those shares over the whole trial" {}
                p.note #roles {}
            }
            section #drift {
                p #rounds {}
                canvas #histogram role="img" aria-label="How many nodes are in each round" {}
            }
            section {
                label { "Follow node " input #chosen size="10" placeholder="or click one"; }
                p #state {}
                ul #log {}
            }
            p.note { "Space plays and pauses, ← and → step, Home and End jump, and ↑ and ↓ choose a node." }
        }
    }
}

/// The `Trial` of `player.js`.
fn data(point: &Point, record: &Record, trace: &Trace, frames: &[Frame]) -> Value {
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
            "states": Vec::from_iter(history.states.iter().map(state)),
        })
    };
    json!({
        "size": [WIDTH, HEIGHT],
        "isTimed": point.conditions.timing.plain_round_time().is_none(),
        "times": record.times,
        "phases": Vec::from_iter((0..declaration.phases.len().max(1)).map(phase)),
        "nodes": Vec::from_iter((0..).zip(&trace.nodes).map(node)),
        "calls": Vec::from_iter(trace.calls.iter().map(call)),
        "frames": Vec::from_iter(frames.iter().map(|it| json!([it.step, it.places.as_flattened()]))),
    })
}

fn state(state: &State) -> Value {
    let State { time, is_from_tick, presence, view } = state;
    let role = match presence {
        Presence::Present => view.role,
        Presence::Away => "away",
        Presence::Crashed => "crashed",
    };
    let [is_from_tick, is_leader] = [*is_from_tick, view.links.is_leader].map(u8::from);
    let pointers = Vec::from_iter(state.pointers());
    json!([time, is_from_tick, *presence as u8, view.phase, role, is_leader, pointers])
}

fn call(call: &Exchange) -> Value {
    let fate = match call.route {
        Route::Lost => "lost",
        _ if call.is_refused => "refused",
        _ if call.answer.is_none() => "unanswered",
        Route::OneWay => "answer lost",
        Route::Open => "",
    };
    // The rumor is −1, and an address the number of its node.
    let contents = |message: Option<&SeenMessage>| {
        let rumor = message.filter(|message| message.has_rumor()).map(|_| -1);
        let pointers = message.into_iter().flat_map(|message| &message.pointers);
        Vec::from_iter(rumor.into_iter().chain(pointers.map(|&node| i64::from(node))))
    };
    let heard = call.answer.as_ref().filter(|_| call.route == Route::Open);
    let (push, answer) = (contents(call.push.as_ref()), contents(heard));
    json!([call.time, call.caller, call.callee, call.round, push, answer, fate])
}
