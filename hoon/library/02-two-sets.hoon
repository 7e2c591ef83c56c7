::  Sets, as treaps: in +gor order from left to right, and +mor order downward.
::
::  A tree need not be in order to have a set's type. On such a tree too, each
::  arm gives what its jet gives.
::
::  The mold of a set.
++  set
  |$  [item]
  $|  (tree item)
  |=(given=(tree) |(=(~ given) ~(apt in given)))
::  A set of a list's items.
++  silt
  |*  items=(list)
  (~(gas in *(tree _?>(?=(^ items) i.items))) items)
::  Operations on a set.
++  in
  ~/  %in
  =|  root=(tree)
  |@
  ::  Whether every item passes a test.
  ++  all
    |*  accept=$-(* ?)
    |-  ^-  ?
    ?^(root &((accept n.root) $(root l.root) $(root r.root)) &)
  ::  Whether any item passes a test.
  ++  any
    |*  accept=$-(* ?)
    |-  ^-  ?
    ?^(root |((accept n.root) $(root l.root) $(root r.root)) |)
  ::  Whether the tree is in order and in balance.
  ++  apt
    =|  [above=(unit) lower=(unit) upper=(unit)]
    |-  ^-  ?
    ?~  root  &
    ?&  (fits-treap n.root above lower upper)
        $(root l.root, above `n.root, upper `n.root)
        $(root r.root, above `n.root, lower `n.root)
    ==
  ::  The items that come before one, and those that come after it.
  ++  bif
    ~/  %bif
    |*  item=*
    |-  ^+  [l=root r=root]
    ?~  root  [~ ~]
    ?:  =(item n.root)  [l.root r.root]
    ?:  (gor item n.root)
      =/  halves  $(root l.root)
      [l.halves [n.root r.halves r.root]]
    =/  halves  $(root r.root)
    [[n.root l.root l.halves] r.halves]
  ::  The set without an item.
  ++  del
    ~/  %del
    |*  item=*
    =/  unwanted  `_?>(?=(^ root) n.root)`item
    |-  ^+  root
    ?~  root  ~
    ?:  =(unwanted n.root)  (merge(root l.root) r.root)
    ?:  (gor unwanted n.root)  [n.root $(root l.root) r.root]
    [n.root l.root $(root r.root)]
  ::  The items that another set lacks.
  ++  dif
    ~/  %dif
    |*  other=_root
    |-  ^+  root
    ?~  other  root
    =/  halves  (bif n.other)
    =/  before  $(root l.halves, other l.other)
    (merge(root before) $(root r.halves, other r.other))
  ::  The axis of an item in the tree.
  ++  dig
    |=  item=*
    ^-  (unit @)
    =/  place=@  1
    |-  ^-  (unit @)
    ?~  root  ~
    ?:  =(item n.root)  `(mul place 2)
    ?:  (gor item n.root)  $(root l.root, place (peg place 6))
    $(root r.root, place (peg place 7))
  ::  The set with each item of a list.
  ++  gas
    ~/  %gas
    |=  items=(list _?>(?=(^ root) n.root))
    |-  ^+  root
    ?^(items $(root (put i.items), items t.items) root)
  ::  Whether the set has an item.
  ++  has
    ~/  %has
    |*  item=*
    =/  wanted  `(unit _?>(?=(^ root) n.root))`[~ item]
    |-  ^-  ?
    ?~  root  |
    ?:  =(+.wanted n.root)  &
    ?:((gor +.wanted n.root) $(root l.root) $(root r.root))
  ::  The items that another set has too.
  ++  int
    ~/  %int
    |*  other=_root
    |-  ^+  root
    ?~  root  ~
    ?~  other  ~
    =/  [higher=_root lower=_root]
      ?:((mor n.root n.other) [root other] [other root])
    ?:  =(n.higher n.lower)
      [n.lower $(root l.lower, other l.higher) $(root r.lower, other r.higher)]
    ?:  (gor n.higher n.lower)
      =/  near  $(root l.lower, other [n.higher l.higher ~])
      (uni(root near) $(root lower, other r.higher))
    =/  near  $(root r.lower, other [n.higher ~ r.higher])
    (uni(root near) $(root lower, other l.higher))
  ::  Joins on a set whose items all come after these.
  ++  merge
    |*  after=_root
    |-  ^+  root
    ?~  root  after
    ?~  after  root
    ?:  (mor n.root n.after)  [n.root l.root $(root r.root)]
    [n.after $(after l.after) r.after]
  ::  The set with an item.
  ++  put
    ~/  %put
    |*  item=*
    |-  ^+  root
    ?~  root  [item ~ ~]
    ?:  =(item n.root)  root
    =/  is-left  (gor item n.root)
    =/  branch  ?:(is-left $(root l.root) $(root r.root))
    ?>  ?=(^ branch)
    ?:  (mor n.root n.branch)
      ?:(is-left [n.root branch r.root] [n.root l.root branch])
    ?:  is-left  [n.branch l.branch [n.root r.branch r.root]]
    [n.branch [n.root l.root l.branch] r.branch]
  ::  Folds over each node, then its left branch, then its right.
  ++  rep
    ~/  %rep
    |*  combine=_=>(~ |=([* *] +<+))
    |-
    ?~  root  +<+.combine
    =/  after-node  (combine n.root +<+.combine)
    =/  after-left  $(root l.root, +<+.combine after-node)
    $(root r.root, +<+.combine after-left)
  ::  The set of a gate's products for each item.
  ++  run
    ~/  %run
    |*  change=gate
    =/  products  `(set _?>(?=(^ root) (change n.root)))`~
    |-  ^+  products
    ?~  root  products
    =/  after-node  (~(put in products) (change n.root))
    $(root r.root, products $(root l.root, products after-node))
  ::  The items as a list, from right to left.
  ++  tap
    =<  $
    ~/  %tap
    =/  items  `(list _?>(?=(^ root) n.root))`~
    |.  ^+  items
    ?^(root $(items [n.root $(root l.root)], root r.root) items)
  ::  The items of either set.
  ++  uni
    ~/  %uni
    |*  other=_root
    ^+  root
    ?:  =(root other)  root
    |-  ^+  root
    ?~  other  root
    ?~  root  other
    ?:  =(n.root n.other)
      [n.other $(root l.root, other l.other) $(root r.root, other r.other)]
    ::  The lower root goes into a branch of the higher, with the branch that
    ::  must follow it. Its other branch is left for the next round.
    =/  is-left  (gor n.other n.root)
    ?:  (mor n.root n.other)
      ?:  is-left
        =/  branch  $(root l.root, other [n.other l.other ~])
        $(root [n.root branch r.root], other r.other)
      =/  branch  $(root r.root, other [n.other ~ r.other])
      $(root [n.root l.root branch], other l.other)
    ?:  is-left
      =/  branch  $(root [n.root ~ r.root], other r.other)
      $(root l.root, other [n.other l.other branch])
    =/  branch  $(root [n.root l.root ~], other l.other)
    $(root r.root, other [n.other branch r.other])
  ::  The number of items.
  ++  wyt
    =<  $
    ~%  %wyt  +  ~
    |.  ^-  @
    ?^(root +((add $(root l.root) $(root r.root))) 0)
  --
::  Whether a key belongs under its parent's, and between two others.
++  fits-treap
  |=  [key=* above=(unit) lower=(unit) upper=(unit)]
  ^-  ?
  ?&  ?~(above & !(mor key u.above))
      ?~(lower & !(gor key u.lower))
      ?~(upper & !(gor u.upper key))
  ==
::  The mold of a queue.
++  qeu
  |$  [item]
  $|  (tree item)
  |=(given=(tree) |(=(~ given) ~(apt to given)))
::  Operations on a queue: a tree in +mor order downward, oldest on the right.
++  to
  =|  root=(tree)
  |@
  ::  Whether the tree is in balance.
  ++  apt
    =|  above=(unit)
    |-  ^-  ?
    ?~  root  &
    ?&  ?~(above & (mor u.above n.root))
        $(root l.root, above `n.root)
        $(root r.root, above `n.root)
    ==
  ::  Rotates the root down to where it belongs.
  ++  bal
    |-  ^+  root
    ?~  root  ~
    =/  [left=_l.root right=_r.root]  [l.root r.root]
    ?:  &(?=(^ left) !(mor n.root n.left))
      $(root [n.left l.left $(root [n.root r.left r.root])])
    ?:  &(?=(^ right) !(mor n.root n.right))
      $(root [n.right $(root [n.root l.root l.right]) r.right])
    root
  ::  The depth of the tree.
  ++  dep
    |-  ^-  @
    ?^(root +((max $(root l.root) $(root r.root))) 0)
  ::  The queue with each item of a list.
  ++  gas
    |=  items=(list _?>(?=(^ root) n.root))
    |-  ^+  root
    ?^(items $(root (put i.items), items t.items) root)
  ::  The oldest item, and the rest. Crashes if there is none.
  ++  get
    |-  ^+  ?>(?=(^ root) [p=n.root q=*(tree _n.root)])
    ?~  root  !!
    ?:  =(~ r.root)  [n.root l.root]
    =/  taken  $(root r.root)
    =/  right  q.taken
    :-  p.taken
    ?:  &(?=(^ right) !(mor n.root n.right))
      [n.right [n.root l.root l.right] r.right]
    [n.root l.root q.taken]
  ::  The queue without its root, by joining the branches.
  ++  nip
    |-  ^+  root
    ?~(root ~ (~(merge in l.root) r.root))
  ::  The queue without its root, by raising the next newer item.
  ++  nap
    ?>  ?=(^ root)
    ?:  =(~ l.root)  r.root
    =/  taken  get(root l.root)
    bal(n.root p.taken, l.root q.taken)
  ::  The queue with a newest item.
  ++  put
    |*  item=*
    |-  ^+  root
    ?^(root bal(l.root $(root l.root)) [item ~ ~])
  ::  Passes each item through a gate, keeping the shape of the tree.
  ++  run
    |*  change=gate
    |-
    ?~  root  root
    [n=(change n.root) l=$(root l.root) r=$(root r.root)]
  ::  The items as a list, oldest first.
  ++  tap  ~(tap in root)
  ::  The oldest item.
  ++  top
    |-  ^-  (unit _?>(?=(^ root) n.root))
    ?~  root  ~
    ?:(=(~ r.root) `n.root $(root r.root))
  --
