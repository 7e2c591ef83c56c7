::  Which way packets go. The host forwards those of other ships, along +next-hop.
::
::  The ships that forward for us, the nearest first.
++  our-relays  `(list ship)`(weld (drop via.state) (ancestors-of our.context))
::  Where a ship was last known to be. The host knows the ports of fake galaxies.
++  address-of
  |=  who=ship
  ^-  (unit lane)
  =/  her  (~(get by peers.state) who)
  ?:  &(?=(^ her) ?=(^ address.way.u.her))  address.way.u.her
  ?.(&(is-fake.state (is-galaxy who)) ~ `[%& who])
::  The address of the first of some ships that has one, or else of our nearest ancestor that has.
::  An ancestor sends only downwards, so no packet goes in a circle.
++  first-address
  |=  ships=(list ship)
  ^-  (unit lane)
  =.  ships  (weld ships (ancestors-of our.context))
  |-  ^-  (unit lane)
  ?:  |(?=(~ ships) =(our.context i.ships))  ~
  =/  found  (address-of i.ships)
  ?^(found found $(ships t.ships))
::  Where to pass on a packet for a ship.
++  next-hop  |=(who=ship `(unit lane)`(first-address who (ancestors-of who)))
::  The lanes for our own packets. Until a peer is heard directly, a copy goes through a relay.
++  lanes-to
  |=  [who=ship her=peer]
  ^-  (list lane)
  ?:  is-direct.way.her  (drop address.way.her)
  =/  chosen=(unit lane)  ?~(via.state ~ (address-of u.via.state))
  =/  usual=(unit lane)
    ?:  &(is-fake.state (is-galaxy who))  `[%& who]
    ?^(chosen chosen (first-address (ancestors-of who)))
  (distinct ~[address.way.her relay.way.her usual])
::  The lanes for an answer to the packet in hand.
++  lanes-back
  |=  [who=ship her=peer]
  ^-  (list lane)
  ?~  echo.her  (lanes-to who her)
  (distinct ~[address.way.her echo.her])
::  Some lanes, each once.
++  distinct
  |=  lanes=(list (unit lane))
  ^-  (list lane)
  ?~  lanes  ~
  =/  later  $(lanes t.lanes)
  ?~(i.lanes later [u.i.lanes (skip later |=(other=lane =(other u.i.lanes)))])
::  A route, after a genuine packet. Nothing vouches for an origin, so it displaces no direct lane.
++  update-route
  |=  [way=route from=lane origin=(unit @) is-newest=?]
  ^-  route
  ?~  origin  ?:(&(is-direct.way !is-newest) way way(address `from, is-direct &))
  ?:(is-direct.way way way(address `[%| u.origin], relay `from))
::  Adds a peer, or gives one a new address. Its galaxy's key is taken on trust if none is known.
++  add-peer
  |=  [who=ship address=@]
  ^-  [(list move) ames-state]
  ?:  |(=(who our.context) (gth (met 3 who) 16))  (fail "that is not another ship")
  =/  root  (snag 0 (lineage-of who))
  =?  galaxies.state  &(!is-fake.state (is-galaxy root) !(~(has by galaxies.state) root))
    (~(put by galaxies.state) root ~)
  =/  her  (find-peer who)
  =.  state  (keep-peer who her(is-stranger |, way [`[%| address] & ~]))
  (succeed (call-on-all who (skip unmet |=(other=ship =(other who)))))
::  Chooses the ship to send through.
++  set-relay
  |=  relay=(unit ship)
  ^-  [(list move) ames-state]
  ?:  &(?=(^ relay) |(=(u.relay our.context) =(~ (address-of u.relay))))
    (fail "that ship has no address here; |peer gives one")
  =.  via.state  relay
  (succeed (call-on-all (weld (drop relay) unmet)))
::  The peers that have never answered, and that a new route may reach.
++  unmet
  ^-  (list ship)
  %+  murn  ~(tap by peers.state)
  |=([who=ship her=peer] `(unit ship)`?:(&(=(0 era.her) !is-direct.way.her) `who ~))
