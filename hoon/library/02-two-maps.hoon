::  Maps, as treaps of pairs, ordered by key as sets are by item.
::
::  The mold of a map.
++  map
  |$  [key value]
  $|  (tree (pair key value))
  |=(given=(tree (pair)) |(=(~ given) ~(apt by given)))
::  The molds of a map of lists and a map of sets.
++  jar  |$([key value] (map key (list value)))
++  jug  |$([key value] (map key (set value)))
::  A map of a list's pairs, with the types of the first.
++  malt
  |*  pairs=(list)
  (molt `(list [p=_-<.pairs q=_->.pairs])`pairs)
::  A map of a list's pairs, whose faces are p and q.
++  molt
  |*  pairs=(list (pair))
  (~(gas by `(tree [p=_p.i.-.pairs q=_q.i.-.pairs])`~) pairs)
::  A list, a map and a set from a tuple that ends in ~.
++  ly  |*(items=(list) `(list _(any-item items))`items)
++  my
  |*  pairs=(list (pair))
  (~(gas by `(map _p:(any-item pairs) _q:(any-item pairs))`~) pairs)
++  sy  |*(items=(list) (~(gas in `(set _(any-item items))`~) items))
::  Used only for its type, which every item of a tuple has.
++  any-item
  |*  items=(list)
  ?~(items !! ?:(*? i.items $(items t.items)))
::  Operations on a map.
++  by
  ~/  %by
  =|  root=(tree (pair))
  |@
  ::  Whether every value passes a test.
  ++  all
    ~/  %all
    |*  accept=$-(* ?)
    |-  ^-  ?
    ?^(root &((accept q.n.root) $(root l.root) $(root r.root)) &)
  ::  Whether any value passes a test.
  ++  any
    ~/  %any
    |*  accept=$-(* ?)
    |-  ^-  ?
    ?^(root |((accept q.n.root) $(root l.root) $(root r.root)) |)
  ::  Whether the tree is in order and in balance.
  ++  apt
    =<  $
    ~/  %apt
    =|  [upper=(unit) lower=(unit)]
    |.
    =|  above=(unit)
    |-  ^-  ?
    ?~  root  &
    ?&  (fits-treap p.n.root above lower upper)
        $(root l.root, above `p.n.root, upper `p.n.root)
        $(root r.root, above `p.n.root, lower `p.n.root)
    ==
  ::  The pairs that come before a key, and those that come after it.
  ++  bif
    |*  key=*
    |-  ^+  [l=root r=root]
    ?~  root  [~ ~]
    ?:  =(key p.n.root)  [l.root r.root]
    ?:  (gor key p.n.root)
      =/  halves  $(root l.root)
      [l.halves [n.root r.halves r.root]]
    =/  halves  $(root r.root)
    [[n.root l.root l.halves] r.halves]
  ::  The map without a key.
  ++  del
    ~/  %del
    |*  key=*
    =/  unwanted  `_?>(?=(^ root) p.n.root)`key
    |-  ^+  root
    ?~  root  ~
    ?:  =(unwanted p.n.root)  (merge(root l.root) r.root)
    ?:  (gor unwanted p.n.root)  [n.root $(root l.root) r.root]
    [n.root l.root $(root r.root)]
  ::  The pairs whose keys another map lacks.
  ++  dif
    ~/  %dif
    |*  other=_root
    |-  ^+  root
    ?~  other  root
    =/  halves  (bif p.n.other)
    =/  before  $(root l.halves, other l.other)
    (merge(root before) $(root r.halves, other r.other))
  ::  The axis of a key's pair in the tree.
  ++  dig
    |=  key=*
    =/  place=@  1
    |-  ^-  (unit @)
    ?~  root  ~
    ?:  =(key p.n.root)  `(mul place 2)
    ?:  (gor key p.n.root)  $(root l.root, place (peg place 6))
    $(root r.root, place (peg place 7))
  ::  The map with each pair of a list.
  ++  gas
    ~/  %gas
    |*  pairs=(list [p=* q=*])
    =/  left  `(list _?>(?=(^ root) n.root))`pairs
    |-  ^+  root
    ?^(left $(root (put p.i.left q.i.left), left t.left) root)
  ::  A key's value, if it has one.
  ++  get
    ~/  %get
    |*  key=*
    =/  wanted  `_?>(?=(^ root) p.n.root)`key
    |-  ^-  (unit _?>(?=(^ root) q.n.root))
    ?~  root  ~
    ?:  =(wanted p.n.root)  [~ q.n.root]
    ?:((gor wanted p.n.root) $(root l.root) $(root r.root))
  ::  A key's value. Crashes if it has none.
  ++  got  |*(key=* (need (get key)))
  ::  A key's value, or a default.
  ++  gut  |*([key=* default=*] (fall (get key) default))
  ::  Whether the map has a key.
  ++  has
    ~/  %has
    |*(key=* `?`.?((get key)))
  ::  The pairs of another map whose keys this one has.
  ++  int
    ~/  %int
    |*  other=_root
    |-  ^+  root
    ?~  root  ~
    ?~  other  ~
    ?:  =(p.n.root p.n.other)
      [n.other $(root l.root, other l.other) $(root r.root, other r.other)]
    =/  is-left  (gor p.n.other p.n.root)
    =/  found
      ?:  (mor p.n.root p.n.other)
        ?:  is-left
          [$(root l.root, other [n.other l.other ~]) $(other r.other)]
        [$(root r.root, other [n.other ~ r.other]) $(other l.other)]
      ?:  is-left
        [$(root [n.root ~ r.root], other r.other) $(root l.root)]
      [$(root [n.root l.root ~], other l.other) $(root r.root)]
    (uni(root -.found) +.found)
  ::  Passes a key's value through a gate. Crashes if it has none.
  ++  jab
    ~/  %jab
    |*  $:  key=_?>(?=(^ root) p.n.root)
            change=$-(_?>(?=(^ root) q.n.root) _?>(?=(^ root) q.n.root))
        ==
    |-  ^+  root
    ?~  root  !!
    ?:  =(key p.n.root)  [[p.n.root (change q.n.root)] l.root r.root]
    ?:  (gor key p.n.root)  [n.root $(root l.root) r.root]
    [n.root l.root $(root r.root)]
  ::  The set of keys.
  ++  key
    =<  $
    ~/  %key
    =/  keys  `(set _?>(?=(^ root) p.n.root))`~
    |.  ^+  keys
    ?~  root  keys
    =/  after-node  (~(put in keys) p.n.root)
    $(root r.root, keys $(root l.root, keys after-node))
  ::  Sets a key's value, or deletes the key if the unit is empty.
  ++  mar
    |*  [key=* value=(unit *)]
    ?^(value (put key u.value) (del key))
  ::  Joins on a map whose keys all come after these.
  ++  merge
    |*  after=_root
    |-  ^+  root
    ?~  root  after
    ?~  after  root
    ?:  (mor p.n.root p.n.after)  [n.root l.root $(root r.root)]
    [n.after $(after l.after) r.after]
  ::  The map with a key set to a value.
  ++  put
    ~/  %put
    |*  [key=* value=*]
    |-  ^+  root
    ?~  root  [[key value] ~ ~]
    ?:  =(key p.n.root)  [[key value] l.root r.root]
    =/  is-left  (gor key p.n.root)
    =/  branch  ?:(is-left $(root l.root) $(root r.root))
    ?>  ?=(^ branch)
    ?:  (mor p.n.root p.n.branch)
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
  ::  Passes each pair and a state through a gate. Gives the state and the map.
  ++  rib
    |*  [state=* change=gate]
    |-  ^+  [state root]
    ?~  root  [state ~]
    =/  node  (change n.root state)
    =/  left  $(root l.root, state -.node)
    =/  right  $(root r.root, state -.left)
    [-.right +.node +.left +.right]
  ::  Passes each value through a gate.
  ++  run
    ~/  %run
    |*  change=gate
    |-
    ?~  root  root
    :+  n=[p=p.n.root q=(change q.n.root)]
      l=$(root l.root)
    r=$(root r.root)
  ::  The pairs as a list, from right to left.
  ++  tap
    =<  $
    ~/  %tap
    =/  pairs  `(list _?>(?=(^ root) n.root))`~
    |.  ^+  pairs
    ?^(root $(pairs [n.root $(root l.root)], root r.root) pairs)
  ::  The pairs of either map. Where both have a key, the other's value wins.
  ++  uni
    ~/  %uni
    |*  other=_root
    ^+  root
    ((uno other) |*([* * theirs=*] theirs))
  ::  Makes a gate that unites two maps, given a gate to settle shared keys.
  ++  uno
    |*  other=_root
    |*  settle=$-([* * *] *)
    |-  ^+  root
    ?~  other  root
    ?~  root  other
    ?:  =(p.n.root p.n.other)
      :+  [p.n.root (settle p.n.root q.n.root q.n.other)]
        $(root l.root, other l.other)
      $(root r.root, other r.other)
    ::  As in +uni:in.
    =/  is-left  (gor p.n.other p.n.root)
    ?:  (mor p.n.root p.n.other)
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
  ::  Replaces each value by a gate's product for its key and value.
  ++  urn
    ~/  %urn
    |*  change=$-([* *] *)
    |-
    ?~  root  ~
    =/  value  (change p.n.root q.n.root)
    =/  left  $(root l.root)
    root(q.n value, l left, r $(root r.root))
  ::  The values as a list, from right to left.
  ++  val
    =/  values  `(list _?>(?=(^ root) q.n.root))`~
    |-  ^+  values
    ?^(root $(values [q.n.root $(root l.root)], root r.root) values)
  ::  The number of pairs.
  ++  wyt
    =<  $
    ~%  %wyt  +  ~
    |.  ^-  @
    ?^(root +((add $(root l.root) $(root r.root))) 0)
  --
::  Operations on a jar.
++  ja
  =|  root=(tree (pair * (list)))
  |@
  ::  A key's list, empty if it has none.
  ++  get  |*(key=* (~(gut by root) key ~))
  ::  Puts an item at the front of a key's list.
  ++  add  |*([key=* item=*] (~(put by root) key [item (get key)]))
  ::  Every key with each of its items.
  ++  zip
    =/  pairs  `(list _?>(?=([[* ^] *] root) [p=p.n.root q=i.q.n.root]))`~
    |-  ^+  pairs
    ?~  root  pairs
    =/  after-left  $(root l.root)
    =/  items  q.n.root
    %=    $
        root  r.root
        pairs
      |-  ^+  pairs
      ?^(items [[p.n.root i.items] $(items t.items)] after-left)
    ==
  --
::  Operations on a jug.
++  ju
  =|  root=(tree (pair * (tree)))
  |@
  ::  A key's set, empty if it has none.
  ++  get  |*(key=* (~(gut by root) key ~))
  ::  Whether a key's set has an item.
  ++  has  |*([key=* item=*] `?`(~(has in (get key)) item))
  ::  Puts an item in a key's set.
  ++  put
    |*  [key=* item=*]
    ^+  root
    (~(put by root) key (~(put in (get key)) item))
  ::  Takes an item from a key's set, and drops the key if that was the last.
  ++  del
    |*  [key=* item=*]
    ^+  root
    =/  left  (~(del in (get key)) item)
    ?:(=(~ left) (~(del by root) key) (~(put by root) key left))
  ::  Puts each pair of a list.
  ++  gas
    |*  pairs=(list [p=* q=*])
    =/  left  `(list _?>(?=([[* ^] ^] root) [p=p.n.root q=n.q.n.root]))`pairs
    |-  ^+  root
    ?^(left $(root (put p.i.left q.i.left), left t.left) root)
  --
