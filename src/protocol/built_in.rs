//! The built-in protocols, for a protocol of your own to wrap.
//!
//! [`Definition::build`] gives the rules of one, with the scenario's values of its keys.

use std::fmt::Debug;

use super::{Declaration, Definition};
use crate::model::Protocol;

macro_rules! protocols {
    ($($name:ident = $definition:expr;)*) => {
        $(
            #[doc = concat!("The definition of ", stringify!($name), ".")]
            pub fn $name() -> Definition<impl Protocol<Node: Debug, Push: Debug, Answer: Debug> + Clone> {
                $definition.debug()
            }
        )*

        pub(super) fn all() -> Vec<Declaration> {
            vec![$($definition.debug().into()),*]
        }
    };
}

// The first protocol is the default. A new one goes last, since reports style them in this order.
protocols! {
    jpp = super::jpp::definition();
    eager_jpp = super::eager_jpp::definition();
    cluster = super::cluster::definition();
    push = super::uniform::push();
    pull = super::uniform::pull();
    push_pull = super::uniform::push_pull();
    median_counter = super::median_counter::definition();
    mongering = super::mongering::definition();
    push_sum = super::push_sum::definition();
    name_dropper = super::name_dropper::definition();
    memberlist = super::memberlist::definition();
}
