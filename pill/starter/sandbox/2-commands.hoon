::  The dojo's commands for apps.
::
++  commands
  ^-  (list command)
  :~  ['|hi' '~ship [\'text\']' 'greet a ship' order-greeting]
      ['+apps' '' 'list the apps and their masks' order-list]
      ['|poke' '[~ship] %app action' 'poke an app, here or on another ship' order-poke]
      ['|allow' '%app ~ship|%anyone' 'let a ship poke an app and be sent its data' order-allow]
      ['|deny' '%app' 'make an app private again' order-deny]
  ==
::  The note that pokes an app on any ship.
++  poke-note
  |=  [=ship name=term action=*]
  ^-  note
  ?:(=(our.context ship) [%sandbox %poke name ship action] [%ames %plea ship name action])
::  |hi
++  order-greeting
  |=  arguments=*
  ^-  (unit order)
  ?.  ?=([@ ?(~ [@ ~])] arguments)  ~
  =/  success  (crip "hi {(scow %p -.arguments)} successful")
  `[%pass success (poke-note -.arguments %hi ?@(+.arguments '' +<.arguments))]
::  +apps
++  order-list
  |=  arguments=*
  ^-  (unit order)
  ?.  =(~ arguments)  ~
  :+  ~  %say
  %+  turn  names
  |=  name=term
  ^-  tank
  =/  =app  (~(got by apps.state) name)
  :-  %leaf
  ;:  weld
    "%{(trip name)}: {?~(program.app "stopped" "running")}; "
    "hears from {(describe-gang who.mask.app)}; "
    "sends to {(describe-gang whom.mask.app)}"
  ==
::  |poke. An action in several parts is their cell.
++  order-poke
  |=  arguments=*
  ^-  (unit order)
  ?.  ?=([@ @ ^] arguments)  ~
  =/  action
    =/  parts=^  +>.arguments
    |-  ^-  *
    ?@(+.parts -.parts [-.parts $(parts +.parts)])
  `[%pass 'ok' (poke-note -.arguments +<.arguments action)]
::  |allow
++  order-allow
  |=  arguments=*
  ^-  (unit order)
  ?.  ?=([@ @ ~] arguments)  ~
  =/  [name=term guest=@ ~]  arguments
  =/  found  (~(get by apps.state) name)
  =/  =mask  ?~(found private mask.u.found)
  =/  widen
    |=  =gang
    ^-  ^gang
    ?:(|(=(%anyone guest) ?=(~ gang)) anyone `(~(put in u.gang) `ship`guest))
  `[%pass 'ok' %sandbox %grant name (widen who.mask) (widen whom.mask)]
::  |deny
++  order-deny
  |=  arguments=*
  ^-  (unit order)
  ?.(?=([@ ~] arguments) ~ `[%pass 'ok' %sandbox %grant -.arguments private])
