//! What JPP's phases did and cost, and the overlay that they built.

use super::{Builder, Table};
use crate::{
    experiment::summary::{Mean, Metric, PhaseSummary},
    report::{
        number::{figure, percent},
        study::{Row, Study, selection},
    },
};

/// A point takes four lines here, and they are read more slowly than those of other tables.
const ROWS_A_POINT: usize = 8;

pub(in crate::report) fn phases(study: &Study, limit: usize) -> Table {
    let (rows, left_out) =
        selection(study.measured(Row::is_jpp), limit / ROWS_A_POINT, "points of JPP");
    let lines = rows.iter().flat_map(|&row| row.stats.phases.iter().map(move |phase| (row, phase)));
    let mut table = Builder::of_parts("JPP's phases", study, lines.collect());
    table.text("phase", |_, phase| Some(phase.name.clone()));
    table.number("rounds", |_, phase| Some(format!("{}–{}", phase.start + 1, phase.end)));
    let mut mean = |heading, of: fn(&PhaseSummary) -> Mean| {
        table.number(heading, |_, phase| of(phase).value().map(figure));
    };
    mean("newly\ninformed", |phase| phase.informed);
    mean("calls\na node", |phase| phase.calls);
    mean("rumors\na node", |phase| phase.rumor_messages);
    mean("pointers\na node", |phase| phase.pointer_messages);
    mean("bits\na node", |phase| phase.bits);
    table.note("Rounds are those of the longest schedule. Rumors and pointers are messages.");
    table.note_if(
        Row::has_many_rumors,
        "With several rumors, the costs are totals; rounds and informed nodes are the first rumor's.",
    );
    table.finish(left_out)
}

pub(in crate::report) fn overlay(study: &Study, limit: usize) -> Table {
    let (rows, left_out) = selection(study.measured(Row::is_jpp), limit, "points of JPP");
    let mut table = Builder::of_rows("JPP's overlay", study, &rows);
    let share = |metric| move |row: &Row, _: &()| row.value(metric).map(|share| percent(share, 1));
    table.mean("leaders", Metric::Leaders);
    table.number("nodes with\ntwo leaders", share(Metric::TwoLeaders));
    table.mean("largest\nleader load", Metric::MaxLeaderLoad);
    table.number("informed after\noverlay phase", share(Metric::AfterOverlay));
    table.note("A leader's load is the number of connectors that kept it.");
    table.finish(left_out)
}
