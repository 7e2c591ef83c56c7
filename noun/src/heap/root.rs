//! Handles that keep a noun alive across collections.

use std::cell::RefCell;
use std::rc::Rc;

use super::Heap;
use super::word::Word;
use crate::IntoNoun;
use crate::Noun;

#[derive(Default)]
pub(super) struct Table {
    pub(super) words: RefCell<Vec<Word>>,
    free: RefCell<Vec<usize>>,
}

impl Table {
    fn hold(self: &Rc<Self>, word: Word) -> Root {
        let mut words = self.words.borrow_mut();
        let index = self.free.borrow_mut().pop().unwrap_or_else(|| {
            words.push(Word::ZERO);
            words.len() - 1
        });
        words[index] = word;
        Root {
            table: self.clone(),
            index,
        }
    }
}

/// Keeps a noun alive until dropped. [`Heap::get`] gives the noun back.
pub struct Root {
    table: Rc<Table>,
    index: usize,
}

impl Root {
    fn word(&self) -> Word {
        self.table.words.borrow()[self.index]
    }
}

impl Clone for Root {
    fn clone(&self) -> Root {
        self.table.hold(self.word())
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        self.table.words.borrow_mut()[self.index] = Word::ZERO;
        self.table.free.borrow_mut().push(self.index);
    }
}

impl std::fmt::Debug for Root {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Root({})", self.index)
    }
}

impl Heap {
    pub fn root<'h>(&'h self, value: impl IntoNoun<'h>) -> Root {
        self.roots.hold(self.own(value.into_noun(self)))
    }

    /// # Panics
    /// If the root belongs to another heap.
    pub fn get(&self, root: &Root) -> Noun<'_> {
        assert!(
            Rc::ptr_eq(&self.roots, &root.table),
            "a root of another heap"
        );
        // SAFETY: every collection updates the table.
        unsafe { self.wrap(root.word()) }
    }
}
