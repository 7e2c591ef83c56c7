::  IEEE 754 floats of any width.
::
::  Every finite float is a whole number of least floats, called its units. Each
::  operation finds its exact result as a fraction of units, and rounds once.
::
::  A float taken apart: its sign, and a times 2 to the e; infinity; or no number.
++  fn  $%([%f s=? e=@s a=@u] [%i s=?] [%n ~])
::  The same, with a power of 10.
++  dn  $%([%d s=? e=@s a=@u] [%i s=?] [%n ~])
::  Floats, given the bits of the exponent and of the fraction, and whether to
::  round to nearest, up, down or toward zero.
++  ieee
  |_  [[exponent=@ fraction=@] mode=?(%n %u %d %z)]
  ::  The sign bit, infinity, and the one NaN that is ever given.
  ++  minus  (bex (add exponent fraction))
  ++  infinity  (sub minus (bex fraction))
  ++  nan  (add infinity (bex (dec fraction)))
  ::  The least float is 2 to minus this.
  ++  depth  (sub (add (bex (dec exponent)) fraction) 2)
  ::  Whether the sign bit is clear.
  ++  sign  |=(float=@ `?`=(0 (dis float minus)))
  ::  A float without its sign, and with a sign.
  ++  size  |=(float=@ (mod float minus))
  ++  signed  |=([positive=? bits=@] `@`?:(positive bits (add bits minus)))
  ::  Kinds of float.
  ++  is-zero  |=(float=@ `?`=(0 (size float)))
  ++  is-infinite  |=(float=@ `?`=(infinity (size float)))
  ++  is-nan  |=(float=@ `?`(gth (size float) infinity))
  ::  A finite float's units, as a significand and a shift.
  ++  parts
    |=  float=@
    ^-  [significand=@ shift=@]
    =/  shift  (dec (max 1 (cut 0 [fraction exponent] float)))
    [(sub (size float) (lsh [0 fraction] shift)) shift]
  ::  A float's units with its sign. Infinity has more than any other.
  ++  units
    |=  float=@
    ^-  @s
    =+  (parts float)
    (new:si (sign float) (lsh [0 shift] significand))
  ::  Whether the mode makes the magnitude of a number with this sign smaller.
  ++  truncates  |=(positive=? `?`|(=(%z mode) =(mode ?:(positive %d %u))))
  ::  The magnitude of a fraction, rounded to a whole number.
  ++  whole
    |=  [positive=? top=@ bottom=@]
    ^-  @
    =/  exact  (dvr top bottom)
    ?:  |(=(0 q.exact) (truncates positive))  p.exact
    ?.  =(%n mode)  +(p.exact)
    ::  Adding the last bit sends a tie to the even side.
    ?:((gth (add (mul q.exact 2) (mod p.exact 2)) bottom) +(p.exact) p.exact)
  ::  The float for a fraction of units. Too large a one gives infinity.
  ++  convert
    |=  [positive=? top=@ bottom=@]
    ^-  @
    =/  shift  (sub (max +(fraction) (xeb (div top bottom))) +(fraction))
    =/  significand  (whole positive top (lsh [0 shift] bottom))
    (signed positive (min infinity (add (lsh [0 fraction] shift) significand)))
  ::  The same, but rounding toward zero stops at the greatest finite float.
  ++  round
    |=  [positive=? top=@ bottom=@]
    ^-  @
    =/  float  (convert positive top bottom)
    ?:(&((is-infinite float) (truncates positive)) (dec float) float)
  ::  The product of two floats plus a third, rounded once.
  ++  multiply-add
    |=  [left=@ right=@ addend=@]
    ^-  @
    ?:  |((is-nan left) (is-nan right) (is-nan addend))  nan
    =/  positive  =((sign left) (sign right))
    =/  signs-agree  =(positive (sign addend))
    ?:  |((is-infinite left) (is-infinite right))
      ?:  |((is-zero left) (is-zero right) &((is-infinite addend) !signs-agree))
        nan
      (signed positive infinity)
    ?:  (is-infinite addend)  (signed (sign addend) infinity)
    =/  total
      %+  sum:si  (pro:si (units left) (units right))
      (pro:si (units addend) (sun:si (bex depth)))
    ?:  =(--0 total)  (signed ?:(signs-agree positive !=(%d mode)) 0)
    (round (syn:si total) (abs:si total) (bex depth))
  ::  The sum, difference and product.
  ++  plus  |=([left=@ right=@] (multiply-add left (from-integer --1) right))
  ++  less  |=([left=@ right=@] (plus left (mix right minus)))
  ++  times
    |=  [left=@ right=@]
    (multiply-add left right (signed =((sign left) (sign right)) 0))
  ::  The quotient.
  ++  divide
    |=  [left=@ right=@]
    ^-  @
    =/  positive  =((sign left) (sign right))
    ?:  ?|  (is-nan left)  (is-nan right)
            &((is-zero left) (is-zero right))
            &((is-infinite left) (is-infinite right))
        ==
      nan
    ?:  |((is-infinite left) (is-zero right))  (signed positive infinity)
    ?:  (is-infinite right)  (signed positive 0)
    (round positive (lsh [0 depth] (abs:si (units left))) (abs:si (units right)))
  ::  The square root.
  ++  root
    |=  float=@
    ^-  @
    ?:  (is-zero float)  (signed (sign float) 0)
    ?:  |((is-nan float) !(sign float))  nan
    ?:  (is-infinite float)  infinity
    ::  In half units. One more bit says whether anything was left over.
    =/  halves  (sqt (lsh [0 (add depth 2)] (abs:si (units float))))
    (round & (add (mul p.halves 2) (min 1 q.halves)) 4)
  ::  Whether two floats compare in one of some ways, as by +cmp:si.
  ++  compares
    |=  [ways=(list @s) left=@ right=@]
    ^-  ?
    ?:  |((is-nan left) (is-nan right))  |
    .?((find ~[(cmp:si (units left) (units right))] ways))
  ::  The exponent field, less its bias.
  ++  power
    |=  float=@
    ^-  @s
    %+  dif:si  (sun:si (cut 0 [fraction exponent] float))
    (sun:si (dec (bex (dec exponent))))
  ::  The float for a number times a base to a power.
  ++  from-power
    |=  [base=@ positive=? power=@s number=@]
    ^-  @
    ::  Past this power every float is zero or infinite.
    =/  scale  (pow base (min (abs:si power) (add (mul depth 2) (xeb number))))
    =/  top  (lsh [0 depth] number)
    ?:((syn:si power) (convert positive (mul top scale) 1) (convert positive top scale))
  ::  A float from an integer, from its parts, and from decimal digits.
  ++  from-integer  |=(number=@s (from-power 2 (syn:si number) --0 (abs:si number)))
  ++  from-binary
    |=  given=fn
    ^-  @
    ?-  -.given
      %n  nan
      %i  (signed s.given infinity)
      %f  (from-power 2 +.given)
    ==
  ++  from-decimal
    |=  given=dn
    ^-  @
    ?:  ?=(%d -.given)  (from-power(mode %n) 10 +.given)
    (from-binary given)
  ::  A finite float, rounded to an integer.
  ++  to-integer
    |=  float=@
    ^-  (unit @s)
    ?:  (gte (size float) infinity)  ~
    `(new:si (sign float) (whole (sign float) (abs:si (units float)) (bex depth)))
  ::  A float's parts.
  ++  to-binary
    |=  float=@
    ^-  fn
    ?:  (is-nan float)  [%n ~]
    ?:  (is-infinite float)  [%i (sign float)]
    ?:  (is-zero float)  [%f (sign float) --0 0]
    =+  (parts float)
    [%f (sign float) (dif:si (sun:si shift) (sun:si depth)) significand]
  ::  The fewest decimal digits that lie nearer this float than any other.
  ++  to-decimal
    |=  float=@
    ^-  dn
    =/  binary  (to-binary float)
    ?.  ?=(%f -.binary)  binary
    ?:  (is-zero float)  [%d s.binary --0 0]
    ::  Doubled, so that the points midway to each neighbour are whole numbers.
    =/  exact  (abs:si (units float))
    =/  value  (mul exact 2)
    =/  floor  (add exact (abs:si (units (dec (size float)))))
    =/  ceiling  (add exact (abs:si (units +((size float)))))
    =/  unit  (bex +(depth))
    ::  Start from a power of 10 that is surely too large. 2 is about 10^0.30103.
    =/  bits  (sum:si e.binary (sun:si (xeb a.binary)))
    =/  place  (sum:si --2 (fra:si (pro:si --30.103 bits) --100.000))
    |-  ^-  dn
    =/  scale  (pow 10 (abs:si place))
    =/  [up=@ spacing=@]  ?:((syn:si place) [1 (mul unit scale)] [scale unit])
    =/  digits  (dvr (mul value up) spacing)
    =/  below-fits  (gth (mul p.digits spacing) (mul floor up))
    =/  above-fits  (lth (mul +(p.digits) spacing) (mul ceiling up))
    ?.  |(below-fits above-fits)  $(place (dif:si place --1))
    =/  is-above  &(above-fits |(!below-fits (gth (mul q.digits 2) spacing)))
    [%d s.binary place ?:(is-above +(p.digits) p.digits)]
  --
