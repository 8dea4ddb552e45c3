//! A set of strings, numbered in the order in which they were added.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use serde::{Deserialize, Serialize, Serializer};

/// All strings share one buffer. A set of boxed strings would take three times the memory, and the
/// worst case decides which graph files are refused as too large.
#[derive(Debug, Default, Deserialize)]
#[serde(from = "Vec<Box<str>>")]
pub(super) struct Strings {
    text: String,
    /// Where each string ends in `text`.
    ends: Vec<usize>,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Strings {
    /// The number of `string`, which is added if it is new.
    pub fn add(&mut self, string: &str) -> u32 {
        self.find(string).unwrap_or_else(|| {
            let number = self.count();
            let Self { text, ends, numbers, hasher } = self;
            text.push_str(string);
            ends.push(text.len());
            let hash = |&number: &u32| hasher.hash_one(slice(text, ends, number));
            numbers.insert_unique(hash(&number), number, hash);
            number
        })
    }

    pub fn find(&self, string: &str) -> Option<u32> {
        let hash = self.hasher.hash_one(string);
        self.numbers.find(hash, |&number| self.get(number) == string).copied()
    }

    pub fn get(&self, number: u32) -> &str {
        slice(&self.text, &self.ends, number)
    }

    pub fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|number| self.get(number))
    }
}

impl Serialize for Strings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl From<Vec<Box<str>>> for Strings {
    fn from(list: Vec<Box<str>>) -> Self {
        let mut strings = Self::default();
        list.into_iter().for_each(|string| _ = strings.add(&string));
        strings
    }
}

fn slice<'a>(text: &'a str, ends: &[usize], number: u32) -> &'a str {
    let start = number.checked_sub(1).map_or(0, |previous| ends[previous as usize]);
    &text[start..ends[number as usize]]
}
