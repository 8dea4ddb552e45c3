//! `rumorlab check`

use indexmap::IndexSet;

use super::console;
use crate::{Error, Scenario, scenario::Point, text::plain};

pub(super) fn run(scenario: &Scenario) -> Result<(), Error> {
    console::print(&(scenario.to_toml() + &phases(scenario)))
}

/// Comments with the lengths of the phases, one for each distinct schedule among the points.
fn phases(scenario: &Scenario) -> String {
    const MAX_LINES: usize = 40;
    let line = |point: &Point| {
        let ends = point.protocol.runnable().ok()?.phase_ends()?;
        let spans =
            point.protocol.declaration.phases.iter().zip([0].iter().chain(&ends).zip(&ends));
        let lengths: Vec<_> = spans
            .map(|(name, (start, end))| format!("{name} {}", end.saturating_sub(*start)))
            .collect();
        let declaration = &point.protocol.declaration;
        let own = point.swept.iter().filter(|(key, _)| key.contains('.') && declaration.reads(key));
        let own = String::from_iter(own.map(|(key, value)| plain(&format!(", {key} = {value}"))));
        let (name, nodes) = (&declaration.name, point.conditions.nodes);
        Some(format!("# {name} at n = {nodes}{own}: {}\n", lengths.join(", ")))
    };
    let lines: IndexSet<_> = scenario.points().iter().filter_map(line).collect();
    let more =
        lines.len().checked_sub(MAX_LINES + 1).map(|more| format!("# and {} more\n", more + 1));
    let heading = lines.first().map(|_| "\n# The rounds of each phase:\n".to_owned());
    heading.into_iter().chain(lines.into_iter().take(MAX_LINES)).chain(more).collect()
}
