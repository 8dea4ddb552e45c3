//! A point's protocol.

use std::sync::Arc;

use super::PointBuilder;
use crate::{
    engine::guarded,
    model::Round,
    network::{
        Conditions,
        attack::Victims,
        partner::Partner,
        timing::{Scheduler, Timing, TimingMode},
    },
    protocol::{Declaration, Instance, KeyError, Setup},
    scenario::problem::Problem,
    text::one_of,
};

impl<'a> PointBuilder<'a> {
    pub(super) fn declaration(&self) -> &'a Arc<Declaration> {
        let name = self.settings.get::<String>("protocol");
        self.settings.keys.registry.find(&name).expect("`protocol` takes only registered names")
    }

    pub(super) fn protocol(&mut self, conditions: &Conditions) -> Result<Instance, Problem> {
        let (settings, declaration) = (self.settings, self.declaration());
        let keys = &settings.keys;
        let name = &declaration.name;
        self.require(self.check_exclusions())?;
        self.require(self.check_observer(declaration, conditions))?;
        self.require(self.check_mode(declaration, conditions.timing.mode))?;
        self.require(self.check_scheduler(declaration, &conditions.timing))?;
        self.require(self.check_fanout(declaration, conditions))?;
        self.require(self.check_stream(declaration, conditions))?;

        let value = |key: &str| {
            let may_read = !keys.is_of_a_protocol(key) || declaration.reads(key);
            keys.find(key).filter(|_| may_read).map(|_| settings.value(key))
        };
        let is_given = |key: &str| settings.is_set(key);
        let mut setup = Setup::new(declaration, conditions, &value, &is_given);
        // A protocol may rely on the checks above, so it is not asked to build a refused point.
        if self.refusal.get().is_none()
            && let Err(problem) = self.build_protocol(&mut setup)
        {
            self.refuse(problem)?;
        }
        let attacks_leaders =
            conditions.faults.attack.is_some_and(|attack| attack.victims == Victims::Leaders);
        if attacks_leaders
            && setup.instance.has_overlay()
            && !declaration.modes.contains(&TimingMode::Rounds)
        {
            let message = format!(
                "an attack finds the leaders under the plain barrier, where {name} does not run"
            );
            self.refuse(self.problem(&["faults.attack.target", "protocol"], message))?;
        }
        for (own, general) in declaration.defaults().filter(|(_, general)| settings.is_set(general))
        {
            setup.no_effect(own, &format!("`{general}` to be left out"));
        }
        for warning in &setup.warnings {
            self.warn(self.locate(warning));
        }
        Ok(setup.instance)
    }

    fn build_protocol(&self, setup: &mut Setup) -> Result<(), Problem> {
        let built = guarded(|| setup.build()).map_err(|panic| {
            let name = &self.declaration().name;
            self.problem(&["protocol"], format!("{name} cannot be built: {}", panic.cause()))
        })?;
        built.map_err(|error| self.locate(&error))
    }

    /// The value of `rounds`, if the protocol declares `runs_for`.
    pub(super) fn rounds(&self) -> Result<Option<Round>, Problem> {
        let Declaration { name, has_fixed_length: true, .. } = &**self.declaration() else {
            return Ok(None);
        };
        let [rounds, max_rounds] = ["rounds", "max_rounds"].map(|key| self.settings.get(key));
        if rounds > max_rounds {
            let message =
                format!("{name} runs for {rounds} rounds, but `max_rounds` is {max_rounds}");
            let problem = self.problem(&["rounds", "max_rounds"], message);
            self.refuse(problem.help("lower `rounds`, or raise `max_rounds`"))?;
        }
        Ok(Some(rounds))
    }

    /// The value of `patience`. It is limited by default for a protocol with a goal, since nothing
    /// else may ever end the run.
    pub(super) fn patience(&self) -> Round {
        const WITH_GOAL: Round = 100;
        let protocol = self.declaration();
        match self.settings.given("patience") {
            _ if protocol.has_fixed_length => Round::MAX,
            Some(given) => given.value.as_u64().unwrap_or(Round::MAX),
            None if protocol.goal.is_some() => WITH_GOAL,
            None => Round::MAX,
        }
    }

    fn check_observer(
        &self,
        protocol: &Declaration,
        conditions: &Conditions,
    ) -> Result<(), Problem> {
        let (name, has_goal) = (&protocol.name, protocol.goal.is_some());
        if !protocol.is_about_rumor() && conditions.rumors.max(conditions.stream_length()) > 1 {
            let reason = if has_goal { "has a goal of its own" } else { "declares `runs_for`" };
            let message = format!("`rumor.count` must be 1 for {name}, which {reason}");
            return Err(self.problem(&["rumor.count", "protocol"], message));
        }
        let ends_by_states = has_goal || protocol.is_observed() && conditions.patience < Round::MAX;
        if ends_by_states && conditions.timing.mode == TimingMode::Live {
            let what = if has_goal { "goal" } else { "series, which `patience` goes by," };
            let message =
                format!("live mode cannot watch the {what} of {name} while its nodes race");
            let problem = self.problem(&["timing.mode", "protocol", "patience"], message);
            return Err(
                problem.help("`timing.mode = \"steps\"` takes the same steps in a seeded order")
            );
        }
        Ok(())
    }

    fn check_scheduler(&self, protocol: &Declaration, timing: &Timing) -> Result<(), Problem> {
        let Declaration { name, has_adversary, .. } = protocol;
        let message = match timing.scheduler {
            _ if timing.mode != TimingMode::Steps || !protocol.has_rules() => return Ok(()),
            Scheduler::Adversary if !protocol.is_about_rumor() => {
                format!("the general adversary works against a rumor, and {name} has none")
            }
            Scheduler::Tailored if !has_adversary => format!(
                "`timing.scheduler = \"tailored\"` needs a protocol that declares an adversary, and {name} has none"
            ),
            _ => return Ok(()),
        };
        let others = one_of(protocol.schedulers());
        let problem = self.problem(&["timing.scheduler", "protocol"], message);
        Err(problem.help(format!("for {name}, set `timing.scheduler` to {others}")))
    }

    fn locate(&self, error: &KeyError) -> Problem {
        let keys: Vec<_> = error.keys.iter().map(String::as_str).collect();
        error.help.iter().fold(self.problem(&keys, &error.message), Problem::help)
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

    fn check_stream(&self, protocol: &Declaration, conditions: &Conditions) -> Result<(), Problem> {
        if conditions.stream.is_none() || protocol.streams || !protocol.has_rules() {
            return Ok(());
        }
        let others = self.settings.keys.registry.declarations().filter(|other| other.streams);
        let message = format!(
            "`rumor.every` is for a protocol that declares streams, as {} does, and {} cannot tell rumors apart",
            one_of(others.map(|other| &*other.name)),
            protocol.name
        );
        Err(self.problem(&["rumor.every", "protocol"], message))
    }

    fn check_fanout(&self, protocol: &Declaration, conditions: &Conditions) -> Result<(), Problem> {
        let Declaration { name, plans_calls, hears_several_replies, .. } = protocol;
        if *plans_calls && conditions.partner == Partner::NoRepeat {
            let message = format!(
                "`partner = \"no-repeat\"` has no meaning for {name}, which makes several calls per round"
            );
            return Err(self.problem(&["partner", "protocol"], message));
        }
        if conditions.fanout == 1 || *hears_several_replies || *plans_calls || !protocol.has_rules()
        {
            return Ok(());
        }
        let others = self
            .settings
            .keys
            .registry
            .declarations()
            .filter(|other| other.hears_several_replies || other.plans_calls);
        let message = format!(
            "`fanout` above 1 is for {}, and {} hears only one reply per round",
            one_of(others.map(|other| &*other.name)),
            protocol.name
        );
        let help = "to sweep it for only some protocols, use `sweep.cases`";
        Err(self.problem(&["fanout", "protocol"], message).help(help))
    }

    fn check_mode(&self, protocol: &Declaration, mode: TimingMode) -> Result<(), Problem> {
        let supports = |protocol: &Declaration| protocol.modes.contains(&mode);
        let Declaration { name, modes, .. } = protocol;
        // A protocol that is known only from a result folder was checked by the program that ran
        // it.
        if supports(protocol) || !protocol.has_rules() {
            return Ok(());
        }
        let others = self.settings.keys.registry.declarations().filter(|other| supports(other));
        let message = format!(
            "`timing.mode = \"{}\"` is for {}, and {name} needs {}",
            mode.name(),
            one_of(others.map(|other| &*other.name)),
            one_of(modes.iter().map(|mode| mode.name()))
        );
        let problem = self.problem(&["timing.mode", "protocol"], message);
        Err(match mode {
            TimingMode::Poisson if modes.contains(&TimingMode::Rounds) => problem.help(
                "closest to it are `timing.mode = \"rounds\"`, `timing.slack = \"unbounded\"` and \
                 `timing.round_time = { kind = \"exponential\", mean = 1.0 }`",
            ),
            _ if modes == &[TimingMode::Timers] => problem.help("set `timing.mode = \"timers\"`"),
            _ => problem,
        })
    }
}
