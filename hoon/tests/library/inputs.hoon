::  The inputs that each sample may use, all drawn from +seed.
::
=/  draw
  |=  [salt=@ limit=@]
  ^-  @ud
  (mod (rap 5 (turn (gulf 0 (met 5 limit)) |=(word=@ (mug [seed salt word])))) limit)
=/  wide  |=([salt=@ bits=@] (draw salt (bex (draw +(salt) +(bits)))))
=/  some-of
  |=  [salt=@ limit=@]
  ^-  (list @ud)
  (turn (slag 1 (gulf 0 (draw salt 12))) |=(index=@ (draw (add (mul salt 99) index) limit)))
=/  any-noun
  |=  [salt=@ depth=@]
  ^-  *
  ?:  |(=(0 depth) =(0 (draw salt 4)))  (wide (mod salt 7) 70)
  [$(salt (mul salt 2), depth (dec depth)) $(salt +((mul salt 2)), depth (dec depth))]
::  Trees with the type of a set, in no order.
=/  any-tree
  |=  [salt=@ depth=@]
  ^-  (set @ud)
  ?:  |(=(0 depth) =(0 (draw salt 5)))  ~
  :+  (draw +(salt) 9)
    $(salt (mul salt 2), depth (dec depth))
  $(salt +((mul salt 2)), depth (dec depth))
=/  as-map
  |=  [keys=(set @ud) extra=@]
  ^-  (map @ud @ux)
  ?~(keys ~ [[n.keys (add n.keys extra)] $(keys l.keys) $(keys r.keys)])
=/  formula
  |=  [salt=@ depth=@]
  ^-  *
  ?:  =(0 depth)  [(draw salt 2) (draw +(salt) 4)]
  =/  part  |=(index=@ ^$(salt (add (mul salt 4) index), depth (dec depth)))
  =/  code  (draw salt 17)
  ?+  code  [code (part 1) (part 2)]
    %0  [(part 1) (part 2)]
    %2  [2 (part 1) 1 (part 2)]
    ?(%3 %4)  [code (part 1)]
    %6  [6 (part 1) (part 2) (part 3)]
    %9  [9 2 [1 (part 1)] (part 2)]
    %10  [10 [(draw +(salt) 8) (part 1)] (part 2)]
    %11  [11 [%mean 1 salt] (part 2)]
    %14  [11 %other (part 1)]
    %15  [11 [%spot (part 1)] (part 2)]
    %16  (any-noun salt 3)
  ==
=/  written
  |=  [salt=@ alphabet=tape]
  ^-  tape
  (turn (some-of salt (lent alphabet)) |=(index=@ (snag index alphabet)))
=/  tiny  (draw 1 6)
=/  few  (draw 2 9)
=/  small  (wide 3 8)
=/  other  (wide 5 8)
=/  big  (wide 7 140)
=/  bigger  (wide 9 300)
=/  signed=@s  `@`small
=/  signed-too=@s  `@`other
=/  numbers  (some-of 11 20)
=/  more-numbers  (some-of 12 20)
=/  maybe=(unit @ud)  ?:(=(0 (draw 13 3)) ~ `few)
=/  perhaps=(unit @ud)  ?:(=(0 (draw 14 3)) ~ `tiny)
=/  whatever  (any-noun 15 4)
=/  whatever-else  (any-noun 16 3)
=/  items=(set @ud)  (silt numbers)
=/  more-items=(set @ud)  (silt more-numbers)
=/  pairs  (as-map items 100)
=/  more-pairs  (as-map more-items 200)
=/  jumble  (any-tree 17 4)
=/  more-jumble  (any-tree 18 4)
=/  queue  (~(gas to *(qeu @ud)) numbers)
=/  words  (written 19 "abzAZ019 -.~_,'\\")
=/  sum-text  (written 20 "0112+ab,")
=/  points=(list @c)  (turn (some-of 21 99) |=(salt=@ `@c``@`(add 32 (wide salt 17))))
=/  moment=@da  `@`(add ~1969.1.1 (lsh [0 (draw 22 65)] (wide 23 34)))
=/  way=?(%n %u %d %z)  (snag (draw 25 4) `(list ?(%n %u %d %z))`~[%n %u %d %z])
::  Floats that are often special, near in size, or at the ends of the range.
=/  float
  |=  [salt=@ exponent=@ fraction=@]
  ^-  @
  =/  top  (dec (bex exponent))
  =/  power  (snag (draw salt 9) `(list @)`[0 top (dec top) (draw 30 top) (reap 5 (add (div top 2) (draw 31 4)))])
  %+  can  0
  :~  [fraction ?:(=(0 (draw (add salt 1) 4)) 0 (draw (add salt 2) (bex fraction)))]
      [exponent power]
      [1 (draw (add salt 3) 2)]
  ==
=/  halves=[one=@rh two=@rh three=@rh]  [(float 40 5 10) (float 50 5 10) (float 60 5 10)]
=/  singles=[one=@rs two=@rs three=@rs]  [(float 40 8 23) (float 50 8 23) (float 60 8 23)]
=/  doubles=[one=@rd two=@rd three=@rd]  [(float 40 11 52) (float 50 11 52) (float 60 11 52)]
=/  quads=[one=@rq two=@rq three=@rq]  [(float 40 15 112) (float 50 15 112) (float 60 15 112)]
=/  layout
  =/  [salt=@ depth=@]  [70 3]
  |-  ^-  tank
  ?:  |(=(0 depth) =(0 (draw salt 5)))  [%leaf (written salt "abc")]
  =/  parts  (turn (scag 4 (some-of salt 999)) |=(next=@ ^$(salt next, depth (dec depth))))
  ?:  =(0 (draw +(salt) 3))  [%palm ["." (scag tiny "<<") "" ">"] parts]
  [%rose [" " (scag (draw salt 3) "~[") (scag few "]")] parts]
=/  even  |=(number=@ =(0 (mod number 2)))
=/  input=nail  [[1 1] sum-text]
