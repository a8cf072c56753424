//! [`Router`] gives the requests of several clients distinct tags, and finds whose each reply is.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// The most requests that normally await replies. It is half of the 256 tags, so that the next
/// owner of the port has the other half to itself.
const MAX_PENDING: usize = 128;
/// How often a request is let through beyond `MAX_PENDING`. All the pending requests may have been
/// lost, and only the reply to a later one can show that.
const TRICKLE: Duration = Duration::from_millis(250);

/// The number that a relay gives to each of its clients. No number is used twice.
pub type ClientId = u64;

/// A request that has been sent to the board and not answered.
struct Pending {
    tag: u8,
    client: ClientId,
    client_tag: u8,
}

pub struct Router {
    /// The requests that await replies, oldest first.
    pending: VecDeque<Pending>,
    next_tag: u8,
    last_request: Instant,
    has_had_reply: bool,
}

impl Router {
    pub fn new(next_tag: u8) -> Self {
        let last_request = Instant::now();
        Self { pending: VecDeque::new(), next_tag, last_request, has_had_reply: false }
    }

    pub fn next_tag(&self) -> u8 {
        self.next_tag
    }

    /// Returns whether another request may be sent now.
    pub fn has_room(&self) -> bool {
        self.pending.len() < MAX_PENDING || self.last_request.elapsed() >= TRICKLE
    }

    pub fn is_awaited_by(&self, client: ClientId) -> bool {
        self.pending.iter().any(|request| request.client == client)
    }

    /// Returns whether the board is known to owe no reply, either to this owner or to an earlier
    /// one.
    pub fn is_settled(&self) -> bool {
        self.has_had_reply && self.pending.is_empty()
    }

    /// Replaces the tag in the content of a request from `client` with the next of the router's.
    pub fn send(&mut self, client: ClientId, request: &mut [u8]) {
        let Some(first) = request.first_mut() else { return };
        let tag = self.next_tag;
        if self.pending.front().is_some_and(|oldest| oldest.tag == tag) {
            // Every tag is in use, after half a minute without a reply.
            self.pending.pop_front();
        }
        self.pending.push_back(Pending { tag, client, client_tag: std::mem::replace(first, tag) });
        (self.next_tag, self.last_request) = (tag.wrapping_add(1), Instant::now());
    }

    /// Puts the client's own tag back in the content of a reply, and returns that client. Returns
    /// `None` if the frame is no reply to a pending request.
    pub fn receive(&mut self, reply: &mut [u8]) -> Option<ClientId> {
        // Anything below 0x80 is a request, echoed.
        let [tag, 0x80..=0xff, ..] = reply else { return None };
        let index = self.pending.iter().position(|request| request.tag == *tag)?;
        // Replies keep their order, so the requests before this one were lost.
        let request = self.pending.drain(..=index).next_back()?;
        (*tag, self.has_had_reply) = (request.client_tag, true);
        Some(request.client)
    }
}
