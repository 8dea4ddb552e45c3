//! `report.html`: one page that needs no other file, no script and no network.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{
    data::ReportData,
    figures::{Plot, Section},
    findings::Finding,
    label::clipped,
    number::counted,
    tables::{Column, Table},
};

/// The most characters of one line of the scenario. A sweep's list can have megabytes.
const MAX_LINE: usize = 2000;

pub(super) fn render(
    report: &ReportData,
    findings: &[Finding],
    sections: &[Section],
    has_more_plots: bool,
) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="generator" content={ "rumorlab " (env!("CARGO_PKG_VERSION")) };
                title { (report.title()) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                h1 { (report.title()) }
                p.subtitle { (report.subtitle()) }
                @for warning in report.warnings() { p.warning { (warning) } }
                @for note in report.notes() { p.note { (note) } }
                ul.findings { @for finding in findings { li { (finding.text) } } }
                nav {
                    @for (at, section) in sections.iter().enumerate() {
                        a href={ "#section-" (at) } { (section.title) } " "
                    }
                    a href="#scenario" { "Scenario" }
                }
                @for (at, content) in sections.iter().enumerate() {
                    section id={ "section-" (at) } { (section(content)) }
                }
                @if has_more_plots {
                    p.note {
                        "In this folder, " code { "rumorlab report . --out . --details" } " adds more plots."
                    }
                }
                section #scenario { (scenario(report)) }
            }
        }
    };
    page.into_string() + "\n"
}

fn section(section: &Section) -> Markup {
    html! {
        h2 { (section.title) }
        (plots(section.plots.iter().filter(|plot| plot.is_answer()).collect()))
        @if section.table.height() > 0 { (table(&section.table)) }
        (plots(section.plots.iter().filter(|plot| !plot.is_answer()).collect()))
    }
}

fn plots(plots: Vec<&Plot>) -> Markup {
    html! {
        @if !plots.is_empty() {
            div.plots {
                @for plot in plots {
                    figure {
                        // The SVG library has escaped the text within.
                        (PreEscaped(&plot.picture.svg))
                        @let [path, bare] = plot.paths();
                        @let [_, panels] = plot.panels;
                        figcaption {
                            @if panels > 1 { "One of " (counted(panels as u64, "panel")) " over the sweep · " }
                            @if plot.has_own_scales { b { "The panels' scales differ" } " · " }
                            a href=(path) { (path) } " · " a href=(bare) { "without title and notes" }
                        }
                    }
                }
            }
        }
    }
}

fn table(table: &Table) -> Markup {
    let width = |column: &Column| {
        let lines = column.heading.lines().chain(column.cells.iter().map(String::as_str));
        lines.map(|line| line.chars().count()).max().unwrap_or(0) + 2
    };
    let (keys, figures) = table.columns.split_at(table.key_columns);
    // The keys share one cell, so that they stay in view together.
    let names = |text: &dyn Fn(&Column) -> Markup| {
        html! { div { @for key in keys { span style={ "width: " (width(key)) "ch" } { (text(key)) } } } }
    };
    html! {
        p.note.hint style={ "--width: " (table.columns.iter().map(width).sum::<usize>()) "ch" } {
            "Scroll sideways for any further columns →"
        }
        div.scroll tabindex="0" {
            table {
                thead {
                    tr {
                        th.names scope="col" { (names(&|key| html! { b { (key.heading) } })) }
                        @for column in figures {
                            th.number[column.is_number].margin[column.is_margin()] scope="col" {
                                (column.heading)
                            }
                        }
                    }
                }
                tbody {
                    @for line in 0..table.height() {
                        tr {
                            th.names scope="row" { (names(&|key| html! { (key.cells[line]) })) }
                            @for column in figures {
                                td.number[column.is_number].margin[column.is_margin()] {
                                    (column.cells[line])
                                }
                            }
                        }
                    }
                }
            }
        }
        @for note in &table.notes { p.note { (note) } }
    }
}

fn scenario(report: &ReportData) -> Markup {
    let toml = report.scenario.to_portable_toml();
    let lines = Vec::from_iter(toml.lines().map(|line| clipped(line, MAX_LINE)));
    html! {
        h2 { "Scenario" }
        p {
            "Made by rumorlab " (env!("CARGO_PKG_VERSION")) ". To repeat the experiment, run this "
            "in the result folder:"
        }
        pre { "rumorlab run scenario.toml --out repeat" }
        @for protocol in report.scenario.own_protocols() {
            p { "In place of " code { "rumorlab" } " that takes the program that has " code { (protocol.name) } "." }
        }
        @if report.rows.iter().any(|row| row.point.is_live() && row.point.conditions.timing.may_drift()) {
            p { "Live runs with slack are races, so their results will differ." }
        }
        p { "This is " code { "scenario.toml" } ", with every default written out:" }
        pre { (lines.join("\n")) }
        @if toml.lines().any(|line| line.chars().count() > MAX_LINE) {
            p.note { "Very long lines are cut short here. The file has them whole." }
        }
    }
}
