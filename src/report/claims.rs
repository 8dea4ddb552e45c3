//! The table of `rumorlab verify`.

use anstyle::{AnsiColor, Style};
use comfy_table::{CellAlignment, Table, presets::NOTHING};

use crate::verify::{Check, Claim, Judgement, Relation, VerifiedScenario};

/// The claims for a terminal, with ANSI styles.
pub(crate) fn terminal(setting: &VerifiedScenario, claims: &[Claim]) -> String {
    let point = setting.point();
    let (nodes, seed, trials) = (point.conditions.nodes, point.conditions.seed, point.trials);
    let mut text = format!("JPP with nodes = {nodes}, trials = {trials}, seed = {seed}\n\n");
    let styles = claims.iter().map(|claim| verdict(claim.check.verdict).1);
    for (line, style) in table(claims).lines().zip([Style::new().bold()].into_iter().chain(styles))
    {
        text += &format!("{style}{}{style:#}\n", line.trim_end());
    }
    text += "\ns is √(log n). A vacuous bound is one that no outcome could break at this n.\n";
    text += &match setting.excused() {
        0 => "A bound on single runs shows the worst trial.\n".to_owned(),
        excused => format!(
            "A bound on single runs shows the worst trial but {excused}, as one run in n may break it.\n"
        ),
    };
    for Claim { claim, remark, .. } in claims {
        text.extend(remark.iter().map(|remark| format!("{claim}: {remark}.\n")));
    }
    text
}

fn table(claims: &[Claim]) -> Table {
    let mut table = Table::new();
    table.load_style(NOTHING);
    table.set_header(["claim", "measured", "bound", "verdict", "source", "formula"]);
    for Claim { claim, check, source, formula, .. } in claims {
        let (measured, verdict) = (number(check.measured), verdict(check.verdict).0);
        table.add_row([*claim, &measured, &bound(check), verdict, source, formula]);
    }
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if index == 1 {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table
}

fn verdict(verdict: Judgement) -> (&'static str, Style) {
    match verdict {
        Judgement::Holds => ("holds", Style::new()),
        Judgement::Fails => ("fails", AnsiColor::Red.on_default().bold()),
        Judgement::Vacuous => ("vacuous", Style::new().dimmed()),
    }
}

fn bound(check: &Check) -> String {
    let bound = number(check.bound);
    match check.relation {
        Relation::AtMost => format!("≤ {bound}"),
        Relation::AtLeast => format!("≥ {bound}"),
        Relation::Near { low, high } => format!("≈ {bound} ({} to {})", number(low), number(high)),
    }
}

/// At least three significant digits, and every digit of a count of nodes.
fn number(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        ..1e-3 | 1e9.. => format!("{value:.2e}"),
        _ if value.fract() == 0.0 => value.to_string(),
        _ => format!("{value:.*}", (2.0 - value.log10().floor()).max(0.0) as usize),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_counts_are_whole() {
        assert_eq!(
            [0.0, 0.000244141, 0.0039215, 4.3241, 57.0, 5404.7, 65536.0, 1.1829e9].map(number),
            ["0", "2.44e-4", "0.00392", "4.32", "57", "5405", "65536", "1.18e9"]
        );
    }
}
