//! Paging from a temporary file, for a command that computes a large state and may not save it.

use std::io;
use std::sync::Arc;

use vere_noun::{Heap, Lineage, Pages};

use super::copies::{Copies, Held};
use super::image::{Files, Image, PIECE_BYTES, Source};
use crate::disk::{Folder, Mode, System};
use crate::envelope::random;
use crate::error::{Doing, Error, Result};

/// A file with no name in the system's temporary folder, made when it is first needed.
#[derive(Default)]
pub struct Spill(Option<(Arc<Layers>, Arc<Files>, Image, Lineage)>);

/// What the heap was paged from already, and then the file.
struct Layers {
    below: Option<Arc<dyn Pages>>,
    start: u64,
    file: Arc<Copies>,
}

impl Pages for Layers {
    fn read(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let lower = (self.start.saturating_sub(offset)).min(buffer.len() as u64);
        let (older, newer) = buffer.split_at_mut(lower as usize);
        if let Some(below) = self.below.as_ref().filter(|_| lower > 0) {
            below.read(offset, older)?;
        }
        match newer.is_empty() {
            true => Ok(()),
            false => Pages::read(&*self.file, offset + lower - self.start, newer),
        }
    }

    fn lost(&self, cause: io::Error) -> ! {
        self.file.lost(cause)
    }
}

impl Spill {
    /// Frees the memory behind all that is sealed in `heap`.
    #[allow(unsafe_code)]
    pub fn take(&mut self, heap: &Heap) -> Result<(), Error> {
        let ours = self.0.take().filter(|spill| spill.3 == heap.lineage());
        let (layers, files, image, _) = self.0.insert(ours.map_or_else(|| open(heap), Ok)?);
        let (mut grown, mut piece) = (*image, Vec::new());
        while let left @ 1.. = heap.sealed_bytes() - layers.start - grown.end.bytes {
            piece.resize(left.min(PIECE_BYTES) as usize, 0);
            let read = heap.read_image(layers.start + grown.end.bytes, &mut piece);
            read.doing("copy the state to", files.path())?;
            grown.extend(files, &piece)?;
        }
        *image = grown;
        layers.file.grow(0, image.end);
        // SAFETY: the layers hold what `read_image` gave in this lineage, up to the sealed length.
        unsafe { heap.page_out(layers.clone(), heap.sealed_bytes()) }
            .doing("page from", files.path())
    }
}

fn open(heap: &Heap) -> Result<(Arc<Layers>, Arc<Files>, Image, Lineage)> {
    let folder = Folder {
        disk: Arc::new(System),
        path: std::env::temp_dir(),
        pier_id: 0,
    };
    let image = Image::new(random(), 0);
    let files = image.open(&folder, 0, Mode::Create);
    image.discard(&folder, 0);
    let files = Arc::new(files?);
    let held = [Held::verified(files.clone(), image.end), Held::default()];
    let layers = Layers {
        below: heap.pages(),
        start: heap.paged_bytes(),
        file: Copies::new(&folder, &image, held),
    };
    Ok((Arc::new(layers), files, image, heap.lineage()))
}
