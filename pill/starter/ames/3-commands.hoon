::  The dojo's commands for Ames.
::
++  commands
  ^-  (list command)
  :~  ['|peer' '~ship \'1.2.3.4:port\'' 'say where a ship is' order-peer]
      ['+peers' '' 'list the ships that this one talks with' order-peers]
      ['|via' '[~ship]' 'send through a peer to ships whose address is not known' order-via]
      ['|launch' '~ship' 'print the key file of a new child, or of a new galaxy' order-launch]
      ['|rekey' '' 'change the keys of this ship' order-rekey]
      ['+will' '[~ship]' 'list the deeds of a ship' order-will]
      ['|trust' '~galaxy fingerprint' 'say which first key a galaxy has' order-trust]
  ==
::  |peer, which also takes an address and a port as atoms.
++  order-peer
  |=  arguments=*
  ^-  (unit order)
  ?.  ?=([@ @ ?(~ [@ ~])] arguments)  ~
  =/  place=(unit [host=@ port=@])
    ?@(+>.arguments (read-address +<.arguments) `[+<.arguments +>-.arguments])
  ?.  &(?=(^ place) (lth host.u.place (bex 32)) !=(0 port.u.place) (lth port.u.place 65.536))  ~
  `[%pass 'ok' %ames %peer -.arguments (add host.u.place (lsh 5 port.u.place))]
::  Text such as '127.0.0.1:4000'.
++  read-address
  |=  text=@t
  ^-  (unit [host=@ port=@])
  =/  number  (bass 10 (stun [1 5] dit))
  =/  parts=(unit [bytes=(list @) port=@])
    (rush text ;~(plug (most dot number) ;~(pfix col number)))
  ?.  &(?=(^ parts) =(4 (lent bytes.u.parts)) (levy bytes.u.parts |=(byte=@ (lth byte 256))))  ~
  `[(rep 3 (flop bytes.u.parts)) port.u.parts]
::  A lane in the same form.
++  describe-lane
  |=  way=lane
  ^-  tape
  ?:  ?=(%& -.way)  (scow %p p.way)
  =/  field
    |=  [start=@ count=@]
    ^-  tape
    (skip (scow %ud (cut 3 [start count] p.way)) |=(digit=@ =('.' digit)))
  "{(field 3 1)}.{(field 2 1)}.{(field 1 1)}.{(field 0 1)}:{(field 4 2)}"
::  +peers
++  order-peers
  |=  arguments=*
  ^-  (unit order)
  ?.  =(~ arguments)  ~
  ?:  =(~ peers.state)  `[%say ~['no peers yet; |peer adds one']]
  :+  ~  %say
  %+  turn  (sort ~(tap in ~(key by peers.state)) lth)
  |=  who=ship
  ^-  tank
  =/  her=peer  (~(got by peers.state) who)
  :-  %leaf
  ;:  weld
    "{(scow %p who)}: "
    `tape`?~(address.way.her "no address" (describe-lane u.address.way.her))
    `tape`?:(=(0 era.her) ", never heard" ?:(is-direct.way.her ", direct" ", indirect"))
    ", life {(scow %ud (life-of wills.state who))}"
    ", {(scow %ud (sub queued.out.her settled.out.her))} waiting"
  ==
::  |via
++  order-via
  |=  arguments=*
  ^-  (unit order)
  ?.(?=(?(~ [@ ~]) arguments) ~ `[%pass 'ok' %ames %via ?@(arguments ~ `-.arguments)])
::  |launch prints the key alone, so that it can be sent to a file.
++  order-launch
  |=  arguments=*
  ^-  (unit order)
  ?.(?=([@ ~] arguments) ~ `[%pass '' %ames %launch -.arguments])
::  |rekey
++  order-rekey
  |=  arguments=*
  ^-  (unit order)
  ?.(=(~ arguments) ~ `[%pass ?:((is-moon our.context) 'the parent is asked' '') %ames %rekey ~])
::  +will
++  order-will
  |=  arguments=*
  ^-  (unit order)
  ?.  ?=(?(~ [@ ~]) arguments)  ~
  =/  will  (will-of wills.state ?@(arguments our.context -.arguments))
  ?:  =(~ will)  `[%say ~['no deed of that ship is known']]
  :+  ~  %say
  %+  turn  (flop will)
  |=  held=deed
  ^-  tank
  =/  signer  ?:((needs-parent held) (scow %p (parent-of who.held)) "itself")
  :-  %leaf
  %+  weld  "life {(scow %ud life.held)}: {(scow %uv (fingerprint-of key.held))}, "
  "signed by {signer} at life {(scow %ud signer.held)}"
::  |trust
++  order-trust
  |=  arguments=*
  ^-  (unit order)
  ?.(?=([@ @ ~] arguments) ~ `[%pass 'ok' %ames %trust -.arguments +<.arguments])
