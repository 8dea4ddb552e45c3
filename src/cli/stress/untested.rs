//! What runs that found nothing have left untested, and how to test that.

use indexmap::IndexSet;

use crate::{
    TimingMode,
    cli::program,
    scenario::Point,
    stress::{Campaign, Cases, Drawing},
};

/// `takes` says whether the scenario can be run with these further overrides.
pub(super) fn notes(campaign: &Campaign, takes: impl Fn(&[&str]) -> bool) -> Vec<String> {
    let (tried, count) = match &campaign.cases {
        Cases::Drawn(drawing) => return Vec::from_iter(on_properties(drawing)),
        Cases::Saved(..) => {
            return vec![
                "a case repeats one seed; without `--case`, the same file is tried on many".into(),
            ];
        }
        Cases::Varied(variations) => {
            (variations.tried(campaign.coverage.runs), variations.points().len())
        }
    };
    let tried = Vec::from_iter(tried);
    let mut notes = Vec::new();
    if (1..count).contains(&tried.len()) {
        let tried = tried.len();
        notes.push(format!(
            "only {tried} of the {count} points were tried; `--runs {count}` tries each once"
        ));
    }
    let protocols = tried.iter().map(|point| &point.protocol.declaration);
    let without = protocols.filter(|protocol| protocol.properties.is_empty());
    if let Some(names) = list(without.map(|protocol| protocol.name.as_str())) {
        notes.push(format!(
            "no property is declared by {names}, so there only panics and the engine were tested"
        ));
    }
    notes.extend(tried.iter().find_map(|point| for_every_order(point)).map(|overrides| match takes(overrides) {
        true => format!("to let steps come in every order, add `--set {}`", overrides.join(" --set ")),
        false => "`timing.mode = \"steps\"` tries every order, but does not go with all settings of this scenario".into(),
    }));
    notes
}

fn on_properties(Drawing { keys, only, .. }: &Drawing) -> Option<String> {
    let having = keys.registry.declarations().filter(|protocol| !protocol.properties.is_empty());
    let names = having.map(|protocol| protocol.name.as_str());
    let names = list(names.filter(|name| only.as_deref().is_none_or(|only| only == *name)))?;
    Some(format!(
        "the properties of {names} were not tested, since these runs have faults that a protocol \
         may not allow for; `{} stress SCENARIO` tests them",
        program()
    ))
}

/// The overrides that would let the point's nodes take their steps in more orders, if any do.
fn for_every_order(point: &Point) -> Option<&'static [&'static str]> {
    let timing = &point.conditions.timing;
    let has_slack = timing.mode.has_barrier() && timing.may_drift();
    match (timing.mode, has_slack) {
        _ if !point.protocol.declaration.modes.contains(&TimingMode::Steps) => None,
        (TimingMode::Steps, true) => None,
        (TimingMode::Steps, false) => Some(&["timing.slack=4"]),
        (_, true) => Some(&["timing.mode=steps"]),
        (_, false) => Some(&["timing.mode=steps", "timing.slack=4"]),
    }
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names = Vec::from_iter(IndexSet::<_>::from_iter(names));
    (!names.is_empty()).then(|| names.join(", "))
}
