::  What the page shows of the ship, and its way to add a peer.
::
::  Runs the dojo's |peer on a name and an address, so that the two take the same forms.
++  add-peer
  |=  body=@t
  ^-  (list move)
  =/  given  (read-json body)
  =/  found  (skim $:commands.context |=(=command =('|peer' name.command)))
  =/  made=(unit order)  ?.(&(?=([~ @ @] given) ?=(^ found)) ~ (run.i.found +<.given +>.given ~))
  ?:  ?=([~ %pass *] made)  (pass-order note.u.made)
  (respond (refusal 400 'a peer is a valid name and an address such as 127.0.0.1:31337'))
::  The apps that run.
++  app-names  ;;((list term) value:(need (read.context %sandbox %t %$ ~ /)))
::  The answer at /~/ship.
++  status
  ^-  json
  =+  ;;([revision=@ud *] value:(need (read.context %files %w %base ~ /)))
  :-  %object
  :~  ['name' (ship-to-json our.context)]
      ['started' (date-to-json started.state)]
      ['revision' %number revision]
      ['apps' %array (turn app-names |=(name=term `json`[%text name]))]
  ==
