//! `rumorlab show`

use std::{io::Write, path::PathBuf, sync::Arc};

use clap::{Args, value_parser};
use tokio_util::sync::CancellationToken;

use super::{Overrides, console};
use crate::{
    Error, Scenario,
    scenario::{BuiltInScenario, KeyTable},
    show,
    text::plain,
};

/// Where another protocol than the default's starts from, since the default has settings of its own.
const ANY_PROTOCOL: BuiltInScenario = BuiltInScenario { name: "show", text: "nodes = 64" };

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

/// A scenario whose first point is the one to play.
struct Choice {
    scenario: Scenario,
    has_other_points: bool,
    /// The number of nodes that it had, if that was too many.
    cut_from: Option<u32>,
}

impl Show {
    pub fn run(self, keys: &Arc<KeyTable>, cancel: &CancellationToken) -> Result<(), Error> {
        let Choice { scenario, has_other_points, cut_from } = self.load(keys)?;
        console::remark_on(&scenario);
        let point = &scenario.points()[0];
        let file = show::PAGE.create(&self.out)?;
        let title = match cut_from {
            Some(_) => format!("{}, cut down to {} nodes", scenario.name(), point.conditions.nodes),
            None => scenario.name().into(),
        };
        let page = show::page(&title, &self.overrides.as_slice(), point, self.trial, cancel)?;
        file.fill(|file| file.write_all(page.as_bytes()))?;
        if let Some(nodes) = cut_from {
            console::note(format_args!(
                "{nodes} nodes are too many to draw, so this has `--set {FEWER_NODES}`"
            ));
        }
        if has_other_points || scenario.points().len() > 1 {
            console::note(format_args!(
                "this plays the sweep's first point, {}; `--set` chooses another",
                plain(&point.label())
            ));
        }
        if point.conditions.rumors.max(point.conditions.stream_length()) > 1 {
            console::note("this plays only the first rumor");
        }
        console::print(&format!("{}\n", self.out.display()))
    }

    fn load(&self, keys: &Arc<KeyTable>) -> Result<Choice, Error> {
        let choice =
            |(scenario, has_other_points)| Choice { scenario, has_other_points, cut_from: None };
        let mut overrides = self.overrides.as_slice();
        let Some(path) = &self.scenario else {
            return Ok(choice((self.default_scenario(keys)?, false)));
        };
        let loaded = Scenario::load_first_point(keys, path, &overrides)?;
        let nodes = loaded.0.points()[0].conditions.nodes;
        if nodes > show::MAX_NODES && BuiltInScenario::at(path).is_some() {
            overrides.insert(0, FEWER_NODES);
            let smaller = Scenario::load_first_point(keys, path, &overrides);
            if let Some(smaller) =
                smaller.ok().filter(|(scenario, _)| scenario.points()[0].conditions.nodes < nodes)
            {
                return Ok(Choice { cut_from: Some(nodes), ..choice(smaller) });
            }
        }
        Ok(choice(loaded))
    }

    fn default_scenario(&self, keys: &Arc<KeyTable>) -> Result<Scenario, Error> {
        let overrides = self.overrides.as_slice();
        let plain = Scenario::built_in(keys, &ANY_PROTOCOL, &overrides)?;
        let Some(default) = BuiltInScenario::find("pointer-jumping") else { return Ok(plain) };
        let protocol = |scenario: &Scenario| scenario.points()[0].protocol.name().to_owned();
        if protocol(&plain) == protocol(&Scenario::built_in(keys, default, &[] as &[&str])?) {
            Scenario::built_in(keys, default, &overrides)
        } else {
            Ok(plain)
        }
    }
}
