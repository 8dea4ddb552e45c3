//! Which arbiter each node runs on.

use std::sync::Arc;

use actix::ArbiterHandle;

use crate::model::NodeId;

/// The most neighbouring nodes that share an arbiter. Permits go out in node order, so short runs
/// keep all threads at work.
const MAX_RUN: usize = 64;

pub(super) struct Placement {
    handles: Vec<ArbiterHandle>,
    run: usize,
}

impl Placement {
    pub fn new(handles: &[ArbiterHandle], nodes: u32) -> Self {
        Self { handles: handles.to_vec(), run: (nodes as usize / handles.len()).clamp(1, MAX_RUN) }
    }

    /// Has `work` done for each of the `items`, in their order, on the arbiter of the item's node.
    pub fn run_at_nodes<S: Send + Sync + 'static, T: Send + 'static>(
        &self,
        shared: &Arc<S>,
        items: impl IntoIterator<Item = (NodeId, T)>,
        work: fn(&Arc<S>, NodeId, T),
    ) {
        let mut batches: Vec<_> = self.handles.iter().map(|_| Vec::new()).collect();
        for (node, item) in items {
            batches[node as usize / self.run % self.handles.len()].push((node, item));
        }
        for (arbiter, batch) in
            self.handles.iter().zip(batches).filter(|(_, batch)| !batch.is_empty())
        {
            let shared = Arc::clone(shared);
            arbiter.spawn_fn(move || {
                for (node, item) in batch {
                    work(&shared, node, item);
                }
            });
        }
    }
}
