//! Seeded programs that are mostly well typed, and whose mistakes are small ones.
//!
//! Each shows its value and its inferred type. None uses a library. About one in a thousand meets
//! a difference that docs/hoon.md lists.

use std::ops::Range;

use fastrand::Rng;

use crate::{CRASHED, Hoon, REJECTED};

const PRELUDE: &str = "=>  ~
=>  |%
    ++  list  |$  [item]  $@(~ [i=item t=(list item)])
    ++  unit  |$  [item]  $@(~ [~ u=item])
    --
";
const NAMES: [&str; 7] = ["a", "b", "c", "d", "e", "f", "g"];
const ATOMS: [(&str, [&str; 3]); 6] = [
    ("@", ["0", "1", "0x2"]),
    ("@ud", ["0", "7", "1.000"]),
    ("@ux", ["0x0", "0xff", "0x1"]),
    ("@t", ["''", "'a'", "'hi'"]),
    ("@tas", ["%$", "%x", "%yy"]),
    ("@p", ["~zod", "~nec", "~marzod"]),
];

#[derive(Clone, PartialEq)]
enum Kind {
    Noun,
    Flag,
    /// An index in [`ATOMS`].
    Atom(usize),
    /// Two halves, each perhaps with a face.
    Cell(Box<[(Option<&'static str>, Kind); 2]>),
    List(Box<Kind>),
    Unit(Box<Kind>),
    /// `[%x p=first]` or `[%y p=second]`.
    Tagged(Box<[Kind; 2]>),
}

impl Kind {
    fn mold(&self) -> String {
        match self {
            Kind::Noun => "*".into(),
            Kind::Flag => "?".into(),
            Kind::Atom(index) => ATOMS[*index].0.into(),
            Kind::Cell(halves) => {
                let half = |(face, kind): &(Option<&str>, Kind)| {
                    face.map_or(String::new(), |face| format!("{face}=")) + &kind.mold()
                };
                format!("[{} {}]", half(&halves[0]), half(&halves[1]))
            }
            Kind::List(item) => format!("(list {})", item.mold()),
            Kind::Unit(item) => format!("(unit {})", item.mold()),
            Kind::Tagged(cases) => {
                format!("$%([%x p={}] [%y p={}])", cases[0].mold(), cases[1].mold())
            }
        }
    }
}

/// Where an expression is: the wings in scope, how much deeper it may go, and whether it may be tall.
#[derive(Clone)]
struct Place {
    wings: Vec<(String, Kind)>,
    depth: u32,
    is_tall: bool,
}

impl Place {
    fn wide(&self) -> Place {
        Place {
            is_tall: false,
            ..self.clone()
        }
    }

    /// With a wing, and the parts of it that have wings of their own.
    fn with(&self, wing: &str, kind: &Kind) -> Place {
        let mut place = self.without(wing);
        place.wings.push((wing.into(), kind.clone()));
        if let Kind::Cell(halves) = kind {
            for ((face, half), lark) in halves.iter().zip(["-", "+"]) {
                place = place.with(&format!("{}.{wing}", face.unwrap_or(lark)), half);
            }
        }
        place
    }

    fn without(&self, wing: &str) -> Place {
        let mut place = self.clone();
        place
            .wings
            .retain(|(old, _)| old != wing && !old.ends_with(&format!(".{wing}")));
        place
    }

    fn rune(&self, rune: &str, parts: &[&str]) -> String {
        match self.is_tall {
            true => format!("{rune}  {}", parts.join("\n")),
            false => format!("{rune}({})", parts.join(" ")),
        }
    }

    /// A rune that ends in pairs.
    fn rune_with_pairs(&self, rune: &str, first: &[&str], pairs: &[[&str; 2]]) -> String {
        let pairs = pairs
            .iter()
            .map(|pair| pair.join(if self.is_tall { "  " } else { " " }));
        let pairs: Vec<String> = pairs.collect();
        let pairs = if self.is_tall {
            pairs.join("\n") + "\n=="
        } else {
            pairs.join(", ")
        };
        self.rune(rune, &[first, &[&pairs]].concat())
    }
}

struct Generator(Rng);

impl Generator {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())].clone()
    }

    fn kind(&mut self, depth: u32) -> Kind {
        match self.0.u32(..if depth == 0 { 5 } else { 11 }) {
            0 => Kind::Noun,
            1 => Kind::Flag,
            2..5 => Kind::Atom(self.0.usize(..ATOMS.len())),
            5..8 => Kind::Cell(
                ["p", "q"]
                    .map(|face| (self.0.bool().then_some(face), self.kind(depth - 1)))
                    .into(),
            ),
            8 => Kind::List(self.kind(depth - 1).into()),
            9 => Kind::Unit(self.kind(depth - 1).into()),
            _ => Kind::Tagged([self.kind(depth - 1), self.kind(depth - 1)].into()),
        }
    }

    fn expression(&mut self, kind: &Kind, place: &Place) -> String {
        if self.0.u32(..150) == 0 {
            let other = self.kind(1);
            return self.expression(&other, place);
        }
        let fitting = place
            .wings
            .iter()
            .filter(|(_, had)| had == kind || *kind == Kind::Noun);
        let fitting: Vec<&String> = fitting.map(|(wing, _)| wing).collect();
        if !fitting.is_empty() && self.0.u32(..place.depth + 2) < 2 {
            return self.pick(&fitting).clone();
        }
        let Some(depth) = place.depth.checked_sub(1 + self.0.u32(..2)) else {
            return self.literal(
                kind,
                &Place {
                    depth: 0,
                    ..place.clone()
                },
            );
        };
        let is_tall = place.is_tall && self.0.u32(..5) > 0;
        let place = &Place {
            depth,
            is_tall,
            ..place.clone()
        };
        match self.0.u32(..10) {
            0 => self.literal(kind, place),
            1..4 => self.binding(kind, place),
            4..7 => self.branch(kind, place),
            7 => self.cast(kind, place),
            _ => self.core(kind, place),
        }
    }

    fn literal(&mut self, kind: &Kind, place: &Place) -> String {
        let wide = &place.wide();
        match kind {
            Kind::Noun if place.depth == 0 => {
                self.pick(&["0", "[1 2]", "~", "\"hi\"", "[%x 3]"]).into()
            }
            Kind::Noun => {
                let kind = self.kind(2);
                self.expression(&kind, place)
            }
            Kind::Flag if place.depth == 0 => self.pick(&["&", "|", "=(1 1)", "%.n"]).into(),
            Kind::Flag => {
                let (rune, kind) =
                    self.pick(&[("&", Kind::Flag), ("|", Kind::Flag), ("=", Kind::Noun)]);
                wide.rune(
                    rune,
                    &[&self.expression(&kind, wide), &self.expression(&kind, wide)],
                )
            }
            Kind::Atom(0 | 1) if place.depth > 0 => format!("+({})", self.expression(kind, wide)),
            Kind::Atom(index) => self.pick(&ATOMS[*index].1).into(),
            Kind::Cell(halves) => {
                let [head, tail] = halves.clone().map(|(face, kind)| match face {
                    Some(face) if self.0.u32(..8) > 0 => {
                        format!("{face}={}", self.expression(&kind, wide))
                    }
                    _ => self.expression(&kind, place),
                });
                place.rune(":-", &[&head, &tail])
            }
            Kind::List(_) | Kind::Unit(_) if self.0.u32(..4) == 0 => "~".into(),
            Kind::List(item) => format!(
                "[{} {}]",
                self.expression(item, wide),
                self.expression(kind, wide)
            ),
            Kind::Unit(item) => format!("[~ {}]", self.expression(item, wide)),
            Kind::Tagged(cases) => {
                let case = self.0.usize(..2);
                format!(
                    "{}+{}",
                    ["x", "y"][case],
                    self.expression(&cases[case], wide)
                )
            }
        }
    }

    fn binding(&mut self, kind: &Kind, place: &Place) -> String {
        let (name, bound) = (self.pick(&NAMES), self.kind(2));
        let (typed, inside) = (format!("{name}={}", bound.mold()), place.with(name, &bound));
        let (value, body) = (
            self.expression(&bound, &place.wide()),
            self.expression(kind, &inside),
        );
        let cast = format!("^-({} {value})", bound.mold());
        match self.0.u32(..12) {
            0 => place.rune("=/", &[name, &value, &body]),
            1 => place.rune("=;", &[&typed, &body, &value]),
            2 => place.rune("=|", &[&typed, &body]),
            3 => place.rune("=+", &[&format!("[{name} *]=[{cast} 0]"), &body]),
            4 => {
                let value = self.expression(&bound, &place.without(name).wide());
                place.rune("=*", &[&typed, &value, &body])
            }
            5 => {
                let namespace = place.rune("=,", &["space", &body]);
                place.rune("=/", &["space", &format!("[{name}={cast} 0]"), &namespace])
            }
            6..9 if !place.wings.is_empty() => {
                let (wing, had) = self.pick(&place.wings);
                let (new, same) = (
                    self.expression(&had, &place.wide()),
                    self.expression(kind, place),
                );
                match self.0.u32(..4) {
                    0 => place.rune("=.", &[&wing, &new, &same]),
                    1 => place.rune(
                        "=?",
                        &[&wing, &self.expression(&Kind::Flag, place), &new, &same],
                    ),
                    2 => place.rune("=>", &[&format!(".({wing} {new})"), &same]),
                    _ => place.rune("=^", &[&typed, &wing, &format!("[{value} {new}]"), &body]),
                }
            }
            _ => place.rune("=/", &[&typed, &value, &body]),
        }
    }

    fn branch(&mut self, kind: &Kind, place: &Place) -> String {
        if place.wings.is_empty() || self.0.u32(..5) == 0 {
            let (rune, test) = (
                self.pick(&["?:", "?."]),
                self.expression(&Kind::Flag, place),
            );
            return place.rune(
                rune,
                &[
                    &test,
                    &self.expression(kind, place),
                    &self.expression(kind, place),
                ],
            );
        }
        let (wing, tested) = self.pick(&place.wings);
        let rest = place.without(&wing);
        let mut knowing = |face: &str, part: &Kind| {
            self.expression(kind, &rest.with(&format!("{face}{wing}"), part))
        };
        match &tested {
            Kind::List(item) => place.rune(
                "?~",
                &[&wing, &knowing("", &Kind::Noun), &knowing("i.", item)],
            ),
            Kind::Unit(item) => place.rune(
                "?^",
                &[&wing, &knowing("u.", item), &knowing("", &Kind::Noun)],
            ),
            Kind::Noun => place.rune(
                "?@",
                &[
                    &wing,
                    &knowing("", &Kind::Atom(0)),
                    &knowing("+.", &Kind::Noun),
                ],
            ),
            Kind::Tagged(cases) => {
                let (x, y, tag) = (
                    knowing("p.", &cases[0]),
                    knowing("p.", &cases[1]),
                    format!("-.{wing}"),
                );
                match self.0.u32(..12) {
                    0 => place.rune_with_pairs("?-", &[&tag], &[["%x", &x]]),
                    1..4 => place.rune_with_pairs("?+", &[&wing, &y], &[["[%x *]", &x]]),
                    4..7 => place.rune(
                        "?:",
                        &[
                            &format!("&(?=(%y {tag}) =(1 1))"),
                            &y,
                            &self.expression(kind, &rest),
                        ],
                    ),
                    _ => place.rune_with_pairs("?-", &[&tag], &[["%x", &x], ["%y", &y]]),
                }
            }
            _ => {
                let (yes, no) = (knowing("", &Kind::Noun), knowing("", &Kind::Noun));
                let patterns: &[&str] = match tested {
                    Kind::Cell(_) => &[
                        "[@ *]",
                        "[* ^]",
                        "[~ *]",
                        "[%0 %0]",
                        "[* ?(~ %1)]",
                        "[r=@ @]",
                    ],
                    _ => &["%0", "%1", "~", "%&", "?(%x %7)", "@ud"],
                };
                place.rune(
                    "?:",
                    &[&format!("?=({} {wing})", self.pick(patterns)), &yes, &no],
                )
            }
        }
    }

    fn cast(&mut self, kind: &Kind, place: &Place) -> String {
        let (mold, value) = (kind.mold(), self.expression(kind, place));
        match self.0.u32(..7) {
            0 => format!("*{mold}"),
            1 => place.rune(";;", &[&mold, &value]),
            2 => place.rune("^~", &[&value]),
            3 => place.rune("^+", &[&self.expression(kind, place), &value]),
            4 => place.rune(
                "=|",
                &[
                    &format!("z=$~({} {mold})", self.expression(kind, &place.wide())),
                    "z",
                ],
            ),
            _ => place.rune("^-", &[&mold, &value]),
        }
    }

    fn core(&mut self, kind: &Kind, place: &Place) -> String {
        let (name, given) = (self.pick(&NAMES), self.kind(2));
        let (sample, inside) = (format!("{name}={}", given.mold()), place.with(name, &given));
        // The argument may become an arm of that name, which must not call itself.
        let (argument, body) = (
            self.expression(&given, &place.without(name).wide()),
            self.expression(kind, &inside),
        );
        match self.0.u32(..9) {
            0 | 1 => place.rune("%-", &[&place.rune("|*", &[&sample, &body]), &argument]),
            2 => {
                let (variance, gate) = (
                    self.pick(&["^|", "^|", "^|", "^&", "^?"]),
                    place.rune("|=", &[&sample, &body]),
                );
                place.rune("%.", &[&argument, &place.rune(variance, &[&gate])])
            }
            3 => {
                let (mold, gate) = (
                    format!("$-({} {})", given.mold(), kind.mold()),
                    place.rune("|=", &[&sample, &body]),
                );
                place.rune("%-", &[&place.rune("^-", &[&mold, &gate]), &argument])
            }
            4 if place.is_tall => {
                let door = format!("|_  {sample}\n++  run\n{body}\n++  other  {name}\n--");
                place.rune("%~", &["run", &door, &argument])
            }
            5 if place.is_tall => format!(
                "|^\n{body}\n++  {name}  ^-({} {argument})\n--",
                given.mold()
            ),
            6 => {
                let again = format!(
                    "$(n +(n), {name} {})",
                    self.expression(&given, &inside.wide())
                );
                let step = place.rune("?:", &["=(n 2)", &body, &again]);
                let step = if self.0.bool() {
                    place.rune("^-", &[&kind.mold(), &step])
                } else {
                    step
                };
                let start = format!("[n=0 {name}=^-({} {argument})]", given.mold());
                place.rune("=+", &[&start, &place.rune("|-", &[&step])])
            }
            _ => place.rune("%-", &[&place.rune("|=", &[&sample, &body]), &argument]),
        }
    }
}

pub fn program(seed: u64) -> String {
    let mut generator = Generator(Rng::with_seed(seed));
    let place = Place {
        wings: Vec::new(),
        depth: generator.0.u32(2..7),
        is_tall: true,
    };
    let kind = generator.kind(2);
    format!(
        "=;  value  [value -:!>(value)]\n{PRELUDE}{}\n",
        generator.binding(&kind, &place)
    )
}

/// The seeds in `HOON_SEEDS`, if that is set.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("HOON_SEEDS") else {
        return usual;
    };
    let (first, end) = text.split_once("..").expect("HOON_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// There are two printers: the compiler's, and the library's for `<value>`.
#[test]
fn both_printers_show_values_and_types_alike() {
    let (mut hoon, mut values) = (Hoon::new(), 0);
    for seed in seeds(0..300) {
        let program = program(seed);
        let answer = hoon.answer(&program);
        if answer != REJECTED && answer != CRASHED {
            let lines = hoon.answer(&format!(
                "^-  wain\n=;  pair  (turn (wash [0 80] (sell !>(pair))) crip)\n{program}"
            ));
            let words = |text: &str| {
                text.replace("<|", "")
                    .replace("|>", "")
                    .split_whitespace()
                    .collect::<String>()
            };
            assert_eq!(words(&lines), words(&answer), "seed {seed}");
            values += 1;
        }
    }
    assert!(values > 0);
}
