//! The message by which one node actor calls another. Nothing in it tells the callee who is calling.

use std::any::Any;

use actix::Message;

use crate::{
    engine::{
        News, Watching,
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        member::Response,
    },
    model::NodeId,
    network::{CopyDelay, Route},
};

pub(super) struct Call<Push> {
    pub push: Option<Push>,
    pub copy_delay: CopyDelay,
    pub reply_to: ReplyHandle,
}

impl<Push> Message for Call<Push> {
    type Result = ();
}

/// The way back to the caller. It cannot be read or copied, and replying uses it up.
pub(super) struct ReplyHandle(PlannedCall<()>);

/// Carries a reply to its caller. The trait is sealed, because a node that could supply its own
/// path would see who has called.
pub(super) trait ReplyPath<Answer>: sealed::Sealed {
    fn watching(&self) -> &Watching;

    fn read(answer: &Answer) -> &dyn AnyMessage;

    /// `news` is what the push told the callee, for the observer.
    fn send(&mut self, reply: Reply<Answer>, news: Option<News>);
}

impl<Push> Call<Push> {
    /// Turns a planned call into its callee and the message for that callee. A lost call gives
    /// `None`, and its silence is sent back along `path` at once.
    #[inline]
    pub fn of<Answer>(
        planned: PlannedCall<Push>,
        path: &mut impl ReplyPath<Answer>,
    ) -> Option<(NodeId, Self)> {
        let (push, call) = planned.split();
        if call.route == Route::Lost {
            ReplyHandle(call).send(Response::NONE, None, path);
            return None;
        }
        Some((call.callee, Self { push, copy_delay: call.copy_delay, reply_to: ReplyHandle(call) }))
    }
}

impl ReplyHandle {
    /// Sends the callee's response to the caller. The callee's `state` goes only to a watcher.
    #[inline(always)]
    pub fn send<Answer, Path: ReplyPath<Answer>>(
        self,
        response: Response<Answer>,
        state: Option<&dyn Any>,
        path: &mut Path,
    ) {
        let (reply, news) = response.close(self.0, Path::read, (path.watching(), state));
        path.send(reply, news);
    }
}

mod sealed {
    use crate::{
        engine::actors::{live::Shared, mailboxes::NodeContext},
        model::Protocol,
    };

    pub trait Sealed {}

    impl<P: Protocol> Sealed for NodeContext<P> {}

    impl Sealed for &Shared {}
}
