//! The field `jpp` of a record, which was released before protocols had metrics.

use serde::{Deserialize, Serialize};

use super::Jpp;
use crate::{
    engine::Spread,
    model::bits_for,
    protocol::{Definition, FinalStates, MetricLabel},
};

/// What JPP built. Nodes that crashed count with what they had done by then.
///
/// A connector that restarts forgets its leaders, so `two_leaders` and the loads describe the overlay
/// as it is at the end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JppRecord {
    /// The length of phases 0 to 2, in the longest schedule of any node.
    pub setup_rounds: u64,
    /// The nodes that became leaders, even if they have restarted since.
    pub leaders: u64,
    /// The connectors that found at least two distinct leaders.
    pub two_leaders: u64,
    /// The most connectors that kept one leader.
    pub max_leader_load: u64,
    /// The nodes that were informed when their seeding ended.
    pub informed_after_seeding: u64,
    /// The nodes that were informed when their overlay phase ended.
    pub informed_after_overlay: u64,
    /// The round in which each of [`Record::phases`](crate::Record::phases) ends, in the longest schedule of any node.
    pub phase_ends: Vec<u64>,
    /// How many leaders have a load of 0, of 1, of 2 to 3, of 4 to 7, and so on.
    pub leader_loads: Vec<u64>,
}

/// A figure of the record for so many nodes: its name, its label, and whether it is plotted.
type Figure = (&'static str, &'static str, bool, fn(&JppRecord, f64) -> f64);

#[rustfmt::skip]
const FIGURES: [Figure; 5] = [
    ("setup_rounds", "set-up rounds", false, |jpp, _| jpp.setup_rounds as f64),
    ("leaders", "leaders", false, |jpp, _| jpp.leaders as f64),
    ("connectors_two_leaders_share", "connectors with two leaders", true, |jpp, nodes| jpp.two_leaders as f64 / (nodes - jpp.leaders as f64)),
    ("max_leader_load", "most connectors per leader", false, |jpp, _| jpp.max_leader_load as f64),
    ("informed_after_overlay_share", "informed after overlay phase", false, |jpp, nodes| jpp.informed_after_overlay as f64 / nodes),
];

impl JppRecord {
    pub(super) fn declare(mut definition: Definition<Jpp>) -> Definition<Jpp> {
        definition.jpp_record = Some(measure);
        for (name, label, is_plotted, _) in FIGURES {
            let label = MetricLabel { name: name.into(), label: label.into(), is_plotted };
            definition.declaration.metrics.push(label);
        }
        definition
    }

    /// Its figures as metrics, for a run of so many nodes.
    pub(crate) fn metrics(&self, nodes: u64) -> impl Iterator<Item = (&str, f64)> {
        let figures =
            FIGURES.iter().map(move |&(name, _, _, value)| (name, value(self, nodes as f64)));
        // This share is of all nodes, leaders included. It remains as a column of `summary.csv`,
        // but tables and plots show the share of the connectors.
        let of_all_nodes = ("two_leaders_share", self.two_leaders as f64 / nodes as f64);
        figures.chain([of_all_nodes]).filter(|(_, value)| value.is_finite())
    }
}

fn measure(jpp: &Jpp, states: FinalStates<Jpp>, spread: &Spread) -> JppRecord {
    let nodes = || states.iter().map(|node| node.state);
    let mut loads = vec![0u32; nodes().count()];
    let mut two_leaders = 0;
    let mut highest_log_n = 1.0f64;
    for node in nodes() {
        node.leaders().iter().for_each(|leader| loads[leader.node() as usize] += 1);
        two_leaders += u64::from(node.found_two_leaders() && !node.has_led());
        highest_log_n = highest_log_n.max(jpp.log_n(node));
    }

    let mut leader_loads = Vec::new();
    for (_, load) in nodes().zip(&loads).filter(|(node, _)| node.has_led()) {
        let class = bits_for(load + 1) as usize;
        leader_loads.resize(leader_loads.len().max(class + 1), 0);
        leader_loads[class] += 1;
    }
    // Counted back from the end, since the sources are informed in no phase.
    let Spread { informed, informed_in_phase, .. } = spread;
    let informed_in =
        |phases: usize| u64::from(informed - informed_in_phase[phases..].iter().sum::<u32>());
    let phase_ends = jpp.schedule.phase_ends(highest_log_n);
    JppRecord {
        setup_rounds: phase_ends[1],
        leaders: leader_loads.iter().sum(),
        two_leaders,
        max_leader_load: loads.into_iter().max().unwrap_or(0).into(),
        informed_after_seeding: informed_in(1),
        informed_after_overlay: informed_in(3),
        phase_ends: phase_ends.to_vec(),
        leader_loads,
    }
}
