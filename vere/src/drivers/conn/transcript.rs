//! Reading a dojo session's blits: what a line printed, and whether it failed. This does no I/O.
//!
//! Dill has no word for success, so this goes by what a person would see.

use crate::console::{Blit, Line};

/// The most output that is kept of one line.
const OUTPUT_BYTES: usize = 32 << 20;
const BUSY: &str = "dojo: busy";

#[derive(Default)]
pub struct Transcript {
    line: Line,
    output: String,
    is_cut: bool,
    rang: bool,
    /// Arvo's dojo does not draw its prompt anew after a thread. But it was busy, so the line that
    /// started the thread was whole.
    is_prompt_stale: bool,
}

impl Transcript {
    pub fn add(&mut self, blits: Vec<Blit>) {
        self.rang |= blits.contains(&Blit::Bell);
        let ended = self.line.apply_plain(blits);
        for line in ended.split_inclusive('\n') {
            self.is_cut |= self.output.len() + line.len() > OUTPUT_BYTES;
            if line.starts_with(BUSY) {
                self.is_prompt_stale = true;
            } else if !self.is_cut {
                self.output += line;
            }
        }
    }

    /// Forgets all but the prompt.
    pub fn begin_line(&mut self) {
        let line = std::mem::take(&mut self.line);
        *self = Transcript {
            line,
            ..Transcript::default()
        };
    }

    /// Whether the bell has rung since this was last asked.
    pub fn take_bell(&mut self) -> bool {
        std::mem::take(&mut self.rang)
    }

    /// What has been printed since this was last asked, and whether that is all of it.
    pub fn take_output(&mut self) -> (String, bool) {
        let is_whole = !std::mem::take(&mut self.is_cut);
        (std::mem::take(&mut self.output), is_whole)
    }

    /// Whether the dojo waits for a new line, and not for the rest of one or for an answer.
    pub fn is_at_prompt(&self) -> bool {
        self.is_prompt_stale || self.line.text().ends_with("> ")
    }

    /// Takes away the dojo's copy of the line that was entered, and says whether there was one.
    pub fn drop_echo(&mut self, typed: &str) -> bool {
        let shown: String = typed.chars().map(crate::output::printable_char).collect();
        let first = self.output.split_inclusive('\n').next().unwrap_or("");
        let is_echo = first.get(2..).and_then(|rest| rest.strip_suffix('\n')) == Some(&shown);
        if is_echo {
            self.output.drain(..first.len());
        }
        is_echo
    }

    /// The dojo leaves a line that it cannot parse where it is, with the cursor at the fault.
    pub fn syntax_error(&self, typed: &str) -> Option<String> {
        let shown = self.line.text();
        let column = shown.strip_suffix(typed).and_then(|prompt| {
            let before = prompt.chars().count();
            prompt.ends_with(' ').then_some(())?;
            self.line.cursor().checked_sub(before)
        });
        match column {
            Some(column) => Some(format!(
                "{typed}\n{}^\nsyntax error at column {}\n",
                " ".repeat(column),
                column + 1
            )),
            None => self.output.is_empty().then(|| "syntax error\n".into()),
        }
    }
}

/// Whether a line's output is the dojo's report of a failure.
pub fn tells_of_failure(output: &str) -> bool {
    let (first, last) = (output.lines().next(), output.lines().next_back());
    let (Some(first), Some(last)) = (first, last) else {
        return false;
    };
    let dojo_crashed = |line: &str| line.starts_with("[unlinked from ") && line.contains("%dojo]");
    last.starts_with("dojo: ")
        || first.starts_with("thread failed: ")
        || (last == "%generator-build-fail" && first != last)
        || output.lines().any(dojo_crashed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::console::Glyph;

    fn draw(text: &str, then: Blit) -> Vec<Blit> {
        let glyphs = text.chars().map(|c| Glyph::new(c, Default::default()));
        vec![Blit::Hop(0), Blit::Wipe, Blit::Put(glyphs.collect()), then]
    }

    #[test]
    fn only_the_output_of_a_line_is_kept() {
        let mut transcript = Transcript::default();
        for line in ["> 'é'", "'é'", "dojo: busy (press backspace to abort)"] {
            transcript.add(draw(line, Blit::Newline));
        }
        transcript.add(draw("~zod:dojo> ", Blit::Hop(11)));
        assert!(transcript.drop_echo("'é'") && !transcript.drop_echo("'é'"));
        assert!(transcript.is_at_prompt() && !transcript.take_bell());
        assert_eq!(transcript.take_output(), ("'é'\n".into(), true));
    }

    #[test]
    fn an_unfinished_line_is_told_from_one_that_started_a_thread() {
        let mut transcript = Transcript::default();
        transcript.add(draw("~zod:dojo< ", Blit::Bell));
        assert!(!transcript.is_at_prompt());
        transcript.add(draw("dojo: busy", Blit::Newline));
        transcript.add(draw("~zod:dojo< ", Blit::Bell));
        assert!(transcript.is_at_prompt());
        transcript.begin_line();
        assert!(!transcript.is_at_prompt());
    }

    #[test]
    fn a_syntax_error_is_shown_at_the_cursor() {
        let mut transcript = Transcript::default();
        transcript.add(draw("~zod:dojo> (add 2 2]", Blit::Hop(19)));
        assert_eq!(
            transcript.syntax_error("(add 2 2]").unwrap(),
            "(add 2 2]\n        ^\nsyntax error at column 9\n"
        );
    }

    #[test]
    fn a_value_that_reads_like_a_failure_is_not_one() {
        for output in ["", "'dojo: failed'\n", "%generator-build-fail\n", ">=\n"] {
            assert!(!tells_of_failure(output), "{output}");
        }
        for output in [
            "-find.a\ndojo: hoon expression failed\n",
            "thread failed: %timeout\ntrace\n",
            "/gen/a/hoon\n%generator-build-fail\n",
        ] {
            assert!(tells_of_failure(output), "{output}");
        }
    }
}
