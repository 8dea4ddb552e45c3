//! The scenarios that a folder's records are of. They differ only in `name`, `trials`, the target and swept values.

use std::collections::HashMap;

use serde_json::{Map, Value};

use crate::{Record, Scenario, run::Job, scenario::Point};

type Swept = Map<String, Value>;

/// A folder's scenarios, with all their points. A point is identified by its swept values, since
/// its index may differ from one scenario to the next.
pub(crate) struct Study {
    /// The scenario that is asked for, and then earlier ones.
    scenarios: Vec<Scenario>,
    /// The first scenario, with the others' points added. The jobs of a log refer to its points.
    pub all: Scenario,
    numbers: HashMap<Swept, usize>,
    /// For each point, the most trials that any of the scenarios has.
    most_trials: Vec<u64>,
}

impl Study {
    pub(super) fn new(scenarios: Vec<Scenario>) -> Self {
        Self::with_points(scenarios, |_| true)
    }

    fn with_points(scenarios: Vec<Scenario>, is_wanted: impl Fn(&Point) -> bool) -> Self {
        let all = scenarios[0].with_points_of(&scenarios[1..], is_wanted);
        let numbers =
            HashMap::from_iter(all.points().iter().map(|point| point.swept.clone()).zip(0..));
        let mut most_trials = vec![0; all.points().len()];
        for point in scenarios.iter().flat_map(Scenario::points) {
            if let Some(&number) = numbers.get(&point.swept) {
                most_trials[number] = point.trials.max(most_trials[number]);
            }
        }
        Self { scenarios, all, numbers, most_trials }
    }

    pub fn asked(&self) -> &Scenario {
        &self.scenarios[0]
    }

    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// Translates a job of `scenario` to the numbering of `all`, which must have its point.
    pub fn job(&self, scenario: &Scenario, job: Job) -> Job {
        Job { point: self.numbers[&scenario.points()[job.point].swept], ..job }
    }

    /// The job that a record is of, or why there is none.
    pub(super) fn job_of(&self, record: &Record) -> Result<Job, String> {
        let is_its_point = |&number: &usize| {
            let point = &self.all.points()[number];
            (&*record.protocol, record.nodes, record.seed)
                == (point.protocol.name(), point.conditions.nodes.into(), point.conditions.seed)
        };
        let point = self.numbers.get(&record.point).copied().filter(is_its_point);
        let point = point.ok_or("the record belongs to no point of the folder's scenario")?;
        let (trial, trials) = (record.trial, self.most_trials[point]);
        if trial >= trials {
            return Err(format!("the record is of trial {trial}, and `trials` is {trials}"));
        }
        Ok(Job { point, trial })
    }

    /// Extends the first scenario by the earlier ones' swept values and trials, where all that this
    /// adds `is_stored` already. Running the folder's `scenario.toml` then repeats those records too.
    pub(super) fn widened(&self, is_stored: impl Fn(Job) -> bool) -> Self {
        let adds_only_stored = |wider: &Scenario| {
            wider.points().iter().all(|wider_point| {
                self.numbers.get(&wider_point.swept).is_some_and(|&point| {
                    let mut added = self.all.points()[point].trials..wider_point.trials;
                    added.all(|trial| is_stored(Job { point, trial }))
                })
            })
        };
        let mut scenarios = self.scenarios.clone();
        for earlier in &self.scenarios[1..] {
            if let Some(wider) = scenarios[0].widened_by(earlier).filter(adds_only_stored) {
                scenarios[0] = wider;
            }
        }
        Self::new(scenarios)
    }

    /// Leaves out the earlier scenarios and points that none of the `stored` trials needs. Those come in order.
    pub(super) fn narrowed(&self, stored: impl Iterator<Item = Job>) -> Self {
        let swept = |job: Job| &self.all.points()[job.point].swept;
        let last_stored = HashMap::<_, _>::from_iter(stored.map(|job| (swept(job), job.trial)));
        let mut lacking = last_stored.clone();
        let mut scenarios = Vec::new();
        for scenario in &self.scenarios {
            let before = lacking.len();
            for point in scenario.points() {
                if lacking.get(&point.swept).is_some_and(|&trial| trial < point.trials) {
                    lacking.remove(&point.swept);
                }
            }
            if scenarios.is_empty() || lacking.len() < before {
                scenarios.push(scenario.clone());
            }
        }
        Self::with_points(scenarios, |point| last_stored.contains_key(&point.swept))
    }
}
