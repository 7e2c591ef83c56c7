//! A host keeps subjects of its own: it extends their types, saves them, and loads them later.

use vere_hoon::{Compiler, ImageError, LIBRARY_FORMULA, LIBRARY_TYPE, Type};
use vere_nock::Machine;
use vere_noun::Root;
use vere_pill::wash;

use crate::{machine, source};

fn run(
    machine: &mut Machine,
    compiler: &mut Compiler,
    subject: &(Type, Root),
    text: &str,
) -> (Type, Root) {
    let (ty, formula) = compiler
        .compile(subject.0, source(text), machine.heap())
        .unwrap();
    let formula = machine.heap().root(formula);
    (ty, machine.nock(&subject.1, &formula).unwrap())
}

fn shown(machine: &Machine, compiler: &mut Compiler, value: &(Type, Root)) -> String {
    wash(
        compiler
            .print(value.0, machine.heap().get(&value.1))
            .unwrap(),
        80,
        1 << 20,
    )
    .text
}

fn library(machine: &mut Machine) -> Root {
    let heap = machine.heap();
    let (subject, formula) = (heap.root(0), heap.root(heap.cue(LIBRARY_FORMULA).unwrap()));
    machine.nock(&subject, &formula).unwrap()
}

#[test]
fn variables_outlive_their_compiler() {
    let mut machine = machine();
    let mut value = library(&mut machine);
    let mut saved = None::<Root>;
    for (name, text, wanted) in [
        ("ships", "`(set @p)`(silt ~[~zod ~nec])", "{~nec ~zod}"),
        ("twice", "=>(~ |*(a=* [a a]))", ""),
        ("count", "|=(more=@ (add more ~(wyt in ships)))", ""),
        (
            "all",
            "(twice [(count 1) \"a\" (sort ~(tap in ships) lth)])",
            "[[3 \"a\" ~[~zod ~nec]] 3 \"a\" ~[~zod ~nec]]",
        ),
    ] {
        let (mut compiler, library) = Compiler::open(LIBRARY_TYPE).unwrap();
        let load = |saved| {
            compiler
                .load(&machine.heap().get(saved).atom().unwrap().bytes())
                .unwrap()
        };
        let subject = (saved.as_ref().map_or(library, load), value);
        let variable = run(&mut machine, &mut compiler, &subject, text);
        if !wanted.is_empty() {
            assert_eq!(shown(&machine, &mut compiler, &variable), wanted);
        }
        let named = compiler.named(name, variable.0);
        let extended = compiler.cell(named, subject.0);
        let bytes = compiler.save(extended);
        assert!(bytes.len() < LIBRARY_TYPE.len() / 20);
        saved = Some(machine.heap().root(&bytes[..]));
        value = machine.heap().root((&variable.1, &subject.1));
    }
}

#[test]
fn an_image_stands_alone() {
    let (mut machine, (mut compiler, ty)) = (machine(), Compiler::open(LIBRARY_TYPE).unwrap());
    assert!(compiler.image(ty) == LIBRARY_TYPE);
    let library = (ty, library(&mut machine));
    let kernel = run(
        &mut machine,
        &mut compiler,
        &library,
        "|%\n+$  card  [%say text=tape]\n--",
    );
    let (mut other, ty) = Compiler::open(&compiler.image(kernel.0)).unwrap();
    let card = run(
        &mut machine,
        &mut other,
        &(ty, kernel.1),
        "^-(card [%say (flop \"ih\")])",
    );
    assert_eq!(shown(&machine, &mut other, &card), "[%say text=\"hi\"]");
    assert_eq!(
        wash(other.print_type(card.0, machine.heap()).unwrap(), 80, 80).text,
        "[%say text=\"\"]"
    );
    assert!(other.check_nest(Type::NOUN, card.0).is_ok());
    assert!(
        other
            .check_nest(card.0, Type::NOUN)
            .unwrap_err()
            .to_string()
            .contains("nest-fail")
    );
    assert_eq!(
        other.load(&compiler.save(kernel.0)),
        Err(ImageError::OtherImage)
    );
}

#[test]
fn damaged_or_newer_bytes_are_refused() {
    let (machine, (mut compiler, library)) = (machine(), Compiler::open(LIBRARY_TYPE).unwrap());
    let (ty, _) = compiler
        .compile(library, source("|=(a=(list @) a)"), machine.heap())
        .unwrap();
    let saved = compiler.save(ty);
    assert_eq!(compiler.load(&saved), Ok(ty));
    for place in 0..saved.len() {
        let mut changed = saved.clone();
        changed[place] ^= 2;
        let wanted = if place == 4 {
            ImageError::Newer(3)
        } else {
            ImageError::Damaged
        };
        assert_eq!(compiler.load(&changed), Err(wanted));
        assert_eq!(compiler.load(&saved[..place]), Err(ImageError::Damaged));
    }
}
