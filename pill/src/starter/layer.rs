//! One core, joined from the files of a folder that start with the same number.

use std::collections::BTreeMap;

use vere_hoon::{Compiler, Source, Type};
use vere_noun::{Heap, Mismatch, Noun};

use super::compose::Files;

pub struct Layer<'a> {
    /// What errors and traces call the joined text, until they are pointed at a file.
    name: String,
    text: String,
    /// Each file, and how many lines of the text are before it.
    files: Vec<(&'a str, u64)>,
}

impl<'a> Layer<'a> {
    /// In order of number.
    pub fn of_folder(files: &'a Files, folder: &str) -> Result<Vec<Layer<'a>>, String> {
        let mut groups: BTreeMap<u32, Vec<(&str, &str)>> = BTreeMap::new();
        for (name, text) in files {
            let Some((_, file)) = name.split_once('/').filter(|parts| parts.0 == folder) else {
                continue;
            };
            let number = file.split('-').next().and_then(|text| text.parse().ok());
            let number = number.filter(|_| !file.contains('/')).ok_or(format!(
                "{name} is not named for its layer, as in {folder}/1-name.hoon"
            ))?;
            let text = text.trim_start_matches('\u{feff}').trim_end();
            groups.entry(number).or_default().push((name, text));
        }
        let layers = groups.into_iter();
        let layers = layers.map(|(number, group)| Layer::join(format!("{folder}-{number}"), group));
        layers.collect()
    }

    /// A file that ends in an unindented `--` is the core, and the others hold more of its arms.
    fn join(name: String, mut group: Vec<(&'a str, &str)>) -> Result<Layer<'a>, String> {
        let is_core = |text: &str| text.ends_with("\n--");
        group.sort_by_key(|&(_, text)| !is_core(text));
        if let Some((second, _)) = group.get(1).filter(|file| is_core(file.1)) {
            let first = group[0].0;
            return Err(format!(
                "{first} and {second} are both the core of one layer"
            ));
        }
        let mut text = String::from(if is_core(group[0].1) { "" } else { "|%\n" });
        let mut files = Vec::new();
        for (file, part) in group {
            files.push((file, text.lines().count() as u64));
            text += part.strip_suffix("\n--").unwrap_or(part);
            text += "\n";
        }
        text += "--\n";
        Ok(Layer { name, text, files })
    }

    pub fn compile<'h>(
        &self,
        compiler: &mut Compiler,
        subject: Type,
        heap: &'h Heap,
    ) -> Result<(Type, Noun<'h>), String> {
        let source = Source {
            name: &self.name,
            path: &self.name,
            text: &self.text,
            traced: true,
        };
        match compiler.compile(subject, source, heap) {
            Ok((ty, formula)) => Ok((ty, self.relocate_spots(formula))),
            Err(error) => Err(self.relocate_error(&error.to_string())),
        }
    }

    /// The file and line that a line of the joined text came from.
    fn origin(&self, line: u64) -> (&'a str, u64) {
        let later = self.files.partition_point(|&(_, before)| before < line);
        let (file, before) = self.files[later.saturating_sub(1)];
        (file, line.saturating_sub(before))
    }

    /// Changes each `--> layer:line:column`, and the numbers beside the lines under it.
    fn relocate_error(&self, error: &str) -> String {
        let mut is_ours = false;
        let lines = error.lines().map(|line| {
            let words: Vec<&str> = line.split_whitespace().take(2).collect();
            match words[..] {
                ["-->" | ":::", place] => {
                    let parts: Vec<&str> = place.split(':').collect();
                    is_ours = parts[0] == self.name;
                    if let (true, [_, number, column]) = (is_ours, &parts[..]) {
                        let (file, number) = self.origin(number.parse().unwrap_or(1));
                        return line.replace(place, &format!("{file}:{number}:{column}"));
                    }
                }
                [shown, "|"] if is_ours => {
                    if let Ok(number) = shown.parse() {
                        let (number, width) = (self.origin(number).1, shown.len());
                        return line.replacen(shown, &format!("{number:width$}"), 1);
                    }
                }
                _ => {}
            }
            line.to_owned()
        });
        lines.collect::<Vec<String>>().join("\n")
    }

    /// Points every `%spot` hint at its own file.
    fn relocate_spots<'h>(&self, formula: Noun<'h>) -> Noun<'h> {
        let heap = formula.heap();
        // `None` joins the last two nouns that are done.
        let (mut work, mut done) = (vec![Some(formula)], Vec::new());
        while let Some(next) = work.pop() {
            let noun = match next {
                None => {
                    let parts: Vec<Noun<'h>> = done.split_off(done.len() - 2);
                    heap.cell(parts[0], parts[1])
                }
                Some(noun) => match (self.relocate_spot(noun), noun.cell()) {
                    (Ok(spot), _) => spot,
                    (_, Ok((head, tail))) => {
                        work.extend([None, Some(tail), Some(head)]);
                        continue;
                    }
                    _ => noun,
                },
            };
            done.push(noun);
        }
        done[0]
    }

    fn relocate_spot<'h>(&self, hint: Noun<'h>) -> Result<Noun<'h>, Mismatch> {
        let [tag, one, path, start, end] = hint.tuple()?;
        if !tag.is("spot") || !path.head()?.is(&self.name) {
            return Err(Mismatch);
        }
        let (file, first) = self.origin(start.head()?.u64()?);
        let last = self.origin(end.head()?.u64()?).1;
        let heap = hint.heap();
        let path = heap.list(file.split(['/', '.']));
        Ok(heap.noun((tag, one, path, (first, start.tail()?), last, end.tail()?)))
    }
}
