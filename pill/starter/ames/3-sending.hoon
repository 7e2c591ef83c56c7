::  What goes to a peer, and when.
::
::  A peer, with the secret of its present life and ours.
++  find-peer
  |=  who=ship
  ^-  peer
  (open-session who (fall (~(get by peers.state) who) *peer))
::  Agrees on a secret, if a key has changed since that was last done.
++  open-session
  |=  [who=ship her=peer]
  ^-  peer
  =/  lives  [our-life (life-of wills.state who)]
  ?:  |(=(0 era.her) &(?=(^ session.her) =(lives [ours theirs]:u.session.her)))  her
  her(session `[-.lives +.lives (agree secret.state (key-of wills.state who) era.state era.her)])
::  The state, with one peer changed.
++  keep-peer
  |=  [who=ship her=peer]
  ^-  ames-state
  =/  old  (~(get by peers.state) who)
  =/  held  (sub strangers-hold.state ?~(old 0 (stranger-holds u.old)))
  state(peers (~(put by peers.state) who her), strangers-hold (add held (stranger-holds her)))
::  Queues a plea.
++  plead
  |=  [who=ship caller=duct bytes=@]
  ^-  [(list move) ames-state]
  =/  refuse  |=(why=@t `[(list move) ames-state]`[[caller %give %done ~ why ~]~ state])
  ?:  |(=(who our.context) (gth (met 3 who) 16))  (refuse 'that is not another ship')
  =/  is-new  !(~(has by peers.state) who)
  ?:  &(is-new (gte ~(wyt by peers.state) limit-peers))  (refuse 'this ship has 4,096 peers')
  =/  her  (find-peer who)
  =/  problem  (check-room out.her bytes)
  ?^  problem  (refuse u.problem)
  =/  is-first  &(=(0 era.her) !(is-busy out.her))
  =.  out.her  (queue-plea out.her caller bytes)
  ?.  is-first  (advance who her)
  =^  moves  state  (call-on who her)
  ?^  (lanes-to who her)  [moves state]
  [[(say "ames: the message waits for an address of {(scow %p who)}; |peer gives one") moves] state]
::  The envelope of our packets to a ship.
++  envelope-to
  |=  who=ship
  ^-  envelope
  [(can 2 ~[[1 our-life] [1 (life-of wills.state who)]]) our.context who]
::  The effect that sends some content.
++  transmit
  |=  [way=lane cover=envelope content=@]
  ^-  move
  [~[/ames] %give %send way (write-packet cover ~ content)]
::  Seals each cargo once for each lane, so that no copy is taken for a replay.
++  send-sealed
  |=  [who=ship her=peer lanes=(list lane) loads=(list cargo)]
  ^-  [(list move) peer]
  =/  session  session.her
  ?:  |(?=(~ session) =(~ loads))  [~ her]
  =/  [cover=envelope acks=report left=(list lane)]  [(envelope-to who) (report-to her) lanes]
  =|  moves=(list move)
  |-  ^-  [(list move) peer]
  ?~  loads  [(flop moves) her]
  ?~  left  $(loads t.loads, left lanes)
  =.  serial.her  +(serial.her)
  =/  content  (seal secret.u.session cover serial.her acks i.loads)
  $(left t.left, moves [(transmit i.left cover content) moves])
::  Sends a hello with our deeds, and with a child's own, which we may have signed anew.
++  send-greeting
  |=  [who=ship her=peer lanes=(list lane) is-request=?]
  ^-  [(list move) peer]
  ?~  lanes  [~ her]
  =/  deeds  (deeds-for who)
  =/  body=hello  [is-request era.state +(serial.her) (mug deeds) offered.her]
  ::  After a long silence, the ship may have a new pier that has none of them.
  =?  deeds  &(=(has.her offer.body) (gth (lent deeds) deeds-in-packet) (lth timeouts.her 3))  ~
  =/  cover  (envelope-to who)
  =^  later  her  $(lanes t.lanes, serial.her +(serial.her))
  :_  her
  |-  ^-  (list move)
  ?:  (gth (lent deeds) deeds-in-packet)
    :_  $(deeds (slag deeds-in-packet deeds))
    (transmit i.lanes cover (write-greeting (scag deeds-in-packet deeds) ~))
  =/  signature  (sign-with secret.state (hello-text cover deeds body))
  [(transmit i.lanes cover (write-greeting deeds ~ body signature)) later]
::  The deeds that a greeting to a ship offers.
++  deeds-for
  |=  who=ship
  ^-  (list deed)
  %+  weld  (chain-of wills.state our.context)
  `(list deed)`?.((is-child who our.context) ~ (flop (will-of wills.state who)))
::  Greets a peer until it answers, and sends again what is on its way.
++  call-on
  |=  [who=ship her=peer]
  ^-  [(list move) ames-state]
  =.  her  her(owes-greeting &, timeouts 0, deadline ~, out (start-over out.her serial.her))
  =^  greeted  her  (send-greeting who her (lanes-to who her) &)
  =^  moves  state  (advance who her)
  [(weld greeted moves) state]
::  Calls on some ships.
++  call-on-all
  |=  ships=(list ship)
  ^-  [(list move) ames-state]
  ?~  ships  [~ state]
  =^  first  state  (call-on i.ships (find-peer i.ships))
  =^  later  state  $(ships t.ships)
  [(weld first later) state]
::  Tells our peers and relays where we are and what our keys are, since either may have changed.
++  announce
  ^-  [(list move) ames-state]
  =/  reachable  (skip our-relays |=(who=ship =(~ (next-hop who))))
  (call-on-all ~(tap in (~(gas in ~(key by peers.state)) reachable)))
::  Sends what the window allows, sees that a timer is set if one is needed, and keeps the peer.
++  advance
  |=  [who=ship her=peer]
  ^-  [(list move) ames-state]
  =/  lanes  (lanes-to who her)
  =^  loads=(list fragment)  out.her
    ?:  |(=(~ session.her) =(~ lanes))  [~ out.her]
    (choose-fragments out.her now.context serial.her (lent lanes))
  =^  sent  her  (send-sealed who her lanes loads)
  ?.  |((is-busy out.her) &(owes-greeting.her !=(~ lanes)))
    [sent (keep-peer who her(deadline ~))]
  =/  due=@da  (fall deadline.her `@da`(add now.context (patience speed.out.her timeouts.her)))
  =/  alarm  alarm.her
  ?:  &(?=(^ alarm) (lte u.alarm due))  [sent (keep-peer who her(deadline `due))]
  =/  timer  |=(task=timers-task `move`[~[/ames] %pass /timer/(scot %p who) %timers task])
  :_  (keep-peer who her(deadline `due, alarm `due))
  [(timer %wait due) ?~(alarm sent [(timer %rest u.alarm) sent])]
::  Takes a timer. A peer that stays silent may have moved, or changed its keys, so it is greeted.
++  wake
  |=  who=ship
  ^-  [(list move) ames-state]
  =/  her  (find-peer who)
  =.  alarm.her  ~
  ?.  (gte now.context (fall deadline.her +(now.context)))  (advance who her)
  =.  her  her(deadline ~, timeouts +(timeouts.her), out (start-over out.her serial.her))
  =/  is-silent  (gte timeouts.her 2)
  =?  is-direct.way.her  is-silent  |
  ?:  &(!(is-busy out.her) (gte timeouts.her limit-greetings) =(~ (find ~[who] our-relays)))
    (advance who her(owes-greeting |))
  =/  lanes  (lanes-to who her)
  =^  greeted  her  (send-greeting who her ?:(|(is-silent owes-greeting.her) lanes ~) &)
  =/  needs-probe  &((is-busy out.her) =(~ flight.out.her))
  =^  probed  her  (send-sealed who her lanes ?:(needs-probe ~[%probe] ~))
  =^  moves  state  (advance who her)
  [:(weld greeted probed moves) state]
