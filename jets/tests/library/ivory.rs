//! Each jet binds in real Hoon, and agrees there with its Nock.
//!
//! The samples keep clear of the places where jets follow C Vere and not the Hoon.

use vere_nock::Machine;
use vere_nock::jet::Checking;
use vere_noun::{Date, Noun, Root, Ship};
use vere_pill::Kernel;

use crate::kernels::ivory_of;
use crate::random::Random;
use crate::support::{call, slow_put};

/// A jet's name, Hoon for a gate that calls it, and that gate's samples.
pub type Case = (
    &'static str,
    &'static str,
    for<'h> fn(&Random<'h>) -> Noun<'h>,
);

/// Cases, each `"name" "hoon" sample`. With no Hoon, the name is the gate.
macro_rules! cases {
    ($random:ident: $($($name:literal)|+ $(as $hoon:literal)? => $sample:expr;)*) => {
        &[$((&[$($name),+], concat!($($hoon)?), |$random| $random.heap.noun($sample))),*]
    };
}

/// The names of some jets; Hoon for a gate that calls one, with `ARM` for the end of its name; and
/// that gate's samples.
pub type Cases = &'static [(
    &'static [&'static str],
    &'static str,
    for<'h> fn(&Random<'h>) -> Noun<'h>,
)];

fn bite<'h>(r: &Random<'h>) -> Noun<'h> {
    r.pick(&[
        r.heap.noun(r.below(8)),
        r.heap.cell(r.below(6), 1 + r.below(40)),
    ])
}

/// Small enough for Nock that counts up to it.
fn small<'h>(r: &Random<'h>) -> Noun<'h> {
    r.heap.noun(r.below(r.pick(&[3, 200])))
}

/// Sometimes with a bad end.
fn rough_list<'h>(r: &Random<'h>) -> Noun<'h> {
    let end = r.heap.noun(r.pick(&[0, 0, 0, 7]));
    r.many(8, || small(r))
        .into_iter()
        .fold(end, |rest, item| r.heap.cell(item, rest))
}

/// What `lib/tiny` has too.
pub const SHARED: Cases = cases! { r:
    "add" | "sub" | "mul" | "div" | "mod" | "dvr" | "lth" | "lte" | "gth" | "gte" => (small(r), small(r));
    "dec" | "bex" => small(r);
    "con" | "dis" | "mix" => (r.atom(), r.atom());
    "end" | "lsh" | "rsh" | "rip" => (bite(r), r.atom());
    "met" | "swp" => (r.below(9), r.atom());
    "cat" => (r.below(9), r.atom(), r.atom());
    "cut" => (r.below(7), (r.below(20), r.below(20)), r.atom());
    "can" => (r.below(7), r.list(4, || r.heap.cell(r.below(20), r.atom())));
    "rep" => (bite(r), r.list(4, || r.atom()));
    "dor" | "gor" | "mor" => (r.noun(), r.noun());
    "mug" => r.noun();
    "flop" | "lent" => rough_list(r);
    "reap" | "slag" => (r.below(14), r.numbers());
    "snag" => (r.below(9), rough_list(r));
    "welp" => (rough_list(r), r.noun());
    "by/get" | "by/del" as "|=([a=(tree (pair)) b=*] (~(ARM by a) b))" => (r.tree(true), r.noun());
    "by/put" as "|=([a=(tree (pair)) b=* c=*] (~(put by a) b c))" => (r.tree(true), r.item(true));
    "by/apt" as "|=(a=(tree (pair)) ~(apt by a))" => r.tree(true);
    "in/put" | "in/del" as "|=([a=(tree) b=*] (~(ARM in a) b))" => (r.tree(false), r.noun());
    "in/apt" as "|=(a=(tree) ~(apt in a))" => r.pick(&[r.treap(false), r.shrub(2, &|| r.heap.noun(r.word()))]);
};

const NUMBERS: Cases = cases! { r:
    "max" | "min" => (r.atom(), r.atom());
    "cap" | "mas" | "xeb" | "sqt" | "mat" => r.atom();
    "peg" => (r.atom(), call(r.heap, "add", (r.atom(), 1)).unwrap());
    "pow" => (r.atom(), r.below(12));
    "rap" => (r.below(8), r.list(4, || r.atom()));
    "rev" => (r.below(9), r.below(12), r.atom());
    "rub" => (r.below(70), r.heap.wide(u128::from(r.word() | r.word()) << r.below(9)));
    "muk" => { let key = r.atom(); (r.atom(), key.atom().unwrap().bytes().len() as u64, key) };
    "jam" => (r.noun(), r.atom(), r.noun());
    "cue" => r.pick(&[call(r.heap, "jam", r.noun()).unwrap(), r.heap.noun(r.word() | r.word())]);
};

// The gates crash on some items.
const LISTS: Cases = cases! { r:
    "find" => (r.list(2, || r.heap.noun(r.below(3))), r.numbers());
    "need" => r.noun();
    "scag" => (r.below(9), rough_list(r));
    "weld" => (rough_list(r), r.noun());
    "zing" => r.list(4, || r.numbers());
    "levy" | "lien" | "skid" | "skim" | "skip"
        as "|=([a=(list @) b=@] (ARM a |=(c=@ ?:(=(c 1) !! (lth c b)))))"
        => (rough_list(r), small(r));
    "turn" as "|=(a=(list @) (turn a |=(b=@ [b (dec b)])))" => rough_list(r);
    "murn" as "|=(a=(list @) (murn a |=(b=@ ?:((lth b 9) ~ `+(b)))))" => rough_list(r);
    "roll" | "reel" as "|=(a=(list @) (ARM a |:([b=`@`0 c=`*`5] [c (dec b)])))" => rough_list(r);
    "sort" as "|=([a=(list ^) b=@] (sort a |=([c=^ d=^] ?+(b (gor -.c -.d) %0 &, %1 |, %2 =(0 (mod (mug c d) 2))))))"
        => (r.list(30, || r.heap.cell(r.below(6), r.word())), r.below(5));
};

const TREES: Cases = cases! { r:
    "by/has" as "|=([a=(tree (pair)) b=*] (~(has by a) b))" => (r.tree(true), r.noun());
    "by/dif" | "by/int" | "by/uni" as "|=([a=(tree (pair)) b=(tree (pair))] (~(ARM by a) b))" => (r.tree(true), r.tree(true));
    "by/gas" as "|=([a=(tree (pair)) b=(list (pair))] (~(gas by a) b))" => (r.tree(true), r.list(20, || r.item(true)));
    "by/key" | "by/tap" | "by/wyt" as "|=(a=(tree (pair)) ~(ARM by a))" => r.tree(true);
    "by/all" | "by/any" as "|=([a=(map * @) b=@] (~(ARM by a) |=(c=@ (lth c b))))" => (r.tree(true), r.below(5));
    "by/run" | "by/urn" as "|=(a=(map * @) (~(ARM by a) |=(b=* [b b])))" => r.tree(true);
    "by/rep" as "|=(a=(map * @) (~(rep by a) |:([b=`*`0 c=`*`5] [c b])))" => r.tree(true);
    "by/jab" as "|=([a=(map * @) b=*] (~(jab by a) b dec))" => (r.tree(true), r.noun());
    "in/has" | "in/bif" as "|=([a=(tree) b=*] (~(ARM in a) b))" => (r.tree(false), r.noun());
    "in/dif" | "in/uni" as "|=([a=(tree) b=(tree)] (~(ARM in a) b))" => (r.tree(false), r.tree(false));
    "in/int" as "|=([a=(tree) b=(tree)] (~(int in a) b))" => (r.treap(false), r.treap(false));
    "in/gas" as "|=([a=(tree) b=(list)] (~(gas in a) b))" => (r.tree(false), r.list(20, || r.noun()));
    "in/tap" | "in/wyt" as "|=(a=(tree) ~(ARM in a))" => r.tree(false);
    "in/run" as "|=(a=(tree) (~(run in a) |=(b=* (mod (mug b) 16))))" => r.tree(false);
    "in/rep" as "|=(a=(tree) (~(rep in a) |:([b=`*`0 c=`*`5] [c b])))" => r.tree(false);
};

fn nail<'h>(r: &Random<'h>) -> Noun<'h> {
    let text = r.text(5, "aaabbz1\n").into_iter().map(u64::from);
    r.heap
        .cell((1 + r.below(3), 1 + r.below(3)), r.heap.list(text))
}

const PARSERS: Cases = cases! { r:
    "just/fun" as "(just '\\0a')" => nail(r);
    "mask/fun" as "(mask \"b\\0a\")" => nail(r);
    "shim/fun" as "(shim 'a' 'b')" => nail(r);
    "easy/fun" as "(easy 7)" => nail(r);
    "cold/fun" | "stag/fun" as "(ARM 7 low)" => nail(r);
    "cook/fun" as "(cook |=(a=@ (sub a 'b')) low)" => nail(r);
    "here/fun" as "(here |=([a=pint b=*] [b a]) ;~(plug next low))" => nail(r);
    "pfix" | "sfix" | "plug" | "pose" as ";~(ARM (jest 'ab') (star (just 'a')) low)" => nail(r);
    "pose" as ";~(pose (jest 'aab') (jest 'b') ;~(plug next nud))" => nail(r);
    "glue/fun" as ";~((glue ;~(pose (jest 'ab') low)) low low)" => nail(r);
    "comp/fun" as ";~((comp |=([a=@ b=@] (sub a b))) low low)" => nail(r);
    "bend/fun" as ";~((bend |=([a=@ b=@] (some [b (sub a b)]))) low low)" => nail(r);
    "stew/fun" as "(stew (limo [['a' 'b'] (cold 1 next)] ['z' (cold 2 ;~(plug next low))] [['0' '9'] (cold 3 next)] ~))" => nail(r);
    "stir/fun" as "(stir `*`9 |=([a=* b=*] [b a]) ;~(pose (jest 'aab') low))" => nail(r);
};

fn literal<'h>(r: &Random<'h>) -> Noun<'h> {
    let wide = r.digits(2).atom().unwrap().u128().unwrap();
    let recent =
        Date(0x8000_000d << 96 | u128::from(r.word()) << 32 >> r.below(3) << r.pick(&[0, 2]));
    let padded = format!("~2024.{:02}.{:02}..01.02.03", r.below(14), r.below(33));
    let (aura, text) = match r.below(7) {
        6 => ("da", padded.into_bytes()),
        0 => ("p", Ship(wide >> r.below(128)).to_string().into_bytes()),
        1 => ("da", Date(wide).to_string().into_bytes()),
        2 => ("da", recent.to_string().into_bytes()),
        3 => ("ud", r.text(7, "0011.")),
        4 => (r.pick(&["p", "da", "ux"]), r.text(6, "~zod1.0x")),
        _ => ("tas", r.text(4, "az-9A")),
    };
    r.heap.cell(aura, &text[..])
}

fn syllable<'h>(r: &Random<'h>) -> Noun<'h> {
    let name = call(r.heap, r.pick(&["po/tod", "po/tos"]), r.below(256)).unwrap();
    r.pick(&[name, name, r.cord(3, "zod")])
}

const TEXT: Cases = cases! { r:
    "trip" => r.atom();
    "scot" | "scow" => (r.pick(&["ud", "ux", "uv", "uw", "p", "da", "ub"]), r.digits(r.pick(&[1, 2, 2, 3])));
    "slaw" => literal(r);
    "ob/fein" | "ob/fynd" as "ARM:ob" => r.pick(&[r.heap.noun(r.word() >> r.below(64)), r.atom()]);
    "po/tod" | "po/tos" as "ARM:po" => r.below(300);
    "po/ind" | "po/ins" as "ARM:po" => syllable(r);
    "leer" as "to-wain:format" => &[r.text(12, "ab\n\0"), vec![b'c']].concat()[..];
    "lune" as "lune:unix:userlib" => r.cord(9, "a\n\n\0");
    "loss" as "loss:differ" => (r.numbers(), r.numbers());
    "base16/en" as "en:base16:mimes:html" => (r.below(30), r.atom());
    "base16/de" as "de:base16:mimes:html" => r.cord(20, "000123456789abcdefABCDEFg");
};

fn formula<'h>(r: &Random<'h>) -> Noun<'h> {
    let heap = r.heap;
    match r.below(8) {
        0 | 1 => heap.cell(0, r.pick(&[1, 1, 2, 7, r.word() | 1])),
        2 => heap.cell(1, r.below(2)),
        3 => heap.cell(formula(r), formula(r)),
        4 => heap.noun((2, (0, 1 + r.below(4)), (0, 1 + r.below(4)))),
        5 => heap.cell(formula(r), (0, 1)),
        _ => heap.cell(3 + r.below(2), formula(r)),
    }
}

fn kind<'h>(r: &Random<'h>) -> Noun<'h> {
    let heap = r.heap;
    let plain = || heap.noun(("atom", r.cord(1, "pt"), 0));
    let set = r
        .many(4, plain)
        .into_iter()
        .fold(heap.noun(0), |set, item| slow_put(set, item, false));
    r.pick(&[
        heap.noun("void"),
        heap.noun("noun"),
        plain(),
        heap.cell("fork", set),
    ])
}

fn arms<'h>(r: &Random<'h>) -> Noun<'h> {
    let arms = r.many(9, || r.heap.noun((r.below(20), "rock", r.word())));
    arms.into_iter()
        .fold(r.heap.noun(0), |map, arm| slow_put(map, arm, true))
}

const COMPILER: Cases = cases! { r:
    "cell" | "core" | "face" => (kind(r), kind(r));
    "fork" => r.list(4, || kind(r));
    "comb" | "cons" | "flan" | "flor" => (formula(r), formula(r));
    "flip" => (3, formula(r));
    "fitz" => { let aura = r.cord(2, "ud"); (aura, call(r.heap, "cat", (3, aura, r.cord(1, "dD"))).unwrap()) };
    "look" as "^look" => (r.below(20), arms(r));
    "mink" as "|=(a=^ (mink a |=(^ ~)))" => (r.noun(), formula(r));
    "mole" | "mule" as "|=(a=@ (ARM |.(~|(%here ?<(=(0 a) a)))))" => r.below(3);
};

const CHAPTERS: Cases = cases! { r:
    "loot" => (r.below(20), r.shrub(3, &|| r.heap.noun((r.word(), 0, arms(r)))));
};

/// With no documentation.
pub const CHAPTERS_135: Cases = cases! { r:
    "loot" => (r.below(20), r.shrub(3, &|| r.heap.cell(r.word(), arms(r))));
};

/// Chapters are first: other cases call `+loot` too, and ever fewer of its calls are checked.
pub const TOPICS: [Cases; 8] = [
    CHAPTERS, SHARED, NUMBERS, LISTS, TREES, PARSERS, TEXT, COMPILER,
];

/// Calls each gate on seeded samples with every jet checked, and requires that those named agreed.
pub fn check(machine: &mut Machine, root: &str, gates: &[(Case, Root)]) {
    machine.check_jets(Checking {
        steps: 200_000,
        calls: 300,
    });
    let mut faults = Vec::new();
    for ((name, _, sample), gate) in gates {
        let tally = |machine: &Machine| {
            let paths = [
                "",
                "one/",
                "one/two/",
                "one/two/tri/",
                "one/two/tri/qua/",
                "one/two/tri/qua/vi/",
                "one/two/tri/qua/pen/",
            ];
            let zuse = ["one/two/tri/qua/pen/hex/", "one/two/tri/qua/pen/hex/mimes/"];
            let labels: Vec<_> = paths
                .iter()
                .chain(&zuse)
                .map(|path| format!("{root}/{path}{name}"))
                .collect();
            machine
                .jet_report()
                .jets
                .into_iter()
                .find(|tally| labels.contains(&tally.label))
                .unwrap_or_default()
        };
        let before = tally(machine);
        for seed in 0..150 {
            let sample = machine
                .heap()
                .root(sample(&Random::new(machine.heap(), seed)));
            let _crash_or_product = machine.slam(gate, &sample);
        }
        let after = tally(machine);
        if after.agreed < before.agreed + 50 || after.mismatched > 0 {
            faults.push(format!("{name}: {before:?} then {after:?}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// Each case with the Hoon of its gate.
pub fn sources(cases: Cases) -> impl Iterator<Item = (Case, String)> {
    cases.iter().flat_map(|&(names, hoon, sample)| {
        names.iter().map(move |&name| {
            let arm = name.trim_end_matches("/fun").rsplit('/').next().unwrap();
            let source = if hoon.is_empty() {
                arm.into()
            } else {
                hoon.replace("ARM", arm)
            };
            ((name, hoon, sample), source)
        })
    })
}

pub fn agree_in(kernel: &mut Kernel, root: &str, topics: &[Cases]) {
    let is_dropped = |name| ["flan", "flip", "flor"].contains(&name) && root < "k139";
    let gates: Vec<_> = topics
        .iter()
        .flat_map(|cases| sources(cases))
        .filter(|(case, _)| !is_dropped(case.0))
        .map(|(case, hoon)| match kernel.wish(&hoon) {
            Ok(gate) => (case, gate),
            Err(crash) => panic!("{hoon}: {}", kernel.failure(crash)),
        })
        .collect();
    check(kernel.machine_mut(), root, &gates);
}

macro_rules! topics {
    ($($test:ident: $cases:ident,)*) => {$(
        #[test]
        #[ignore = "needs ivory-417.pill"]
        fn $test() {
            agree_in(&mut ivory_of(417), "k140", &[$cases]);
        }
    )*};
}

topics! {
    basics: SHARED,
    numbers: NUMBERS,
    lists: LISTS,
    trees: TREES,
    parsers: PARSERS,
    text: TEXT,
    compiler: COMPILER,
    chapters: CHAPTERS,
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn the_compilers_caches_give_what_it_would_compute() {
    caches_agree(&mut ivory_of(417), "k140");
}

pub fn caches_agree(kernel: &mut Kernel, root: &str) {
    kernel.machine_mut().check_jets(Checking {
        steps: 200_000,
        calls: 100,
    });
    let hoon = "=/  a  `(list (each @ tape))`[&+1 |+\"b\" ~]\n\
                (turn a |=(b=(each @ tape) ?:(?=([%& *] b) [%one p.b] ~)))";
    let product = kernel.wish(hoon).unwrap();
    let heap = kernel.heap();
    assert_eq!(heap.get(&product), heap.noun((("one", 1), 0, 0)));
    let report = kernel.machine().jet_report();
    let table = vere_jets::table().into_iter();
    for jet in table.filter(|jet| jet.path.contains("/ut/") && jet.roots.contains(&root)) {
        let label = format!("{root}/{}", jet.path);
        let tally = report.jets.iter().find(|tally| tally.label == label);
        assert!(
            tally.is_some_and(|tally| tally.agreed > 0 && tally.mismatched == 0),
            "{label}: {tally:?}"
        );
    }
}
