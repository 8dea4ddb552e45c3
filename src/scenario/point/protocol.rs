//! A point's protocol.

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
    protocol::{Declaration, Entry, Instance, KeyError, Setup},
    scenario::problem::Problem,
    text::one_of,
};

impl<'a> PointBuilder<'a> {
    pub(super) fn entry(&self) -> &'a Entry {
        let name = self.settings.get::<String>("protocol");
        self.settings.keys.registry.find(&name).expect("`protocol` takes only registered names")
    }

    /// The protocol, and those of its keys that it says have no effect, each with what it needs.
    pub(super) fn protocol(
        &mut self,
        conditions: &Conditions,
    ) -> Result<(Instance, Vec<(String, String)>), Problem> {
        let (settings, entry) = (self.settings, self.entry());
        let (keys, declaration) = (&settings.keys, &entry.declaration);
        let name = &declaration.name;
        self.require(self.check_exclusions())?;
        self.require(self.check_observer(declaration, conditions))?;
        self.require(self.check_mode(entry, conditions.timing.mode))?;
        self.require(self.check_scheduler(entry, &conditions.timing))?;
        self.require(self.check_fanout(entry, conditions))?;
        self.require(self.check_stream(entry, conditions))?;

        let value = |key: &str| {
            let may_read = !keys.is_of_a_protocol(key) || declaration.reads(key);
            keys.find(key).filter(|_| may_read).map(|_| settings.value(key))
        };
        let is_given = |key: &str| settings.is_set(key);
        let mut setup = Setup::new(declaration, conditions, &value, &is_given);
        // A protocol may rely on the checks above, so it is not asked to build a refused point.
        let built = self.refusal.get().is_none().then(|| self.build_protocol(entry, &mut setup));
        let instance = match built {
            Some(Ok(instance)) => instance,
            Some(Err(problem)) => self.refuse(problem).map(|()| entry.unbuilt(&setup))?,
            None => entry.unbuilt(&setup),
        };
        let attacks_leaders =
            conditions.faults.attack.is_some_and(|attack| attack.victims == Victims::Leaders);
        if attacks_leaders
            && instance.has_overlay()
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
        Ok((instance, setup.without_effect))
    }

    fn build_protocol(&self, entry: &Entry, setup: &mut Setup) -> Result<Instance, Problem> {
        let built = guarded(|| entry.build(setup)).map_err(|panic| {
            let name = &entry.declaration.name;
            self.problem(&["protocol"], format!("{name} cannot be built: {}", panic.cause()))
        })?;
        built.map_err(|error| self.locate(&error))
    }

    /// The value of `rounds`, if the protocol declares `runs_for`.
    pub(super) fn rounds(&self) -> Result<Option<Round>, Problem> {
        let Declaration { name, has_fixed_length: true, .. } = &*self.entry().declaration else {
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
        let protocol = &self.entry().declaration;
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

    fn check_scheduler(&self, entry: &Entry, timing: &Timing) -> Result<(), Problem> {
        let protocol @ Declaration { name, has_adversary, .. } = &*entry.declaration;
        let message = match timing.scheduler {
            _ if timing.mode != TimingMode::Steps || !entry.has_rules() => return Ok(()),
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

    fn check_stream(&self, entry: &Entry, conditions: &Conditions) -> Result<(), Problem> {
        if conditions.stream.is_none() || entry.declaration.streams || !entry.has_rules() {
            return Ok(());
        }
        let others = self.settings.keys.registry.declarations().filter(|other| other.streams);
        let message = format!(
            "`rumor.every` is for a protocol that declares streams, as {} does, and {} cannot tell rumors apart",
            one_of(others.map(|other| &*other.name)),
            entry.declaration.name
        );
        Err(self.problem(&["rumor.every", "protocol"], message))
    }

    fn check_fanout(&self, entry: &Entry, conditions: &Conditions) -> Result<(), Problem> {
        let Declaration { name, plans_calls, hears_several_replies, .. } = &*entry.declaration;
        if *plans_calls && conditions.partner == Partner::NoRepeat {
            let message = format!(
                "`partner = \"no-repeat\"` has no meaning for {name}, which makes several calls per round"
            );
            return Err(self.problem(&["partner", "protocol"], message));
        }
        if conditions.fanout == 1 || *hears_several_replies || *plans_calls || !entry.has_rules() {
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
            entry.declaration.name
        );
        let help = "to sweep it for only some protocols, use `sweep.cases`";
        Err(self.problem(&["fanout", "protocol"], message).help(help))
    }

    fn check_mode(&self, entry: &Entry, mode: TimingMode) -> Result<(), Problem> {
        let supports = |protocol: &Declaration| protocol.modes.contains(&mode);
        let Declaration { name, modes, .. } = &*entry.declaration;
        // A protocol that is known only from a result folder was checked by the program that ran
        // it.
        if supports(&entry.declaration) || !entry.has_rules() {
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
