//! Cases that keep all that a user's scenario says, and draw only what it leaves open.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use super::{Case, Header, LoadedCase, check_size, draw::draw_adversary};
use crate::{
    Engine, Error, ErrorKind, Scenario,
    engine::locked,
    model::{Purpose, Random, Seeds},
    network::{Scheduler, TimingMode, Topology},
    run::Runner,
    scenario::{CASE, Point},
};

const MAX_NODES: f64 = 64.0;
const MAX_BURST: f64 = 4096.0;

/// How often a run's settings are drawn anew before the scenario counts as taking none of them.
const REDRAWS: u64 = 500;

/// The most settings that are kept loaded.
const MAX_KEPT: usize = 4096;

pub(crate) struct Variations {
    scenario: Scenario,
    pub seed: u64,
    /// How many runs fit in memory side by side.
    pub(super) fit_in_memory: usize,
    /// The points take turns in this random order, so that a few runs try them all.
    points: Vec<usize>,
    /// Loading a case costs as much as a small run, so each is kept under its text.
    kept: Mutex<HashMap<String, LoadedCase>>,
}

impl Variations {
    /// Without a `seed`, the runs are drawn from the scenario's own.
    pub fn new(scenario: Scenario, seed: Option<u64>) -> Result<Self, Error> {
        let seed = seed.unwrap_or(scenario.points()[0].conditions.seed);
        scenario.points().iter().try_for_each(check_size)?;
        let runner = Runner::new(&scenario, Engine::Actors, None);
        runner.check_memory()?;
        let fit_in_memory = runner.fit_in_memory();
        let mut points = Vec::from_iter(0..scenario.points().len());
        Seeds::new(seed, u64::MAX, Purpose::Stress).rng().shuffle(&mut points);
        Ok(Self { scenario, seed, fit_in_memory, points, kept: Mutex::default() })
    }

    pub fn points(&self) -> &[Point] {
        self.scenario.points()
    }

    /// The points that so many runs have tried.
    pub fn tried(&self, runs: u64) -> impl Iterator<Item = &Point> {
        self.points.iter().zip(0..runs).map(|(&at, _)| &self.points()[at])
    }

    /// The case of the run with this number. Only its threads depend on `cores`.
    pub fn case(&self, run: u64, cores: usize) -> Result<LoadedCase, Error> {
        let random = &mut Seeds::new(self.seed, run, Purpose::Stress).rng();
        let count = self.points.len() as u64;
        let (at, turn) = (self.points[(run % count) as usize], run / count);
        let draw = |redraws| self.load(self.draw(at, turn + redraws, random));
        let mut loaded = match LoadedCase::first_accepted(REDRAWS, draw) {
            Err(error) if error.kind() == ErrorKind::Input && !self.scenario.sets(at, "nodes") => {
                let advice = format!("no size up to {MAX_NODES} fits the scenario, so set `nodes`");
                return Err(Error::input(format!("{advice}\n{error}")));
            }
            loaded => loaded?,
        };

        // No draw from here on can make the scenario refuse the case, so it is not loaded again.
        loaded.set_seed(random.below(1_000_000).into());
        let LoadedCase { case, point, .. } = &mut loaded;
        if let Scheduler::Random { burst } = &mut point.conditions.timing.scheduler
            && point.conditions.timing.mode == TimingMode::Steps
            && !case.settings.contains_key("timing.burst")
        {
            *burst = on_log_scale(1.0, MAX_BURST, random);
            case.set("timing.burst", burst);
        }
        case.header.threads = 1 + random.below(2 * cores as u32) as usize;
        case.header.disturbance = random.below(u32::MAX).into();
        Ok(loaded)
    }

    /// The point at this index as a case, with a size and a scheduler if it leaves those open.
    fn draw(&self, at: usize, turn: u64, random: &mut Random) -> Case {
        let Point { conditions, protocol, .. } = &self.points()[at];
        let has_file = matches!(conditions.topology, Topology::File(_));
        let mut settings = self.scenario.settings_at(at);
        settings.retain(|key, _| !["name", "trials", CASE].contains(&key.as_str()));
        settings.retain(|key, _| has_file || key != "topology.path");

        // Small runs are quick and easy to read, so the largest size grows from turn to turn.
        let nodes = on_log_scale(2.0, MAX_NODES.min(2.0 + 2.0 * turn as f64), random);
        let scheduler = draw_adversary(&protocol.declaration, random).unwrap_or("random");
        let is_open = |key| !self.scenario.sets(at, key);
        if !has_file && is_open("nodes") {
            settings.insert("nodes".into(), nodes.to_string());
        }
        let is_in_steps = conditions.timing.mode == TimingMode::Steps;
        if is_in_steps && is_open("timing.scheduler") && is_open("timing.burst") {
            settings.insert("timing.scheduler".into(), format!("{scheduler:?}"));
        }
        let header = Header { properties: true, ..Header::new(1, 0) };
        Case { keys: Arc::clone(self.scenario.keys()), header, settings }
    }

    fn load(&self, case: Case) -> Result<LoadedCase, Error> {
        let text = case.text();
        if let Some(loaded) = locked(&self.kept).get(&text) {
            return Ok(loaded.clone());
        }
        let loaded = case.load()?;
        let mut kept = locked(&self.kept);
        if kept.len() < MAX_KEPT {
            kept.insert(text, loaded.clone());
        }
        Ok(loaded)
    }
}

/// A whole number from `lowest` to `highest`.
fn on_log_scale(lowest: f64, highest: f64, random: &mut Random) -> f64 {
    (lowest * libm::pow(highest / lowest, random.unit())).round()
}
