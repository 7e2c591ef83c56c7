::  Timers. One fires in each event, so that a failure is that timer's alone.
::
|_  [=context state=timers-state]
++  call
  |=  task=timers-task
  ^-  [(list move) timers-state]
  ?-  -.task
    %born  =.(host.state duct.context [doze state])
    %wake  (fire ~)
    %wait  (edit date.task |=(ducts=(list duct) [duct.context ducts]))
    %rest  (edit date.task |=(ducts=(list duct) (skip ducts |=(=duct =(duct duct.context)))))
  ==
++  crud
  |=  [=goof task=timers-task]
  ^-  [(list move) timers-state]
  ?:  ?=(%wake -.task)  (fire `(explain goof))
  [~[(print duct.context (flop (explain goof)))] state]
++  take  |=([wire gift] `[(list move) timers-state]`[~ state])
++  load  |=(old=* ;;(timers-state old))
::  /timers is every timer's date and duct.
++  peek
  |=  =query
  ^-  (unit cask)
  ?.(=(/timers path.query) ~ `[%noun (list-timers queue.state)])
++  commands
  ^-  (list command)
  :_  ~
  :^  '+timers'  ''  'list the timers that are set'
  |=  arguments=*
  ?.  =(~ arguments)  ~
  :+  ~  %say
  %+  turn  (list-timers queue.state)
  |=([date=@da =duct] `tank`leaf+"{(scow %da date)} {(spud (snag 0 duct))}")
::  Tells the host when the first timer is due.
++  doze
  ^-  (list move)
  ?~  host.state  ~
  [host.state %give %doze (bind (earliest queue.state) head)]~
::  Changes the timers of one date.
++  edit
  |=  [date=@da how=$-((list duct) (list duct))]
  ^-  [(list move) timers-state]
  =/  before  doze
  =.  queue.state  (edit-date queue.state date how)
  [?:(=(before doze) ~ doze) state]
::  Wakes the oldest timer that is due.
++  fire
  |=  error=(unit tang)
  ^-  [(list move) timers-state]
  =/  first  (earliest queue.state)
  ?:  |(?=(~ first) (gth date.u.first now.context))  [doze state]
  =.  queue.state  (edit-date queue.state date.u.first |=(ducts=(list duct) (snip ducts)))
  [(snoc doze `move`[(rear ducts.u.first) %give %wake error]) state]
--
