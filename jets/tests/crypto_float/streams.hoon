::  The arms of the library bytestream that have jets, each in the plainest terms.
::
=>  ~%  %bytestream-v0  ..part  ~
    |%
    +$  stream  [at=@ all=octs]
    +$  held  [count=@ bits=@ from=stream]
    ++  rest  |=(s=stream (slag at.s (rip-octs all.s)))
    ++  rip-octs
      ~/  %rip-octs
      |=  a=octs
      ^-  (list @)
      ?:(=(0 p.a) ~ [(end 3 q.a) $(a [(dec p.a) (rsh 3 q.a)])])
    ++  cat-octs  ~/  %cat-octs  |=([a=octs b=octs] [(add p.a p.b) (can 3 a b ~)])
    ++  can-octs  ~/  %can-octs  |=(a=(list octs) [(roll (turn a head) add) (can 3 a)])
    ++  find-byte
      ~/  %find-byte
      |=  [byte=@ s=stream]
      (bind (find ~[byte] (rest s)) |=(offset=@ (add at.s offset)))
    ++  seek-byte
      ~/  %seek-byte
      |=  [byte=@ s=stream]
      =/  found  (find-byte byte s)
      [found ?~(found at.s u.found) all.s]
    ++  skip-line
      ~/  %skip-line
      |=  s=stream
      =/  found  (find-byte 10 s)
      [?~(found p.all.s +(u.found)) all.s]
    ++  read-byte  ~/  %read-byte  |=(s=stream [(snag 0 (rest s)) +(at.s) all.s])
    ++  read-octs
      ~/  %read-octs
      |=  [n=@ s=stream]
      ^-  [octs stream]
      ?>  (lte n (lent (rest s)))
      [[n (cut 3 [at.s n] q.all.s)] (add at.s n) all.s]
    ++  chunk
      ~/  %chunk
      |=  [size=@ s=stream]
      ^-  (list octs)
      =^  piece  s  (read-octs (min size (lent (rest s))) s)
      ?:(=(0 p.piece) ~ [piece $])
    ++  extract
      ~/  %extract
      |=  [s=stream ask=$-(stream [skip=@ take=@])]
      ^-  [(list octs) stream]
      ?:  (gte at.s p.all.s)  [~ s]
      =/  answer  (ask s)
      ?:  =([0 0] answer)  [~ s]
      =^  piece  s  (read-octs take.answer s(at (add at.s skip.answer)))
      =^  others  s  $
      [?:(=(0 p.piece) others [piece others]) s]
    ++  fuse-extract
      ~/  %fuse-extract
      |=  [s=stream ask=$-(stream [@ @])]
      =^  pieces  s  (extract s ask)
      [(can-octs pieces) s]
    ++  need-bits
      ~/  %need-bits
      |=  [n=@ h=held]
      ^-  held
      ?:  (gte count.h n)  h
      =^  byte=@  from.h  (read-byte from.h)
      $(count.h (add count.h 8), bits.h (add bits.h (lsh [0 count.h] byte)))
    ++  drop-bits
      ~/  %drop-bits
      |=  [n=@ h=held]
      [(sub (max n count.h) n) (rsh [0 n] bits.h) from.h]
    ++  peek-bits  ~/  %peek-bits  |=([n=@ h=held] ?>((lte n count.h) (end [0 n] bits.h)))
    ++  read-bits  ~/  %read-bits  |=([n=@ h=held] [(peek-bits n h) (drop-bits n h)])
    ++  byte-bits  ~/  %byte-bits  |=(h=held (drop-bits (mod count.h 8) h))
    --
