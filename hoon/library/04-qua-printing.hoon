::  Atoms as literals.
::
::  An atom as a cord and as a tape, by its aura.
++  scot  |=(given=dime ~(rent co %$ given))
++  scow  |=(given=dime ~(rend co %$ given))
::  A digit as a character, in base 58, 10, 16, 32 and 64.
++  ne
  |_  digit=@
  ++  c  (cut 3 [digit 1] key:fa)
  ++  d  (add '0' digit)
  ++  x  v
  ++  v  (add digit ?:((lth digit 10) '0' 87))
  ++  w  (cut 3 [digit 1] base-64-digits)
  --
::  The digits of @uw. Smaller bases use the start of it.
++  base-64-digits
  '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-~'
::  Printing a literal, and its parts.
++  co
  |_  given=coin
  ::  The literal as a knot, before a tape, and as a tape.
  ++  rent  `@ta`(rap 3 rend)
  ++  rear  |=(rest=tape (weld rend rest))
  ++  rend
    ^-  tape
    ?-  -.given
      %$     (by-aura p.given)
      %blob  (weld "~0" ((v-co 1) (jam p.given)))
      %many
        =/  parts  (turn p.given |=(part=coin (cat 3 '_' (wack rent(given part)))))
        ['.' (weld (trip (rap 3 parts)) "__")]
    ==
  ::  Make a gate that gives at least a count of digits in base 10, 16, 32 and 64.
  ++  d-co  |=(least=@ |=(number=@ (digits base-64-digits 10 least number)))
  ++  x-co  |=(least=@ |=(number=@ (digits base-64-digits 16 least number)))
  ++  v-co  |=(least=@ |=(number=@ (digits base-64-digits 32 least number)))
  ++  w-co  |=(least=@ |=(number=@ (digits base-64-digits 64 least number)))
  ::  Decimal with no dots; the same with two digits; hexadecimal; and base 58.
  ++  a-co  (d-co 1)
  ++  y-co  (d-co 2)
  ++  z-co  |=(number=@ (weld "0x" ((x-co 1) number)))
  ++  c-co  |=(number=@ (digits key:fa 58 1 number))
  ::  Fractions of a second, each after a dot.
  ++  s-co
    |=  words=(list @)
    ^-  tape
    (zing (turn words |=(word=@ `tape`['.' ((x-co 4) word)])))
  ::  A float. It has an exponent if it ends in three zeros or is under 0.01.
  ++  r-co
    |=  float=dn
    ^-  tape
    ?:  ?=(%n -.float)  "nan"
    ?:  ?=(%i -.float)  ?:(s.float "inf" "-inf")
    ?.  s.float  ['-' $(float float(s &))]
    =/  text  (a-co a.float)
    =/  point  (sum:si e.float (sun:si (lent text)))
    ?:  |(=(--1 (cmp:si e.float --2)) =(-1 (cmp:si point -1)))
      =/  power  (dif:si point --1)
      ;:  weld
        ?:(=(1 (lent text)) text (into text 1 '.'))
        ?:((syn:si power) "e" "e-")
        (a-co (abs:si power))
      ==
    ?:  (syn:si e.float)  (weld text `tape`(reap (abs:si e.float) '0'))
    =/  padded  ((d-co +((abs:si e.float))) a.float)
    (into padded (sub (lent padded) (abs:si e.float)) '.')
  ::  A number in an alphabet and a base, with at least a count of digits.
  ++  digits
    |=  [alphabet=@t base=@ least=@ number=@]
    =|  [count=@ text=tape]
    |-  ^-  tape
    ?:  &(=(0 number) (gte count least))  text
    =/  parts  (dvr number base)
    $(number p.parts, count +(count), text [(cut 3 [q.parts 1] alphabet) text])
  ::  A number with a dot between each group of digits.
  ++  dotted
    |=  [base=@ group=@ number=@]
    =/  text  (digits base-64-digits base 1 number)
    =/  left  (lent text)
    |-  ^-  tape
    ?~  text  ~
    =/  rest  $(text t.text, left (dec left))
    [i.text ?:(&(!=(1 left) =(1 (mod left group))) ['.' rest] rest)]
  ::  An atom, by the letters of its aura.
  ++  by-aura
    |=  [aura=@ta value=@]
    ^-  tape
    =/  kind  (cut 3 [1 1] aura)
    ?+  (end 3 aura)  (z-co value)
      %c  (weld "~-" (trip (wood (tuft value))))
      %d  ?+(kind (z-co value) %a (instant value), %r (span value))
      %f  ?+(value (z-co value) %0 ".y", %1 ".n")
      %i  ?+(kind (z-co value) %f (address 3 4 10 value), %s (address 4 8 16 value))
      %n  "~"
      %p  ['~' (ship-name (fein:ob value))]
      %q  (weld ".~" (phonetic value))
      %s  (weld ?:((syn:si value) "--" "-") (unsigned kind (abs:si value)))
      %u  (unsigned kind value)
      %r  ?+  kind  (z-co value)
            %s  ['.' (r-co (rlys value))]
            %d  (weld ".~" (r-co (rlyd value)))
            %h  (weld ".~~" (r-co (rlyh value)))
            %q  (weld ".~~~" (r-co (rlyq value)))
          ==
      %t  ?:  =(%tas (end [3 3] aura))  (trip value)
          ?:(=('a' kind) (weld "~." (trip value)) (weld "~~" (trip (wood value))))
    ==
  ::  An unsigned number, by the second letter of its aura.
  ++  unsigned
    |=  [kind=@ value=@]
    ^-  tape
    ?+  kind  (dotted 10 3 value)
      %b  (weld "0b" (dotted 2 4 value))
      %c  (weld "0c" (runt [(pad:fa value) '1'] (c-co (enc:fa value))))
      %i  (weld "0i" (a-co value))
      %v  (weld "0v" (dotted 32 5 value))
      %w  (weld "0w" (dotted 64 5 value))
      %x  (weld "0x" (dotted 16 4 value))
    ==
  ::  An internet address: a count of blocks in a base, each after a dot.
  ++  address
    |=  [size=bloq count=@ base=@ value=@]
    ^-  tape
    ?:  =(0 count)  ~
    %+  weld  $(count (dec count), value (rsh size value))
    `tape`['.' (digits base-64-digits base 1 (end size value))]
  ::  The two syllables for 16 bits.
  ++  word  |=(bits=@ (trip (cat 3 (tos:po (cut 3 [1 1] bits)) (tod:po (end 3 bits)))))
  ::  A shuffled ship's name, with two hyphens before each four words.
  ++  ship-name
    |=  value=@
    ^-  tape
    ?:  (lth value 256)  (trip (tod:po value))
    =/  left  (dec (met 4 value))
    |-  ^-  tape
    %+  weld  (word (cut 4 [left 1] value))
    ^-  tape
    ?:  =(0 left)  ~
    (weld ?:(=(0 (mod left 4)) "--" "-") $(left (dec left)))
  ::  Bytes as syllables.
  ++  phonetic
    |=  value=@
    ^-  tape
    ?:  (lth value 256)  (trip (tod:po value))
    ?:  (lth value 0x1.0000)  (word value)
    :(weld $(value (rsh 4 value)) "-" (word value))
  ::  Fractions of a second, if there are any.
  ++  fractions  |=(words=(list @) `tape`?~(words ~ ['.' (s-co words)]))
  ::  A date. Midnight is left out.
  ++  instant
    |=  value=@
    ^-  tape
    =/  parts  (yore value)
    =/  fields
      |=  numbers=(list @)
      `tape`(zing (turn numbers |=(number=@ `tape`['.' (y-co number)])))
    ;:  weld
      "~"  (a-co y.parts)  ?:(a.parts "" "-")  (fields ~[m.parts d.t.parts])
      `tape`?:(=([0 0 0 ~] +.t.parts) ~ ['.' (fields ~[h m s]:t.parts)])
      (fractions f.t.parts)
    ==
  ::  A span of time. Parts that are zero are left out.
  ++  span
    |=  value=@
    ^-  tape
    =/  parts  (yell value)
    =/  all=(list [letter=@t count=@])  ~[['d' d] ['h' h] ['m' m] ['s' s]]:parts
    =/  shown=wall
      %+  murn  all
      |=([letter=@t count=@] ?:(=(0 count) ~ (some `tape`[letter (a-co count)])))
    :(weld "~" ?:(=(~ shown) "s0" `tape`(zing (join "." shown))) (fractions f.parts))
  --
