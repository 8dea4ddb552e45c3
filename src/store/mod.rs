//! What is kept on disk: result folders and recordings, and how a sweep is split among them.

mod atomic_file;
mod cost;
mod folder;
mod graphs;
mod migrate;
mod output;
mod protocols;
mod recording;
mod shard;
pub(crate) mod temporary;

pub(crate) use atomic_file::AtomicFile;
pub(crate) use cost::cost;
pub(crate) use folder::{Folder, Merge, check_outside, scenario_to_run, unopenable};
pub(crate) use output::{OutputKind, path_argument, resolved};
pub(crate) use recording::{Recorder, Recording};
pub(crate) use shard::{Selection, Shard};
