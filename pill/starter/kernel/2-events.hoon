::  One event: a card from the host, and the moves that follow from it, depth first.
::
::  A ship that has booted.
+$  adult  [our=ship now=@da eny=@uvJ is-verbose=? all=states]
::  A move that waits its turn, with the vane that made it and the mask of its cause.
+$  step  [maker=term =mask =move]
::  The effects of an event, and the formula of a kernel that is to take over.
+$  result  [effects=(list ovum) upgrade=(unit *)]
::  More moves than this in one event are taken for a loop.
++  limit-moves  100.000
::  What a vane is told.
++  make-context
  |=  [ship=adult =duct =mask]
  ^-  context
  :*  our.ship
      now.ship
      eny.ship
      duct
      mask
      |=([vane=term =query] (peek-vane (make-context ship duct mask) all.ship vane query))
      |.((all-commands (make-context ship duct mask) all.ship))
  ==
::  Calls a vane for the host, or tells it that such a call has failed.
++  run-note
  |=  [ship=adult =wire failed=(unit goof) =note]
  ^-  [result adult]
  =/  =mask  ?:(?=(?(%ames %client %web) -.note) untrusted owner)
  =^  moves  all.ship  (call-vane (make-context ship ~[wire] mask) all.ship failed note)
  (run-steps ship (turn moves |=(=move `step`[-.note mask move])))
::  Runs moves until none is left. Those that a move causes go before the rest.
++  run-steps
  |=  [ship=adult stack=(list step)]
  =|  [=result count=@ud]
  |-  ^-  [^result adult]
  ?~  stack  [result(effects (flop effects.result)) ship]
  ?:  =(limit-moves count)  ~|('over 100,000 moves in one event' !!)
  =/  [maker=term =mask =duct =leap]  i.stack
  ?:  ?=(%upgrade -.leap)  $(stack t.stack, upgrade.result `formula.leap)
  ?:  &(?=(%give -.leap) ?=([* ~] duct))
    =/  card=[term *]  ?:(?=(%mass -.gift.leap) [%mass (label-state ship)] gift.leap)
    $(stack t.stack, effects.result [[i.duct card] effects.result])
  ::  What one move is given says nothing of what another is.
  =/  own  ship(eny (shas count eny.ship))
  =/  [vane=term next=^mask made=(list move) all=states]
    ?:  ?=(%give -.leap)
      ?>  ?=([[vane-name *] *] duct)
      ~?  is-verbose.ship  [%give maker -.gift.leap `path`i.duct]
      :+  i.i.duct  mask
      (return-to-vane (make-context own t.duct mask) all.ship i.i.duct t.i.duct gift.leap)
    =/  [next=^mask =wire =note]  ?:(?=(%pass -.leap) [mask +.leap] +.leap)
    ~?  is-verbose.ship  [%pass maker -.note `term`-.task.note wire]
    :+  -.note  next
    (call-vane (make-context own [[maker wire] duct] next) all.ship ~ note)
  %=  $
    count     +(count)
    all.ship  all
    stack     (weld (turn made |=(=move `step`[vane next move])) t.stack)
  ==
::  A host's card as a note, if some vane has such a task.
++  read-note
  |=  =ovum
  ^-  (unit note)
  ?~  wire.ovum  ~
  %+  biff  (vane-of-letter i.wire.ovum)
  |=(name=vane-name ((soft note) name card.ovum))
::  Refuses a runtime that is older than the kernel.
++  check-runtime
  |=  card=*
  ^-  ?
  =/  kelvins  (malt +:;;([* (list [term @ud])] card))
  ~|  'this runtime is too old for the starter kernel'
  ?>  =(4 (~(got by kelvins) %nock))
  ?>  (lte (~(got by kelvins) %hoon) hoon-version)
  &
::  A card for the kernel itself.
++  run-own-card
  |=  [ship=adult tag=term data=*]
  ^-  [result adult]
  ?+    tag  ~|([%unknown-card tag] !!)
      %trim  [[~ ~] ship]
      %vega  (run-note ship /hoon ~ %compiler %upgraded ~)
      %verb  [[~ ~] ship(is-verbose !(fall ;;((unit ?) data) is-verbose.ship))]
      %wack  [[~ ~] ship(eny (shax (jam eny.ship data)))]
      %wyrd  ?>((check-runtime data) [[~ ~] ship])
      %crud
    =+  ;;([=goof =ovum] data)
    =/  failed  (read-note ovum)
    ?~  failed  (run-note ship /arvo ~ %console %print (flop (explain goof)))
    (run-note ship (slag 1 wire.ovum) `goof u.failed)
  ==
::  Any event of a ship that has booted.
++  run-event
  |=  [ship=adult now=@da =ovum]
  ^-  [result adult]
  =.  ship  ship(now now, eny (shas %event (mix eny.ship now)))
  ?:  ?=([%$ *] wire.ovum)  (run-own-card ship card.ovum)
  =/  found  (read-note ovum)
  ?^  found  (run-note ship (slag 1 `wire`wire.ovum) ~ u.found)
  ::  The host greets, and takes leave of, vanes of Arvo that this kernel does without.
  ?:  ?=(?(%born %done) tag.card.ovum)  [[~ ~] ship]
  ~|  'the starter kernel has no such task'
  ~|([`wire`wire.ovum tag.card.ovum] !!)
