//! `%peel`: questions for the runtime, which but for `/mass` are answered even while the kernel is
//! busy.

use std::sync::atomic::Ordering::Relaxed;

use vere_noun::{Heap, Noun};

use crate::ship::Context;

/// What is known of the run beyond its context.
pub struct Flags {
    /// The state by vane and app, if that is asked for and the kernel labels it.
    pub mass: Option<crate::mass::Part>,
    pub live: bool,
    pub khan: bool,
}

pub fn answer<'h>(heap: &'h Heap, path: &[String], context: &Context, flags: Flags) -> Noun<'h> {
    let used = context.metrics.heap_bytes.load(Relaxed);
    let path: Vec<&str> = path.iter().map(String::as_str).collect();
    let found = match path[..] {
        ["help"] => Some(help(heap)),
        ["info"] => Some(info(heap, context)),
        ["khan"] => Some(heap.noun(flags.khan)),
        ["live"] => Some(heap.noun(flags.live)),
        ["v"] => Some(heap.noun(env!("CARGO_PKG_VERSION"))),
        ["who"] => Some(heap.noun(context.ship)),
        ["port", name] => {
            let name = if name == "htls" { "https" } else { name };
            let mut ports = context.ports.all().into_iter();
            let port = ports.find(|port| port.0 == name);
            port.map(|port| heap.noun(u64::from(port.1)))
        }
        // C Vere tags these two, and does not make them units.
        ["mass"] => {
            let whole = heap.noun(("heap", used, 0));
            let quac = flags.mass.map_or(whole, |mass| mass.quac(heap));
            return heap.noun(("peel", "quac", quac, 0));
        }
        ["quic"] => {
            let open = context.options.memory.bytes.saturating_sub(used);
            return heap.cell("peel", heap.list([("open", open), ("idle", 0)]));
        }
        _ => None,
    };
    heap.noun(found)
}

fn help(heap: &Heap) -> Noun<'_> {
    let paths: [&[&str]; 9] = [
        &["help"],
        &["info"],
        &["khan"],
        &["live"],
        &["mass"],
        &["quic"],
        &["port", "ames", "htls", "http"],
        &["v"],
        &["who"],
    ];
    heap.list(paths.map(|path| heap.list(path.iter().copied())))
}

/// A `$mass` with a leaf for each of the metrics that is one number.
fn info<'h>(heap: &'h Heap, context: &Context) -> Noun<'h> {
    let leaf = |figure: crate::ship::Figure| {
        let name = match figure.label {
            Some((_, value)) => format!("{}-{value}", figure.name),
            None => figure.name.into(),
        };
        heap.noun((name.replace('_', "-").as_str(), true, figure.value))
    };
    let leaves = heap.list(context.figures().into_iter().map(leaf));
    heap.noun(("pier", false, leaves))
}
