//! Why Hoon was refused, and where.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::{Deserialize, Serialize};

/// The most places that one error shows.
const PLACES: usize = 3;
/// The most of a line that is shown on either side of a place.
const MARGIN_BYTES: usize = 400;

/// Bytes of one of the files that a compiler has read.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub(crate) struct Span {
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

pub(crate) struct File {
    name: String,
    path: String,
    pub(crate) text: String,
    line_starts: Vec<u32>,
}

impl File {
    pub(crate) fn new(name: &str, path: &str, text: String) -> File {
        let later = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        File {
            name: name.into(),
            path: path.into(),
            line_starts: [0].into_iter().chain(later).collect(),
            text,
        }
    }

    /// The line and the column of a byte, from 1. As in Hoon's traces, columns count bytes.
    pub(crate) fn place(&self, offset: u32) -> [u32; 2] {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        [line as u32, offset - self.line_starts[line - 1] + 1]
    }

    pub(crate) fn path(&self) -> impl Iterator<Item = &str> {
        self.path.split('/').filter(|part| !part.is_empty())
    }
}

/// An error on its way out. It takes its place from the first expression that it passes.
pub(crate) struct Fault(Box<Details>);

pub(crate) type Outcome<T> = Result<T, Fault>;

struct Details {
    title: String,
    notes: Vec<String>,
    places: Vec<(Span, &'static str)>,
    /// The label of the next place, if another is wanted.
    wanted: Option<&'static str>,
}

impl Fault {
    #[cold]
    pub(crate) fn new(title: impl Into<String>) -> Fault {
        Fault(Box::new(Details {
            title: title.into(),
            notes: Vec::new(),
            places: Vec::new(),
            wanted: Some(""),
        }))
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Fault {
        self.0.notes.push(note.into());
        self
    }

    pub(crate) fn at(mut self, span: Span) -> Fault {
        let places = &mut self.0.places;
        if let Some(label) = self.0.wanted.take()
            && places.iter().all(|&(shown, _)| shown != span)
        {
            // The innermost places and the outermost say the most.
            places.truncate(PLACES - 1);
            places.push((span, label));
        }
        self
    }

    /// Asks for the next place too, since the fault so far is in other code that it uses.
    pub(crate) fn used(mut self, label: &'static str) -> Fault {
        self.0.wanted = Some(label);
        self
    }

    pub(crate) fn render(self, files: &[File]) -> Error {
        let Details {
            title,
            notes,
            places,
            ..
        } = *self.0;
        let mut group = Group::with_title(Level::ERROR.no_name().primary_title(&title));
        for &(span, label) in &places {
            group = group.element(snippet(&files[span.file as usize], span, label));
        }
        let group = group.elements(notes.iter().map(|note| Level::NOTE.no_name().message(note)));
        Error {
            text: Renderer::plain().render(&[group]),
            place: (places.first()).map(|(span, _)| files[span.file as usize].place(span.start)),
        }
    }
}

/// The first line of a span. A tall form can run on for the rest of the file.
fn snippet<'a>(
    file: &'a File,
    span: Span,
    label: &'a str,
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let [line, column] = file.place(span.start);
    let text = &file.text[(span.start + 1 - column) as usize..];
    let text = text.split('\n').next().unwrap_or(text);
    let start = text.floor_char_boundary(column as usize - 1);
    let text = &text[..text.ceil_char_boundary(start + MARGIN_BYTES)];
    let end = text.ceil_char_boundary(start + (span.end - span.start) as usize);
    let mark = AnnotationKind::Primary.span(start..end);
    Snippet::source(text)
        .path(&file.name)
        .line_start(line as usize)
        .annotation(mark.label((!label.is_empty()).then_some(label)))
}

/// A refusal, as lines for a person: the cause, the file, line and column, and the source line.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Error {
    text: String,
    place: Option<[u32; 2]>,
}

impl Error {
    /// The line and the column, from 1, if the error has a place in the source.
    pub fn place(&self) -> Option<[u32; 2]> {
        self.place
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}
