//! Node labels, and which spellings mean the same node.

use std::{borrow::Cow, collections::HashMap};

use indexmap::IndexSet;

use crate::model::NodeId;

/// Numbers below this are also looked up by position, which is several times faster than hashing.
const SMALL_NUMBERS: usize = 1 << 23;

/// The labels in the order in which they first appeared.
#[derive(Debug, Default)]
pub(crate) struct Labels {
    all: IndexSet<Box<str>>,
    by_small_number: Vec<Option<NodeId>>,
    /// How many further nodes follow. Their labels are the numbers from 1 that `all` lacks.
    unlisted: u32,
    /// The numbers of `all` in ascending order, if further nodes follow.
    listed: Vec<u32>,
    /// The node of each name that the file gives besides the ids, or `None` if several nodes share
    /// it.
    names: HashMap<Box<str>, Option<NodeId>>,
}

impl Labels {
    /// The node with this label, new if need be. A number must be in its plain spelling.
    pub fn node(&mut self, label: &str) -> NodeId {
        let all = &mut self.all;
        let mut by_hash =
            || all.get_index_of(label).unwrap_or_else(|| all.insert_full(label.into()).0) as NodeId;
        let Ok(number @ ..SMALL_NUMBERS) = label.parse() else { return by_hash() };
        if number >= self.by_small_number.len() {
            self.by_small_number.resize(number + 1, None);
        }
        *self.by_small_number[number].get_or_insert_with(by_hash)
    }

    /// As [`Self::node`], for a format in which `7` and `007` are two ids.
    pub fn node_as_written(&mut self, id: &str) -> NodeId {
        self.all.insert_full(id.into()).0 as NodeId
    }

    pub fn find_as_written(&self, id: &str) -> Option<NodeId> {
        self.all.get_index_of(id).map(|node| node as NodeId)
    }

    /// Removes the nodes that fail `test`, and numbers the others anew. All must come from
    /// [`Self::node_as_written`], and have no names yet.
    pub fn retain(&mut self, test: impl Fn(NodeId) -> bool) {
        let mut nodes = 0..;
        self.all.retain(|_| nodes.next().is_some_and(&test));
    }

    pub fn name(&mut self, node: NodeId, name: &str) {
        if !trim(name).is_empty() {
            let owner = self.names.entry(plain_name(trim(name)).into()).or_insert(Some(node));
            *owner = owner.filter(|&owner| owner == node);
        }
    }

    /// The node with this name: `None` if no node has it, and `Some(None)` if several do.
    pub fn named(&self, name: &str) -> Option<Option<NodeId>> {
        self.names.get(&*plain_name(trim(name))).copied()
    }

    /// Adds the missing numbers from 1 to `last`, which takes no memory. All labels so far must be
    /// among these numbers, and none may be added later.
    pub fn fill_up_to(&mut self, last: u32) {
        self.listed = self.all.iter().filter_map(|label| label.parse().ok()).collect();
        self.listed.sort_unstable();
        self.unlisted = last - self.all.len() as u32;
    }

    pub fn find(&self, label: &str) -> Option<NodeId> {
        let written = self.find_as_written(label);
        let label = whole_number(trim(label)).unwrap_or_else(|| plain_name(trim(label)));
        written.or_else(|| self.find_as_written(&label)).or_else(|| {
            let number: u32 = label.parse().ok()?;
            let listed_below = self.listed.partition_point(|&listed| listed < number) as u32;
            let rank = number.checked_sub(listed_below + 1).filter(|&rank| rank < self.unlisted)?;
            Some(self.all.len() as u32 + rank)
        })
    }

    pub fn get(&self, node: NodeId) -> Cow<'_, str> {
        if let Some(label) = self.all.get_index(node as usize) {
            return Cow::Borrowed(label);
        }
        // The listed numbers below the label are those that have at most `rank` gaps below them.
        let (rank, mut below) = (node - self.all.len() as u32, 0..self.listed.len());
        while !below.is_empty() {
            let middle = below.start.midpoint(below.end);
            let gaps = self.listed[middle] - 1 - middle as u32;
            below = if gaps <= rank { middle + 1..below.end } else { below.start..middle };
        }
        (rank + 1 + below.start as u32).to_string().into()
    }

    pub fn count(&self) -> u32 {
        self.all.len() as u32 + self.unlisted
    }
}

/// Whether `letter` cannot be seen: white space, or a mark left by pasting or by joining files.
pub(crate) fn is_invisible(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(is_invisible)
}

/// `name` with ordinary spaces for the no-break ones that pasting leaves.
pub(crate) fn plain_name(name: &str) -> Cow<'_, str> {
    const NO_BREAK: [char; 2] = ['\u{a0}', '\u{202f}'];
    if name.contains(NO_BREAK) { name.replace(NO_BREAK, " ").into() } else { name.into() }
}

pub(crate) fn is_number(label: &str) -> bool {
    whole_number(label).is_some()
}

/// The value of a cell that could be a weight, with a decimal point or comma.
pub(crate) fn figure(cell: &str) -> Option<f64> {
    cell.parse().or_else(|_| cell.replace(',', ".").parse()).ok()
}

pub(crate) fn is_figure(cell: &str) -> bool {
    figure(cell).is_some()
}

pub(crate) fn is_zero(cell: &str) -> bool {
    cell.starts_with(['0', '-']) && figure(cell) == Some(0.0)
}

/// The plain spelling of a whole number of any size: `7` for `007`, `+7`, `7.0` or `7.000e+00`.
pub(crate) fn whole_number(label: &str) -> Option<Cow<'_, str>> {
    if is_digits(label) {
        return Some(without_leading_zeros(label).into());
    }
    let unsigned = label.strip_prefix(['+', '-']).unwrap_or(label);
    if !unsigned.starts_with(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    // An exponent needs its sign, since `12e3` is more likely a hash or a gene than 12000.
    let (mantissa, shift) = match unsigned.split_once("e+").or_else(|| unsigned.split_once("E+")) {
        Some((mantissa, exponent)) => (mantissa, Some(usize::from(exponent.parse::<u8>().ok()?))),
        None => (unsigned, None),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    // `1.000` is a thousand in much of the world, so it must not become node 1.
    let may_be_thousands = shift.is_none() && fraction.len() == 3;
    let (decimals, shift) = (fraction.trim_end_matches('0'), shift.unwrap_or(0));
    if !is_digits(whole) || !is_digits(fraction) || decimals.len() > shift || may_be_thousands {
        return None;
    }
    let padded = format!("{whole}{decimals:0<shift$}");
    let digits = without_leading_zeros(&padded);
    Some(
        if label.starts_with('-') && digits != "0" {
            format!("-{digits}")
        } else {
            digits.to_owned()
        }
        .into(),
    )
}

/// Whether this is how a spreadsheet shows twelve digits or more, like `1.23457E+11`: some are lost.
pub(crate) fn is_rounded(number: &str) -> bool {
    number.split_once("E+").is_some_and(|(mantissa, exponent)| {
        exponent
            .parse()
            .is_ok_and(|exponent: usize| exponent >= 11 && mantissa.len() < exponent + 2)
    })
}

/// Whether `text` starts with what a spreadsheet writes for a formula that failed.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    const ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "NAME?", "DIV/0!", "NUM!", "NULL!"];
    text.strip_prefix('#').is_some_and(|rest| ERRORS.iter().any(|error| rest.starts_with(error)))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn without_leading_zeros(digits: &str) -> &str {
    &digits[digits.bytes().position(|digit| digit != b'0').unwrap_or(digits.len() - 1)..]
}
