//! A protocol's *own loops*: schedules that are compiled specially for its types.
//!
//! A step on the direct engine is so cheap that the shared schedules, which reach the protocol
//! through a trait object, take up to 60% more instructions. Each own loop lengthens the build, so
//! a protocol has to ask for it.

use super::NodeArray;
use crate::{
    engine::{
        Control, Outcome, Spread, World, needs_timers,
        schedules::{Nodes, poisson, timers, virtual_time},
    },
    model::Protocol,
    network::{Network, TimingMode},
};

type Loop<P> = fn(&Network, &mut NodeArray<P>, &Control) -> Vec<Spread>;

#[derive(Clone)]
pub(crate) struct OwnLoops<P: Protocol> {
    virtual_time: Option<Loop<P>>,
    timers: Option<Loop<P>>,
    poisson: Option<Loop<P>>,
}

impl<P: Protocol> OwnLoops<P> {
    pub const NONE: Self = Self { virtual_time: None, timers: None, poisson: None };

    pub fn with_virtual_time_and_timers(self) -> Self {
        let virtual_time: Option<Loop<P>> = const {
            match needs_timers::<P>() {
                true => None,
                false => Some(|network, nodes, control| virtual_time::run(network, nodes, control)),
            }
        };
        let timers: Loop<P> = |network, nodes, control| timers::run(network, nodes, control);
        Self { virtual_time, timers: Some(timers), ..self }
    }

    pub fn with_poisson(self) -> Self {
        Self {
            poisson: Some(|network, nodes, control| poisson::run(network, nodes, control)),
            ..self
        }
    }

    /// Runs a trial, if there is a loop for its timing mode.
    pub(in crate::engine) fn run(&self, world: &World<P>, control: &Control) -> Option<Outcome> {
        let run = match world.network.conditions.timing.mode {
            TimingMode::Rounds => self.virtual_time,
            TimingMode::Timers => self.timers,
            TimingMode::Poisson => self.poisson,
            _ => None,
        }?;
        let mut nodes = NodeArray::new(world, &control.watching);
        Some(Outcome::new(run(&world.network, &mut nodes, control), vec![nodes.retire()]))
    }
}
