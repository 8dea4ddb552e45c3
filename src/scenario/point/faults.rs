//! A point's faults.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::PointBuilder;
use crate::{
    key::time,
    model::{Round, log_of, paper_probability},
    network::{Attack, Duplication, FaultModel, Group, Partition, Partitions, Span, Timing},
    scenario::problem::Problem,
    text::composed,
};

impl PointBuilder<'_> {
    pub(super) fn faults(&mut self, nodes: u32, timing: &Timing) -> Result<FaultModel, Problem> {
        let crash = self.settings.value("faults.crash").as_f64();
        let duplication = self.fault::<Duplication>("faults.duplicate", &["chance", "within"])?;
        Ok(FaultModel {
            crash: crash.unwrap_or_else(|| paper_probability(log_of(nodes))),
            crash_until: self.settings.get("faults.crash_until"),
            loss: self.settings.get("faults.loss"),
            reply_loss: self.settings.get("faults.reply_loss"),
            duplication: duplication.filter(|duplication| duplication.chance > 0.0),
            partitions: self.partitions(timing)?,
            regions: timing.regions.clone(),
            churn: self.fault("faults.churn", &["up", "down"])?,
            restart: self.fault("faults.restart", &["up", "down"])?,
            attack: self.attack()?,
            until: self.settings.get("faults.until"),
        })
    }

    /// The fault that a `table` describes with all of these `fields`, if the table is given.
    fn fault<T: DeserializeOwned>(
        &self,
        table: &str,
        fields: &[&str],
    ) -> Result<Option<T>, Problem> {
        Ok(self.has_table(table, fields)?.then(|| self.settings.table(table)))
    }

    fn attack(&self) -> Result<Option<Attack>, Problem> {
        let is_on_hubs = self.settings.value("faults.attack.target") == "hubs";
        let needed: &[&str] = if is_on_hubs { &["share"] } else { &["target", "share", "round"] };
        Ok(self.has_table("faults.attack", needed)?.then(|| Attack {
            victims: self.settings.get("faults.attack.target"),
            share: self.settings.get("faults.attack.share"),
            round: self.settings.get::<Option<u32>>("faults.attack.round").unwrap_or(1),
        }))
    }

    fn partitions(&mut self, timing: &Timing) -> Result<Arc<Partitions>, Problem> {
        let listed = self.settings.value("faults.partitions");
        let partitions = Arc::clone(self.shared.partitions.entry(listed).or_insert_with(|| {
            Arc::new(Partitions::new(
                listed.as_array().into_iter().flatten().map(partition).collect(),
            ))
        }));
        let regions = timing.regions.as_ref().map_or(&[][..], |regions| &regions.map.names);
        for cut in partitions.iter() {
            if let Group::Region(name) = &cut.group
                && !regions.contains(name)
            {
                let message =
                    format!("a partition names the region {name:?}, which `timing.regions` lacks");
                let problem = self.problem(&["faults.partitions"], message);
                return Err(problem.suggest(name, regions.iter().map(String::as_str)));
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
