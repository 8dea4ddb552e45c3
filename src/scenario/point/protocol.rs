//! A point's protocol.

use std::sync::Arc;

use super::PointBuilder;
use crate::{
    engine::guarded_as,
    model::Round,
    network::{Conditions, TimingMode, Victims},
    protocol::{Declaration, Instance, KeyError, Setup},
    scenario::problem::Problem,
};

impl<'a> PointBuilder<'a> {
    pub(super) fn declaration(&self) -> &'a Arc<Declaration> {
        let name = self.settings.get::<String>("protocol");
        self.settings.keys.registry.find(&name).expect("`protocol` takes only registered names")
    }

    pub(super) fn protocol(&mut self, conditions: &Conditions) -> Instance {
        let (settings, declaration) = (self.settings, self.declaration());
        let (keys, name) = (&settings.keys, &declaration.name);
        let value = |key: &str| {
            let may_read = !keys.is_of_a_protocol(key) || declaration.reads(key);
            keys.find(key).filter(|_| may_read).map(|_| settings.value(key))
        };
        let is_given = |key: &str| settings.is_set(key);
        let mut setup = Setup::new(declaration, conditions, &value, &is_given);
        // A protocol may rely on the point's checks, so it is not asked to build a refused point.
        if self.refusal.is_none() {
            let built = guarded_as("it", || setup.build()).unwrap_or_else(|panic| {
                let message = format!("{name} cannot be built: {panic}");
                Err(KeyError::new(&["protocol"], message))
            });
            self.refusal = built.err().map(|error| self.locate(&error));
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
            self.refuse(self.problem(&["faults.attack.target", "protocol"], message));
        }
        for (own, general) in declaration.defaults().filter(|(_, general)| settings.is_set(general))
        {
            setup.no_effect(own, &format!("`{general}` to be left out"));
        }
        for warning in &setup.warnings {
            self.warn(self.locate(warning));
        }
        setup.instance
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

    fn locate(&self, error: &KeyError) -> Problem {
        let keys: Vec<_> = error.keys.iter().map(String::as_str).collect();
        error.help.iter().fold(self.problem(&keys, &error.message), Problem::help)
    }
}
