//! What reading and printing an atom have in common, by aura.

pub(crate) mod base58;
pub(crate) mod date;
pub(crate) mod float;
pub(crate) mod ship;
pub(crate) mod unicode;

/// The digits of `@uw`. Smaller bases use the start of it.
pub(crate) const DIGITS: &[u8; 64] =
    b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-~";

/// Whether an atom of the aura `have` may be used as one of the aura `need`. Either may be the
/// more exact, but a last capital letter is a size, which `have` must not pass.
pub(crate) fn fits(need: &[u8], have: &[u8]) -> bool {
    let split = |aura: &'_ [u8]| match aura {
        [kind @ .., size @ b'A'..=b'Z'] => (kind.len(), Some(*size)),
        _ => (aura.len(), None),
    };
    let ((need_length, need_size), (have_length, have_size)) = (split(need), split(have));
    let shared = need_length.min(have_length);
    need[..shared] == have[..shared]
        && need_size
            .zip(have_size)
            .is_none_or(|(need, have)| have <= need)
}
