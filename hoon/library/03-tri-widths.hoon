::  The four widths of float, each a door over a rounding mode. In each:
::
::    add sub mul div sqt  arithmetic; fma is a product plus a third float
::    lth lte equ gte gth  comparisons, all false of a NaN
::    sun san toi          from unsigned and signed integers, and to signed
::    sea bit              to and from binary parts
::    drg grd              to and from decimal parts
::    sig exp              the sign and the exponent
::
::  Half precision.
++  rh
  ~/  %rh
  |_  mode=?(%n %u %d %z)
  ++  format  ~(. ieee [5 10] mode)
  ++  add  ~/(%add |=([left=@rh right=@rh] `@rh`(plus:format left right)))
  ++  sub  ~/(%sub |=([left=@rh right=@rh] `@rh`(less:format left right)))
  ++  mul  ~/(%mul |=([left=@rh right=@rh] `@rh`(times:format left right)))
  ++  div  ~/(%div |=([left=@rh right=@rh] `@rh`(divide:format left right)))
  ++  fma  ~/(%fma |=(all=[@rh @rh @rh] `@rh`(multiply-add:format all)))
  ++  sqt  |=(float=@rh `@rh`(root:format float))
  ++  lth  ~/(%lth |=(two=[@rh @rh] (compares:format ~[-1] two)))
  ++  lte  ~/(%lte |=(two=[@rh @rh] (compares:format ~[-1 --0] two)))
  ++  equ  ~/(%equ |=(two=[@rh @rh] (compares:format ~[--0] two)))
  ++  gte  ~/(%gte |=(two=[@rh @rh] (compares:format ~[--0 --1] two)))
  ++  gth  ~/(%gth |=(two=[@rh @rh] (compares:format ~[--1] two)))
  ++  sun  |=(number=@u (san (sun:si number)))
  ++  san  |=(number=@s `@rh`(from-integer:format number))
  ++  toi  |=(float=@rh (to-integer:format float))
  ++  sea  |=(float=@rh (to-binary:format float))
  ++  bit  |=(parts=fn `@rh`(from-binary:format parts))
  ++  drg  |=(float=@rh (to-decimal:format float))
  ++  grd  |=(parts=dn `@rh`(from-decimal:format parts))
  ++  sig  |=(float=@rh (sign:format float))
  ++  exp  |=(float=@rh (power:format float))
  --
::  Single precision.
++  rs
  ~/  %rs
  |_  mode=?(%n %u %d %z)
  ++  format  ~(. ieee [8 23] mode)
  ++  add  ~/(%add |=([left=@rs right=@rs] `@rs`(plus:format left right)))
  ++  sub  ~/(%sub |=([left=@rs right=@rs] `@rs`(less:format left right)))
  ++  mul  ~/(%mul |=([left=@rs right=@rs] `@rs`(times:format left right)))
  ++  div  ~/(%div |=([left=@rs right=@rs] `@rs`(divide:format left right)))
  ++  fma  ~/(%fma |=(all=[@rs @rs @rs] `@rs`(multiply-add:format all)))
  ++  sqt  |=(float=@rs `@rs`(root:format float))
  ++  lth  ~/(%lth |=(two=[@rs @rs] (compares:format ~[-1] two)))
  ++  lte  ~/(%lte |=(two=[@rs @rs] (compares:format ~[-1 --0] two)))
  ++  equ  ~/(%equ |=(two=[@rs @rs] (compares:format ~[--0] two)))
  ++  gte  ~/(%gte |=(two=[@rs @rs] (compares:format ~[--0 --1] two)))
  ++  gth  ~/(%gth |=(two=[@rs @rs] (compares:format ~[--1] two)))
  ++  sun  |=(number=@u (san (sun:si number)))
  ++  san  |=(number=@s `@rs`(from-integer:format number))
  ++  toi  |=(float=@rs (to-integer:format float))
  ++  sea  |=(float=@rs (to-binary:format float))
  ++  bit  |=(parts=fn `@rs`(from-binary:format parts))
  ++  drg  |=(float=@rs (to-decimal:format float))
  ++  grd  |=(parts=dn `@rs`(from-decimal:format parts))
  ++  sig  |=(float=@rs (sign:format float))
  ++  exp  |=(float=@rs (power:format float))
  --
::  Double precision.
++  rd
  ~/  %rd
  |_  mode=?(%n %u %d %z)
  ++  format  ~(. ieee [11 52] mode)
  ++  add  ~/(%add |=([left=@rd right=@rd] `@rd`(plus:format left right)))
  ++  sub  ~/(%sub |=([left=@rd right=@rd] `@rd`(less:format left right)))
  ++  mul  ~/(%mul |=([left=@rd right=@rd] `@rd`(times:format left right)))
  ++  div  ~/(%div |=([left=@rd right=@rd] `@rd`(divide:format left right)))
  ++  fma  ~/(%fma |=(all=[@rd @rd @rd] `@rd`(multiply-add:format all)))
  ++  sqt  |=(float=@rd `@rd`(root:format float))
  ++  lth  ~/(%lth |=(two=[@rd @rd] (compares:format ~[-1] two)))
  ++  lte  ~/(%lte |=(two=[@rd @rd] (compares:format ~[-1 --0] two)))
  ++  equ  ~/(%equ |=(two=[@rd @rd] (compares:format ~[--0] two)))
  ++  gte  ~/(%gte |=(two=[@rd @rd] (compares:format ~[--0 --1] two)))
  ++  gth  ~/(%gth |=(two=[@rd @rd] (compares:format ~[--1] two)))
  ++  sun  |=(number=@u (san (sun:si number)))
  ++  san  |=(number=@s `@rd`(from-integer:format number))
  ++  toi  |=(float=@rd (to-integer:format float))
  ++  sea  |=(float=@rd (to-binary:format float))
  ++  bit  |=(parts=fn `@rd`(from-binary:format parts))
  ++  drg  |=(float=@rd (to-decimal:format float))
  ++  grd  |=(parts=dn `@rd`(from-decimal:format parts))
  ++  sig  |=(float=@rd (sign:format float))
  ++  exp  |=(float=@rd (power:format float))
  --
::  Quadruple precision.
++  rq
  ~/  %rq
  |_  mode=?(%n %u %d %z)
  ++  format  ~(. ieee [15 112] mode)
  ++  add  ~/(%add |=([left=@rq right=@rq] `@rq`(plus:format left right)))
  ++  sub  ~/(%sub |=([left=@rq right=@rq] `@rq`(less:format left right)))
  ++  mul  ~/(%mul |=([left=@rq right=@rq] `@rq`(times:format left right)))
  ++  div  ~/(%div |=([left=@rq right=@rq] `@rq`(divide:format left right)))
  ++  fma  ~/(%fma |=(all=[@rq @rq @rq] `@rq`(multiply-add:format all)))
  ++  sqt  |=(float=@rq `@rq`(root:format float))
  ++  lth  ~/(%lth |=(two=[@rq @rq] (compares:format ~[-1] two)))
  ++  lte  ~/(%lte |=(two=[@rq @rq] (compares:format ~[-1 --0] two)))
  ++  equ  ~/(%equ |=(two=[@rq @rq] (compares:format ~[--0] two)))
  ++  gte  ~/(%gte |=(two=[@rq @rq] (compares:format ~[--0 --1] two)))
  ++  gth  ~/(%gth |=(two=[@rq @rq] (compares:format ~[--1] two)))
  ++  sun  |=(number=@u (san (sun:si number)))
  ++  san  |=(number=@s `@rq`(from-integer:format number))
  ++  toi  |=(float=@rq (to-integer:format float))
  ++  sea  |=(float=@rq (to-binary:format float))
  ++  bit  |=(parts=fn `@rq`(from-binary:format parts))
  ++  drg  |=(float=@rq (to-decimal:format float))
  ++  grd  |=(parts=dn `@rq`(from-decimal:format parts))
  ++  sig  |=(float=@rq (sign:format float))
  ++  exp  |=(float=@rq (power:format float))
  --
::  Each width to decimal parts, and back.
++  rlyh  drg:rh
++  rlys  drg:rs
++  rlyd  drg:rd
++  rlyq  drg:rq
++  rylh  grd:rh
++  ryls  grd:rs
++  ryld  grd:rd
++  rylq  grd:rq
