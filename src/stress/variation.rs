//! Cases that keep all that a user's scenario says, and draw only what it leaves open.

use std::{fs, sync::Arc};

use super::{Case, LoadedCase, Scheduling, Scope, case::check_size};
use crate::{
    Engine, Error, ErrorKind, Scenario,
    model::{Purpose, Random, Seeds},
    network::{timing::TimingMode, topology::Topology},
    run::{Registered, Runner},
    scenario::{CASE, Point},
};

const MAX_NODES: f64 = 64.0;
const MAX_BURST: f64 = 4096.0;

/// How often a run's settings are drawn before the scenario counts as taking none of them.
const DRAWS: usize = 500;

pub(crate) struct Variations {
    scenario: Scenario,
    pub seed: u64,
    /// The points take turns in this random order, so that a few runs try them all.
    points: Vec<usize>,
}

impl Variations {
    /// Without a `seed`, the runs are drawn from the scenario's own.
    pub fn new(scenario: Scenario, seed: Option<u64>) -> Result<Self, Error> {
        let seed = seed.unwrap_or(scenario.points()[0].conditions.seed);
        scenario.points().iter().try_for_each(check_size)?;
        Runner::new(&scenario, &Registered, Engine::Actors, None).check_memory()?;
        let mut points = Vec::from_iter(0..scenario.points().len());
        Seeds::new(seed, u64::MAX, Purpose::Stress).rng().shuffle(&mut points);
        Ok(Self { scenario, seed, points })
    }

    pub fn points(&self) -> &[Point] {
        self.scenario.points()
    }

    /// The points that so many runs have tried.
    pub fn tried(&self, runs: u64) -> impl Iterator<Item = &Point> {
        self.points.iter().zip(0..runs).map(|(&at, _)| &self.points()[at])
    }

    /// The case at `index`. Only its threads depend on `cores`.
    pub fn case(&self, index: u64, cores: usize) -> Result<(Case, LoadedCase), Error> {
        let mut random = Seeds::new(self.seed, index, Purpose::Stress).rng();
        let at = self.points[(index % self.points.len() as u64) as usize];
        let given = self.given_at(at, &mut random, cores)?;
        let is_in_steps = self.scenario.points()[at].conditions.timing.mode == TimingMode::Steps;
        let mut redraws = 1..DRAWS;
        loop {
            let case = complete(given.clone(), is_in_steps, &mut random);
            match case.load() {
                Err(error) if error.kind() != ErrorKind::Input => return Err(error),
                Err(_) if redraws.next().is_some() => {}
                Err(error) if given.settings.contains_key("nodes") => return Err(error),
                Err(error) => {
                    let advice =
                        format!("no size up to {MAX_NODES} fits the scenario, so set `nodes`");
                    return Err(Error::input(format!("{advice}\n{error}")));
                }
                Ok(loaded) => return Ok((case, loaded)),
            }
        }
    }

    fn given_at(&self, point: usize, random: &mut Random, cores: usize) -> Result<Case, Error> {
        let mut settings = self.scenario.settings_at(point);
        settings
            .retain(|key, _| !["name", "trials", CASE, "topology.path"].contains(&key.as_str()));
        let given_graph = match &self.scenario.points()[point].conditions.topology {
            Topology::File(file) => {
                let unreadable = |error| Error::io(format!("read {}", file.path.display()), &error);
                let name = file.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                Some((name, fs::read(&file.path).map_err(unreadable)?.into()))
            }
            _ => None,
        };
        let threads = 1 + random.below(2 * cores as u32) as usize;
        let scheduling = Scheduling { threads, disturbance: random.below(u32::MAX).into() };
        let (keys, scope) = (Arc::clone(self.scenario.keys()), Scope::Protocol { property: None });
        Ok(Case { keys, settings, scheduling, scope, given_graph })
    }
}

fn complete(mut case: Case, is_in_steps: bool, random: &mut Random) -> Case {
    let settings = &mut case.settings;
    settings.insert("seed".into(), random.below(1_000_000).to_string());
    let mut on_log_scale = |lowest: f64, highest: f64| {
        (lowest * libm::pow(highest / lowest, random.unit())).round().to_string()
    };
    let (nodes, burst) = (on_log_scale(2.0, MAX_NODES), on_log_scale(1.0, MAX_BURST));
    if case.given_graph.is_none() {
        settings.entry("nodes".into()).or_insert(nodes);
    }
    if is_in_steps && !settings.contains_key("timing.burst") {
        let drawn = if random.chance(0.25) { "\"adversary\"" } else { "\"random\"" };
        if settings.entry("timing.scheduler".into()).or_insert(drawn.into()).contains("random") {
            settings.insert("timing.burst".into(), burst);
        }
    }
    case
}
