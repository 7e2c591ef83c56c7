::  Signatures and key exchange on Curve25519.
::
::  Arithmetic modulo 2^255 - 19.
++  field-25519
  |%
  ++  prime  `@`0x7fff.ffff.ffff.ffff.ffff.ffff.ffff.ffff.ffff.ffff.ffff.ffff.ffff.ffff.ffff.ffed
  ::  The sum, difference, product and square.
  ++  plus  |=([left=@ right=@] `@`(mod (add left right) prime))
  ++  minus  |=([left=@ right=@] `@`(plus left (sub prime (mod right prime))))
  ++  times  |=([left=@ right=@] `@`(mod (mul left right) prime))
  ++  square  |=(number=@ `@`(times number number))
  ::  A power.
  ++  raise  |=([base=@ power=@] `@`(~(exp fo prime) power base))
  ::  The quotient, which is 0 for a divisor of 0.
  ++  over  |=([left=@ right=@] `@`(times left (raise right (sub prime 2))))
  ::  A square root, if there is one.
  ++  root
    |=  number=@
    ^-  (unit @)
    =/  guess  (raise number (div (add prime 3) 8))
    =?  guess  !=(number (square guess))  (times guess (raise 2 (div prime 4)))
    ?.(=(number (square guess)) ~ `guess)
  ::  A secret scalar from 32 bytes: a multiple of 8, with 255 bits.
  ++  clamp  |=(bytes=@ `@`(add (bex 254) (mul 8 (cut 0 [3 251] bytes))))
  --
::  RFC 7748: a secret times a point. The secret's public key is its product with 9.
++  x25519
  ~/  %x25519
  |=  [secret=@ point=@]
  ^-  @
  =/  scalar  (clamp:field-25519 (bytes-of 32 secret))
  =/  base  (end [0 255] (bytes-of 32 point))
  =>  [scalar=scalar base=base field-25519]
  ::  Two multiples of the point that differ by one, each as a fraction.
  =/  [bit=@ low=[x=@ z=@] high=[x=@ z=@]]  [255 [1 0] [base 1]]
  |-  ^-  @
  ?:  =(0 bit)  (over low)
  =/  is-set  =(1 (cut 0 [(dec bit) 1] scalar))
  =/  sum=[@ @]
    =/  first  (times (minus high) (plus low))
    =/  second  (times (plus high) (minus low))
    [(square (plus first second)) (times base (square (minus first second)))]
  =/  twice=[@ @]
    =/  chosen  ?:(is-set high low)
    =/  [wide=@ narrow=@]  [(square (plus chosen)) (square (minus chosen))]
    =/  gap  (minus wide narrow)
    [(times wide narrow) (times gap (plus wide (times 121.665 gap)))]
  ?:(is-set $(bit (dec bit), low sum, high twice) $(bit (dec bit), low twice, high sum))
::  RFC 8032.
++  ed25519
  ~%  %ed25519  ..ed25519  ~
  |%
  ::  Extended coordinates: the point (x/z, y/z), with t = xy/z.
  +$  point  [x=@ y=@ z=@ t=@]
  ::  The public key of a seed of 32 bytes.
  ++  public
    ~/  %public
    |=  seed=@
    ^-  @
    (encode (multiply (clamp:field-25519 (shal 32 (bytes-of 32 seed))) base))
  ::  A signature of 64 bytes.
  ++  sign
    ~/  %sign
    |=  [seed=@ message=octs]
    ^-  @
    =/  expanded  (shal 32 (bytes-of 32 seed))
    =/  nonce  (hash ~[[32 (rsh 8 expanded)] [p.message (bytes-of message)]])
    =/  promise  (encode (multiply nonce base))
    =/  challenge  (hash ~[[32 promise] [32 (public seed)] message])
    =/  proof  (mod (add nonce (mul challenge (clamp:field-25519 expanded))) order)
    (add promise (lsh 8 proof))
  ::  Whether a signature is good, by the equation without the cofactor.
  ++  verify
    ~/  %verify
    |=  [key=@ signature=@ message=octs]
    ^-  ?
    =/  [promise=@ proof=@]  [(end 8 signature) (rsh 8 (bytes-of 64 signature))]
    =/  challenge  (hash ~[[32 promise] [32 key] [p.message (bytes-of message)]])
    =/  signer  (decode (bytes-of 32 key))
    ?~  signer  |
    ?.  (lth proof order)  |
    =/  opposite  u.signer(x (minus:field-25519 0 x.u.signer), t (minus:field-25519 0 t.u.signer))
    =(promise (encode (combine (multiply proof base) (multiply challenge opposite))))
  ::  The curve's constant, -121665/121666.
  ++  bend  `@`0x5203.6cee.2b6f.fe73.8cc7.4079.7779.e898.0070.0a4d.4141.d8ab.75eb.4dca.1359.78a3
  ::  The base point, and the order of its group.
  ++  base  `point`(need (decode (over:field-25519 4 5)))
  ++  order  `@`(add (bex 252) 0x14de.f9de.a2f7.9cd6.5812.631a.5cf5.d3ed)
  ::  A scalar from some strings.
  ++  hash  |=(strings=(list octs) `@`(mod (shal (join-octs strings)) order))
  ::  The sum of two points.
  ++  combine
    |=  [left=point right=point]
    ^-  point
    =>  [left=left right=right bend=bend field-25519]
    =/  falling  (times (minus y.left x.left) (minus y.right x.right))
    =/  rising  (times (plus y.left x.left) (plus y.right x.right))
    =/  twist  (times (mul 2 bend) (times t.left t.right))
    =/  depth  (times (mul 2 z.left) z.right)
    =/  [x-top=@ x-bottom=@]  [(minus rising falling) (plus depth twist)]
    =/  [y-top=@ y-bottom=@]  [(plus rising falling) (minus depth twist)]
    [(times x-top y-bottom) (times y-top x-bottom) (times x-bottom y-bottom) (times x-top y-top)]
  ::  A multiple of a point.
  ++  multiply
    |=  [scalar=@ power=point]
    =/  sum=point  [0 1 1 0]
    |-  ^-  point
    ?:  =(0 scalar)  sum
    =?  sum  =(1 (end 0 scalar))  (combine sum power)
    $(scalar (rsh 0 scalar), power (combine power power))
  ::  A point as 32 bytes: y, and then the lowest bit of x.
  ++  encode
    |=  given=point
    ^-  @
    (can 0 ~[[255 (over:field-25519 y.given z.given)] [1 (over:field-25519 x.given z.given)]])
  ::  The point that +encode gives these bytes for, if any.
  ++  decode
    |=  bytes=@
    ^-  (unit point)
    =>  [y=(end [0 255] bytes) parity=(rsh [0 255] bytes) bend=bend field-25519]
    =/  found  (root (over (minus (square y) 1) (plus 1 (times bend (square y)))))
    ?~  found  ~
    =/  x  ?:(=(parity (end 0 u.found)) u.found (sub prime u.found))
    ?.(&((lth x prime) (lth y prime)) ~ `[x y 1 (times x y)])
  --
