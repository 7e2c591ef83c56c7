::  What comes from a peer. A packet that is not both genuine and new is a +forgery.
::
::  Takes a packet. `failure` is the trace of an event that has just failed on it.
++  hear
  |=  [from=lane bytes=@ failure=(unit tang)]
  ^-  [(list move) ames-state]
  =/  found  (read-packet bytes)
  ?~  found  (forgery)
  ?.  &(=(our.context receiver.cover.u.found) !=(our.context sender.cover.u.found))  (forgery)
  ?:  =(0 (end 3 content.u.found))  (hear-sealed from u.found failure)
  (hear-greeting from u.found failure)
::  Notes that a packet with this serial number has come, and how.
++  admit
  |=  [her=peer serial=@ud from=lane origin=(unit @)]
  ^-  peer
  =/  heard  (note-serial heard.her serial)
  ?~  heard  (forgery)
  %=  her
    heard  u.heard
    echo   ?~(origin ~ `from)
    way    (update-route way.her from origin (gth serial highest.heard.her))
  ==
::  Takes a report, and any fragment with it.
++  hear-sealed
  |=  [from=lane given=packet failure=(unit tang)]
  ^-  [(list move) ames-state]
  =/  who  sender.cover.given
  =/  her  (find-peer who)
  =/  opened  ?~(session.her ~ (unseal secret.u.session.her cover.given content.given))
  ?~  opened  (forgery)
  =/  [serial=@ud acks=report load=cargo]  u.opened
  =.  her  (admit her serial from origin.given)
  =/  before  (progress-of out.her)
  =.  out.her  (take-report out.her acks now.context serial.her)
  =^  nacks=(list @)  in.her  ?@(load [~ in.her] (take-fragment in.her load (room-for her)))
  =.  out.her  (roll nacks |:([nack=*@ out=out.her] (take-nack out nack)))
  =?  her  !=(before (progress-of out.her))  her(timeouts 0, deadline ~)
  ::  A ship that keeps to the protocol waits for its answers.
  ?:  (gth (add (lent ready.in.her) (lent nacks.out.her)) limit-started)  (forgery)
  (work who her !=(%report load) failure)
::  The most fragments that a peer's next message may have.
++  room-for
  |=  her=peer
  ^-  @ud
  ?:  &(is-stranger.her (gte strangers-hold.state limit-strangers-hold))  limit-stranger-share
  (div limit-message-bytes fragment-bytes)
::  Gives callers their answers, and runs the pleas that are whole. This is only ever done in the
::  event of a packet, which the host gives a time limit.
++  work
  |=  [who=ship her=peer owes-report=? failure=(unit tang)]
  ^-  [(list move) ames-state]
  =/  [answers=@ud pleas=@ud]  [(lent outcomes.out.her) (lent ready.in.her)]
  =/  total  (add answers pleas)
  =/  allowed  ?:(is-careful.her (min 1 total) total)
  ::  A failure cannot be laid to one of several.
  =?  allowed  &(?=(^ failure) (gth allowed 1))  0
  =.  answers  (min answers allowed)
  =.  pleas  (sub allowed answers)
  =/  given=(list move)
    %+  turn  (scag answers outcomes.out.her)
    |=  [caller=duct error=(unit tang)]
    ^-  move
    ?~  failure  [caller %give %done error]
    (print duct.context (flop `tang`['ames: an answer could not be given' u.failure]))
  =/  passed=(list move)
    %+  turn  (scag pleas ready.in.her)
    |=  whole=(unit @)
    ^-  move
    :^  ~[/ames]  %pass-as  [(only who) anyone]
    :-  /plea/[`@ta``@`who]
    ::  The rest of such a trace is not the app's alone, so no mask says who may see it.
    ?~(failure (note-of-plea who whole) [%ames %refuse ~[(rear u.failure)]])
  =:  outcomes.out.her  (slag answers outcomes.out.her)
      ready.in.her      (slag pleas ready.in.her)
      running.in.her    pleas
      is-careful.her    (lth allowed total)
    ==
  =^  moves  state  ?:(&(owes-report =(0 pleas)) (acknowledge who her) (advance who her))
  [:(weld moves given passed) state]
::  Takes the result of a plea, and reports once the last of this event has run.
++  finish-plea
  |=  [who=ship error=(unit tang)]
  ^-  [(list move) ames-state]
  =/  her  (find-peer who)
  =?  her  ?=(^ error)
    her(out (queue-nack out.her done.in.her u.error), failed.in +(failed.in.her))
  =.  her  her(done.in +(done.in.her), running.in (dec running.in.her))
  ?:(=(0 running.in.her) (acknowledge who her) [~ (keep-peer who her)])
::  Sends a report, and whatever else may go.
++  acknowledge
  |=  [who=ship her=peer]
  ^-  [(list move) ames-state]
  =^  reported  her  (send-sealed who her (lanes-back who her) ~[%report])
  =^  moves  state  (advance who her)
  [(weld reported moves) state]
::  Takes deeds, and any hello with them.
++  hear-greeting
  |=  [from=lane given=packet failure=(unit tang)]
  ^-  [(list move) ames-state]
  =/  who  sender.cover.given
  =/  found  (read-greeting content.given)
  ?~  found  (forgery)
  ?.  ?|  (~(has by peers.state) who)
          (~(has by wills.state) who)
          (lth ~(wyt by wills.state) limit-wills)
      ==
    (forgery)
  =/  old  wills.state
  =.  state  (learn who deeds.u.found)
  =^  moves  state
    ?~  signed.u.found  ?:(=(old wills.state) (forgery) [~ state])
    =/  [body=hello signature=@]  u.signed.u.found
    =/  text  (hello-text cover.given deeds.u.found body)
    ?.  (is-signed (key-of wills.state who) signature text)  (forgery)
    (hear-hello who from origin.given body failure)
  ?:  =((chain-of old our.context) (chain-of wills.state our.context))  [moves state]
  =^  announced  state  announce
  [(weld moves announced) state]
::  Takes a hello that is signed by the ship's newest key.
++  hear-hello
  |=  [who=ship from=lane origin=(unit @) body=hello failure=(unit tang)]
  ^-  [(list move) ames-state]
  =/  her=peer
    (fall (~(get by peers.state) who) %*(. *peer is-stranger !(is-child who our.context)))
  ?:  (lth era.body (max 1 era.her))  (forgery)
  =/  is-reborn  &(!=(0 era.her) (gth era.body era.her))
  =?  her  is-reborn  her(session ~, heard *history, in *inbox, out (renew-outbox out.her))
  =.  her  (admit her serial.body from origin)
  =/  old  session.her
  =.  her  (open-session who her(era era.body, offered offer.body, has has.body))
  =?  owes-greeting.her  =(has.body (mug (deeds-for who)))  |
  ::  It has just started, or could not read what we sent.
  =?  her  |(is-request.body !=(old session.her))
    her(timeouts 0, deadline ~, out (start-over out.her serial.her))
  =?  timeouts.her  &(!owes-greeting.her !(is-busy out.her))  0
  =.  tickets.state  (~(del by tickets.state) who)
  =^  answered  her  (send-greeting who her ?:(is-request.body (lanes-back who her) ~) |)
  =^  moves  state  (work who her | failure)
  :_  state
  (weld answered ?.(is-reborn moves [(say "ames: {(scow %p who)} has a new pier") moves]))
