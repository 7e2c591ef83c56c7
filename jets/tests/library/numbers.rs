//! Arithmetic and bits agree with plain big-integer arithmetic.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, SquareRootRem};
use vere_nock::jet::Bail;

use crate::support::{atom, big, call, for_seeds, heap, items};

fn cut(number: &UBig, start: u64, width: u64) -> UBig {
    (number >> start as usize) % (UBig::ONE << width as usize)
}

fn met(bloq: u64, number: &UBig) -> u64 {
    (number.bit_len() as u64).div_ceil(1 << bloq)
}

fn join(pieces: impl DoubleEndedIterator<Item = (u64, UBig)>) -> UBig {
    pieces.rfold(UBig::ZERO, |high, (width, piece)| {
        (high << width as usize) + cut(&piece, 0, width)
    })
}

#[test]
fn arithmetic() {
    for_seeds(1000, |random| {
        let heap = random.heap;
        let (x, y) = (random.atom(), random.atom());
        let (a, b) = (big(x), big(y));
        let gives = |number: UBig| Ok(atom(heap, &number));
        let both = |name| call(heap, name, (x, y));
        assert_eq!(both("add"), gives(&a + &b));
        assert_eq!(both("mul"), gives(&a * &b));
        assert_eq!(both("con"), gives(&a | &b));
        assert_eq!(both("dis"), gives(&a & &b));
        assert_eq!(both("mix"), gives(&a ^ &b));
        assert_eq!(both("max"), Ok(if a > b { x } else { y }));
        assert_eq!(both("min"), Ok(if a < b { x } else { y }));
        for (name, truth) in [
            ("lth", a < b),
            ("lte", a <= b),
            ("gth", a > b),
            ("gte", a >= b),
        ] {
            assert_eq!(both(name), Ok(heap.noun(truth)));
        }
        match a >= b {
            true => assert_eq!(both("sub"), gives(&a - &b)),
            false => assert_eq!(both("sub"), Err(Bail::Mean("subtract-underflow"))),
        }
        match x.is_zero() {
            true => assert_eq!(call(heap, "dec", x), Err(Bail::Mean("decrement-underflow"))),
            false => assert_eq!(call(heap, "dec", x), gives(&a - UBig::ONE)),
        }
        if y.is_zero() {
            assert_eq!(
                ["div", "mod", "dvr"].map(both),
                [Err(Bail::Mean("divide-by-zero")); 3]
            );
        } else {
            let (quotient, rest) = (atom(heap, &(&a / &b)), atom(heap, &(&a % &b)));
            assert_eq!(
                ["div", "mod", "dvr"].map(both),
                [quotient, rest, heap.cell(quotient, rest)].map(Ok)
            );
        }
        let exponent = random.below(9);
        assert_eq!(
            call(heap, "pow", (x, exponent)),
            gives(a.pow(exponent as usize))
        );
        let (root, rest) = a.sqrt_rem();
        assert_eq!(
            call(heap, "sqt", x),
            Ok(heap.cell(atom(heap, &root), atom(heap, &rest)))
        );
    });
}

#[test]
fn slicing() {
    for_seeds(1500, |random| {
        let heap = random.heap;
        let (x, bloq) = (random.atom(), random.below(9));
        let (start, step) = (random.below(600 >> bloq), random.below(600 >> bloq));
        let (a, block, width) = (big(x), 1 << bloq, step << bloq);
        let gives = |number: UBig| Ok(atom(heap, &number));
        assert_eq!(call(heap, "bex", start), gives(UBig::ONE << start as usize));
        assert_eq!(call(heap, "xeb", x), Ok(heap.noun(met(0, &a))));
        assert_eq!(call(heap, "met", (bloq, x)), Ok(heap.noun(met(bloq, &a))));
        assert_eq!(call(heap, "end", (bloq, x)), gives(cut(&a, 0, block)));
        assert_eq!(
            call(heap, "end", ((bloq, step), x)),
            gives(cut(&a, 0, width))
        );
        assert_eq!(
            call(heap, "lsh", ((bloq, step), x)),
            gives(&a << width as usize)
        );
        assert_eq!(
            call(heap, "rsh", ((bloq, step), x)),
            gives(&a >> width as usize)
        );
        assert_eq!(
            call(heap, "cut", (bloq, (start, step), x)),
            gives(cut(&a, start << bloq, width))
        );
        let reversed = |length| {
            join(
                (0..length)
                    .rev()
                    .map(|index| (block, &a >> (index << bloq) as usize)),
            )
        };
        assert_eq!(call(heap, "swp", (bloq, x)), gives(reversed(met(bloq, &a))));
        assert_eq!(call(heap, "rev", (bloq, step, x)), gives(reversed(step)));
        if step > 0 {
            let pieces = (0..met(0, &a).div_ceil(width))
                .map(|index| atom(heap, &cut(&a, index * width, width)));
            assert_eq!(
                items(call(heap, "rip", ((bloq, step), x)).unwrap()),
                pieces.collect::<Vec<_>>()
            );
        }
    });
}

#[test]
fn joining() {
    for_seeds(1000, |random| {
        let heap = random.heap;
        let bloq = random.below(9);
        let step = || random.below(400 >> bloq | 3);
        let atoms = random.many(5, || random.atom());
        let list = heap.list(atoms.clone());
        let gives = |number: UBig| Ok(atom(heap, &number));
        let whole = |&atom: &_| (met(bloq, &big(atom)) << bloq, big(atom));
        assert_eq!(
            call(heap, "rap", (bloq, list)),
            gives(join(atoms.iter().map(whole)))
        );
        if let [low, high, ..] = atoms[..] {
            assert_eq!(
                call(heap, "cat", (bloq, low, high)),
                gives(join(atoms[..2].iter().map(whole)))
            );
        }
        let each = step();
        let even = atoms.iter().map(|&atom| (each << bloq, big(atom)));
        assert_eq!(call(heap, "rep", ((bloq, each), list)), gives(join(even)));
        let sized: Vec<_> = atoms.iter().map(|&atom| (step(), atom)).collect();
        let uneven = sized.iter().map(|&(step, atom)| (step << bloq, big(atom)));
        assert_eq!(
            call(heap, "can", (bloq, heap.list(sized.clone()))),
            gives(join(uneven))
        );
    });
}

#[test]
fn an_axis_is_its_first_step_and_the_rest() {
    for_seeds(500, |random| {
        let (heap, axis) = (random.heap, random.atom());
        let (first, rest) = (call(heap, "cap", axis), call(heap, "mas", axis));
        let Some(steps) = big(axis).bit_len().checked_sub(2) else {
            return assert_eq!([first, rest], [Err(Bail::Exit); 2]);
        };
        assert_eq!(first, Ok(atom(heap, &(big(axis) >> steps))));
        assert_eq!(big(rest.unwrap()).bit_len(), steps + 1);
        assert_eq!(call(heap, "peg", (first.unwrap(), rest.unwrap())), Ok(axis));
    });
}

#[test]
fn rub_reads_what_mat_writes() {
    for_seeds(500, |random| {
        let (heap, value, start) = (random.heap, random.atom(), random.below(130));
        let (width, written) = call(heap, "mat", value).unwrap().cell().unwrap();
        let noisy = [
            (start, big(random.atom())),
            (width.u64().unwrap(), big(written)),
            (99, big(random.atom())),
        ];
        let source = atom(heap, &join(noisy.into_iter()));
        assert_eq!(
            call(heap, "rub", (start, source)),
            Ok(heap.cell(width, value))
        );
        assert_eq!(
            call(heap, "jam", value),
            Ok(atom(heap, &(big(written) << 1)))
        );
    });
}

#[test]
fn a_huge_bloq_or_step_costs_nothing_where_the_product_is_small() {
    let heap = &heap();
    for huge in [
        heap.noun(40),
        heap.noun(64),
        heap.noun(u64::MAX),
        heap.wide(1 << 100),
    ] {
        let (zero, five) = (Ok(heap.noun(0)), Ok(heap.noun(5)));
        for bite in [huge, heap.cell(huge, huge), heap.cell(3, huge)] {
            assert_eq!(call(heap, "end", (bite, 5)), five);
            assert_eq!(call(heap, "rsh", (bite, 5)), zero);
            assert_eq!(call(heap, "lsh", (bite, 0)), zero);
            assert_eq!(call(heap, "rip", (bite, 5)), Ok(heap.cell(5, 0)));
            assert_eq!(call(heap, "rep", (bite, 5, 0, 0)), five);
        }
        assert_eq!(call(heap, "lsh", ((huge, 0), 5)), five);
        assert_eq!(call(heap, "met", (huge, 5)), Ok(heap.noun(1)));
        assert_eq!(call(heap, "cut", (huge, (0, huge), 5)), five);
        assert_eq!(call(heap, "cat", (huge, 0, 5)), five);
        assert_eq!(call(heap, "swp", (huge, 5)), five);
        assert_eq!(call(heap, "pow", (1, huge)), Ok(heap.noun(1)));
    }
}

/// Long runs of zeros and ones, at a size where dashu multiplies by transform.
#[test]
fn a_long_square_has_its_root() {
    let heap = &heap();
    let power = call(heap, "bex", 600_000).unwrap();
    for root in [power, call(heap, "dec", power).unwrap()] {
        let square = call(heap, "mul", (root, root)).unwrap();
        assert_eq!(call(heap, "sqt", square), Ok(heap.cell(root, 0)));
        assert_eq!(call(heap, "dvr", (square, root)), Ok(heap.cell(root, 0)));
    }
}
