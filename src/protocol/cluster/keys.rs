//! The keys of `cluster`.

use super::{
    Cluster,
    schedule::{PHASES, schedule},
};
use crate::{
    key::Key,
    protocol::{Definition, KeyError, Links, Setup},
};

pub(in crate::protocol) fn definition() -> Definition<Cluster> {
    let description =
        "Haeupler and Malkhi's O(log log n) algorithm: merges all nodes into one cluster";
    Definition::new("cluster", description, build)
        .own_loops()
        .key(
            Key::number("leader_probability", 0.0..=1.0)
                .computed_default("1 / (2 * log n)")
                .doc("how likely a node is to start a cluster")
                .stress([0.0, 0.05, 0.5, 1.0]),
        )
        .key(
            Key::whole("grow_rounds", 0..=10_000)
                .computed_default("log(2 * log n) + 2, rounded up")
                .doc("the rounds in which clusters take in nodes that have none")
                .stress([0, 1, 3, 8]),
        )
        .key(
            Key::whole("size", 2..=1_000_000_000)
                .computed_default("log n / 2, rounded up, at least 2")
                .doc("the size into which clusters are split before they first recruit")
                .stress([2, 3, 10]),
        )
        .key(
            Key::whole("merges", 0..=10_000)
                .default(2)
                .doc("how often every cluster joins the lowest that it hears of")
                .stress([0, 1, 4]),
        )
        .key(
            Key::whole("pull_rounds", 0..=10_000)
                .computed_default("log log n, rounded up")
                .doc("the rounds in which nodes without a cluster look for one")
                .stress([0, 1, 6]),
        )
        .metric("clusters", "clusters", |_, nodes| {
            let surviving = nodes.iter().filter(|node| !node.has_crashed);
            surviving.filter(|node| node.state.follow == Some(node.address)).count() as f64
        })
        .overlay(|node| match node.state.follow {
            Some(leader) if leader == node.address => Links::leader(),
            leader => Links::to(leader),
        })
        .role(|node| match node.state.follow {
            Some(leader) if leader == node.address => "leader",
            Some(_) => "follower",
            None => "without a cluster",
        })
        .captions([
            "A few leaders start clusters, whose members recruit nodes that have none.",
            "Clusters split to one size. A few become active, and the others join those.",
            "Every cluster joins the one with the lowest address that it hears of.",
            "Nodes without a cluster ask random partners for theirs.",
            "Informed followers push the rumor to their leader, and all others pull it from there.",
        ])
        .phase_ends(|cluster| {
            let end = |phase| {
                cluster.schedule.partition_point(|&(_, task_phase)| task_phase <= phase) as u64
            };
            (0..PHASES.len() as u8).map(end).collect()
        })
}

fn build(setup: &mut Setup) -> Result<Cluster, KeyError> {
    let schedule = schedule(setup)?;
    setup.schedule(schedule.len() as u64, &["grow_rounds", "size", "merges", "pull_rounds"])?;
    let probability: Option<f64> = setup.get("leader_probability")?;
    Ok(Cluster {
        leader_probability: probability.unwrap_or(0.5 / setup.log_n()),
        schedule: schedule.into(),
    })
}
