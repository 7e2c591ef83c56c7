::  Sending: cutting messages into fragments, pacing them, and matching answers to pleas.
::
::  Why a plea cannot be queued, if it cannot.
++  check-room
  |=  [out=outbox bytes=@]
  ^-  (unit @t)
  ?:  (gth (met 3 bytes) limit-message-bytes)  `'the message is over 16 MiB'
  ?:  (gte (sub queued.out settled.out) limit-queued)  `'10,000 messages wait for that ship'
  ?.((gth (add size.out (met 3 bytes)) limit-queued-bytes) ~ `'256 MiB wait for that ship')
::  The outbox with a newest plea.
++  queue-plea
  |=  [out=outbox caller=duct bytes=@]
  ^-  outbox
  %=  out
    pleas   (~(put by pleas.out) queued.out [caller bytes])
    queued  +(queued.out)
    size    (add size.out (met 3 bytes))
  ==
::  The outbox with a nack: the plea's number, and then the innermost lines of its trace.
++  queue-nack
  |=  [out=outbox number=@ud trace=tang]
  ^-  outbox
  =|  text=@t
  |-  ^-  outbox
  ?:  |(?=(~ trace) (gte (met 3 text) limit-trace-bytes))
    out(nacks (snoc nacks.out (add number (lsh 6 (end [3 limit-trace-bytes] text)))))
  $(trace t.trace, text (cat 3 text (crip (of-wall:format (flop (wash [0 120] i.trace))))))
::  Whether anything has yet to be sent, acknowledged or answered.
++  is-busy
  |=  out=outbox
  ^-  ?
  !=([~ ~ ~ ~ ~] [pleas.out nacks.out cutting.out flight.out outcomes.out])
::  The next new fragment, if there is one that the other ship has room for.
++  cut-fragment
  |=  out=outbox
  ^-  (unit [load=fragment out=outbox])
  ?:  (gte made.out (add taken.out limit-early))  ~
  =/  [cutting=_cutting.out nacks=(list @)]  [cutting.out nacks.out]
  ?~  cutting
    ?^  nacks  $(cutting.out `[%nack 0 i.nacks], nacks.out t.nacks)
    ?:  (gte started.out (min queued.out (add settled.out limit-started)))  ~
    $(cutting.out `[%plea 0 bytes:(~(got by pleas.out) started.out)], started.out +(started.out))
  =/  after  (add offset.u.cutting fragment-bytes)
  =/  is-last  (gte after (met 3 bytes.u.cutting))
  =/  bytes  (cut 3 [offset.u.cutting fragment-bytes] bytes.u.cutting)
  :+  ~  [made.out ?:(is-last kind.u.cutting %more) bytes]
  out(made +(made.out), cutting ?:(is-last ~ `u.cutting(offset after)))
::  The fragments that the window lets go now, lost ones first. Each takes `copies` serial numbers.
++  choose-fragments
  |=  [out=outbox now=@da serial=@ud copies=@ud]
  ^-  [(list fragment) outbox]
  =/  live  (lent (skip flight.out |=(each=flying =(0 serial.each))))
  =/  old  flight.out
  =|  [chosen=(list fragment) kept=(list flying)]
  |-  ^-  [(list fragment) outbox]
  ?:  (gte live window.speed.out)  [(flop chosen) out(flight (weld (flop kept) old))]
  ?~  old
    =/  new  (cut-fragment out)
    ?~  new  [(flop chosen) out(flight (flop kept))]
    $(out out.u.new, old ~[[0 now load.u.new]])
  ?.  =(0 serial.i.old)  $(old t.old, kept [i.old kept])
  =.  serial  (add serial copies)
  $(old t.old, live +(live), chosen [load.i.old chosen], kept [[serial now load.i.old] kept])
::  Takes a report. A fragment is lost once a packet sent three after it has been heard.
++  take-report
  |=  [out=outbox acks=report now=@da serial=@ud]
  ^-  outbox
  =?  taken.out  (lte next.acks made.out)  (max taken.out next.acks)
  =?  claim.out  (gth done.acks done.claim.out)  [done.acks failed.acks]
  =/  old  flight.out
  =|  kept=(list flying)
  |-  ^-  outbox
  ?~  old  (settle-claim out(flight (flop kept)))
  =/  index  index.load.i.old
  ?:  |((lth index next.acks) =(1 (cut 0 [(sub index next.acks) 1] early.acks)))
    =?  round-trip.speed.out  &(=(serial.i.old highest.acks) (gte now sent.i.old))
      (div (add (mul 3 round-trip.speed.out) (sub now sent.i.old)) 4)
    $(old t.old, speed.out (speed-up speed.out))
  ?:  |(=(0 serial.i.old) (gth (add serial.i.old 3) highest.acks))
    $(old t.old, kept [i.old kept])
  =?  speed.out  (gth serial.i.old recovery.speed.out)  (slow-down speed.out serial)
  $(old t.old, kept [i.old(serial 0) kept])
::  The window doubles in each round trip up to the threshold, and then grows by one.
++  speed-up
  |=  speed=pace
  ^-  pace
  ?:  &((gte window.speed threshold.speed) (lth credit.speed window.speed))
    speed(credit +(credit.speed))
  speed(window (min limit-window +(window.speed)), credit 0)
::  Halves the window.
++  slow-down
  |=  [speed=pace serial=@ud]
  ^-  pace
  =/  half  (max 4 (div window.speed 2))
  speed(window half, threshold half, credit 0, recovery serial)
::  Takes all that is on its way for lost, and starts again slowly.
++  start-over
  |=  [out=outbox serial=@ud]
  ^-  outbox
  ?:  =(~ flight.out)  out
  =/  slower  (slow-down speed.out serial)
  out(speed slower(window 2), flight (turn flight.out |=(each=flying each(serial 0))))
::  How long to wait for an answer. It doubles with each wait that was in vain.
++  patience
  |=  [speed=pace timeouts=@ud]
  ^-  @dr
  (min limit-back-off (lsh [0 (min 16 timeouts)] (add (div ~s1 10) (mul 2 round-trip.speed))))
::  Gives one outcome to every started plea before this number that has none.
++  settle
  |=  [out=outbox before=@ud error=(unit tang)]
  ^-  outbox
  ?:  (gte settled.out (min before started.out))  out
  =/  oldest  (~(got by pleas.out) settled.out)
  %=  $
    pleas.out     (~(del by pleas.out) settled.out)
    settled.out   +(settled.out)
    size.out      (sub size.out (met 3 bytes.oldest))
    outcomes.out  (snoc outcomes.out [caller.oldest error])
  ==
::  Once every nack that was reported has come, the other pleas that were run have succeeded.
++  settle-claim
  |=  out=outbox
  ^-  outbox
  ?:((gth failed.claim.out refusals.out) out (settle out done.claim.out ~))
::  Takes a nack. They come in order, so the pleas before its own have succeeded.
++  take-nack
  |=  [out=outbox nack=@]
  ^-  outbox
  =/  number  (end 6 nack)
  =/  trace=tang  (to-wain:format (cut 3 [8 limit-trace-bytes] nack))
  =.  out  (settle (settle out number ~) +(number) `trace)
  (settle-claim out(refusals +(refusals.out)))
::  The outbox for a ship that has a new pier. Pleas that may have reached the old one fail.
++  renew-outbox
  |=  old=outbox
  ^-  outbox
  =.  old  (settle old started.old `~['that ship has a new pier; the old one may have had this'])
  =|  new=outbox
  |-  ^-  outbox
  ?:  =(settled.old queued.old)  new(outcomes outcomes.old)
  $(settled.old +(settled.old), new (queue-plea new (~(got by pleas.old) settled.old)))
::  What changes when a report brings news.
++  progress-of  |=(out=outbox [settled.out taken.out (lent flight.out)])
