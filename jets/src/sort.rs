//! A stable sort that stops when interrupted.

use std::cmp::Ordering;

use vere_noun::{Halt, Heap};

/// So many items are sorted between two looks for an interrupt.
const RUN: usize = 1 << 12;

/// Takes as much memory again as the items do.
pub(crate) fn sort_by<T: Copy>(
    heap: &Heap,
    items: &mut Vec<T>,
    order: impl Fn(&T, &T) -> Ordering,
) -> Result<(), Halt> {
    for run in items.chunks_mut(RUN) {
        heap.check()?;
        run.sort_by(&order);
    }
    let (mut merged, mut width): (Vec<T>, usize) = (Vec::new(), RUN);
    while width < items.len() {
        merged.reserve_exact(items.len());
        for pair in items.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let ([first, ..], [second, ..]) = (left, right) {
                heap.check()?;
                let side = match order(first, second) {
                    Ordering::Greater => &mut right,
                    _ => &mut left,
                };
                merged.extend(side.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(items, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    fn scrambled(count: usize) -> Vec<(usize, usize)> {
        (0..count).map(|at| (at * 7919 % 1009, at)).collect()
    }

    #[test]
    fn is_stable_at_every_length() {
        let heap = Heap::new(1 << 20).unwrap();
        for count in [0, 1, RUN, RUN + 1, 2 * RUN, 5 * RUN + 7] {
            let (mut items, mut expected) = (scrambled(count), scrambled(count));
            sort_by(&heap, &mut items, |a, b| a.0.cmp(&b.0)).unwrap();
            expected.sort_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }

    #[test]
    fn stops_soon_after_an_interrupt_at_any_stage() {
        let heap = Heap::new(1 << 20).unwrap();
        let comparisons = |interrupt_at: usize| {
            let count = Cell::new(0);
            let ended = sort_by(&heap, &mut scrambled(16 * RUN), |a, b| {
                if count.replace(count.get() + 1) == interrupt_at {
                    heap.interrupter().interrupt();
                }
                a.cmp(b)
            });
            assert_eq!(ended.is_err(), heap.interrupter().clear());
            count.get()
        };
        let all = comparisons(usize::MAX);
        for at in [0, all / 2] {
            assert!(comparisons(at) < at + 20 * RUN);
        }
        assert_eq!(comparisons(all - RUN), all - RUN + 1);
    }
}
