::  Security masks: who may have caused a move, and whom its data may reach.
::
::  Some ships other than ours, or ~ for every ship.
+$  gang  (unit (set ship))
+$  mask  [who=gang whom=gang]
::  The gangs of no other ship, and of all.
++  nobody  `gang`[~ ~]
++  anyone  `gang`~
::  The gang of one ship.
++  only  |=(=ship `gang`[~ ship ~ ~])
::  Caused by us, and for us alone.
++  private  `mask`[nobody nobody]
::  Sent on purpose by the owner, who may tell anyone anything.
++  owner  `mask`[nobody anyone]
::  What comes from the network, until it is authenticated.
++  untrusted  `mask`[anyone anyone]
::  Whether a ship is in a gang.
++  is-member  |=([=ship =gang] ?~(gang & (~(has in u.gang) ship)))
::  Whether every ship of one gang is in another.
++  is-within
  |=  [inner=gang outer=gang]
  ^-  ?
  ?~  outer  &
  ?~  inner  |
  =(~ (~(dif in u.inner) u.outer))
