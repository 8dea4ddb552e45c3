//! All that knows how earlier versions stored their results.

mod graph_check;
mod manifest;
mod recording;
mod users_files;

pub(super) use graph_check::{GraphCheck, unconfirmed_graph};
pub(super) use manifest::upgrade_manifest;
pub(super) use recording::users_names;
pub(super) use users_files::{UsersFiles, check_users_files};

/// The first format of folders and of recordings that stores graphs as they were parsed.
pub(super) const FORMAT_WITH_GRAPHS: u32 = 4;
