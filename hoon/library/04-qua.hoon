::  Text: tapes, tanks, parsing and literals. Also virtualization.
::
~%  %qua  +  ~
|%
::  An atom with its aura.
+$  dime  [p=@ta q=@]
::  A literal: an atom, any noun, or a tuple of literals.
+$  coin
  $~  [%$ %ud 0]
  $%([%$ p=dime] [%blob p=*] [%many p=(list coin)])
::  A span of source, from one line and column to another, and the file it is in.
+$  pint  [p=[p=@ q=@] q=[p=@ q=@]]
+$  spot  [p=path q=pint]
::  A cord as a tape.
++  trip
  ~/  %trip
  |=(text=@ `tape`(rip 3 text))
::  A tape as a cord.
++  crip  |=(text=tape `@t`(rap 3 text))
::  Whether a character lies in a range.
++  is-between  |=([low=@ high=@ given=@] &((lte low given) (lte given high)))
::  A tape in lowercase, and in capitals.
++  cass
  |=  text=tape
  ^-  tape
  (turn text |=(letter=@ ?:((is-between 'A' 'Z' letter) (mix letter 32) letter)))
++  cuss
  |=  text=tape
  ^-  tape
  (turn text |=(letter=@ ?:((is-between 'a' 'z' letter) (mix letter 32) letter)))
::  Puts a count of one character before a tape.
++  runt
  |=  [[count=@ filler=@] text=tape]
  ^-  tape
  (weld `tape`(reap count filler) text)
::  Escapes backslashes, quotes and all that is not printable ASCII.
++  mesc
  |=  text=tape
  ^-  tape
  %+  reel  text
  |=  [byte=@tD rest=tape]
  ^-  tape
  ?:  =('\\' byte)  [byte byte rest]
  ?:  &((is-between 32 126 byte) !=('\'' byte))  [byte rest]
  ['\\' (weld (z-co:co byte) `tape`['/' rest])]
::  The length of the first UTF-8 character. Crashes on a control character.
++  teff
  |=  text=@t
  ^-  @
  ?:  =('' text)  0
  =/  first  (end 3 text)
  ?<  &((lth first 32) !=(10 first))
  +((lent (skim `(list @)`~[0x80 0xe0 0xf0] |=(from=@ (gte first from)))))
::  UTF-32 as UTF-8.
++  tuft
  |=  text=@c
  ^-  @t
  %+  rap  3
  %+  turn  (rip 5 text)
  |=  point=@
  ^-  @
  ?:  (lth point 0x80)  point
  =/  extra  ?:((lth point 0x800) 1 ?:((lth point 0x1.0000) 2 3))
  %+  add  (sub 256 (bex (sub 7 extra)))
  %+  add  (cut 0 [(mul extra 6) (sub 6 extra)] point)
  %+  lsh  3
  %+  rep  3
  (turn (gulf 1 extra) |=(at=@ (add 0x80 (cut 0 [(mul (sub extra at) 6) 6] point))))
::  UTF-8 as UTF-32. Crashes if it is not well formed.
++  taft
  |=  text=@t
  ^-  @c
  =/  length  (teff text)
  ?:  =(0 length)  `@`0
  =/  encoded  (end [3 length] text)
  =/  point
    ?:  =(1 length)  encoded
    %+  roll  (rip 3 (rsh 3 encoded))
    |:  [byte=*@ high=(end [0 (sub 7 length)] encoded)]
    (add (mul high 64) (mod byte 64))
  ?>  =(encoded (tuft point))
  (add point (lsh 5 $(text (rsh [3 length] text))))
::  A tape as code points, and back.
++  tuba  |=(text=tape `(list @c)`(rip 5 (taft (crip text))))
++  tufa  |=(points=(list @c) `tape`(trip (rap 3 (turn points tuft))))
::  Makes a gate that says whether an atom is text of an aura.
++  sane
  |=  aura=@ta
  |=  text=@
  ^-  ?
  ?.  =('t' (end 3 aura))  &
  ?:  =(%tas aura)  |(=(0 text) .?((rush text sym)))
  ?:  =(%ta aura)  .?((rush text urs:ab))
  =/  bytes  (rip 3 text)
  |-  ^-  ?
  ?~  bytes  &
  ?:  &((lth i.bytes 32) !=(10 i.bytes))  |
  =/  extra  (dec (teff i.bytes))
  =/  split  (trim extra `(list @)`t.bytes)
  ?&  =(extra (lent p.split))
      (levy p.split |=(byte=@ (gte byte 0x80)))
      $(bytes q.split)
  ==
::  Makes a gate that keeps an atom, as a unit, if it is text of an aura.
++  sand  |=(aura=@ta (flit (sane aura)))
::  A noun as an atom. Crashes on a cell.
++  ruth  |=([aura=@ta given=*] `@`?>(?=(@ given) given))
::  Escapes a cord so that it is a knot.
++  wood
  |=  text=@t
  ^-  @ta
  %+  rap  3
  %+  turn  (rip 5 (taft text))
  |=  point=@
  ^-  @
  ?:  |((is-between 'a' 'z' point) (is-between '0' '9' point) =('-' point))  point
  ?:  =(' ' point)  '.'
  ?:  |(=('.' point) =('~' point))  (cat 3 '~' point)
  (crip ['~' (snoc ((x-co:co 1) point) '.')])
::  Undoes +wood.
++  woad
  |=  text=@ta
  ^-  @t
  %+  rap  3
  %+  rash  text
  %-  star
  ;~  pose
    (cold ' ' dot)
    ;~(pfix sig ;~(pose dot sig (cook tuft ;~(sfix (bass 16 (plus six:ab)) dot))))
    ;~(less sig next)
  ==
::  Escapes a knot so that it has no underscore.
++  wack
  |=  text=@ta
  ^-  @ta
  %+  rap  3
  %+  turn  (rip 3 text)
  |=(byte=@ `@`?:(=('~' byte) '~~' ?:(=('_' byte) '~-' byte)))
::  Undoes +wack.
++  wick
  |=  text=@
  ^-  (unit @ta)
  %+  rush  text
  %+  cook  |=(bytes=tape (rap 3 bytes))
  (star ;~(pose ;~(pfix sig ;~(pose sig (cold '_' hep))) ;~(less sig next)))
--
