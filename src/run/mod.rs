//! Runs many trials, and makes their records.

mod bookkeeping;
mod comparison;
mod corrections;
mod experiment;
mod growth;
mod job;
mod job_queue;
pub(crate) mod record;
mod runner;
mod trial;

pub(crate) use corrections::{Outdated, Revision};
pub use experiment::Experiment;
pub(crate) use job::{Job, Sink};
pub use record::{Bits, Delay, PhaseRecord, Record, RumorRecord, RunRecord, StreamRecord, TimeTo};
pub(crate) use runner::Runner;
pub(crate) use trial::{Tree, Trial};
