//! The page's markup.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::Value;

use crate::{
    Record, protocol::Declaration, report::metric_in_words, scenario::Point, store::OutputKind,
    text::plain,
};

pub(crate) const PAGE: OutputKind = OutputKind {
    name: "a page of `show`",
    beginning: r#"<!DOCTYPE html><html lang="en" data-rumorlab="show">"#,
};

pub(crate) const ATTACK_IN_VAIN: &str = "The attack finds no victim in this trial, or comes only \
    after all survivors have heard or the run has ended. Set an earlier `faults.attack.round`.";

pub(super) fn render(
    title: &str,
    settings: &[&str],
    point: &Point,
    rumors: u32,
    record: &Record,
    trial: &Value,
) -> String {
    let Record { protocol, nodes, seed, .. } = record;
    let title = plain(if title.is_empty() { protocol } else { title });
    let swept = Some(plain(&point.label)).filter(|label| !label.is_empty());
    let declaration = &point.protocol.declaration;
    // Within a script only `<` can end the data, and JSON has it only in strings.
    let data = trial.to_string().replace('<', "\\u003c");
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
                        (protocol) " on " (nodes) " nodes, seed " (seed) ", trial " (record.trial)
                        @if let Some(swept) = swept { ", at " (swept) }
                        @if !settings.is_empty() { ", with " (plain(&settings.join(", "))) }
                        @if record.stream.is_some() { ". Shown are the stream's first rumor, and the calls that deliver it" }
                        @else if rumors > 1 { ". Shown is the first of " (rumors) " rumors" }
                    }
                }
                @if record.was_attacked_in_vain(&point.conditions) { p #in-vain { b { (ATTACK_IN_VAIN) } } }
                noscript { "Playing the trial needs JavaScript." }
                main { (controls()) (network(declaration.is_about_rumor(), record.stream.is_some())) (panels(declaration, record)) }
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

fn network(has_rumor: bool, has_stream: bool) -> Markup {
    html! {
        figure {
            canvas #network role="img" aria-label="The nodes, their pointers and their calls" {}
            figcaption.note {
                @if !has_rumor {
                    span.key.scale #shade {}
                    span.key.line { "call" }
                } @else {
                    span.key.node { "uninformed" } span.key.node.informed { "informed" }
                    span.key.disc #shade {}
                    span.key.line.rumor { "call with the rumor" }
                        @if !has_stream { span.key.line { "other call" } }
                }
                span.key.node.leader.overlay { "leader" } span.key.line.pointer.overlay { "pointer" }
                span.key.line.edge #has-edges { "edge" }
                span.key.line.lost #has-losses { "lost call" }
                span.key.node.cut #has-partitions { "cut off" }
                span.key #has-away { "◌ away" }
                span.key #has-down { "⊖ down" }
                span.key #has-crashed { "× crashed" }
                span.key #has-attacked { b.attacked { "✕" } " attacked" }
            }
        }
    }
}

fn panels(protocol: &Declaration, record: &Record) -> Markup {
    html! {
        aside {
            section.caption aria-live="polite" { h2 #phase {} p #caption {} }
            section {
                @if !protocol.is_about_rumor() {
                    p.informed { span #series-name {} b #series {} }
                } @else {
                    p.informed { b #informed {} " of " span #survivors {} " are informed" span #fallen {} }
                }
                p.pointer.overlay {
                    span #leaders {} " lead, and " b #attached {} " of the other " span #others {} " point at one"
                }
                canvas #curves role="img" aria-label="Those figures over the whole trial" {}
                p.note #roles {}
                p #partition {}
            }
            @if protocol.has_fixed_length && !protocol.metrics.is_empty() {
                section #metrics {
                    h2 { "At the end of the trial" }
                    @for metric in &protocol.metrics {
                        @let (label, value) = metric_in_words(metric, record);
                        p { (label) ": " b { (value) } }
                    }
                }
            }
            section #drift {
                p #rounds {}
                canvas #histogram role="img" aria-label="How many nodes are in each round" {}
            }
            section #follow {
                label { "Follow node " input #chosen size="10" placeholder="or click one"; }
                p #state {}
                ul #log {}
            }
            p.note { "Space plays and pauses, ← and → step, Home and End jump, and ↑ and ↓ choose a node." }
        }
    }
}
