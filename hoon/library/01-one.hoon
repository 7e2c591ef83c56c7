::  Arithmetic from increment alone, tree addresses, and the basic molds.
::
::  Each crash here has the frame that its jet gives, and no other.
::
~%  %one  +  ~
|%
::  The sum.
++  add
  ~/  %add
  |=  [left=@ right=@]
  =|  count=@
  |-  ^-  @
  ?:  =(count right)  left
  $(left +(left), count +(count))
::  The difference. Crashes below zero.
++  sub
  ~/  %sub
  |=  [left=@ right=@]
  ^-  @
  ?:  (lth left right)  ~>(%mean.'subtract-underflow' !!)
  =|  count=@
  |-  ^-  @
  ?:  =(left right)  count
  $(right +(right), count +(count))
::  One less. Crashes on zero.
++  dec
  ~/  %dec
  |=  number=@
  ^-  @
  ?:  =(0 number)  ~>(%mean.'decrement-underflow' !!)
  (sub number 1)
::  The product. The default sample lets a fold start at 1.
++  mul
  ~/  %mul
  |:  [left=`@`1 right=`@`1]
  =|  [count=@ total=@]
  |-  ^-  @
  ?:  =(count right)  total
  $(total (add total left), count +(count))
::  The quotient and the remainder.
++  dvr
  ~/  %dvr
  |:  [dividend=`@`1 divisor=`@`1]
  ^-  [p=@ q=@]
  ?:  =(0 divisor)  ~>(%mean.'divide-by-zero' !!)
  =|  [quotient=@ taken=@]
  |-  ^-  [@ @]
  =/  further  (add taken divisor)
  ?:  (lth dividend further)  [quotient (sub dividend taken)]
  $(quotient +(quotient), taken further)
::  The quotient, rounded down.
++  div
  ~/  %div
  |:  [dividend=`@`1 divisor=`@`1]
  ^-  @
  p:(dvr dividend divisor)
::  The remainder.
++  mod
  ~/  %mod
  |:  [dividend=`@`1 divisor=`@`1]
  ^-  @
  q:(dvr dividend divisor)
::  Less than: counting up from zero meets the left first.
++  lth
  ~/  %lth
  |=  [left=@ right=@]
  =|  count=@
  |-  ^-  ?
  ?:  =(count right)  |
  ?:  =(count left)  &
  $(count +(count))
::  Less than or equal.
++  lte
  ~/  %lte
  |=([left=@ right=@] `?`!(lth right left))
::  Greater than.
++  gth
  ~/  %gth
  |=([left=@ right=@] `?`(lth right left))
::  Greater than or equal.
++  gte
  ~/  %gte
  |=([left=@ right=@] `?`!(lth left right))
::  The greater of two.
++  max
  ~/  %max
  |=([left=@ right=@] `@`?:((lth left right) right left))
::  The lesser of two.
++  min
  ~/  %min
  |=([left=@ right=@] `@`?:((lth right left) right left))
::  Whether an axis lies in the head, %2, or the tail, %3.
++  cap
  ~/  %cap
  |=  axis=@
  ^-  ?(%2 %3)
  ?>  (gth axis 1)
  ?:  (gth axis 3)  $(axis (div axis 2))
  ?:(=(2 axis) %2 %3)
::  An axis within the head or tail that it lies in.
++  mas
  ~/  %mas
  |=  axis=@
  ?>  (gth axis 1)
  =/  span=@  1
  |-  ^-  @
  ?:  (lth axis (mul span 4))  (add span (mod axis span))
  $(span (mul span 2))
::  The axis of what lies at one axis within another.
++  peg
  ~/  %peg
  |=  [outer=@ inner=@]
  ?>  &(!=(0 outer) !=(0 inner))
  =/  span=@  1
  |-  ^-  @
  ?:  (lth inner (mul span 2))  (add (mul outer span) (sub inner span))
  $(span (mul span 2))
::  A block size, as a power of two bits.
+$  bloq  @
::  A count of blocks, by default one.
++  step  _`@u`1
::  One block, or a count of them.
+$  bite  $@(bloq [=bloq =step])
::  Any function.
+$  gate  $-(* *)
::  A function that makes a noun fit a type.
+$  mold  $~(* $-(* *))
::  A computation that has not been run.
++  trap  |$([product] _|?($:product))
::  Tuples whose parts are p, q, r and s.
++  lone  |$([item] p=item)
++  pair  |$([head tail] [p=head q=tail])
++  trel  |$([first second third] [p=first q=second r=third])
++  qual  |$([first second third fourth] [p=first q=second r=third s=fourth])
::  One of two types, tagged yes or no.
++  each  |$([this that] $%([%| p=that] [%& p=this]))
::  A value that may be missing.
++  unit  |$([item] $@(~ [~ u=item]))
::  A list; one that is not empty; and one with no faces.
++  list  |$([item] $@(~ [i=item t=(list item)]))
++  lest  |$([item] [i=item t=(list item)])
++  pole  |$([item] $@(~ [item (pole item)]))
::  Effects, and a new state.
++  quip  |$([item state] [(list item) state])
::  A binary tree.
++  tree  |$([node] $@(~ [n=node l=(tree node) r=(tree node)]))
--
