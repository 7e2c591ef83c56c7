//! The work that a starter kernel asks of the host's compiler.

use vere_hoon::{Compiler, Source, Type};
use vere_noun::{Heap, Mismatch, Noun};

use super::compose::{self, Files};
use crate::wash;

/// The most text that one value is shown with.
const SHOWN_BYTES: usize = 256 << 10;
const WIDEST: u64 = 1_000;
const UNFINISHED: &str = "syntax error: unexpected end of the file";

/// Why a job was not done.
struct Refusal(String);

impl From<String> for Refusal {
    fn from(text: String) -> Refusal {
        Refusal(text)
    }
}

impl From<Mismatch> for Refusal {
    fn from(_: Mismatch) -> Refusal {
        Refusal("this runtime's compiler does not know that job".into())
    }
}

fn refuse(error: impl ToString) -> Refusal {
    Refusal(error.to_string())
}

/// Does a `$job`, and gives its `$outcome`. Both molds are in `starter/shared/1-services.hoon`.
pub fn work(job: Noun<'_>) -> Noun<'_> {
    attempt(job).unwrap_or_else(|Refusal(text)| refusal(job.heap(), &text))
}

/// The `$outcome` of a job that was not done.
pub fn refusal<'h>(heap: &'h Heap, why: &str) -> Noun<'h> {
    heap.cell("refused", heap.list(why.lines()))
}

fn attempt(job: Noun<'_>) -> Result<Noun<'_>, Refusal> {
    let (heap, (tag, job)) = (job.heap(), job.cell()?);
    let formula = match &*tag.atom()?.bytes() {
        b"line" => return line(job),
        b"show" => return show(job),
        b"app" => {
            let [image, adapter, name, source] = job.tuple()?;
            let (image, name) = (image.atom()?.bytes(), name.atom()?.text());
            let source = text(source, &format!("{}/{name}.hoon", compose::APPS))?;
            compose::app(
                &image,
                &text(adapter, compose::ADAPTER)?,
                &name,
                &source,
                heap,
            )?
        }
        b"kernel" => compose::system(&files(job)?, heap)?.0,
        _ => return Err(Mismatch.into()),
    };
    Ok(heap.noun(("compiled", 0, formula)))
}

fn text(cord: Noun<'_>, name: &str) -> Result<String, Refusal> {
    let bytes = cord.atom()?.bytes().to_vec();
    let is_wide = bytes.contains(&0);
    let text = String::from_utf8(bytes).ok().filter(|_| !is_wide);
    text.ok_or_else(|| Refusal(format!("{name} is not UTF-8; save it as that, not UTF-16")))
}

fn files(list: Noun<'_>) -> Result<Files, Refusal> {
    let mut files = Files::new();
    for file in list.items() {
        let (path, source) = file?.cell()?;
        let knots = path.items().map(|knot| Ok(knot?.atom()?.text()));
        let mut knots = knots.collect::<Result<Vec<String>, Mismatch>>()?;
        let extension = knots.pop().ok_or(Mismatch)?;
        let name = format!("{}.{extension}", knots.join("/"));
        let source = text(source, &name)?;
        files.insert(name, source);
    }
    Ok(files)
}

fn line(job: Noun<'_>) -> Result<Noun<'_>, Refusal> {
    let (heap, [image, variables, source]) = (job.heap(), job.tuple()?);
    let (mut compiler, shared) = compose::open(&image.atom()?.bytes())?;
    let given = "[*[our=@p now=@da eny=@uvJ] .]";
    let (mut subject, _) = compose::phrase(&mut compiler, shared, given, heap)?;
    let variables = variables.items().collect::<Result<Vec<_>, _>>()?;
    for variable in variables.into_iter().rev() {
        let (name, saved) = variable.cell()?;
        let ty = load(&mut compiler, image, saved)?;
        let ty = compiler.named(&name.atom()?.text(), ty);
        subject = compiler.cell(ty, subject);
    }
    let text = text(source, "the line")? + "\n";
    let source = Source {
        name: "dojo",
        path: "/",
        text: &text,
        traced: false,
    };
    match compiler.compile(subject, source, heap) {
        Ok((ty, formula)) => Ok(heap.noun(("compiled", &compiler.save(ty)[..], formula))),
        // The parser took the line's end, and wanted more.
        Err(error) if error.to_string().starts_with(UNFINISHED) => Ok(heap.cell("unfinished", 0)),
        Err(error) => Err(refuse(error)),
    }
}

/// A variable may be older than the kernel, and so than the image that `compiler` has open.
fn load(compiler: &mut Compiler, image: Noun<'_>, saved: Noun<'_>) -> Result<Type, Refusal> {
    let bytes = if saved.head()? == image {
        saved.tail()?.atom()?.bytes().to_vec()
    } else {
        let (older, ty) = open_saved(saved)?;
        older.image(ty)
    };
    compiler.load(&bytes).map_err(refuse)
}

fn open_saved(saved: Noun<'_>) -> Result<(Compiler, Type), Refusal> {
    let (image, bytes) = saved.cell()?;
    let (mut compiler, _) = compose::open(&image.atom()?.bytes())?;
    let ty = compiler.load(&bytes.atom()?.bytes()).map_err(refuse)?;
    Ok((compiler, ty))
}

fn show(job: Noun<'_>) -> Result<Noun<'_>, Refusal> {
    let (heap, [saved, width, value]) = (job.heap(), job.tuple()?);
    let (mut compiler, ty) = open_saved(saved)?;
    let tank = compiler.print(ty, value).map_err(refuse)?;
    let printed = wash(tank, width.u64()?.min(WIDEST) as usize, SHOWN_BYTES);
    let cut = (!printed.whole).then_some("(cut at 256 KiB)");
    let lines: Vec<&str> = printed.text.lines().chain(cut).collect();
    Ok(heap.cell("shown", heap.list(lines)))
}
