//! The scenarios of `config/`, compiled in.

use std::path::Path;

use super::{Problem, Source};

pub(crate) struct BuiltInScenario {
    pub name: &'static str,
    pub text: &'static str,
    /// The swept values that `show` plays. By default it plays each key's first value, but that is
    /// often a control, which lacks the effect that the scenario is about.
    pub subject: &'static [&'static str],
}

macro_rules! scenarios {
    ($($name:literal $(at [$($subject:literal),*])?),* $(,)?) => {
        &[$(BuiltInScenario {
            name: $name,
            text: include_str!(concat!("../../config/", $name, ".toml")),
            subject: &[$($($subject),*)?],
        }),*]
    };
}

pub(crate) const BUILT_IN: &[BuiltInScenario] = scenarios![
    "default",
    "jpp",
    "pointer-jumping",
    "failures" at ["faults.crash_until=60"],
    "scaling",
    "log-barrier",
    "barriers" at ["timing={ slack = 4 }"],
    "three-regions",
    "memberlist" at ["rumor.every=10ms"],
    "memberlist-settings" at ["memberlist.retransmit_mult=2"],
    "jpp-constants" at ["jpp.c4=3.0"],
    "attack" at ["faults.attack.share=1.0"],
    "leader-load" at ["max_callers=4"],
    "churn",
    "restarts" at ["faults={ restart = { up = 100.0, down = 2.0 } }"],
    "slack" at ["timing.slack=4"],
    "stragglers" at ["timing.stragglers.fraction=0.1", "timing.slack=8"],
    "drift" at ["timing.stragglers.factor=2.0", "timing.stragglers.fraction=0.9"],
    "adversary",
    "poisson",
    "live",
    "partition" at ["faults.partitions=[{ from = 1, until = 25, fraction = 0.5, one_way = false }]"],
    "inexact-n" at ["jpp.estimate_spread=2.0"],
    "many-rumors",
    "graphs" at ["topology.kind=preferential"],
    "star" at ["protocol=push-pull"],
    "partners" at ["partner=quasirandom"],
    "mongering",
    "averaging",
    "discovery",
];

impl BuiltInScenario {
    pub fn find(name: &str) -> Option<&'static Self> {
        BUILT_IN.iter().find(|scenario| scenario.name == name)
    }

    /// The built-in scenario that `path` names, unless a file of that name exists. A folder does
    /// not count, since a result folder may well be named after its scenario.
    pub fn at(path: &Path) -> Option<&'static Self> {
        Self::find(path.to_str()?).filter(|_| !path.is_file())
    }

    pub fn source(&self) -> Source {
        Source::text(self.name, self.text)
    }

    /// The first line of the file's opening comment.
    pub fn purpose(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// Adds help for someone who asked for a scenario that does not exist.
    pub fn suggest(problem: Problem, name: &str) -> Problem {
        let names = BUILT_IN.iter().map(|scenario| scenario.name);
        let problem = problem.suggest(name.trim_end_matches(".toml"), names);
        problem.help("`rumorlab scenarios` lists the built-in scenarios")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Scenario, scenario::KeyTable};

    #[test]
    fn each_subject_is_a_point_of_its_sweep_and_the_one_that_is_loaded() {
        for built_in in BUILT_IN {
            let load = |overrides| {
                let (keys, source) = (KeyTable::built_in(), built_in.source());
                Scenario::load_one_point(keys, source, built_in.subject, overrides).unwrap()
            };
            let [(chosen, others), (pinned, fewer)] = [&[], built_in.subject].map(load);
            assert_eq!(others.len(), fewer.len() + built_in.subject.len(), "{}", built_in.name);
            assert_eq!(chosen.settings_at(0), pinned.settings_at(0), "{}", built_in.name);
        }
    }
}
