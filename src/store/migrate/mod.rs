//! All that knows how earlier versions stored their results.

mod graph_check;
mod manifest;
mod recording;

pub(super) use graph_check::{GraphCheck, unconfirmed_graph};
pub(super) use manifest::upgrade_manifest;
pub(super) use recording::users_names;
