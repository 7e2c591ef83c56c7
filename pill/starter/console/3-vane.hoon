::  The console: the ship's terminal, and sessions as Dill has them.
::
=/  on-terminal  .
|_  [context=^context state=console-state]
++  call
  |=  task=console-task
  ^-  [(list move) console-state]
  ?-    -.task
      %print  (print-lines lines.task)
      %shot   (input session.task input.task)
      ?(%belt %blew %hail)  (input %$ task)
  ==
++  crud
  |=  [=goof console-task]
  ^-  [(list move) console-state]
  (print-lines (flop (explain goof)))
::  A dojo's wires are /SESSION/COUNT and then its own, where COUNT says which line it was.
++  take
  |=  [=wire =gift]
  ^-  [(list move) console-state]
  ?>  ?=([@ @ *] wire)
  =/  =terminal  (~(got by terminals.state) i.wire)
  =/  dojo  (open i.wire)
  ?:  &(is-busy:dojo =(i.t.wire (scot %ud count.terminal)))
    (close i.wire (take-answer:dojo t.t.wire gift))
  ::  The line was given up, or did not wait.
  ?.  ?=([%order @ ~] t.t.wire)  [~ state]
  (print-to %$ (describe-gift:dojo i.t.t.t.wire gift))
++  load  |=(old=* ;;(console-state old))
::  Care %u of /sessions/NAME is whether there is one.
++  peek
  |=  =query
  ^-  (unit cask)
  ?.  &(=(%u care.query) ?=([%sessions @ ~] path.query))  ~
  `[%noun (~(has by terminals.state) i.t.path.query)]
::  The arms of one terminal, and the state with that terminal changed.
++  open
  |=  session=term
  ~(. on-terminal context session (~(gut by terminals.state) session *terminal))
++  close
  |=  [session=term moves=(list move) =terminal]
  ^-  [(list move) console-state]
  [moves state(terminals (~(put by terminals.state) session terminal))]
::  Takes input from the host. A terminal comes to be with its first.
++  input
  |=  [session=term input=terminal-input]
  ^-  [(list move) console-state]
  =/  is-first  &(=(%$ session) !(~(has by terminals.state) session))
  =/  =terminal  (~(gut by terminals.state) session *terminal)
  =?  columns.terminal  ?=(%blew -.input)  (max 20 columns.input)
  =/  dojo  ~(. on-terminal context session terminal(host duct.context))
  =/  [first=(list move) *]  ?.(is-first [~ ~] (show:dojo (weld greeting (flop backlog.state))))
  =?  backlog.state  is-first  ~
  =^  moves  state  (close session ?:(?=(%belt -.input) (type:dojo belt.input) (show:dojo ~)))
  [(weld first moves) state]
::  What a session's line causes is printed there while it runs, and all else on our terminal.
++  print-lines
  |=  lines=(list tank)
  ^-  [(list move) console-state]
  =/  causes
    %+  skim  ~(tap by terminals.state)
    |=  [session=term =terminal]
    &(=(host.terminal ~[(rear duct.context)]) is-busy:(open session))
  (print-to ?~(causes %$ p.i.causes) lines)
::  Prints on one terminal.
++  print-to
  |=  [session=term lines=(list tank)]
  ^-  [(list move) console-state]
  ?:  (~(has by terminals.state) session)  (close session (show:(open session) lines))
  [~ state(backlog (weld (flop lines) backlog.state))]
--
