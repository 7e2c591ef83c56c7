::  Hashing, ordering and serializing nouns.
::
::  The 32-bit MurmurHash3 of some bytes.
++  muk
  ~/  %muk
  |=  [seed=@ length=@ key=@]
  ^-  @
  ?>  (lte (met 3 key) length)
  =/  times  |=([left=@ right=@] (end 5 (mul left right)))
  =/  rotate  |=([count=@ word=@] (~(rol fe 5) 0 count word))
  =/  smear  |=([count=@ word=@] (mix word (rsh [0 count] word)))
  =/  hash  (end 5 seed)
  =|  index=@
  |-  ^-  @
  =/  word  (times (rotate 15 (times (cut 5 [index 1] key) 0xcc9e.2d51)) 0x1b87.3593)
  =.  hash  (mix hash word)
  ?:  (lth index (div length 4))
    $(index +(index), hash (end 5 (add (mul (rotate 13 hash) 5) 0xe654.6b64)))
  =.  hash  (times (smear 16 (mix hash (end 5 length))) 0x85eb.ca6b)
  (smear 16 (times (smear 13 hash) 0xc2b2.ae35))
::  A 31-bit hash of any noun. It is never zero.
++  mug
  ~/  %mug
  |=  given=*
  ^-  @F
  =/  [seed=@ last-resort=@ key=@]
    ?@  given  [0xcafe.babe 0x7fff given]
    [0xdead.beef 0xfffe (cat 5 $(given -.given) $(given +.given))]
  =|  tries=@
  |-  ^-  @
  ?:  =(8 tries)  last-resort
  =/  hash  (dvr (muk (add seed tries) (met 3 key) key) 0x8000.0000)
  ?:(=(p.hash q.hash) $(tries +(tries)) (mix hash))
::  Depth order: atoms by size, then cells by head and tail.
++  dor
  ~/  %dor
  |=  [left=* right=*]
  ^-  ?
  ?@  left  ?@(right (lte left right) &)
  ?@  right  |
  ?:  =(-.left -.right)  $(left +.left, right +.right)
  $(left -.left, right -.right)
::  Alphabetical order: as +dor, but atoms by their bytes from the first.
++  aor
  |=  [left=* right=*]
  ^-  ?
  ?@  left
    ?^  right  &
    =/  length  (max (met 3 left) (met 3 right))
    (lte (rev 3 length left) (rev 3 length right))
  ?@  right  |
  ?:  =(-.left -.right)  $(left +.left, right +.right)
  $(left -.left, right -.right)
::  Order by mug: from left to right in a map or a set.
++  gor
  ~/  %gor
  |=  [left=* right=*]
  ^-  ?
  (dor [(mug left) left] [(mug right) right])
::  Order by mug of mug: from the root down in a map or a set.
++  mor
  ~/  %mor
  |=  [left=* right=*]
  ^-  ?
  (dor [(mug (mug left)) left] [(mug (mug right)) right])
::  An atom with its length before it: the count of bits, and the bits.
++  mat
  ~/  %mat
  |=  number=@
  ^-  [p=@ q=@]
  ?:  =(0 number)  [1 1]
  =/  length  (xeb number)
  =/  zeros  (xeb length)
  :-  (add (mul zeros 2) length)
  (can 0 ~[[zeros 0] [1 1] [(dec zeros) length] [length number]])
::  Reads what +mat wrote at a bit offset: the count of bits, and the atom.
++  rub
  ~/  %rub
  |=  [start=@ source=@]
  ^-  [p=@ q=@]
  ?>  (lth start (xeb source))
  =|  zeros=@
  |-  ^-  [@ @]
  ?:  =(0 (cut 0 [(add start zeros) 1] source))  $(zeros +(zeros))
  ?:  =(0 zeros)  [1 0]
  =/  low-bits  (cut 0 [+((add start zeros)) (dec zeros)] source)
  =/  length  (add (bex (dec zeros)) low-bits)
  :-  (add (mul zeros 2) length)
  (cut 0 [(add start (mul zeros 2)) length] source)
::  A noun as an atom. A part that was seen before is written as its offset.
++  jam
  ~/  %jam
  |=  given=*
  =/  waiting=(list)  ~[given]
  =|  [offset=@ seen=(map * @) fields=(list [step @])]
  |-  ^-  @
  ?~  waiting  (can 0 (flop fields))
  =/  part  i.waiting
  =/  earlier  (~(get by seen) part)
  =/  [tag=[width=@ bits=@] body=[width=@ bits=@]]
    ?:  &(?=(^ earlier) ?^(part & (gth (xeb part) (xeb u.earlier))))
      [[2 0b11] (mat (need earlier))]
    ?@(part [[1 0b0] (mat part)] [[2 0b1] [0 0]])
  %=  $
    waiting  ?:(&(?=(~ earlier) ?=(^ part)) [-.part +.part t.waiting] t.waiting)
    seen     ?^(earlier seen (~(put by seen) part offset))
    offset   :(add offset width.tag width.body)
    fields   [body tag fields]
  ==
::  The noun that +jam wrote.
++  cue
  ~/  %cue
  |=  source=@
  ^-  *
  =|  cursor=[offset=@ seen=(map @ *)]
  =<  -
  |-  ^-  [* _cursor]
  =/  start  offset.cursor
  =/  tag  (cut 0 [start 2] source)
  ?:  =(0b11 tag)
    =/  earlier  (rub (add start 2) source)
    [(~(got by seen.cursor) q.earlier) cursor(offset :(add start 2 p.earlier))]
  =^  part=*  cursor
    ?.  =(0b1 tag)
      =/  number  (rub +(start) source)
      [q.number cursor(offset (add +(start) p.number))]
    =^  left  cursor  $(offset.cursor (add start 2))
    =^  right  cursor  $
    [[left right] cursor]
  [part cursor(seen (~(put by seen.cursor) start part))]
