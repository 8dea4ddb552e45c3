//! The actix system of one trial: its arbiters, and the one way for it to end.

use std::{io, sync::Arc};

use actix::{Arbiter, ArbiterHandle, System};
use tokio::sync::mpsc;

use super::{Probe, Sighting};
use crate::{
    engine::{Control, EngineError, Outcome, guarded},
    model::Protocol,
};

/// Ends the trial, with its outcome or with an error. The first to do so decides.
pub(super) struct Curtain<P: Protocol>(mpsc::UnboundedSender<Result<Outcome<P>, EngineError>>);

impl<P: Protocol> Clone for Curtain<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<P: Protocol> Curtain<P> {
    pub fn fall(&self, result: Result<Outcome<P>, EngineError>) {
        // If nobody listens, the trial has ended already.
        let _ = self.0.send(result);
    }

    /// Does `work`. If it panics, the trial ends with that error, where it would otherwise hang.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        guarded(work).map_err(|error| self.fall(Err(error))).ok()
    }
}

/// Runs the actors that `open` starts until the curtain falls, and leaves no actor or thread.
///
/// The first of the `threads` arbiters is the calling thread's own.
pub(super) fn perform<P: Protocol>(
    threads: usize,
    control: &Control,
    open: impl FnOnce(&[ArbiterHandle], Curtain<P>),
) -> Result<Outcome<P>, EngineError> {
    let runtime = bare_runtime().map_err(EngineError::Thread)?;
    System::with_tokio_rt(|| runtime).block_on(async {
        let mut crew = Crew(Vec::new());
        for _ in 1..threads {
            crew.hire(control.probe.clone()).map_err(EngineError::Thread)?;
        }
        let arbiters = Vec::from_iter(
            [Arbiter::current()].into_iter().chain(crew.0.iter().map(Arbiter::handle)),
        );
        let (curtain, mut result) = mpsc::unbounded_channel();
        open(&arbiters, Curtain(curtain));
        control
            .cancel
            .run_until_cancelled(result.recv())
            .await
            .flatten()
            .unwrap_or(Err(EngineError::Cancelled))
    })
}

/// A runtime without timers or I/O, which no actor here uses and which are slow to set up.
fn bare_runtime() -> io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread().build()
}

/// The arbiters that have a thread of their own. Dropping them stops and joins the threads.
struct Crew(Vec<Arbiter>);

impl Crew {
    fn hire(&mut self, probe: Option<Arc<dyn Probe>>) -> io::Result<()> {
        let arbiter = Arbiter::try_with_tokio_rt(bare_runtime)?;
        if let Some(probe) = probe {
            probe.see(Sighting::ThreadStarted);
            let badge = Badge(probe);
            arbiter.spawn(async move {
                let _worn_until_the_arbiter_ends = badge;
                std::future::pending::<()>().await;
            });
        }
        self.0.push(arbiter);
        Ok(())
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        for arbiter in &self.0 {
            arbiter.stop();
        }
        for arbiter in self.0.drain(..) {
            // Panics have gone to the curtain already.
            let _ = arbiter.join();
        }
    }
}

struct Badge(Arc<dyn Probe>);

impl Drop for Badge {
    fn drop(&mut self) {
        self.0.see(Sighting::ThreadEnded);
    }
}
