//! What is kept on disk: result folders and recordings, and how a sweep is split among them.

pub(crate) mod atomic_file;
pub(crate) mod cost;
pub(crate) mod folder;
mod graphs;
mod migrate;
pub(crate) mod output;
mod protocols;
pub(crate) mod recording;
pub(crate) mod shard;
pub(crate) mod temporary;
