//! Cases that keep all that a user's scenario says, and draw only what it leaves open.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use super::{Case, LoadedCase, Scheduling, Scope, check_size, draw::draw_adversary};
use crate::{
    Engine, Error, ErrorKind, Scenario,
    engine::locked,
    model::{Purpose, Random, Seeds},
    network::{
        timing::{Scheduler, TimingMode},
        topology::Topology,
    },
    run::{Registered, Runner},
    scenario::{CASE, Point},
};

const MAX_NODES: f64 = 64.0;
const MAX_BURST: f64 = 4096.0;

/// How often a run's settings are drawn before the scenario counts as taking none of them.
const DRAWS: u64 = 500;

/// The most settings that are kept loaded.
const MAX_KEPT: usize = 4096;

pub(crate) struct Variations {
    scenario: Scenario,
    pub seed: u64,
    /// How many runs fit in memory side by side.
    pub(super) fit_in_memory: usize,
    /// The points take turns in this random order, so that a few runs try them all.
    points: Vec<usize>,
    /// Loading a case costs as much as a small run, so each is kept. `None` if it is refused.
    kept: Mutex<HashMap<Choice, Option<(Case, LoadedCase)>>>,
}

/// All that is drawn for a run and can decide whether its case is accepted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Choice {
    point: usize,
    /// `None` where the scenario leaves nothing to draw.
    nodes: Option<u32>,
    scheduler: Option<&'static str>,
}

impl Variations {
    /// Without a `seed`, the runs are drawn from the scenario's own.
    pub fn new(scenario: Scenario, seed: Option<u64>) -> Result<Self, Error> {
        let seed = seed.unwrap_or(scenario.points()[0].conditions.seed);
        scenario.points().iter().try_for_each(check_size)?;
        let runner = Runner::new(&scenario, &Registered, Engine::Actors, None);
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
    pub fn case(&self, run: u64, cores: usize) -> Result<(Case, LoadedCase), Error> {
        let mut random = Seeds::new(self.seed, run, Purpose::Stress).rng();
        let count = self.points.len() as u64;
        let (point, turn) = (self.points[(run % count) as usize], run / count);
        let (mut case, mut loaded) = self.accepted_case(point, turn, &mut random)?;

        case.set_seed(&mut loaded, random.below(1_000_000).into());
        let timing = &mut loaded.point.conditions.timing;
        if let Scheduler::Random { burst } = &mut timing.scheduler
            && timing.mode == TimingMode::Steps
            && !case.settings.contains_key("timing.burst")
        {
            *burst = on_log_scale(1.0, MAX_BURST, &mut random);
            case.settings.insert("timing.burst".into(), burst.to_string());
        }
        let threads = 1 + random.below(2 * cores as u32) as usize;
        case.scheduling = Scheduling { threads, disturbance: random.below(u32::MAX).into() };
        loaded.scheduling = case.scheduling;
        Ok((case, loaded))
    }

    /// Draws a size and a scheduler for a point's `turn`, until the scenario can take them.
    fn accepted_case(
        &self,
        at: usize,
        turn: u64,
        random: &mut Random,
    ) -> Result<(Case, LoadedCase), Error> {
        let (conditions, sets) = (&self.points()[at].conditions, |key| self.scenario.sets(at, key));
        let is_size_open = !sets("nodes") && !matches!(conditions.topology, Topology::File(_));
        let is_scheduler_open = conditions.timing.mode == TimingMode::Steps
            && !sets("timing.scheduler")
            && !sets("timing.burst");
        let protocol = &self.points()[at].protocol.declaration;
        let mut draw = |redraws: u64| {
            // Small runs are quick and easy to read, so the largest size grows from turn to turn.
            let largest = MAX_NODES.min(2.0 + 2.0 * (turn as f64 + redraws as f64));
            let nodes = on_log_scale(2.0, largest, random) as u32;
            let scheduler = draw_adversary(protocol, random).unwrap_or("random");
            Choice {
                point: at,
                nodes: is_size_open.then_some(nodes),
                scheduler: is_scheduler_open.then_some(scheduler),
            }
        };
        for redraws in 0..DRAWS {
            if let Some(accepted) = self.load(draw(redraws))? {
                return Ok(accepted);
            }
        }
        // Refusals are not kept, so one more is made for its message.
        let case = self.case_of(draw(DRAWS));
        match case.load() {
            Ok(loaded) => Ok((case, loaded)),
            Err(error) if is_size_open => Err(Error::input(format!(
                "no size up to {MAX_NODES} fits the scenario, so set `nodes`\n{error}"
            ))),
            Err(error) => Err(error),
        }
    }

    /// `None` if the scenario cannot take the choice.
    fn load(&self, choice: Choice) -> Result<Option<(Case, LoadedCase)>, Error> {
        if let Some(kept) = locked(&self.kept).get(&choice) {
            return Ok(kept.clone());
        }
        let case = self.case_of(choice);
        let accepted = match case.load() {
            Ok(loaded) => Some((case, loaded)),
            Err(error) if error.kind() == ErrorKind::Input => None,
            Err(error) => return Err(error),
        };
        let mut kept = locked(&self.kept);
        if kept.len() < MAX_KEPT {
            kept.insert(choice, accepted.clone());
        }
        Ok(accepted)
    }

    /// Its seed, burst and scheduling are still to be drawn.
    fn case_of(&self, Choice { point, nodes, scheduler }: Choice) -> Case {
        let mut settings = self.scenario.settings_at(point);
        let has_file = matches!(self.points()[point].conditions.topology, Topology::File(_));
        settings.retain(|key, _| !["name", "trials", CASE].contains(&key.as_str()));
        settings.retain(|key, _| has_file || key != "topology.path");
        settings.extend(nodes.map(|nodes| ("nodes".into(), nodes.to_string())));
        settings.extend(scheduler.map(|name| ("timing.scheduler".into(), format!("{name:?}"))));
        Case {
            keys: Arc::clone(self.scenario.keys()),
            settings,
            scheduling: Scheduling { threads: 1, disturbance: 0 },
            scope: Scope::Protocol { property: None },
        }
    }
}

/// A whole number from `lowest` to `highest`.
fn on_log_scale(lowest: f64, highest: f64, random: &mut Random) -> f64 {
    (lowest * libm::pow(highest / lowest, random.unit())).round()
}
