//! What a node counts.

macro_rules! counts {
    ($($count:ident $name:literal $help:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[non_exhaustive]
        pub enum Count {
            $(#[doc = $help] $count,)*
        }

        impl Count {
            /// Each count, with the name and the description of its metric.
            pub const ALL: &[(Count, &str, &str)] = &[$((Count::$count, $name, $help),)*];
        }
    };
}

counts! {
    Received "ames_received_total" "Datagrams received.",
    Junk "ames_junk_total" "Datagrams dropped as not being packets for this kernel.",
    Queued "ames_queued" "Packets waiting in the inbound queue.",
    Shed "ames_shed_total" "Packets dropped because a queue was full.",
    Heard "ames_heard_total" "Packets that the kernel took.",
    Forged "ames_forged_total" "Packets that did not decrypt, or were not true to their proof.",
    Crashed "ames_crashed_total" "Packets that crashed the kernel or ran out of time.",
    Forwarded "ames_forwarded_total" "Packets for other ships that were passed on.",
    Unasked "ames_unasked_total" "Responses dropped as repeats, or as never asked for.",
    StunServed "ames_stun_served_total" "STUN requests answered.",
    FineServed "ames_fine_served_total" "Fine requests answered.",
    MesaReceived "ames_mesa_received_total" "Sound Mesa packets received.",
    MesaServed "ames_mesa_served_total" "Mesa peeks answered.",
    Resent "ames_mesa_resent_total" "Mesa peeks and pokes sent again.",
    Cached "ames_cached_bytes" "The size of the caches of Fine and Mesa.",
    Downloading "ames_downloading_bytes" "What is held of Mesa messages that the kernel asked for.",
    Unroutable "ames_unroutable_total" "Packets dropped for want of an address in reach.",
    Sent "ames_sent_total" "Datagrams sent.",
    SendFailed "ames_send_failures_total" "Datagrams that the system would not send.",
    LookupFailed "ames_lookup_failures_total" "Lookups of a galaxy that found no address.",
}

#[derive(Default)]
pub(crate) struct Counts([u64; Count::ALL.len()]);

impl Counts {
    pub fn add(&mut self, count: Count, more: usize) {
        self.0[count as usize] += more as u64;
    }

    pub fn get(&self, count: Count) -> u64 {
        self.0[count as usize]
    }
}
