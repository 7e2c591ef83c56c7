::  Ames. docs/starter-ames.md describes the protocol.
::
|_  [=context state=ames-state]
++  call
  |=  task=ames-task
  ^-  [(list move) ames-state]
  ?-    -.task
      %boot    [~ (boot identity.task)]
      %born    announce
      %hear    (hear lane.task packet.task ~)
      %refuse  [~[(done `error.task)] state]
      %keys
    ?.  =(who.mask.context (only from.task))  (fail "only that ship may say so")
    (take-letter +.task)
  ::
      %plea
    ?:  =(%$ app.task)  (fail "an app has a name")
    ?.  (is-member ship.task whom.mask.context)
      (fail "{(scow %p ship.task)} is outside the mask of this message")
    (plead ship.task duct.context (jam app.task action.task))
  ::
      ?(%launch %peer %rekey %trust %via)
    ?.  =(nobody who.mask.context)  (fail "only the owner may do that")
    ?-  -.task
      %launch  (launch ship.task)
      %peer    (add-peer +.task)
      %rekey   rekey
      %trust   (trust +.task)
      %via     (set-relay relay.task)
    ==
  ==
::  A packet whose event failed is heard again, so that the plea at fault is nacked.
++  crud
  |=  [=goof task=ames-task]
  ^-  [(list move) ames-state]
  ?:  ?=(%hear -.task)  (hear lane.task packet.task `(explain goof))
  [~[(print duct.context (flop (explain goof)))] state]
::  A plea's wire has the ship as a bare atom, since printing a name costs more than the plea.
++  take
  |=  [=wire =gift]
  ^-  [(list move) ames-state]
  ?:  &(?=([%plea @ ~] wire) ?=(%done -.gift))  (finish-plea `@`i.t.wire error.gift)
  ?:  ?=([%timer @ ~] wire)  (wake (slav %p i.t.wire))
  ?.  ?=([%done ^] gift)  [~ state]
  [~[(print duct.context (flop `tang`['ames: a key was not changed' u.error.gift]))] state]
++  load  |=(old=* ;;(ames-state old))
::  The host asks for /protocol/version and /peers/SHIP/forward-lane. A ship also has a /life, and a
::  count of /pending pleas.
++  peek
  |=  =query
  ^-  (unit cask)
  ?:  =(/protocol/version path.query)  `[%noun protocol]
  ?.  ?=([%peers @ @ ~] path.query)  ~
  =/  who  (slaw %p i.t.path.query)
  ?~  who  ~
  ?+  i.t.t.path.query  ~
    %forward-lane  `[%noun (drop (next-hop u.who))]
    %life          `[%noun (life-of wills.state u.who)]
    %pending       `[%noun ~(wyt by pleas.out:(find-peer u.who))]
  ==
::  Answers to the caller.
++  done  |=(error=(unit tang) `move`[duct.context %give %done error])
++  fail  |=(why=tape `[(list move) ames-state]`[~[(done ~ leaf+why ~)] state])
++  succeed  |=([moves=(list move) new=ames-state] [(snoc moves (done ~)) new])
::  A line on the console.
++  say  |=(text=tape `move`(print duct.context [leaf+text]~))
::  Our present life.
++  our-life  `@ud`(life-of wills.state our.context)
--
