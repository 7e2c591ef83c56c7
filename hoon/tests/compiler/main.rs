//! The compiler, against recorded answers and against real Hoon.

mod agrees_with_ivory;
mod bad_input;
mod corpus;
mod diagnostics;
mod khoon;
mod random;
mod subjects;

use vere_hoon::{EvalError, Library, Source};
use vere_nock::Machine;
use vere_noun::Heap;
use vere_pill::{Goof, wash};

const REJECTED: &str = "rejected";
const CRASHED: &str = "crashed";

fn machine() -> Machine {
    Machine::new(Heap::new(1 << 30).unwrap(), vere_jets::table()).unwrap()
}

fn source(text: &str) -> Source<'_> {
    Source {
        name: "test.hoon",
        path: "/eval",
        text,
        traced: false,
    }
}

/// Jets that call gates nest on the native stack.
fn on_large_stack(test: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(64 << 20);
        thread.spawn_scoped(scope, test).unwrap().join().unwrap();
    });
}

struct Hoon {
    machine: Machine,
    library: Library,
}

impl Hoon {
    fn new() -> Hoon {
        Hoon::with(machine())
    }

    fn with(mut machine: Machine) -> Hoon {
        let library = Library::new(&mut machine).unwrap();
        Hoon { machine, library }
    }

    fn eval(&mut self, source: Source<'_>) -> Result<String, EvalError> {
        let tank = self.library.eval(&mut self.machine, source)?;
        Ok(wash(self.machine.heap().get(&tank), 80, 1 << 24).text)
    }

    /// The value as it is printed, or one word for why there is none.
    fn answer(&mut self, text: &str) -> String {
        self.eval(source(text)).unwrap_or_else(|error| match error {
            EvalError::Rejected(_) => REJECTED.into(),
            _ => CRASHED.into(),
        })
    }

    /// All that is said of a program that has no value.
    fn complaint(&mut self, text: &str) -> String {
        match self.eval(Source {
            traced: true,
            ..source(text)
        }) {
            Ok(value) => panic!("{text} gave {value}"),
            Err(EvalError::Crashed { mote, tang }) => {
                Goof { mote, tang }.failure(self.machine.heap()).to_string()
            }
            Err(error) => error.to_string(),
        }
    }
}
