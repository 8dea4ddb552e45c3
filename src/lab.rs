//! Where a program registers protocols of its own.

use std::{path::Path, sync::Arc};

use crate::{
    Definition, Error, Protocol, Scenario, Stress,
    protocol::Declaration,
    scenario::{Intent, KeyTable, Source},
    stress::SavedCase,
};

/// The built-in protocols, and yours.
///
/// ```
/// use rumorlab::{Callee, Definition, Experiment, Key, Lab, Plan, Protocol, Rumor, Turn};
///
/// #[derive(Clone)]
/// struct LazyPush {
///     eagerness: f64,
/// }
///
/// impl Protocol for LazyPush {
///     type Node = ();
///     type Push = Rumor;
///     type Answer = ();
///
///     fn start(&self, _: &mut Turn) {}
///
///     fn plan(&self, _: &mut (), turn: &mut Turn) -> Plan<Rumor, ()> {
///         match turn.rumor.filter(|_| turn.random.chance(self.eagerness)) {
///             Some(rumor) => Plan::answer(()).call(Callee::Random, Some(rumor)),
///             None => Plan::answer(()),
///         }
///     }
/// }
///
/// let lazy_push = Definition::new("lazy-push", "pushes now and then", |setup| {
///     Ok(LazyPush { eagerness: setup.get("eagerness")? })
/// });
/// let lab = Lab::new().with(lazy_push.key(Key::positive("eagerness", 1.0).default(0.5)));
///
/// let scenario = lab.parse("protocol = 'lazy-push'\nsweep.lazy-push.eagerness = [0.2, 1]")?;
/// let records = Experiment::new(&scenario).run()?;
/// assert!(records[0].rounds > records[1].rounds);
/// # Ok::<(), rumorlab::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Lab {
    own: Vec<Declaration>,
}

impl Lab {
    /// A lab with the built-in protocols.
    pub fn new() -> Self {
        Self::default()
    }

    /// Registers a protocol. If its name is taken or its declaration is faulty, the other methods
    /// fail and say why.
    pub fn with<P: Protocol + Clone>(mut self, definition: Definition<P>) -> Self {
        self.own.push(definition.into());
        self
    }

    /// As [`Scenario::load`], with this lab's protocols.
    pub fn load(
        &self,
        file_or_name: impl AsRef<Path>,
        overrides: &[&str],
    ) -> Result<Scenario, Error> {
        Scenario::read(&self.keys()?, Source::at(file_or_name.as_ref())?, overrides, Intent::Run)
    }

    /// Reads a scenario from TOML. Paths in it are relative to the current folder.
    pub fn parse(&self, toml: &str) -> Result<Scenario, Error> {
        Scenario::read(&self.keys()?, Source::text("scenario", toml), &[], Intent::Run)
    }

    /// Runs the command line of `rumorlab`, with every command, and this lab's protocols.
    ///
    /// Return this from your `main`. It needs the feature `cli`, which is on by default.
    #[cfg(feature = "cli")]
    pub fn main(&self) -> std::process::ExitCode {
        crate::cli::run(self.keys())
    }

    fn keys(&self) -> Result<Arc<KeyTable>, Error> {
        KeyTable::built_in().with(self.own.clone())
    }
}

impl Stress {
    /// Repeats the very run of a case, such as the one in the error of [`Stress::check`].
    ///
    /// Paths in the text are relative to the current folder. The case is run once, unless threads
    /// race in it, as they do in live mode.
    pub fn case(lab: &Lab, text: &str) -> Result<Self, Error> {
        let case = SavedCase::read(&lab.keys()?, Source::text("the case", text), &[])?;
        Ok(Self::of_case(case))
    }
}
