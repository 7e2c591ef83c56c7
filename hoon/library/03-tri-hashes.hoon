::  SHA-1 and SHA-2, as in FIPS 180-4, and random numbers made from them.
::
::  Outside +sha, the first byte of a message or a hash is its lowest.
::
::  SHA-256 of an atom, and of a count of bytes.
++  shax
  ~/  %shax
  |=(message=@ `@`(shay (met 3 message) message))
++  shay
  ~/  %shay
  |=  [length=@u message=@]
  ^-  @
  %^  sha-2:secure-hash  [5 64]
    [[7 18 3] [17 19 10] [2 13 22] [6 11 25]]
  [length message]
::  SHA-512 of an atom, and of a count of bytes.
++  shaz  |=(message=@ `@`(shal (met 3 message) message))
++  shal
  ~/  %shal
  |=  [length=@ message=@]
  ^-  @
  %^  sha-2:secure-hash  [6 80]
    [[1 8 7] [19 61 6] [28 34 39] [14 18 41]]
  [length message]
::  SHA-1 of an atom. The first byte of the hash is its highest.
++  shan  |=(message=@ (sha-1:secure-hash (met 3 message) message))
::  SHA-256, twice.
++  shad  |=(message=@ (shax (shax message)))
::  SHA-256 with a salt.
++  shas
  ~/  %shas
  |=  [salt=@ message=@]
  ^-  @
  =/  salted  (mix salt (shax message))
  (shay (max 32 (met 3 salted)) salted)
::  +shas, folded to 128 bits.
++  shaf  |=([salt=@ message=@] (roll (rip 7 (shas salt message)) mix))
::  A 128-bit hash of any noun.
++  sham
  |=  given=*
  ^-  @uvH
  ?^(given (shaf %sham (jam given)) (shaf %mash given))
::  A salted hash of any number of bits.
++  shaw
  |=  [salt=@ bits=@ message=@]
  (~(raw og (shas salt (mix bits message))) bits)
::  The hashes with the first byte highest, as other software prints them.
++  sha
  ~%  %sha  ..sha  ~
  |%
  ::  Of an atom.
  ++  sha-1  |=(message=@ (sha-1l (met 3 message) message))
  ++  sha-256  |=(message=@ (rev 3 32 (shax (swp 3 message))))
  ++  sha-512  |=(message=@ (rev 3 64 (shaz (swp 3 message))))
  ::  Of a count of bytes.
  ++  sha-1l
    ~/  %sha1
    |=(message=byts `@`(sha-1:secure-hash wid.message (rev 3 message)))
  ++  sha-256l  |=(message=byts (rev 3 32 (shay wid.message (rev 3 message))))
  ++  sha-512l  |=(message=byts (rev 3 64 (shal wid.message (rev 3 message))))
  --
::  Random numbers from a seed.
++  og
  ~/  %og
  |_  seed=@
  ::  A count of random bits.
  ++  raw
    ~/  %raw
    |=  bits=@
    =/  hash  (shas %og-a (mix seed bits))
    |-  ^-  @
    ?:  =(0 bits)  0
    =.  hash  (shas %og-b :(mix seed bits hash))
    =/  taken  (min bits 256)
    (add (end [0 taken] hash) (lsh [0 taken] $(bits (sub bits taken))))
  ::  A random number below a limit.
  ++  rad
    |=  limit=@
    ^-  @
    ?:  =(0 limit)  ~>(%mean.'rad-zero' !!)
    =/  drawn  (raw (xeb limit))
    ?:((gte drawn limit) $(seed +(seed)) drawn)
  ::  The same, each with the door to draw from next.
  ++  raws  |=(bits=@ (with-next (raw bits)))
  ++  rads  |=(limit=@ (with-next (rad limit)))
  ::  A number that was drawn, and the door reseeded by it.
  ++  with-next  |=(drawn=@ [drawn ..raw(seed (shas %og-s (mix seed drawn)))])
  --
::  The workings of the hashes.
++  secure-hash
  |%
  ::  A padded message as blocks of 16 words.
  ++  blocks
    |=  [size=bloq length=@ message=@]
    ^-  (list (list @))
    =/  word-bytes  (bex (sub size 3))
    =/  count  +((div (add length (mul 2 word-bytes)) (mul 16 word-bytes)))
    =/  padded
      %+  add  (mul length 8)
      %+  rev  3
      [(mul count (mul 16 word-bytes)) (can 3 ~[[length message] [1 0x80]])]
    %+  turn  (flop (gulf 0 (dec count)))
    |=  block=@
    %+  turn  (flop (gulf 0 15))
    |=(index=@ (cut size [(add (mul block 16) index) 1] padded))
  ::  Lengthens a block by a gate that sees the words so far, latest first.
  ++  schedule
    |=  [block=(list @) count=@ extend=$-((list @) @)]
    =/  words  (flop block)
    |-  ^-  (list @)
    ?:(=(count (lent words)) (flop words) $(words [(extend words) words]))
  ::  The first word of the fraction of a root of each of the first primes.
  ++  roots
    |=  [size=bloq degree=@ count=@]
    =|  primes=(list @)
    =/  number=@  2
    |-  ^-  (list @)
    ?:  =(count (lent primes))  ~
    ?:  (lien primes |=(prime=@ =(0 (mod number prime))))  $(number +(number))
    :_  $(primes [number primes], number +(number))
    =/  scaled  (lsh [size degree] number)
    ::  Newton's method, from above.
    =/  guess  (lsh size 16)
    |-  ^-  @
    =/  better
      (div (add (mul (dec degree) guess) (div scaled (pow guess (dec degree)))) degree)
    ?:((lth better guess) $(guess better) (end size guess))
  ::  Bits of the second where the first has ones, and of the third elsewhere.
  ++  choose  |=([which=@ yes=@ no=@] (mix no (dis which (mix yes no))))
  ::  The bits that at least two have.
  ++  majority
    |=([first=@ second=@ third=@] (choose (mix first second) third first))
  ::  Adds two lists of words, word by word.
  ++  sums
    |=  [size=bloq left=(list @) right=(list @)]
    ^-  (list @)
    ?.  &(?=(^ left) ?=(^ right))  ~
    [(end size (add i.left i.right)) $(left t.left, right t.right)]
  ::  SHA-2, given its word, its rounds and the turns of its four sigmas.
  ++  sha-2
    |=  $:  [size=bloq rounds=@]
            [early=[@ @ @] recent=[@ @ @] upper=[@ @ @] lower=[@ @ @]]
            message=[@ @]
        ==
    ^-  @
    =/  rotate  |=([count=@ word=@] (~(ror fe size) 0 count word))
    =/  small-sigma
      |=  [by=(trel @ @ @) word=@]
      :(mix (rotate p.by word) (rotate q.by word) (rsh [0 r.by] word))
    =/  big-sigma
      |=  [by=(trel @ @ @) word=@]
      :(mix (rotate p.by word) (rotate q.by word) (rotate r.by word))
    =/  extend
      |=  words=(list @)
      %+  end  size
      ;:  add
        (small-sigma recent (snag 1 words))  (snag 6 words)
        (small-sigma early (snag 14 words))  (snag 15 words)
      ==
    =/  constants  (roots size 3 rounds)
    =;  hash=(list @)  (rev 3 (bex size) (rep size (flop hash)))
    %+  roll  (blocks size message)
    |:  [block=*(list @) hash=(roots size 2 8)]
    %^  sums  size  hash
    %+  roll  (sums size constants (schedule block rounds extend))
    |:  [word=*@ state=hash]
    ^-  (list @)
    =/  at  |=(index=@ `@`(snag index state))
    =/  mixed
      :(add word (at 7) (big-sigma lower (at 4)) (choose (at 4) (at 5) (at 6)))
    :-  (end size :(add mixed (big-sigma upper (at 0)) (majority (at 0) (at 1) (at 2))))
    (snap (snip state) 3 (end size (add mixed (at 3))))
  ::  SHA-1. The first byte of the hash is its highest.
  ++  sha-1
    |=  message=[@ @]
    ^-  @
    =/  rotate  |=([count=@ word=@] (~(rol fe 5) 0 count word))
    =/  extend
      |=  words=(list @)
      (rotate 1 :(mix (snag 2 words) (snag 7 words) (snag 13 words) (snag 15 words)))
    =/  start=(list @)  ~[0x6745.2301 0xefcd.ab89 0x98ba.dcfe 0x1032.5476 0xc3d2.e1f0]
    =;  hash=(list @)  (rep 5 (flop hash))
    %+  roll  (blocks 5 message)
    |:  [block=*(list @) hash=start]
    =/  words  (schedule block 80 extend)
    =/  state  hash
    =|  round=@
    |-  ^-  (list @)
    ?~  words  (sums 5 hash state)
    =/  at  |=(index=@ `@`(snag index state))
    =/  mixed
      ?:  (lth round 20)  (add 0x5a82.7999 (choose (at 1) (at 2) (at 3)))
      ?:  =(2 (div round 20))  (add 0x8f1b.bcdc (majority (at 1) (at 2) (at 3)))
      (add ?:((lth round 40) 0x6ed9.eba1 0xca62.c1d6) :(mix (at 1) (at 2) (at 3)))
    =/  first  (end 5 :(add (rotate 5 (at 0)) mixed (at 4) i.words))
    %=  $
      words  t.words
      round  +(round)
      state  ~[first (at 0) (rotate 30 (at 1)) (at 2) (at 3)]
    ==
  --
