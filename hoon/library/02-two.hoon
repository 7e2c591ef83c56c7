::  Data: units, lists, bits, hashes of nouns, containers and serialization.
::
~%  %two  +  ~
|%
::  Names for atoms and nouns.
+$  atom  @
+$  axis  @
+$  bean  ?
+$  flag  ?
+$  noun  *
+$  null  ~
::  Text in an atom: a byte, UTF-8, text safe in a URL, and a symbol.
+$  char  @t
+$  cord  @t
+$  knot  @ta
+$  term  @tas
::  Text in a list: bytes, code points, and lines of either kind.
+$  tape  (list @tD)
+$  tour  (list @c)
+$  wain  (list cord)
+$  wall  (list tape)
::  Bytes with their count, most and least significant first.
+$  byts  [wid=@ud dat=@]
+$  octs  [p=@ud q=@]
::  A place in a namespace.
+$  path  (list knot)
::  A date: the era and year, the month, and the rest.
+$  date  [[a=? y=@ud] m=@ud t=tarp]
::  Days, hours, minutes, seconds, and 16-bit fractions.
+$  tarp  [d=@ud h=@ud m=@ud s=@ud f=(list @ux)]
::  Text that can be laid out to a width.
+$  tank
  $~  [%leaf ~]
  $@  cord
  $%  [%leaf p=tape]
      [%palm p=(qual tape tape tape tape) q=(list tank)]
      [%rose p=(trel tape tape tape) q=(list tank)]
  ==
::  A stack trace or a report, last line first.
+$  tang  (list tank)
--
