//! A message's BLAKE3 tree, sent so that each leaf can be checked as it comes.
//!
//! The publisher signs the root. The *proof* is the hash of leaf 0, then of each right child on
//! the way up from it. Every other inner node's two children go as a *pair* with an earlier leaf:
//! leaf `i`, whose lowest set bit is `b`, carries those of the node that starts at leaf `i + b`
//! and splits at `i + 2b`.

use std::collections::HashMap;

use blake3::Hasher;
use blake3::hazmat::{HasherExt, Mode, merge_subtrees_non_root, merge_subtrees_root};

use super::pact::{Auth, Data, Part};

pub type Hash = [u8; 32];
pub type Pair = [Hash; 2];

pub const LEAF_BYTES: usize = blake3::CHUNK_LEN;
/// A jumbo frame of 2^31 bits, which is the most that the kernel takes.
pub const MESSAGE_BYTES: usize = 1 << 28;

pub fn leaves(bytes: usize) -> usize {
    bytes.div_ceil(LEAF_BYTES)
}

fn leaf_hash(index: usize, leaf: &[u8]) -> Hash {
    let mut hasher = Hasher::new();
    hasher.set_input_offset((index * LEAF_BYTES) as u64);
    hasher.update(leaf).finalize_non_root()
}

fn parent([left, right]: &Pair) -> Hash {
    merge_subtrees_non_root(left, right, Mode::Hash)
}

/// Where the two children start whose hashes come with a leaf, if any do.
fn pair_starts(index: usize, leaves: usize) -> Option<[usize; 2]> {
    let bit = index & index.wrapping_neg();
    (index != 0 && index + 2 * bit < leaves).then_some([index + bit, index + 2 * bit])
}

/// A message of this ship's, ready to be served.
#[derive(Debug)]
pub struct Message {
    bytes: Vec<u8>,
    auth: Auth,
    /// From the leaves up, short of the root. A node with no sibling rises as it is.
    levels: Vec<Vec<Hash>>,
    /// Of a single leaf, its root.
    proof: Vec<u8>,
}

impl Message {
    /// `auth` is of the root. `None` if there are no bytes, or too many.
    pub fn new(bytes: Vec<u8>, auth: Auth) -> Option<Message> {
        if !(1..=MESSAGE_BYTES).contains(&bytes.len()) {
            return None;
        }
        let hashes = bytes.chunks(LEAF_BYTES).enumerate();
        let mut level: Vec<Hash> = hashes.map(|(at, leaf)| leaf_hash(at, leaf)).collect();
        let mut proof: Vec<Hash> = match level.len() {
            1 => vec![blake3::hash(&bytes).into()],
            _ => vec![level[0]],
        };
        let mut levels: Vec<Vec<Hash>> = Vec::new();
        while level.len() > 1 {
            proof.push(level[1]);
            let (pairs, odd) = level.as_chunks();
            let above = pairs.iter().map(parent).chain(odd.iter().copied());
            let above: Vec<Hash> = above.collect();
            levels.push(std::mem::replace(&mut level, above));
        }
        Some(Message {
            bytes,
            auth,
            levels,
            proof: proof.into_flattened(),
        })
    }

    pub(crate) fn held_bytes(&self) -> usize {
        self.bytes.len() + leaves(self.bytes.len()) * size_of::<Pair>()
    }

    pub fn data(&self, part: Part) -> Option<Data<'_>> {
        let is_single = self.levels.is_empty();
        let (auth, bytes): (Auth, &[u8]) = match part {
            Part::First | Part::Fragment(0) if is_single => (self.auth, &self.bytes),
            Part::First | Part::Proof(0) => (self.auth, &self.proof),
            Part::Proof(_) => return None,
            Part::Fragment(index) => {
                let index = usize::try_from(index).ok()?;
                let leaf = self.bytes.chunks(LEAF_BYTES).nth(index)?;
                let starts = pair_starts(index, leaves(self.bytes.len()));
                let height = index.trailing_zeros() as usize;
                let hash = |start: usize| self.levels[height][start >> height];
                let pair = starts.map(|starts| Auth::Pair(starts.map(hash)));
                (pair.unwrap_or(Auth::None), leaf)
            }
        };
        let total = self.bytes.len() as u64;
        Some(Data { total, auth, bytes })
    }
}

/// The start of a message of more than one leaf.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Proof {
    pub total: usize,
    hashes: Vec<Hash>,
}

impl Proof {
    pub fn read(data: &Data<'_>) -> Option<Proof> {
        let total = usize::try_from(data.total).ok()?;
        if !(LEAF_BYTES + 1..=MESSAGE_BYTES).contains(&total) {
            return None;
        }
        let mut hashes: Vec<Hash> = vec![[0; 32]; 2 + (leaves(total) - 1).ilog2() as usize];
        // A kernel leaves off zeros at the end.
        let start = hashes.as_flattened_mut().get_mut(..data.bytes.len())?;
        start.copy_from_slice(data.bytes);
        Some(Proof { total, hashes })
    }

    pub fn root(&self) -> Hash {
        let last = self.hashes.len() - 1;
        let inner = self.hashes[1..last].iter();
        let left = inner.fold(self.hashes[0], |left, &right| parent(&[left, right]));
        merge_subtrees_root(&left, &self.hashes[last], Mode::Hash).into()
    }
}

/// Takes a message's leaves in order, and keeps those that are true to its proof.
pub struct Verifier {
    total: usize,
    /// The subtrees that are still to come, by their first leaf.
    trusted: HashMap<usize, Hash>,
    pub bytes: Vec<u8>,
}

impl Verifier {
    pub fn new(proof: &Proof) -> Verifier {
        let starts = std::iter::once(0).chain((0..).map(|height: u32| 1 << height));
        let trusted = proof.hashes.iter().copied().zip(starts);
        Verifier {
            total: proof.total,
            trusted: trusted.map(|(hash, start)| (start, hash)).collect(),
            bytes: Vec::new(),
        }
    }

    /// The leaf that it needs.
    pub fn next(&self) -> usize {
        leaves(self.bytes.len())
    }

    pub fn is_done(&self) -> bool {
        self.bytes.len() == self.total
    }

    /// False if this is not the next leaf with its pair, and then nothing has changed.
    pub fn take(&mut self, mut leaf: Vec<u8>, pair: Option<Pair>) -> bool {
        let (index, length) = (self.next(), LEAF_BYTES.min(self.total - self.bytes.len()));
        if length == 0 || leaf.len() > length {
            return false;
        }
        leaf.resize(length, 0);
        if self.trusted.get(&index) != Some(&leaf_hash(index, &leaf)) {
            return false;
        }
        if let Some(starts) = pair_starts(index, leaves(self.total)) {
            let is_true = |pair: &Pair| self.trusted.get(&starts[0]) == Some(&parent(pair));
            let Some(pair) = pair.filter(is_true) else {
                return false;
            };
            self.trusted.extend(starts.into_iter().zip(pair));
        }
        self.trusted.remove(&index);
        self.bytes.extend(leaf);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The oracle is the crate's own hash of the whole.
    #[test]
    fn every_shape_of_tree_has_the_root_of_blake3_and_refuses_a_changed_bit() {
        for total in (2..=40).flat_map(|count| [count * 1024 - 1023, count * 1024]) {
            let bytes: Vec<u8> = (0..total).map(|at: usize| (at % 251) as u8).collect();
            let message = Message::new(bytes.clone(), Auth::Mac([1; 16])).unwrap();
            let proof = Proof::read(&message.data(Part::First).unwrap()).unwrap();
            assert_eq!(proof.root(), *blake3::hash(&bytes).as_bytes());

            let mut verifier = Verifier::new(&proof);
            for index in 0..leaves(total) {
                let data = message.data(Part::Fragment(index as u64)).unwrap();
                let (leaf, mut forged) = (data.bytes.to_vec(), data.bytes.to_vec());
                forged[index % leaf.len()] ^= 1;
                let mut pair = None;
                if let Auth::Pair([left, right]) = data.auth {
                    assert!(!verifier.take(leaf.clone(), None));
                    assert!(!verifier.take(leaf.clone(), Some([right, left])));
                    pair = Some([left, right]);
                }
                assert!(!verifier.take(forged, pair));
                assert!(verifier.take(leaf, pair), "leaf {index} of {total} bytes");
            }
            assert!(verifier.is_done() && verifier.bytes == bytes);
            assert_eq!(message.data(Part::Fragment(leaves(total) as u64)), None);
            assert_eq!(message.data(Part::Fragment(u64::MAX)), None);
        }
    }
}
