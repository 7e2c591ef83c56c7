::  Atoms as rows of blocks, least significant first.
::
::  Two to a power.
++  bex
  ~/  %bex
  |=(power=bloq `@`(pow 2 power))
::  A number to a power.
++  pow
  ~/  %pow
  |=  [base=@ power=@]
  ^-  @
  ?:  =(0 power)  1
  ?:  =(1 power)  base
  %+  mul  $(base (mul base base), power (div power 2))
  ?:(=(0 (mod power 2)) 1 base)
::  The square root, rounded down, and what is left over.
++  sqt
  ~/  %sqt
  |=  square=@
  ^-  [p=@ q=@]
  ?:  =(0 square)  [0 0]
  =/  root  (mul p:$(square (div square 4)) 2)
  =?  root  (lte (mul +(root) +(root)) square)  +(root)
  [root (sub square (mul root root))]
::  The number of bits.
++  xeb
  ~/  %xeb
  |=  number=@
  ^-  @
  ?:(=(0 number) 0 +($(number (div number 2))))
::  The number of blocks.
++  met
  ~/  %met
  |=  [size=bloq number=@]
  ^-  @
  =/  bits  (xeb number)
  ?:  =(0 bits)  0
  ?:  (gte size bits)  1
  +((div (dec bits) (bex size)))
::  The number of bits in a bite.
++  bits-in-bite
  |=  size=bite
  ^-  @
  ?@(size (bex size) (mul (bex bloq.size) step.size))
::  Shifts toward the high end.
++  lsh
  ~/  %lsh
  |=  [size=bite number=@]
  ^-  @
  ?:(=(0 number) 0 (mul (bex (bits-in-bite size)) number))
::  Shifts toward the low end.
++  rsh
  ~/  %rsh
  |=  [size=bite number=@]
  ^-  @
  (div number (bex (min (bits-in-bite size) (xeb number))))
::  The lowest blocks.
++  end
  ~/  %end
  |=  [size=bite number=@]
  ^-  @
  (mod number (bex (min (bits-in-bite size) (xeb number))))
::  A run of blocks.
++  cut
  ~/  %cut
  |=  [size=bloq [start=step count=step] number=@]
  ^-  @
  (end [size count] (rsh [size start] number))
::  Replaces a run of blocks.
++  sew
  |=  [size=bloq [start=step count=step new=@] number=@]
  ^-  @
  %+  mix  number
  (lsh [size start] (mix (end [size count] new) (cut size [start count] number)))
::  Joins two atoms, the first in whole blocks.
++  cat
  ~/  %cat
  |=  [size=bloq low=@ high=@]
  ^-  @
  (add low (lsh [size (met size low)] high))
::  Joins atoms, each cut or padded to its own count of blocks.
++  can
  ~/  %can
  |=  [size=bloq pieces=(list [p=step q=@])]
  ^-  @
  %+  reel  pieces
  |=  [[count=step piece=@] higher=@]
  (add (lsh [size count] higher) (end [size count] piece))
::  Joins atoms, each in as many blocks as it takes.
++  rap
  ~/  %rap
  |=  [size=bloq pieces=(list @)]
  ^-  @
  (reel pieces |=([piece=@ higher=@] (cat size piece higher)))
::  Joins atoms, each cut or padded to one bite.
++  rep
  ~/  %rep
  |=  [size=bite pieces=(list @)]
  ^-  @
  (reel pieces |=([piece=@ higher=@] (add (lsh size higher) (end size piece))))
::  Cuts an atom into bites.
++  rip
  ~/  %rip
  |=  [size=bite number=@]
  ^-  (list @)
  ?:  =(0 number)  ~
  =/  higher  (rsh size number)
  ?<  =(higher number)
  [(end size number) $(number higher)]
::  A block, many times.
++  fil
  |=  [size=bloq count=step block=@]
  ^-  @
  (rep size (reap count block))
::  Passes each bite through a gate, and joins the products.
++  run
  |=  [size=bite number=@ change=$-(@ @)]
  ^-  @
  (rep size (rut size number change))
::  Passes each bite through a gate, and lists the products.
++  rut
  |*  [size=bite number=@ change=$-(@ *)]
  (turn (rip size number) change)
::  The blocks in reverse.
++  swp
  ~/  %swp
  |=  [size=bloq number=@]
  ^-  @
  (rev size (met size number) number)
::  A count of blocks in reverse, zeros too.
++  rev
  ~/  %rev
  |=  [size=bloq count=@ud number=@]
  =|  [done=@ud reversed=@]
  |-  ^-  @
  ?:  =(done count)  reversed
  %=  $
    done      +(done)
    reversed  (add (lsh size reversed) (cut size [done 1] number))
  ==
::  The length of a bite's steps in blocks of another size, rounded up.
++  rig
  |=  [size=bite wanted=bloq]
  ^-  step
  ?@  size  0
  (rsh [0 wanted] (add (bits-in-bite size) (dec (bex wanted))))
::  Makes a gate that cuts an atom into a tree of fields, given their widths.
++  hew
  |=  [size=bite number=@]
  =/  place=[=bloq =step]  ?@(size [size 0] size)
  |*  widths=*
  ^+  [widths place]
  ?@  widths
    :-  (cut bloq.place [step.place widths] number)
    place(step (add step.place widths))
  =/  first  $(widths -.widths)
  =/  second  $(widths +.widths, place +.first)
  [[-.first -.second] +.second]
::  Bitwise and.
++  dis
  ~/  %dis
  |=  [left=@ right=@]
  ^-  @
  ?:  |(=(0 left) =(0 right))  0
  %+  add  (mul $(left (div left 2), right (div right 2)) 2)
  (mul (mod left 2) (mod right 2))
::  Bitwise or.
++  con
  ~/  %con
  |=([left=@ right=@] `@`(add left (sub right (dis left right))))
::  Bitwise exclusive or.
++  mix
  ~/  %mix
  |=([left=@ right=@] `@`(sub (con left right) (dis left right)))
::  Flips every bit of the lowest blocks.
++  not
  |=  [size=bloq count=@ number=@]
  ^-  @
  (mix number (dec (lsh [size count] 1)))
::  The number of zeros at the top of a bite.
++  clz
  |=  [size=bite number=@]
  ^-  @
  (sub (bits-in-bite size) (xeb (end size number)))
::  The number of zeros at the bottom.
++  ctz
  |=  number=@
  ^-  @ud
  ?:(=(0 number) 0 (dec (xeb (mix number (dec number)))))
::  The number of bits that are set.
++  ham
  |=(number=@ `@ud`(roll (rip 0 number) add))
::  Arithmetic within one block.
++  fe
  |_  size=bloq
  ::  The first number that does not fit.
  ++  out  (bex (bex size))
  ::  A number, cut to fit.
  ++  sit  |=(number=@ (end size number))
  ::  The sum and the difference.
  ++  sum  |=([left=@ right=@] (sit (add left right)))
  ++  dif  |=([left=@ right=@] (sum left +((inv right))))
  ::  Every bit flipped.
  ++  inv  |=(number=@ (not size 1 (sit number)))
  ::  The bytes in reverse.
  ++  net
    |=  number=@
    ^-  @
    ?:((lte size 3) (sit number) (rev 3 (bex (sub size 3)) number))
  ::  Rotates toward the high end, by a count of smaller blocks.
  ++  rol
    |=  [part=bloq count=@ number=@]
    ^-  @
    =/  shifted  (lsh [part (mod count (bex (sub size part)))] (sit number))
    (con (sit shifted) (rsh size shifted))
  ::  Rotates toward the low end.
  ++  ror
    |=  [part=bloq count=@ number=@]
    ^-  @
    =/  parts  (bex (sub size part))
    (rol part (sub parts (mod count parts)) number)
  --
