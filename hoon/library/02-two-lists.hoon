::  Lists.
::
::  Arms that call a gate do so in the order of their jets, which decides the
::  crash that is seen.
::
::  Types a list, or a tuple that ends in ~, as a list of any of its items.
++  homo
  |*  items=(list)
  ^+  =<  $
      |@
      ++  $  ?:(*? ~ [i=(snag 0 items) t=$])
      --
  items
::  Types a tuple that ends in ~ as a list.
++  limo
  |*  items=*
  ^+  =<  $
      |@
      ++  $  ?~(items ~ ?:(*? [i=-.items t=$] $(items +.items)))
      --
  items
::  A list of one item.
++  lure  |*(item=* [i=item t=~])
::  The numbers from one to another, with both.
++  gulf
  |=  [low=@ high=@]
  ?>  (lte low high)
  =|  numbers=(list @)
  |-  ^-  (list @)
  ?:  =(low high)  [low numbers]
  $(high (dec high), numbers [high numbers])
::  An item, many times.
++  reap
  ~/  %reap
  |*  [count=@ item=*]
  =|  made=@
  |-  ^-  (list _item)
  ?:(=(made count) ~ [item $(made +(made))])
::  The number of items.
++  lent
  ~/  %lent
  |=  items=(list)
  ^-  @
  ?^(items +($(items t.items)) 0)
::  The items in reverse.
++  flop
  ~/  %flop
  |*  items=(list)
  =/  left  (homo items)
  =/  reversed  `_left`~
  |-  ^+  left
  ?^(left $(left t.left, reversed [i.left reversed]) reversed)
::  One list after another, with the type of the second.
++  weld
  ~/  %weld
  |*  [front=(list) back=(list)]
  =/  left  ^.(homo front)
  =/  after  ^.(homo back)
  |-  ^+  after
  ?^(left [i.left $(left t.left)] after)
::  One list after another, keeping the type of every item.
++  welp
  ~/  %welp
  ::  The halves have no names, which would replace the faces of the items.
  |*  lists=[* *]
  ?:  ?=(~ -.lists)  -.lists(. +.lists)
  -.lists(+ $(-.lists ->.lists))
::  The items of a list of lists.
++  zing
  ~/  %zing
  |*  lists=*
  ?~  lists  lists
  (welp -.lists $(lists +.lists))
::  A list with one more item at its end.
++  snoc
  |*  [items=(list) item=*]
  (weld items `_items`[item ~])
::  A list with a separator between each two items.
++  join
  |*  [separator=* items=(list)]
  =/  between  `_?>(?=(^ items) i.items)`separator
  ?~  items  ~
  =/  item  `_between`i.items
  =/  left  `(list _between)`t.items
  |-  ^-  (list _between)
  ?~  left  [item ~]
  [item between $(item i.left, left t.left)]
::  The item at an index, from 0. Crashes past the end.
++  snag
  ~/  %snag
  |*  [index=@ items=(list)]
  =|  passed=@
  |-  ^+  ?>(?=(^ items) i.items)
  ?~  items  !!
  ?:(=(passed index) i.items $(items t.items, passed +(passed)))
::  The last item. Crashes if there is none.
++  rear
  |*  items=(list)
  ^-  _?>(?=(^ items) i.items)
  (snag (sub (max 1 (lent items)) 1) items)
::  The first items, up to a count.
++  scag
  ~/  %scag
  |*  [count=@ items=(list)]
  =|  taken=@
  |-  ^+  items
  ?:  =(taken count)  ~
  ?~  items  ~
  [i.items $(items t.items, taken +(taken))]
::  What is left after the first items.
++  slag
  ~/  %slag
  |*  [count=@ items=(list)]
  =|  passed=@
  |-  ^+  items
  ?:  =(passed count)  items
  ?~  items  ~
  $(items t.items, passed +(passed))
::  A list in two, at an index.
++  trim
  |*  [count=@ items=(list)]
  ^+  [p=items q=items]
  [(scag count items) (slag count items)]
::  All but the last item.
++  snip
  |*  items=(list)
  ^+  items
  (scag (sub (max 1 (lent items)) 1) items)
::  A run of items.
++  swag
  |*  [[start=@ count=@] items=(list)]
  (scag +<-> (slag +<-< items))
::  A list without a run of items.
++  oust
  |*  [[start=@ count=@] items=(list)]
  (weld (scag +<-< items) (slag +<-> (slag +<-< items)))
::  Puts an item in before an index.
++  into
  |*  [items=(list) index=@ item=*]
  ^+  items
  (weld (scag index items) [item (slag index items)])
::  Replaces the item at an index.
++  snap
  |*  [items=(list) index=@ item=*]
  ^+  items
  (weld (scag index items) [item (slag +(index) items)])
::  The first index at which one list lies in another.
++  find
  ~/  %find
  |=  [needle=(list) haystack=(list)]
  ^-  (unit @ud)
  ?:  =(~ needle)  ~
  =/  length  (lent needle)
  =|  index=@ud
  |-  ^-  (unit @ud)
  ?:  =(needle (scag length haystack))  [~ index]
  ?~(haystack ~ $(haystack t.haystack, index +(index)))
::  Every index at which one list lies in another.
++  fand
  |=  [needle=(list) haystack=(list)]
  =|  passed=@ud
  |-  ^-  (list @ud)
  =/  found  (find needle haystack)
  ?~  found  ~
  :-  (add passed u.found)
  $(haystack (slag +(u.found) haystack), passed (add passed +(u.found)))
::  Whether every item passes a test.
++  levy
  ~/  %levy
  |*  [items=(list) accept=$-(* ?)]
  |-  ^-  ?
  ?~(items & &((accept i.items) $(items t.items)))
::  Whether any item passes a test.
++  lien
  ~/  %lien
  |*  [items=(list) accept=$-(* ?)]
  |-  ^-  ?
  ?~(items | |((accept i.items) $(items t.items)))
::  Each item, passed through a gate.
++  turn
  ~/  %turn
  |*  [items=(list) change=gate]
  =/  left  (homo items)
  |-  ^-  (list _?>(?=(^ left) (change i.left)))
  ?^(left [(change i.left) $(left t.left)] ~)
::  The values of the units that a gate gives for each item.
++  murn
  ~/  %murn
  |*  [items=(list) change=$-(* (unit))]
  =/  left  (homo items)
  |-  ^-  (list _?>(?=(^ left) (need (change i.left))))
  ?~  left  ~
  =/  result  (change i.left)
  =/  others  $(left t.left)
  ?~(result others [+.result others])
::  The items that pass a test.
++  skim
  ~/  %skim
  |*  [items=(list) accept=$-(* ?)]
  |-  ^+  items
  ?~  items  ~
  ?.  (accept i.items)  $(items t.items)
  [i.items $(items t.items)]
::  The items that fail a test.
++  skip
  ~/  %skip
  |*  [items=(list) refuse=$-(* ?)]
  |-  ^+  items
  ?~  items  ~
  ?.  (refuse i.items)  [i.items $(items t.items)]
  $(items t.items)
::  The items that pass a test, and those that fail it.
++  skid
  ~/  %skid
  |*  [items=(list) accept=$-(* ?)]
  |-  ^+  [p=items q=items]
  ?~  items  [~ ~]
  =/  passes=?  (accept i.items)
  =/  others  $(items t.items)
  ?:  passes  [[i.items p.others] q.others]
  [p.others [i.items q.others]]
::  Folds from the first item, starting with the tail of the gate's sample.
++  roll
  ~/  %roll
  |*  [items=(list) combine=_=>(~ |=([* *] +<+))]
  |-  ^+  ,.+<+.combine
  ?~  items  +<+.combine
  $(items t.items, +<+.combine (combine i.items +<+.combine))
::  Folds from the last item, starting with the tail of the gate's sample.
++  reel
  ~/  %reel
  |*  [items=(list) combine=_=>(~ |=([* *] +<+))]
  |-  ^+  ,.+<+.combine
  ?^(items (combine i.items $(items t.items)) +<+.combine)
::  Passes each item and a state through a gate. Gives the products and the state.
++  spin
  |*  [items=(list) state=* change=_|=(^ [** +<+])]
  =/  advance  `$-([_?>(?=(^ items) i.items) _state] [_-:(change) _state])`change
  =/  products  `(list _-:(advance))`~
  |-  ^-  (pair _products _state)
  ?~  items  [(flop products) state]
  =/  result  (advance i.items state)
  $(items t.items, products [-.result products], state +.result)
::  The products of +spin, with the state starting as the gate's default.
++  spun
  |*  [items=(list) change=_|=(^ [** +<+])]
  p:(spin items +<+.change change)
::  Quicksort with the first item as the pivot, which fixes the order of ties.
++  sort
  ~/  %sort
  |*  [items=(list) before=$-([* *] ?)]
  =/  left  ^.(homo items)
  =/  sorted  `_left`~
  %-  flop
  |-  ^+  left
  ?~  left  sorted
  =/  sides  (skid t.left |:(item=i.left (before item i.left)))
  $(left q.sides, sorted [i.left $(left p.sides)])
