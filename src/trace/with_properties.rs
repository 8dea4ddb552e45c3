//! `run --properties`: notes in each trial's record which properties it has broken.

use std::{any::Any, ops::ControlFlow};

use super::{Ending, Entry, Follower, Trace};
use crate::{
    Engine, Error,
    engine::{Control, Driver},
    run::{Runner, Trial},
    scenario::Point,
};

struct ToTheEnd;

impl Follower for ToTheEnd {
    const GOES_ON_AFTER_A_BREAK: bool = true;

    fn follow(&mut self, _: &Entry, _: &dyn Any) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Runner<'_> {
    /// Runs each trial twice: once as usual for its record, and once traced to test the properties.
    pub fn test_properties(&mut self) {
        self.run_trial = &run;
        // A traced run holds each node three times: in the engine, and as copies of its current and
        // its initial state.
        self.trial_memory = &|point, engine| {
            point.memory(engine).max(point.memory(Engine::Direct).saturating_mul(3))
        };
    }
}

fn run(point: &Point, trial: u64, driver: Driver, control: &Control) -> Result<Trial, Error> {
    // A live trial is traced in the order that its race took.
    let with_journal = Control { journal: true, ..control.clone() };
    let mut result = point.run(trial, driver, &with_journal)?;
    let mut broken = Vec::new();
    let properties = point.protocol.declaration.properties.clone();
    if !properties.is_empty() {
        // An `eventually` may need a longer run. Only the traced run is extended, since the
        // record has to be the same as without `--properties`.
        let tested = point.clone().for_properties();
        let is_longer = tested.conditions.min_rounds > point.conditions.min_rounds;
        let journal = match is_longer && point.is_live() {
            true => tested.run(trial, driver, &with_journal)?.journal,
            false => result.journal.clone(),
        };
        let trace = Trace { point: tested, trial, journal, properties };
        let control = Control { cancel: control.cancel.clone(), ..Control::on(1) };
        let traced = trace.run(&control, ToTheEnd)?;
        if let Ending::Failed { error, .. } = traced.ending {
            return Err(error);
        }
        let tested = traced.properties.into_iter().filter(|tested| tested.is_broken);
        broken.extend(tested.map(|tested| tested.property.name));
    }
    result.record.broken = Some(broken);
    result.journal.take_if(|_| !control.journal);
    Ok(result)
}
