//! Keys that are valid one by one, but cannot be run together.

use super::PointBuilder;
use crate::{
    model::Round,
    network::{Conditions, Partition, Partner, Scheduler, Span, Timing, TimingMode},
    scenario::problem::Problem,
    text::one_of,
};

impl PointBuilder<'_> {
    /// Gives the first reason why a point with these conditions cannot be run.
    pub(super) fn check(&self, conditions: &Conditions) -> Result<(), Problem> {
        self.check_units(conditions.timing.mode)?;
        self.check_timing(conditions)?;
        self.check_counts(conditions)?;
        self.check_exclusions()?;
        // A protocol that is known only from a result folder was checked by the program that ran it.
        if self.declaration().has_rules() {
            self.check_protocol(conditions)?;
            self.check_scheduler(&conditions.timing)?;
        }
        Ok(())
    }

    /// Refuses a key that needs another timing.
    fn check_timing(&self, conditions: &Conditions) -> Result<(), Problem> {
        const BARRIER: &str = "`timing.mode` to be rounds, steps or live";
        const STRICT: &str =
            "the strict barrier: `timing.mode = \"rounds\"` without slack or sample";
        let (timing, mode) = (&conditions.timing, conditions.timing.mode);
        let is_on_timers = mode == TimingMode::Timers;
        let has_moments = |cut: &Partition| matches!(cut.span, Span::Moments(_));
        let (key, needs) = if self.settings.value("timing.sample").is_u64() && !mode.has_barrier() {
            ("timing.sample", BARRIER)
        } else if self.settings.value("timing.slack") != 0 && is_on_timers {
            ("timing.slack", BARRIER)
        } else if timing.periodic && mode != TimingMode::Rounds {
            ("timing.periodic", "`timing.mode` to be rounds")
        } else if timing.regions.is_some() && !mode.has_durations() {
            ("timing.regions", "`timing.mode` to be rounds or timers")
        } else if conditions.stream.is_some() && !is_on_timers {
            ("rumor.every", "`timing.mode` to be timers")
        } else if conditions.faults.partitions.iter().any(has_moments) && !is_on_timers {
            ("faults.partitions", "`timing.mode` to be timers, or `from` and `until` as rounds")
        } else if conditions.rumors > 1 && !timing.is_strict() {
            ("rumor.count", &*format!("`rumor.every` on timers, or else {STRICT}"))
        } else if conditions.max_callers.is_some() && !timing.is_strict() {
            ("max_callers", STRICT)
        } else {
            return Ok(());
        };
        let keys = [key, "timing.mode", "timing.slack", "timing.sample"];
        Err(self.problem(&keys, format!("`{key}` needs {needs}")))
    }

    /// Refuses numbers of sources, rumors, partners and rounds that other keys rule out.
    fn check_counts(&self, conditions: &Conditions) -> Result<(), Problem> {
        let Conditions { nodes, sources, rumors, rounds, max_rounds, .. } = *conditions;
        let (keys, message): (&[&str], &str) = if sources > nodes {
            let message = format!("`rumor.sources` is {sources}, and there are only {nodes} nodes");
            return Err(self.problem(&["rumor.sources", "nodes"], message));
        } else if sources > 1 && (rumors > 1 || conditions.stream.is_some()) {
            let message = "`rumor.sources` above 1 needs a `rumor.count` of 1, and no stream";
            (&["rumor.sources", "rumor.count", "rumor.every"], message)
        } else if rumors > 1 && conditions.faults.acts_on_states() {
            let message = "restarts and duplicates need a `rumor.count` of 1, or a stream";
            (&["rumor.count", "faults.restart", "faults.duplicate"], message)
        } else if conditions.fanout > 1 && conditions.partner == Partner::NoRepeat {
            (&["fanout", "partner"], "`fanout` above 1 needs a `partner` other than \"no-repeat\"")
        } else if let Some(rounds) = rounds.filter(|&rounds| rounds > max_rounds) {
            (
                &["rounds", "max_rounds"],
                &format!("`rounds` is {rounds}, but `max_rounds` is {max_rounds}"),
            )
        } else {
            return Ok(());
        };
        Err(self.problem(keys, message))
    }

    fn check_exclusions(&self) -> Result<(), Problem> {
        for setting in self.settings.iter() {
            let (name, excluded) = (&setting.key.name, setting.key.excludes.as_deref());
            if let Some(other) = excluded.filter(|other| self.settings.given(other).is_some()) {
                let message = format!("`{name}` and `{other}` set the same thing");
                return Err(self.problem(&[name, other], message).help("keep one of the two"));
            }
        }
        Ok(())
    }

    /// Refuses a key that asks for more than the protocol has declared.
    fn check_protocol(&self, conditions: &Conditions) -> Result<(), Problem> {
        let (protocol, mode) = (self.declaration(), conditions.timing.mode);
        let has_rumors = conditions.total_rumors() > 1;
        let has_patience = conditions.patience < Round::MAX;
        let (key, complaint) = if has_rumors && !protocol.is_about_rumor() {
            ("rumor.count", "has a goal or declares `runs_for`, so `rumor.count` must be 1")
        } else if mode == TimingMode::Live && protocol.goal.is_some() {
            (
                "timing.mode",
                "has a goal, which live mode cannot watch; set `timing.mode = \"steps\"`",
            )
        } else if mode == TimingMode::Live && protocol.is_observed() && has_patience {
            ("patience", "has series, which live mode cannot watch for `patience`")
        } else if !protocol.modes.contains(&mode) {
            let modes = one_of(protocol.modes.iter().map(|mode| mode.name()));
            ("timing.mode", &*format!("needs `timing.mode` to be {modes}, not `{}`", mode.name()))
        } else if protocol.plans_calls && conditions.partner == Partner::NoRepeat {
            ("partner", "makes several calls per round, so `partner` cannot be \"no-repeat\"")
        } else if conditions.fanout > 1 && !protocol.hears_several_replies && !protocol.plans_calls
        {
            ("fanout", "hears only one reply per round, so `fanout` must be 1")
        } else if conditions.stream.is_some() && !protocol.streams {
            ("rumor.every", "cannot tell rumors apart, so `rumor.every` must be left out")
        } else {
            return Ok(());
        };
        Err(self.problem(&[key, "protocol"], format!("{} {complaint}", protocol.name)))
    }

    fn check_scheduler(&self, timing: &Timing) -> Result<(), Problem> {
        if timing.mode != TimingMode::Steps || !timing.scheduler.is_adversary() {
            return Ok(());
        }
        let protocol = self.declaration();
        let (name, schedulers) = (&protocol.name, one_of(protocol.schedulers()));
        let unsuitable = |lack: &str| {
            let problem = self
                .problem(&["timing.scheduler", "protocol"], format!("{lack}, and {name} has none"));
            Err(problem.help(format!("for {name}, set `timing.scheduler` to {schedulers}")))
        };
        // An adversary holds a node back until all others have to wait for it, which may be never.
        let unfair = |key: &str, cure: &str| {
            let message =
                format!("an adversary might never let some nodes move under this `{key}`");
            Err(self.problem(&["timing.scheduler", key], message).help(cure))
        };
        if timing.scheduler == Scheduler::Adversary && !protocol.is_about_rumor() {
            unsuitable("the general adversary works against a rumor")
        } else if timing.scheduler == Scheduler::Tailored && !protocol.has_adversary {
            unsuitable(
                "`timing.scheduler = \"tailored\"` needs a protocol that declares an adversary",
            )
        } else if self.settings.value("timing.sample").is_u64() {
            unfair("timing.sample", "set `timing.sample = \"all\"`")
        } else if timing.slack >= self.settings.get::<Round>("max_rounds") {
            unfair("timing.slack", "set a `timing.slack` below `max_rounds`")
        } else {
            Ok(())
        }
    }

    /// Objects if `max_rounds` ends the run before something that the scenario asks for. That is
    /// only a warning if the user has set the limit. A default must not change the result unasked.
    pub(super) fn check_max_rounds(&mut self, conditions: &Conditions) {
        let Conditions { max_rounds, stream, timing, faults, .. } = conditions;
        let last_round =
            timing.mode.last_round(max_rounds * self.settings.get::<Round>("rumor.count"));
        let starts_late = |cut: &Partition| matches!(&cut.span, Span::Rounds(rounds) if rounds.start > last_round);
        let is_stream_cut = stream.is_some_and(|stream| {
            stream.mean_duration() > timing.round_time.mean() * *max_rounds as f64
        });
        let is_partition_cut = faults.partitions.iter().any(starts_late);
        let is_goal_cut = conditions.min_rounds > *max_rounds;
        let events = [
            (is_stream_cut, "rumor.every", "the stream's last rumors are published"),
            (is_partition_cut, "faults.partitions", "one of `faults.partitions` starts"),
            (is_goal_cut, "faults.until", "the goal is tested, which is only after `faults.until`"),
        ];
        for (_, key, event) in events.into_iter().filter(|(is_cut, ..)| *is_cut) {
            let message = format!("`max_rounds` = {max_rounds} ends the run before {event}");
            let problem = self.problem(&[key, "max_rounds"], message).help("raise `max_rounds`");
            if self.settings.is_set("max_rounds") {
                self.warn(problem)
            } else {
                self.refuse(problem)
            }
        }
    }
}
