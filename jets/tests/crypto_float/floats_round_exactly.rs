//! Every width and mode gives the exact result, rounded once. The oracle is integer arithmetic.

use dashu_int::ops::{BitTest, DivRem, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::value::{Random, Value, bex, call_in, door, heap, in_door};

pub const MODES: [&str; 4] = ["n", "u", "d", "z"];

#[derive(Clone, Copy)]
pub struct Width {
    pub door: &'static str,
    pub exponent_bits: usize,
    pub fraction_bits: usize,
}

pub const WIDTHS: [Width; 4] = [
    Width::new("rh", 5, 10),
    Width::new("rs", 8, 23),
    Width::new("rd", 11, 52),
    Width::new("rq", 15, 112),
];

/// `digits` times two to the `exponent`.
#[derive(Clone)]
struct Exact {
    digits: IBig,
    exponent: isize,
}

impl Exact {
    fn plus(self, other: Exact) -> Exact {
        let exponent = self.exponent.min(other.exponent);
        let align = |x: Exact| x.digits << (x.exponent - exponent) as usize;
        let digits = align(self) + align(other);
        Exact { digits, exponent }
    }

    fn times(self, other: Exact) -> Exact {
        let (digits, exponent) = (self.digits * other.digits, self.exponent + other.exponent);
        Exact { digits, exponent }
    }

    /// With a last bit that stands for any remainder, far below where rounding looks.
    fn sticky((whole, remainder): (IBig, IBig), exponent: isize) -> Exact {
        let digits = &whole * 2 + whole.signum() * IBig::from(!remainder.is_zero());
        let exponent = exponent - 1;
        Exact { digits, exponent }
    }

    fn over(self, other: Exact) -> Exact {
        let exponent = self.exponent - other.exponent - 300;
        Exact::sticky((self.digits << 300).div_rem(other.digits), exponent)
    }

    fn root(self) -> Exact {
        let shift = 300 + (self.exponent & 1);
        let (root, remainder) = (self.digits.unsigned_abs() << shift as usize).sqrt_rem();
        Exact::sticky((root.into(), remainder.into()), (self.exponent - shift) / 2)
    }
}

impl Width {
    const fn new(door: &'static str, exponent_bits: usize, fraction_bits: usize) -> Width {
        Width {
            door,
            exponent_bits,
            fraction_bits,
        }
    }

    pub fn sign(self) -> u128 {
        1 << (self.exponent_bits + self.fraction_bits)
    }

    pub fn infinity(self) -> u128 {
        self.sign() - (1 << self.fraction_bits)
    }

    pub fn one(self) -> u128 {
        self.sign() / 2 - (1 << self.fraction_bits)
    }

    fn nan(self) -> u128 {
        self.infinity() | 1 << (self.fraction_bits - 1)
    }

    /// The exponent of the last place of a subnormal.
    fn least(self) -> isize {
        2 - (1 << (self.exponent_bits - 1)) - self.fraction_bits as isize
    }

    /// A finite float, not zero. Most are near one or an end of the range, and have runs of like
    /// bits, so that they cancel, tie, overflow and underflow.
    pub fn finite(self, random: &mut Random) -> u128 {
        let (point, top) = (self.fraction_bits, (1 << self.exponent_bits) - 2);
        let (near, anywhere) = (random.below(point + 4), random.below(top + 1));
        let exponent = random.pick(&[
            0,
            near,
            top / 2,
            top / 2 - near,
            top / 2 + near / 2,
            top,
            anywhere,
        ]);
        let noise = u128::try_from(random.bits(point)).unwrap();
        let run = (1 << random.below(point + 1)) - 1;
        let fraction = random.pick(&[noise, noise, noise & !run, noise | run, run, !run, run + 1]);
        let magnitude = (exponent as u128) << point | (fraction % (1 << point));
        magnitude.max(1) | random.pick(&[0, self.sign()])
    }

    fn exact(self, bits: u128) -> Exact {
        let magnitude = bits & !self.sign();
        let scale = (magnitude >> self.fraction_bits).max(1) - 1;
        let digits = IBig::from(magnitude - (scale << self.fraction_bits));
        Exact {
            digits: if bits == magnitude { digits } else { -digits },
            exponent: self.least() + scale as isize,
        }
    }

    fn round(self, exact: Exact, mode: &str) -> u128 {
        if exact.digits.is_zero() {
            return if mode == "d" { self.sign() } else { 0 };
        }
        let negative = exact.digits < IBig::ZERO;
        let (digits, exponent) = (exact.digits.unsigned_abs() << 200, exact.exponent - 200);
        let excess = (digits.bit_len() - self.fraction_bits - 1) as isize;
        let last_place = self.least().max(exponent + excess);
        let unit = bex((last_place - exponent) as usize);
        let (kept, lost) = digits.div_rem(&unit);
        let away = mode == if negative { "d" } else { "u" };
        let up = match mode {
            "n" => (lost << 1) + u8::from(kept.bit(0)) > unit,
            _ => away && !lost.is_zero(),
        };
        let scale = UBig::from((last_place - self.least()) as usize);
        let magnitude = (scale << self.fraction_bits) + kept + u8::from(up);
        let most = self.infinity() - u128::from(mode != "n" && !away);
        let magnitude = u128::try_from(magnitude.min(most.into())).unwrap();
        magnitude | if negative { self.sign() } else { 0 }
    }
}

#[test]
fn finite_operands() {
    let (mut random, heap) = (Random(6), heap());
    let cases = std::env::var("PROPTEST_CASES").map_or(600, |count| count.parse().unwrap());
    for width in WIDTHS {
        for _ in 0..cases {
            let mode = random.pick(&MODES);
            let [a, b, mut c] = [(); 3].map(|()| width.finite(&mut random));
            let [x, y, minus_y] = [a, b, b ^ width.sign()].map(|bits| width.exact(bits));
            let product = x.clone().times(y.clone());
            if random.below(3) == 0 {
                let cancelling = width.round(product.clone(), "z") ^ width.sign();
                c = cancelling | u128::from(cancelling & !width.sign() == 0);
            }
            let positive = (a & !width.sign()).max(2);
            let order = x.clone().plus(minus_y.clone()).digits.cmp(&IBig::ZERO);
            let rounded = |exact: Exact| v![width.round(exact, mode)];
            for (arm, sample, expected) in [
                ("add", v![a, b], rounded(x.clone().plus(y.clone()))),
                ("sub", v![a, b], rounded(x.clone().plus(minus_y))),
                ("mul", v![a, b], rounded(product.clone())),
                ("div", v![a, b], rounded(x.over(y))),
                ("fma", v![a, b, c], rounded(product.plus(width.exact(c)))),
                ("sqt", v![positive], rounded(width.exact(positive).root())),
                ("lth", v![a, b], v![order.is_lt()]),
                ("lte", v![a, b], v![order.is_le()]),
                ("equ", v![a, b], v![order.is_eq()]),
                ("gte", v![a, b], v![order.is_ge()]),
                ("gth", v![a, b], v![order.is_gt()]),
            ] {
                let name = format!("{}/{arm}", width.door);
                let product = call_in(&heap, &name, &in_door(v![mode]), &sample);
                assert_eq!(product, Ok(expected), "{name} %{mode} {sample:?}");
            }
        }
    }
}

#[test]
fn zeros_infinities_and_the_one_nan() {
    for width in WIDTHS {
        let (minus, infinity, one, nan) =
            (width.sign(), width.infinity(), width.one(), width.nan());
        let odd_nan = minus | infinity | 1;
        for mode in MODES {
            let cancelled = if mode == "d" { minus } else { 0 };
            let cases: [(&str, Value, Value); 15] = [
                ("add", v![odd_nan, one], v![nan]),
                ("add", v![0, minus], v![cancelled]),
                (
                    "add",
                    v![UBig::from(minus) << 1 | UBig::from(one), 0],
                    v![one],
                ),
                ("sub", v![infinity, infinity], v![nan]),
                ("mul", v![infinity, 0], v![nan]),
                ("div", v![0, 0], v![nan]),
                ("div", v![one, minus], v![minus | infinity]),
                ("fma", v![infinity, 0, one], v![nan]),
                ("fma", v![minus, one, 0], v![cancelled]),
                ("sqt", v![minus], v![minus]),
                ("sqt", v![infinity], v![infinity]),
                ("sqt", v![minus | one], v![nan]),
                ("equ", v![0, minus], v![true]),
                ("gte", v![nan, nan], v![false]),
                ("lth", v![minus | infinity, 0], v![true]),
            ];
            for (arm, sample, expected) in cases {
                let name = format!("{}/{arm}", width.door);
                let product = door(&name, v![mode], v![&sample]);
                assert_eq!(product, Ok(expected), "{name} %{mode} {sample:?}");
            }
        }
    }
}

#[test]
fn printed_digits_read_back_as_the_same_double() {
    let (mut random, width) = (Random(7), WIDTHS[2]);
    let format = v![v![53, 2 * 1074 - 1, 2045], "n", "d"];
    for _ in 0..300 {
        let bits = width.finite(&mut random) & !width.sign();
        let Exact { digits, exponent } = width.exact(bits);
        let code = 2 * exponent.unsigned_abs() - usize::from(exponent < 0);
        let decimal = door("drg", v![&format], v![code, digits.unsigned_abs()]);
        let (code, digits) = decimal.unwrap().halves();
        let code = i32::try_from(code.number()).unwrap();
        let exponent = if code % 2 == 0 { code } else { -code - 1 } / 2;
        let text = format!("{}e{exponent}", digits.number());
        assert_eq!(
            u128::from(text.parse::<f64>().unwrap().to_bits()),
            bits,
            "{text}"
        );
    }
}
