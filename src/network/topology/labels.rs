//! The ids and labels of a graph file's nodes.

use std::{borrow::Cow, num::NonZero};

use serde::{Deserialize, Serialize};

use super::strings::Strings;
use crate::{
    model::{MAX_NODES, NodeId},
    text::{composed, plain_id, plain_name, trim},
};

/// Each node's id, and any names that the file gives it besides.
///
/// Result folders store these fields under their names.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Labels {
    /// The ids in the order in which they first appeared, which numbers the nodes.
    #[serde(rename = "ids")]
    all: Strings,
    /// For an id that is a small number, its node plus 1. This is several times faster than hashing.
    #[serde(skip)]
    by_small_number: Vec<Option<NonZero<NodeId>>>,
    /// How many further nodes follow. Their ids are the numbers from 1 that `all` lacks.
    unlisted: u32,
    /// The numbers of `all` in ascending order, if further nodes follow.
    #[serde(skip)]
    listed: Vec<u32>,
    names: Strings,
    /// The node of each of `names`, or `None` if several nodes share the name.
    owners: Vec<Option<NodeId>>,
    /// Each node's first name, as its number in `names`. The list ends at the last named node.
    first_names: Vec<Option<u32>>,
}

impl Labels {
    /// Labels that are quick to look up the numbers that `text` is likely to have as ids.
    pub fn for_text(text: &str) -> Self {
        Self { by_small_number: vec![None; (text.len() / 8).min(1 << 23)], ..Self::default() }
    }

    /// The node with this id, new if need be. The id must be in its [plain spelling](plain_id).
    pub fn node(&mut self, id: &str) -> NodeId {
        let slot = id.parse().ok().and_then(|number: usize| self.by_small_number.get_mut(number));
        let Some(slot) = slot else { return self.all.add(id) };
        slot.get_or_insert_with(|| NonZero::<NodeId>::MIN.saturating_add(self.all.add(id))).get()
            - 1
    }

    /// As [`Self::node`], for a format in which `7` and `007` are two ids.
    pub fn node_as_written(&mut self, id: &str) -> NodeId {
        self.all.add(&composed(id))
    }

    pub fn find_as_written(&self, id: &str) -> Option<NodeId> {
        self.all.find(&composed(id))
    }

    /// Gives `node` a name. A node's first name is its label.
    pub fn name(&mut self, node: NodeId, name: &str) {
        if trim(name).is_empty() {
            return;
        }
        let name = self.names.add(&plain_name(trim(name)));
        match self.owners.get_mut(name as usize) {
            Some(owner) => *owner = owner.filter(|&owner| owner == node),
            None => self.owners.push(Some(node)),
        }
        self.first_names.resize(self.first_names.len().max(node as usize + 1), None);
        self.first_names[node as usize].get_or_insert(name);
    }

    /// The node with this name: `None` if no node has it, and `Some(None)` if several do.
    pub fn named(&self, name: &str) -> Option<Option<NodeId>> {
        Some(self.owners[self.names.find(&plain_name(trim(name)))? as usize])
    }

    pub fn first_name(&self, node: NodeId) -> Option<&str> {
        Some(self.names.get((*self.first_names.get(node as usize)?)?))
    }

    /// Adds the missing numbers from 1 to `last`, which takes no memory. All ids so far must be
    /// among these numbers, and none may be added later.
    pub fn fill_up_to(&mut self, last: u32) {
        self.listed = self.all.iter().filter_map(|label| label.parse().ok()).collect();
        self.listed.sort_unstable();
        self.unlisted = last - self.all.count();
    }

    /// The node with this id, in any spelling of it if it is a number.
    pub fn find(&self, label: &str) -> Option<NodeId> {
        let written = self.find_as_written(label);
        let label = plain_id(trim(label));
        written.or_else(|| self.find_as_written(&label)).or_else(|| {
            let number: u32 = label.parse().ok()?;
            let listed_below = self.listed.partition_point(|&listed| listed < number) as u32;
            let rank = number.checked_sub(listed_below + 1).filter(|&rank| rank < self.unlisted)?;
            Some(self.all.count() + rank)
        })
    }

    /// The id of `node`.
    pub fn get(&self, node: NodeId) -> Cow<'_, str> {
        if node < self.all.count() {
            return self.all.get(node).into();
        }
        // The listed numbers below the label are those that have at most `rank` gaps below them.
        let (rank, mut below) = (node - self.all.count(), 0..self.listed.len());
        while !below.is_empty() {
            let middle = below.start.midpoint(below.end);
            let gaps = self.listed[middle] - 1 - middle as u32;
            below = if gaps <= rank { middle + 1..below.end } else { below.start..middle };
        }
        (rank + 1 + below.start as u32).to_string().into()
    }

    /// Completes labels that were read from a stored graph. It is `None` if they do not fit together.
    pub fn checked(mut self) -> Option<Self> {
        let count =
            self.all.count().checked_add(self.unlisted).filter(|&count| count <= MAX_NODES)?;
        if self.unlisted > 0 {
            self.fill_up_to(count);
        }
        let are_numbers = self.listed.len() == self.all.count() as usize
            && self.listed.iter().all(|number| (1..=count).contains(number))
            && self.listed.is_sorted_by(|first, second| first < second);
        let are_names = self.owners.len() == self.names.count() as usize
            && self.owners.iter().flatten().all(|&node| node < count)
            && self.first_names.iter().flatten().all(|&name| name < self.names.count());
        (are_names && (self.unlisted == 0 || are_numbers)).then_some(self)
    }

    pub fn count(&self) -> u32 {
        self.all.count() + self.unlisted
    }
}
