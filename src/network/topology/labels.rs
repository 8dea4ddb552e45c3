//! The ids and labels of a graph file's nodes.

use std::borrow::Cow;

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
    /// For an id that is a small number, its node plus 1, and 0 until it appears. This is several
    /// times faster than hashing.
    #[serde(skip)]
    by_small_number: Vec<NodeId>,
    /// How many further nodes follow. Their ids are the numbers from 1 that `all` lacks.
    unlisted: u32,
    /// If further nodes follow, how many of them lie below each number of `all`, in ascending order.
    #[serde(skip)]
    unlisted_below: Vec<u32>,
    names: Strings,
    /// The node of each of `names`, or `None` if several nodes share the name.
    owners: Vec<Option<NodeId>>,
    /// Each node's first name, as its number in `names`. The list ends at the last named node.
    first_names: Vec<Option<u32>>,
}

impl Labels {
    /// Labels that are quick to look up the numbers that `text` is likely to have as ids.
    pub fn for_text(text: &str) -> Self {
        Self { by_small_number: vec![0; (text.len() / 8).min(1 << 23)], ..Self::default() }
    }

    /// The node with this id, new if need be. The id must be in its [plain spelling](plain_id).
    pub fn node(&mut self, id: &str) -> NodeId {
        let slot = id.parse().ok().and_then(|number: usize| self.by_small_number.get_mut(number));
        let Some(slot) = slot else { return self.all.add(id) };
        if *slot == 0 {
            *slot = self.all.add(id) + 1;
        }
        *slot - 1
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
        let mut listed = Vec::<u32>::from_iter(self.all.iter().flat_map(str::parse));
        listed.sort_unstable();
        self.unlisted_below = listed.into_iter().zip(1..).map(|(id, place)| id - place).collect();
        self.unlisted = last - self.all.count();
    }

    /// The node with this id, in any spelling of it if it is a number.
    pub fn find(&self, label: &str) -> Option<NodeId> {
        let written = self.find_as_written(label);
        let label = plain_id(trim(label));
        written.or_else(|| self.find_as_written(&label)).or_else(|| {
            let number: u32 = label.parse().ok()?;
            let listed = self.unlisted_below.iter().zip(1..).map(|(below, place)| below + place);
            let listed_below = listed.take_while(|&listed| listed < number).count() as u32;
            let rank = number.checked_sub(listed_below + 1).filter(|&rank| rank < self.unlisted)?;
            Some(self.all.count() + rank)
        })
    }

    /// The id of `node`.
    pub fn get(&self, node: NodeId) -> Cow<'_, str> {
        if node < self.all.count() {
            return self.all.get(node).into();
        }
        let rank = node - self.all.count();
        let listed_below = self.unlisted_below.partition_point(|&below| below <= rank) as u32;
        (rank + listed_below + 1).to_string().into()
    }

    /// Completes labels that were read from a stored graph. It is `None` if they do not fit together.
    pub fn checked(mut self) -> Option<Self> {
        let count =
            self.all.count().checked_add(self.unlisted).filter(|&count| count <= MAX_NODES)?;
        let is_numbered = |id: &str| {
            id.parse().is_ok_and(|number| (1..=count).contains(&number) && plain_id(id) == id)
        };
        if self.unlisted > 0 {
            self.all.iter().all(is_numbered).then_some(())?;
            self.fill_up_to(count);
        }
        let are_names = self.owners.len() == self.names.count() as usize
            && self.owners.iter().flatten().all(|&node| node < count)
            && self.first_names.iter().flatten().all(|&name| name < self.names.count());
        are_names.then_some(self)
    }

    pub fn count(&self) -> u32 {
        self.all.count() + self.unlisted
    }
}
