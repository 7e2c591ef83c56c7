::  Signed and modular numbers, floats, time, hashes and the shuffle of ships.
::
~%  %tri  +  ~
|%
::  Signed numbers. Even atoms are those from zero up, and odd ones the negative.
++  si
  |%
  ::  Whether a number is zero or more.
  ++  syn  |=(number=@s `?`=(0 (mod number 2)))
  ::  The magnitude.
  ++  abs  |=(number=@s `@`(div +(number) 2))
  ::  The sign and the magnitude.
  ++  old  |=(number=@s [(syn number) (abs number)])
  ::  A number from a sign and a magnitude.
  ++  new
    |=  [positive=? size=@]
    ^-  @s
    ?:(|(positive =(0 size)) (mul size 2) (dec (mul size 2)))
  ::  An unsigned number as a signed one.
  ++  sun  |=(size=@u (mul size 2))
  ::  The sum.
  ++  sum
    |=  [left=@s right=@s]
    ^-  @s
    =/  [small=@s large=@s]  ?:((lth left right) [left right] [right left])
    %+  new  (syn large)
    ?:  =((syn small) (syn large))  (add (abs large) (abs small))
    (sub (abs large) (abs small))
  ::  The difference.
  ++  dif  |=([left=@s right=@s] (sum left (pro -1 right)))
  ::  The product.
  ++  pro
    |=  [left=@s right=@s]
    (new =((syn left) (syn right)) (mul (abs left) (abs right)))
  ::  The quotient, rounded toward zero.
  ++  fra
    |=  [left=@s right=@s]
    (new =((syn left) (syn right)) (div (abs left) (abs right)))
  ::  The remainder, with the sign of the dividend.
  ++  rem  |=([left=@s right=@s] (new (syn left) (mod (abs left) (abs right))))
  ::  A number by a modulus. Crashes if it is under minus the modulus.
  ++  dul
    |=  [number=@s modulus=@]
    ^-  @
    ?:((syn number) (mod (abs number) modulus) (sub modulus (abs number)))
  ::  -1, --0 or --1, as the left is less than, equal to or more than the right.
  ++  cmp
    |=  [left=@s right=@s]
    ^-  @s
    =/  apart  (dif left right)
    (new (syn apart) (min 1 (abs apart)))
  --
::  The greatest common divisor d, where u and v times the two numbers sum to d.
++  egcd
  |=  [left=@ right=@]
  ^-  [d=@ u=@s v=@s]
  ?:  =(0 left)  [right --0 --1]
  =/  parts  (dvr right left)
  =/  below  $(left q.parts, right left)
  [d.below (dif:si v.below (pro:si (sun:si p.parts) u.below)) u.below]
::  Arithmetic by a modulus.
++  fo
  |_  modulus=@
  ::  A number, reduced.
  ++  sit  |=(number=@ (mod number modulus))
  ::  The sum, difference, product and quotient.
  ++  sum  |=([left=@ right=@] (sit (add left right)))
  ++  dif  |=([left=@ right=@] (sum left (sub modulus (sit right))))
  ++  pro  |=([left=@ right=@] (sit (mul left right)))
  ++  fra  |=([left=@ right=@] (pro left (inv right)))
  ::  The inverse.
  ++  inv  |=(number=@ (dul:si u:(egcd number modulus) modulus))
  ::  A power. The exponent comes first.
  ++  exp
    |=  [power=@ base=@]
    =/  result=@  1
    |-  ^-  @
    ?:  =(0 power)  result
    %=  $
      result  ?:(=(0 (mod power 2)) result (pro result base))
      power   (div power 2)
      base    (pro base base)
    ==
  --
::  The shuffle that hides which star a planet's name belongs to.
++  ob
  ~%  %ob  ..ob  ~
  |%
  ::  Shuffles a ship's number.
  ++  fein
    ~/  %fein
    |=(number=@ `@`(on-planet number forward))
  ::  Undoes +fein.
  ++  fynd
    ~/  %fynd
    |=(number=@ `@`(on-planet number backward))
  ::  Permutes planets, and the low half of moons.
  ++  on-planet
    |=  [number=@ permute=$-(@ @)]
    ^-  @
    =/  low  (end 5 number)
    ?:  |((lth low 0x1.0000) (gth (met 5 number) 2))  number
    (add (sub number low) (add 0x1.0000 (permute (sub low 0x1.0000))))
  ::  Each round of the Feistel cipher: its seed, and the modulus of its half.
  ++  rounds
    ^-  (list [seed=@ modulus=@])
    :~  [0xb76d.5eed 0xffff]  [0xee28.1300 0x1.0000]
        [0x85bc.ae01 0xffff]  [0x4b38.7af7 0x1.0000]
    ==
  ::  The cipher.
  ++  forward
    |=  plain=@
    ^-  @
    =/  [right=@ left=@]
      %+  roll  rounds
      |:  [[seed=*@ modulus=*@] `[right=@ left=@]`(dvr plain 0xffff)]
      [(mod (add left (muk seed 2 right)) modulus) right]
    (add (mul 0xffff ?:(=(0xffff right) right left)) ?:(=(0xffff right) left right))
  ::  Its inverse.
  ++  backward
    |=  shuffled=@
    ^-  @
    =/  parts  (dvr shuffled 0xffff)
    =/  start=[right=@ left=@]  ?:(=(0xffff p.parts) parts [q.parts p.parts])
    =/  [right=@ left=@]
      %+  reel  rounds
      |:  [[seed=*@ modulus=*@] `[right=@ left=@]`start]
      [left (~(dif fo modulus) right (muk seed 2 left))]
    (add (mul 0xffff right) left)
  --
--
