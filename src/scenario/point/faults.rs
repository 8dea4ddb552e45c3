//! A point's faults.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::PointBuilder;
use crate::{
    key::time,
    model::{Round, log_of, paper_probability},
    network::{
        Conditions,
        attack::{Attack, Victims},
        faults::{Duplication, FaultModel},
        partitions::{Group, Partition, Partitions, Span},
        timing::{Timing, TimingMode},
    },
    scenario::problem::Problem,
    text::composed,
};

impl PointBuilder<'_> {
    pub(super) fn faults(&mut self, nodes: u32, timing: &Timing) -> Result<FaultModel, Problem> {
        let crash = self.settings.value("faults.crash").as_f64();
        let duplication =
            self.fault_table::<Duplication>("faults.duplicate", ["chance", "within"])?;
        Ok(FaultModel {
            crash: crash.unwrap_or_else(|| paper_probability(log_of(nodes))),
            crash_until: self.settings.get("faults.crash_until"),
            loss: self.settings.get("faults.loss"),
            reply_loss: self.settings.get("faults.reply_loss"),
            duplication: duplication.filter(|duplication| duplication.chance > 0.0),
            partitions: self.partitions(timing)?,
            regions: timing.regions.clone(),
            churn: self.fault_table("faults.churn", ["up", "down"])?,
            restart: self.fault_table("faults.restart", ["up", "down"])?,
            attack: self.attack()?,
            until: self.settings.get("faults.until"),
        })
    }

    /// A fault that takes both of these `fields`, if either is given.
    fn fault_table<T: DeserializeOwned>(
        &self,
        table: &str,
        fields: [&str; 2],
    ) -> Result<Option<T>, Problem> {
        let names = fields.map(|field| format!("{table}.{field}"));
        let keys = names.each_ref().map(String::as_str);
        Ok(self.has_all_or_none(&keys, &keys)?.then(|| self.settings.table(table)))
    }

    /// Checks the faults against the run's rumors and its length.
    pub(super) fn check_faults(&mut self, conditions: &Conditions) -> Result<(), Problem> {
        let Conditions { faults, rumors, min_rounds, max_rounds, .. } = conditions;
        if faults.acts_on_states() && *rumors > 1 {
            let keys = ["rumor.count", "faults.restart.up", "faults.duplicate.chance"];
            let message = "restarts and duplicates need a `rumor.count` of 1, or a stream";
            self.refuse(self.problem(&keys, message))?;
        }
        if min_rounds > max_rounds {
            let message = format!(
                "the goal is tested only after `faults.until`, and by then `max_rounds` = {max_rounds} has ended the run"
            );
            let problem = self.problem(&["faults.until", "max_rounds"], message);
            self.warn_if_chosen(
                "max_rounds",
                problem.help("lower `until`, or raise `max_rounds`"),
            )?;
        }
        Ok(())
    }

    fn attack(&mut self) -> Result<Option<Attack>, Problem> {
        const KEYS: [&str; 3] =
            ["faults.attack.target", "faults.attack.share", "faults.attack.round"];
        let [victims, share, round] = KEYS;
        let needed = if self.settings.get::<Option<Victims>>(victims) == Some(Victims::Hubs) {
            2
        } else {
            3
        };
        if !self.has_all_or_none(&KEYS, &KEYS[..needed])? {
            return Ok(None);
        }
        let round = self.settings.get::<Option<u32>>(round).unwrap_or(1);
        Ok(Some(Attack {
            victims: self.settings.get(victims),
            share: self.settings.get(share),
            round,
        }))
    }

    fn partitions(&mut self, timing: &Timing) -> Result<Arc<Partitions>, Problem> {
        const KEY: &str = "faults.partitions";
        let listed = self.settings.value(KEY).as_array().into_iter().flatten();
        let partitions = self.shared(&[KEY], || Partitions::new(listed.map(partition).collect()));
        let [max_rounds, rumors] =
            ["max_rounds", "rumor.count"].map(|key| self.settings.get::<Round>(key));
        let regions = timing.regions.iter().flat_map(|regions| &regions.map.names);
        for Partition { span, group, .. } in partitions.iter() {
            if let Group::Region(name) = group
                && regions.clone().all(|other| other != name)
            {
                let problem = self.problem(
                    &[KEY],
                    format!("a partition names the region {name:?}, and there is none such"),
                );
                let otherwise = "`timing.regions` has the regions and their names".into();
                return Err(problem.suggest(name, regions.map(String::as_str), [otherwise]));
            }
            match span {
                Span::Moments(_) if timing.mode != TimingMode::Timers => {
                    let message =
                        "a partition from one moment to another needs `timing.mode = \"timers\"`";
                    let problem = self.problem(&[KEY, "timing.mode"], message);
                    self.refuse(problem.help("without units, `from` and `until` are rounds"))?;
                }
                // A Poisson clock can tick more often than time passes.
                Span::Rounds(rounds)
                    if rounds.start > max_rounds * rumors && timing.mode != TimingMode::Poisson =>
                {
                    let message = format!(
                        "a partition starts in round {}, after `max_rounds` = {max_rounds} has ended the run",
                        rounds.start
                    );
                    let problem = self.problem(&[KEY, "max_rounds"], message);
                    let problem = problem.help("lower its `from`, or raise `max_rounds`");
                    self.warn_if_chosen("max_rounds", problem)?;
                }
                _ => {}
            }
        }
        Ok(partitions)
    }
}

fn partition(cut: &Value) -> Partition {
    let [from, until] = ["from", "until"].map(|end| time::number_of(&cut[end]).unwrap_or_default());
    Partition {
        span: match cut["from"].is_string() {
            true => Span::Moments(from..until),
            false => Span::Rounds(from as Round..until as Round + 1),
        },
        group: match cut["region"].as_str() {
            Some(name) => Group::Region(composed(name).into()),
            None => Group::Fraction(cut["fraction"].as_f64().unwrap_or_default()),
        },
        one_way: cut["one_way"] == true,
    }
}
