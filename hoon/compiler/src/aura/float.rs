//! `@rh`, `@rs`, `@rd` and `@rq`, to and from decimals, by exact arithmetic.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};

/// Past this power of ten, either way, every format has overflowed or underflowed.
const DECIMAL_RANGE: i64 = 5_000;

/// `digits` times ten to the `exponent`.
pub(crate) struct Decimal {
    pub(crate) negative: bool,
    pub(crate) digits: UBig,
    pub(crate) exponent: i64,
}

pub(crate) struct Format {
    exponent_bits: usize,
    fraction_bits: usize,
}

/// A ratio times `base` to the `power`.
fn scale((above, below): (UBig, UBig), base: u8, power: i64) -> (UBig, UBig) {
    let factor = UBig::from(base).pow(power.unsigned_abs() as usize);
    match power < 0 {
        true => (above, below * factor),
        false => (above * factor, below),
    }
}

impl Format {
    /// By the aura's second letter.
    pub(crate) fn of(letter: u8) -> Option<Format> {
        let (exponent_bits, fraction_bits) = match letter {
            b'h' => (5, 10),
            b's' => (8, 23),
            b'd' => (11, 52),
            b'q' => (15, 112),
            _ => return None,
        };
        Some(Format {
            exponent_bits,
            fraction_bits,
        })
    }

    fn sign(&self, negative: bool) -> u128 {
        u128::from(negative) << (self.exponent_bits + self.fraction_bits)
    }

    fn infinite_bits(&self) -> u128 {
        ((1 << self.exponent_bits) - 1) << self.fraction_bits
    }

    /// The power of two of the smallest step.
    fn least_exponent(&self) -> i64 {
        2 - (1 << (self.exponent_bits - 1)) - self.fraction_bits as i64
    }

    pub(crate) fn infinity(&self, negative: bool) -> UBig {
        (self.sign(negative) | self.infinite_bits()).into()
    }

    pub(crate) fn nan(&self) -> UBig {
        (self.infinite_bits() | 1 << (self.fraction_bits - 1)).into()
    }

    /// Ties go to the even float.
    pub(crate) fn nearest(&self, decimal: &Decimal) -> UBig {
        let sign = UBig::from(self.sign(decimal.negative));
        let size = decimal.exponent + (decimal.digits.bit_len() as f64 * 2f64.log10()) as i64;
        if decimal.digits.is_zero() || size < -DECIMAL_RANGE {
            return sign;
        }
        if size > DECIMAL_RANGE {
            return self.infinity(decimal.negative);
        }
        let exact = scale((decimal.digits.clone(), UBig::ONE), 10, decimal.exponent);
        let mut top = exact.0.bit_len() as i64 - exact.1.bit_len() as i64;
        let (above, below) = scale(exact.clone(), 2, -top);
        top -= i64::from(above < below);
        let exponent = (top - self.fraction_bits as i64).max(self.least_exponent());
        let (above, below) = scale(exact, 2, -exponent);
        let (steps, rest) = above.div_rem(&below);
        let rounds_up = (rest << 1, steps.bit(0)) > (below, false);
        // The hidden bit, and a carry out of the fraction, each add one to the exponent.
        let biased = UBig::from((exponent - self.least_exponent()) as u64);
        let bits = (biased << self.fraction_bits) + steps + u8::from(rounds_up);
        sign + bits.min(self.infinite_bits().into())
    }

    /// What follows the dot and the tildes.
    pub(crate) fn render(&self, float: &UBig) -> String {
        let negative = float.bit(self.exponent_bits + self.fraction_bits);
        let bits = float & (self.sign(true) - 1);
        let sign = if negative { "-" } else { "" };
        let (digits, exponent) = match bits {
            0 => ("0".into(), 0),
            _ if bits == self.infinite_bits() => return format!("{sign}inf"),
            _ if bits > self.infinite_bits() => return "nan".into(),
            _ => self.shortest(bits),
        };
        // How many digits come before the point.
        let whole = exponent + digits.len() as i64;
        let with_point = |whole: usize| match digits.split_at_checked(whole) {
            Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
            _ => format!("{digits:0<whole$}"),
        };
        match whole {
            _ if exponent >= 3 || whole < -1 => format!("{sign}{}e{}", with_point(1), whole - 1),
            ..=0 => format!("{sign}0.{}{digits}", "0".repeat(-whole as usize)),
            _ => format!("{sign}{}", with_point(whole as usize)),
        }
    }

    /// The fewest digits that lie strictly nearer to this float than to its neighbours, and their
    /// power of ten.
    fn shortest(&self, bits: u128) -> (String, i64) {
        let (biased, hidden) = ((bits >> self.fraction_bits) as i64, 1 << self.fraction_bits);
        let steps = bits & (hidden - 1) | if biased > 0 { hidden } else { 0 };
        let (step, unit) = scale(
            (UBig::ONE, UBig::ONE),
            2,
            self.least_exponent() + (biased - 1).max(0),
        );
        // In quarter steps. The float below a power of two is half as far.
        let below = if steps == hidden && biased > 1 { 1 } else { 2 };
        let [low, value, high] =
            [4 * steps - below, 4 * steps, 4 * steps + 2].map(|quarters| &step * quarters);
        let unit = unit << 2;
        let size = high.bit_len() as f64 - unit.bit_len() as f64;
        let mut power = (size * 2f64.log10()) as i64 + 2;
        loop {
            let (factor, unit) = scale((UBig::ONE, unit.clone()), 10, -power);
            let (down, rest) = (&value * &factor).div_rem(&unit);
            let up = &down + 1u8;
            let (may_go_down, may_go_up) = (
                &down * &unit > &low * &factor,
                &up * &unit < &high * &factor,
            );
            if may_go_down || may_go_up {
                let goes_up = may_go_up && (!may_go_down || rest << 1 > unit);
                return (if goes_up { up } else { down }.to_string(), power);
            }
            power -= 1;
        }
    }
}
