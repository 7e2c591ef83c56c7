//! The packets that wait for the kernel.
//!
//! Addresses take turns, and a full inbox drops the oldest packet of the address that has the
//! most, so a flood from one place crowds out only itself.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::SocketAddrV4;
use std::ops::Bound;

use crate::Heard;

const INBOX_PACKETS: usize = 1024;

#[derive(Default)]
pub(crate) struct Inbox {
    /// No queue is empty.
    queues: BTreeMap<SocketAddrV4, VecDeque<Heard>>,
    lengths: BTreeSet<(usize, SocketAddrV4)>,
    last_served: Option<SocketAddrV4>,
    packets: usize,
}

impl Inbox {
    pub fn len(&self) -> usize {
        self.packets
    }

    /// Gives back the packet that was shed to make room, if one was.
    pub fn push(&mut self, heard: Heard) -> Option<Heard> {
        let longest = self.lengths.last().copied();
        let longest = longest.filter(|_| self.packets == INBOX_PACKETS);
        let shed = longest.and_then(|(_, from)| self.take(from));
        let queue = self.queues.entry(heard.from).or_default();
        self.lengths.remove(&(queue.len(), heard.from));
        self.lengths.insert((queue.len() + 1, heard.from));
        queue.push_back(heard);
        self.packets += 1;
        shed
    }

    pub fn pop(&mut self) -> Option<Heard> {
        let after = self.last_served.map_or(Bound::Unbounded, Bound::Excluded);
        let later = self.queues.range((after, Bound::Unbounded)).next();
        let (&from, _) = later.or(self.queues.first_key_value())?;
        self.last_served = Some(from);
        self.take(from)
    }

    fn take(&mut self, from: SocketAddrV4) -> Option<Heard> {
        let queue = self.queues.get_mut(&from)?;
        self.lengths.remove(&(queue.len(), from));
        let heard = queue.pop_front();
        if queue.is_empty() {
            self.queues.remove(&from);
        } else {
            self.lengths.insert((queue.len(), from));
            // Or each address could keep the memory of the longest queue that it ever had.
            queue.shrink_to(queue.len().next_power_of_two() * 2);
        }
        self.packets -= 1;
        heard
    }
}
