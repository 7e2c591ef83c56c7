::  Timers in order of date: a treap, whose priorities are the dates' mugs.
::
::  Each date has its ducts, the newest first.
+$  queue  (tree [date=@da ducts=(list duct)])
+$  timers-state  [%0 host=duct =queue]
::  Changes the ducts of one date. A date with none is taken out.
++  edit-date
  |=  [=queue date=@da edit=$-((list duct) (list duct))]
  ^-  ^queue
  ?~  queue
    =/  ducts  (edit ~)
    ?~(ducts ~ [[date ducts] ~ ~])
  ?:  =(date date.n.queue)
    =/  ducts  (edit ducts.n.queue)
    ?~(ducts (merge l.queue r.queue) [[date ducts] l.queue r.queue])
  ?:  (lth date date.n.queue)  (merge $(queue l.queue) [n.queue ~ r.queue])
  (merge [n.queue l.queue ~] $(queue r.queue))
::  Joins two queues, if all of the first are earlier.
++  merge
  |=  [early=queue later=queue]
  ^-  queue
  ?~  early  later
  ?~  later  early
  ?:  (mor date.n.early date.n.later)  [n.early l.early $(early r.early)]
  [n.later $(later l.later) r.later]
::  The earliest date, with its ducts.
++  earliest
  |=  =queue
  ^-  (unit [date=@da ducts=(list duct)])
  ?~  queue  ~
  ?~(l.queue `n.queue $(queue l.queue))
::  Every timer, the earliest first.
++  list-timers
  |=  =queue
  =|  later=(list [date=@da =duct])
  |-  ^+  later
  ?~  queue  later
  =/  here  (turn (flop ducts.n.queue) |=(=duct [date.n.queue duct]))
  $(queue l.queue, later (weld here $(queue r.queue)))
