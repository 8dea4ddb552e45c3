//! `rumorlab show`

use std::{io::Write, path::PathBuf, sync::Arc};

use clap::{Args, value_parser};
use tokio_util::sync::CancellationToken;

use super::{Overrides, console, program, shell_command};
use crate::{
    Error, Scenario,
    scenario::{BuiltInScenario, KeyTable, Source},
    show,
    text::plain,
};

/// The default scenario for every protocol but JPP, since the settings of `pointer-jumping` suit only JPP.
const ANY_PROTOCOL: BuiltInScenario =
    BuiltInScenario { name: "show", text: "nodes = 64", subject: &[] };

/// What a built-in scenario is cut down to if it is too large.
const FEWER_NODES: &str = "nodes=256";

#[derive(Args)]
pub(super) struct Show {
    /// A TOML file, or the name of a built-in scenario [default: pointer-jumping]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    /// The trial to play, from 0
    #[arg(long, value_name = "K", default_value_t = 0)]
    #[arg(value_parser = value_parser!(u64).range(..i64::MAX as u64))]
    trial: u64,
    /// The page to write
    #[arg(long, value_name = "FILE", default_value = "show.html")]
    out: PathBuf,
}

/// A scenario with only the point to play.
struct Choice {
    scenario: Scenario,
    /// Overrides that each choose another point of its sweep.
    others: Vec<String>,
    /// The scenario's original number of nodes, if it had to be cut down.
    cut_from: Option<u32>,
}

impl Show {
    pub fn run(self, keys: &Arc<KeyTable>, cancel: &CancellationToken) -> Result<(), Error> {
        let overrides = self.overrides.as_slice();
        let Choice { scenario, others, cut_from } = self.load(keys, &overrides)?;
        console::remark_on(&scenario);
        let point = &scenario.points()[0];
        let file = show::PAGE.create(&self.out)?;
        let title = match cut_from {
            Some(_) => format!("{}, cut down to {} nodes", scenario.name(), point.conditions.nodes),
            None => scenario.name().into(),
        };
        let (page, record) = show::page(&title, &overrides, point, self.trial, cancel)?;
        file.fill(|file| file.write_all(page.as_bytes()))?;
        if let Some(nodes) = cut_from {
            console::note(format_args!(
                "{nodes} nodes are too many to draw, so this has `--set {FEWER_NODES}`"
            ));
        }
        if !others.is_empty() {
            let can_be_played = |other: &&String| {
                self.load(keys, &[&overrides[..], &[other]].concat())
                    .is_ok_and(|choice| show::check(&choice.scenario.points()[0]).is_ok())
            };
            let advice = match others.iter().rfind(can_be_played) {
                Some(other) => format!("for another, run\n  {}", this_command_with(other)),
                None => "`--set` chooses another".into(),
            };
            let label = plain(&point.label);
            console::note(format_args!("this plays one point of the sweep, {label}; {advice}"));
        }
        if record.was_attacked_in_vain(&point.conditions) {
            console::note(show::ATTACK_IN_VAIN);
        }
        if point.conditions.total_rumors() > 1 {
            console::note("this plays only the first rumor");
        }
        console::print(&format!("{}\n", self.out.display()))
    }

    fn load(&self, keys: &Arc<KeyTable>, overrides: &[&str]) -> Result<Choice, Error> {
        let (built_in, source) = match &self.scenario {
            Some(path) => (BuiltInScenario::at(path), Source::at(path)?),
            None => {
                let (asked, _) =
                    Scenario::load_one_point(keys, ANY_PROTOCOL.source(), &[], overrides)?;
                let is_jpp = asked.points()[0].protocol.name() == "jpp";
                let default = BuiltInScenario::find("pointer-jumping").filter(|_| is_jpp);
                let default = default.unwrap_or(&ANY_PROTOCOL);
                (Some(default), default.source())
            }
        };
        let subject = built_in.map_or(&[][..], |scenario| scenario.subject);
        let load = |overrides: &[&str]| {
            let loaded = Scenario::load_one_point(keys, source.clone(), subject, overrides);
            loaded.map(|(scenario, others)| Choice { scenario, others, cut_from: None })
        };
        let nodes = |choice: &Choice| choice.scenario.points()[0].conditions.nodes;
        let whole = load(overrides)?;
        if nodes(&whole) > show::MAX_NODES
            && built_in.is_some()
            && let Ok(smaller) = load(&[&[FEWER_NODES], overrides].concat())
            && nodes(&smaller) < nodes(&whole)
        {
            return Ok(Choice { cut_from: Some(nodes(&whole)), ..smaller });
        }
        Ok(whole)
    }
}

/// The command that is running, with one more `--set`, for a shell.
fn this_command_with(assignment: &str) -> String {
    let arguments = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let mut words = Vec::from_iter(arguments);
    let end_of_options = words.iter().position(|word| word == "--").unwrap_or(words.len());
    words.splice(end_of_options..end_of_options, ["--set".into(), assignment.into()]);
    shell_command(&program(), words)
}
