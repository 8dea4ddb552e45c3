//! A point's protocol.

use super::{Builder, log_of};
use crate::{
    network::{Conditions, timing::Mode},
    protocol::{
        jpp::{Jpp, Length, Schedule},
        median_counter::{Limits, MedianCounter},
        mongering::Mongering,
        uniform::Uniform,
    },
    scenario::{keys::RIVALS, problem::Problem},
};

/// A built-in protocol with its parameters.
#[derive(Clone, Copy, Debug)]
pub(crate) enum BuiltIn {
    Uniform(Uniform),
    MedianCounter(MedianCounter),
    Mongering(Mongering),
    Jpp(Jpp),
}

impl BuiltIn {
    pub fn jpp(&self) -> Option<&Jpp> {
        if let Self::Jpp(jpp) = self { Some(jpp) } else { None }
    }
}

impl Builder<'_> {
    pub(super) fn protocol(&mut self, conditions: &Conditions) -> Result<BuiltIn, Problem> {
        let settings = self.settings;
        let log_n = log_of(conditions.nodes);
        let lengths = self.lengths()?;
        let limits = Limits {
            counter_max: settings.get("median-counter.counter_max"),
            cooling_rounds: settings.get("median-counter.cooling_rounds"),
        };
        let name: String = settings.get("protocol");
        Ok(match name.as_str() {
            "push" => BuiltIn::Uniform(Uniform::PUSH),
            "pull" => BuiltIn::Uniform(Uniform::PULL),
            "push-pull" => BuiltIn::Uniform(Uniform::PUSH_PULL),
            _ if conditions.timing.mode == Mode::Poisson => {
                let message = format!(
                    "`timing.mode = \"poisson\"` is for push, pull and push-pull, and {name} needs rounds"
                );
                return Err(self.problem(&["timing.mode", "protocol"], message).help(
                    "closest to it are `timing.mode = \"rounds\"`, `timing.slack = \"unbounded\"` and \
                     `timing.round_time = { kind = \"exponential\", mean = 1.0 }`",
                ));
            }
            "median-counter" => BuiltIn::MedianCounter(MedianCounter::new(
                log_n,
                limits,
                settings.get("median-counter.rounds"),
            )),
            "mongering" => BuiltIn::Mongering(settings.table("mongering")),
            _ => BuiltIn::Jpp(Jpp {
                schedule: self.schedule(lengths, conditions)?,
                leader_probability: settings.get("jpp.leader_probability"),
                on_silence: settings.get("jpp.on_silence"),
                limits,
            }),
        })
    }

    fn lengths(&self) -> Result<[Length; 4], Problem> {
        if let Some(pair @ [constant, rounds]) =
            RIVALS.iter().find(|pair| self.settings.places(*pair).count() == 2)
        {
            let message = format!("`{constant}` and `{rounds}` both set the length of one phase");
            return Err(self.problem(pair, message).help("keep one of the two"));
        }
        Ok(RIVALS.map(|[constant, rounds]| {
            let rounds: Option<u32> = self.settings.get(rounds);
            rounds.map_or_else(|| Length::Constant(self.settings.get(constant)), Length::Rounds)
        }))
    }

    fn schedule(
        &mut self,
        lengths: [Length; 4],
        conditions: &Conditions,
    ) -> Result<Schedule, Problem> {
        const INEXACT: [&str; 2] = ["jpp.padding", "jpp.estimate_spread"];
        let [seeding, jumping, overlay, counter] = lengths;
        let (nodes, estimate_spread) = (conditions.nodes, self.settings.get("jpp.estimate_spread"));
        let padding = self.settings.value("jpp.padding");
        let mut schedule = Schedule {
            log_n: log_of(nodes),
            seeding,
            jumping,
            overlay,
            counter,
            estimate_spread,
            padding: padding.as_f64(),
        };

        let setting = format!("at n = {nodes} and `jpp.estimate_spread` = {estimate_spread}");
        if padding == "auto" {
            let hopeless = || {
                self.problem(&INEXACT, format!("no `jpp.padding` keeps the phases apart {setting}"))
            };
            schedule.padding = Some(schedule.smallest_padding().ok_or_else(hopeless)?);
        } else if let Some(rho) = schedule.padding.filter(|_| !schedule.keeps_phases_apart()) {
            let help = match schedule.smallest_padding() {
                Some(smallest) => {
                    format!("the smallest that does is {smallest:.2}, which \"auto\" would take")
                }
                None => "none does: lower `jpp.estimate_spread`".into(),
            };
            let message = format!("`jpp.padding` = {rho} does not keep the phases apart {setting}");
            self.warn(self.problem(&INEXACT, message).help(help));
        }

        let (longest, max_rounds) = (schedule.longest(), conditions.max_rounds);
        if longest > max_rounds {
            let keys = Vec::from_iter(
                ["max_rounds"].into_iter().chain(INEXACT).chain(RIVALS.into_iter().flatten()),
            );
            let message = format!(
                "JPP's schedule takes up to {longest} rounds at n = {nodes}, but `max_rounds` is {max_rounds}"
            );
            return Err(self
                .problem(&keys, message)
                .help("raise `max_rounds`, or shorten the phases or the padding"));
        }
        Ok(schedule)
    }
}
