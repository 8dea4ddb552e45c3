//! The scenarios of `config/`, compiled in.

use std::path::Path;

use super::Problem;

pub(crate) struct BuiltInScenario {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! scenarios {
    ($($name:literal),* $(,)?) => {
        &[$(BuiltInScenario { name: $name, text: include_str!(concat!("../../config/", $name, ".toml")) }),*]
    };
}

pub(crate) const BUILT_IN: &[BuiltInScenario] = scenarios![
    "default",
    "jpp",
    "pointer-jumping",
    "failures",
    "scaling",
    "log-barrier",
    "barriers",
    "three-regions",
    "memberlist",
    "memberlist-settings",
    "jpp-constants",
    "attack",
    "leader-load",
    "churn",
    "slack",
    "stragglers",
    "drift",
    "adversary",
    "poisson",
    "live",
    "partition",
    "inexact-n",
    "many-rumors",
    "graphs",
    "star",
    "partners",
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

    /// The first line of the file's opening comment.
    pub fn purpose(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// Adds help for someone who asked for a scenario that does not exist.
    pub fn suggest(problem: Problem, name: &str) -> Problem {
        let names = BUILT_IN.iter().map(|scenario| scenario.name);
        let problem = problem.suggest(name.trim_end_matches(".toml"), names, None);
        problem.help("`rumorlab scenarios` lists the built-in scenarios")
    }
}
