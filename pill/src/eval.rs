//! Hoon text to the text of its value, as `urbit eval` prints it.

use vere_nock::Crash;
use vere_noun::{Printed, Root};

use crate::{Failure, Kernel, wash};

/// The most text that a value is printed with.
const OUTPUT_BYTES: usize = 256 << 20;

/// The parser, the compiler, the printer and the standard library's vase. Calling them from here
/// spares the compiler from checking calls between them, on types as large as `$hoon`.
const TOOLS: &str = "[rain slap sell !>(.)]";

impl Kernel {
    /// Parses `hoon` as the file `/eval`, runs it against the standard library, and prints its
    /// value in lines of `width` columns, up to 256 MiB. There is no final newline.
    ///
    /// A byte-order mark, CRLF, and a stray space at either end are accepted.
    pub fn eval(&mut self, hoon: &str, width: usize) -> Result<Printed, Failure> {
        let hoon = tidy(hoon);
        match self.eval_tank(&hoon) {
            Ok(tank) => Ok(wash(self.heap().get(&tank), width, OUTPUT_BYTES)),
            Err(crash) => {
                let mut failure = self.failure(crash);
                if failure.trace.iter().any(|line| line == "syntax error")
                    && let Some(index) = hoon.lines().position(|line| line.contains('\t'))
                {
                    let note = format!("line {} has a tab; Hoon takes only spaces", index + 1);
                    failure.trace.push(note);
                }
                Err(failure)
            }
        }
    }

    fn eval_tank(&mut self, hoon: &str) -> Result<Root, Crash> {
        let tools = self.wish(TOOLS)?;
        let heap = self.heap();
        // The subject is `[[path text] rain slap sell vase]`.
        let subject = heap.root(((heap.list(["eval"]), hoon), &tools));
        let slam = |gate: u64, sample| heap.noun((9, 2, 10, (6, sample), 0, gate));
        let parsed = slam(6, heap.cell(0, 2));
        let vase = slam(14, heap.cell((0, 31), parsed));
        let formula = heap.root(slam(30, vase));
        self.machine.nock(&subject, &formula)
    }
}

/// Mends only what the parser would refuse, so that places in traces stay as they are.
fn tidy(hoon: &str) -> String {
    let hoon = hoon.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let hoon = hoon.trim_end_matches(' ');
    let unindented = hoon.strip_prefix(' ');
    let unindented = unindented.filter(|rest| !rest.starts_with([' ', '\n']));
    unindented.unwrap_or(hoon).into()
}
