//! What the header of an earlier recording leaves unsaid.

/// The first format that describes its users' protocols.
const FORMAT_WITH_PROTOCOLS: u32 = 4;

/// The names that are built in today, and that a user's protocol could have in a recording of this
/// `format`. Such a recording lists those of them that meant the `built_in` protocol.
pub(in crate::store) fn users_names(format: u32, built_in: &[String]) -> Vec<&'static str> {
    let is_users = |name: &&str| {
        format < FORMAT_WITH_PROTOCOLS && built_in.iter().all(|listed| listed != name)
    };
    ["push-sum", "name-dropper", "memberlist"].into_iter().filter(is_users).collect()
}
