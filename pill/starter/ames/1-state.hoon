::  The state of Ames, and its limits.
::
::  A private key and a public one: a letter for the suite, then 32 bytes to sign and 32 to agree.
+$  ring  @
+$  pass  @
::  The key of one life of a ship. `signer` is the life, its own or its parent's, that signed it.
+$  deed  [who=ship life=@ud signer=@ud seconds=@ud key=pass signature=@]
::  Each ship's will: all its deeds, the newest first.
+$  registry  (map ship (list deed))
::  A piece of a message. Those from one ship to another are numbered in one row.
+$  fragment  [index=@ud piece]
+$  piece  [kind=?(%more %nack %plea) bytes=@]
::  What every sealed packet acknowledges.
+$  report
  $:  ::  All fragments before `next` have come, and so has next + N for each bit N of `early`.
      next=@ud
      early=@
      ::  The highest serial number heard.
      highest=@ud
      ::  How many pleas have been run, and how many of those were nacked.
      done=@ud
      failed=@ud
  ==
::  What a sealed packet carries beside its report. A probe asks for a report.
+$  cargo  $@(?(%probe %report) fragment)
::  A fragment that has not been acknowledged. Its serial number is 0 once it is taken for lost.
+$  flying  [serial=@ud sent=@da load=fragment]
::  Congestion control, in fragments. Losses up to the serial number `recovery` count as one.
+$  pace
  $~  [4 64 0 0 `@dr`(div ~s1 5)]
  [window=@ud threshold=@ud credit=@ud recovery=@ud round-trip=@dr]
::  The messages to one ship.
+$  outbox
  $:  ::  Pleas by number, from `settled` up to `queued`. Those before `started` have begun to go.
      pleas=(map @ud [caller=duct bytes=@])
      settled=@ud
      started=@ud
      queued=@ud
      size=@ud
      ::  Nacks go ahead of pleas, which may be waiting for the other ship's nacks.
      nacks=(list @)
      cutting=(unit [kind=?(%nack %plea) offset=@ud bytes=@])
      ::  How many fragments have been cut, and how many the other ship has in a row.
      made=@ud
      taken=@ud
      flight=(list flying)
      ::  The newest counts that it has reported, and how many of its nacks have come.
      claim=[done=@ud failed=@ud]
      refusals=@ud
      ::  Answers that callers have yet to be given.
      outcomes=(list [caller=duct error=(unit tang)])
      speed=pace
  ==
::  The messages from one ship. One that there was no room for is ~.
+$  inbox
  $:  next=@ud
      early=@
      waiting=(map @ud piece)
      ::  The message so far, the last piece first.
      partial=$~([~ ~] (unit (list @)))
      length=@ud
      ready=(list (unit @))
      running=@ud
      done=@ud
      failed=@ud
  ==
::  Where a ship is, and the relay that last brought a packet from it.
+$  route  [address=(unit lane) is-direct=$~(| ?) relay=(unit lane)]
::  The serial numbers heard: the highest, and bit N for the one that is N lower.
+$  history  [highest=@ud seen=@]
+$  peer
  $:  ::  It spoke first, and the owner has not added it.
      is-stranger=$~(| ?)
      way=route
      ::  The relay of the packet in hand, which its answer goes back through.
      echo=(unit lane)
      ::  When its pier was made, or 0 before its first greeting.
      era=@
      session=(unit [ours=@ud theirs=@ud secret=@])
      ::  The mugs of the deeds that it last offered, and of ours that it has.
      offered=@
      has=@
      owes-greeting=$~(| ?)
      ::  Every packet has a new serial number, even if its fragment is old.
      serial=@ud
      heard=history
      out=outbox
      in=inbox
      ::  An event has failed, so each does one thing, to find which is at fault.
      is-careful=$~(| ?)
      timeouts=@ud
      deadline=(unit @da)
      ::  The timer that is set. It is left to fire when the deadline moves on.
      alarm=(unit @da)
  ==
+$  ames-state
  $:  %0
      secret=ring
      ::  A moon's next key, until its parent has signed for it.
      next-secret=(unit ring)
      is-fake=$~(| ?)
      era=@
      wills=registry
      ::  The galaxy table: the fingerprint of each one's first key, or ~ to take the first heard.
      galaxies=(map ship (unit @))
      ::  The keys of children that have yet to be heard from, and those signed for our moons.
      tickets=(map ship ring)
      promised=(map ship pass)
      via=(unit ship)
      peers=(map ship peer)
      ::  Fragments of strangers' unfinished messages.
      strangers-hold=@ud
  ==
::  The protocol version of the whitepaper. Arvo's is 0, so neither hears the other.
++  protocol  7
++  fragment-bytes  1.024
::  One message, and the trace of a nack.
++  limit-message-bytes  16.777.216
++  limit-trace-bytes  4.096
::  Unanswered pleas to one ship: in all, in bytes, and on their way.
++  limit-queued  10.000
++  limit-queued-bytes  268.435.456
++  limit-started  64
::  Fragments on their way, and past the first that is missing.
++  limit-window  64
++  limit-early  128
::  Fragments of unfinished messages that one stranger may always hold, and that all may together.
++  limit-stranger-share  64
++  limit-strangers-hold  65.536
::  With this many wills no unknown ship is let in, and with this many peers none is called.
++  limit-wills  1.024
++  limit-peers  4.096
++  limit-lives  256
::  How far a packet may be overtaken, in serial numbers.
++  limit-history  1.024
::  The longest wait before sending again, and the tries for a greeting that nothing waits on.
++  limit-back-off  ~m2
++  limit-greetings  8
::  Crashes. Its jet also keeps the event out of the log, so that no one can fill the disk this way.
++  forgery
  =>  ..aes-siv
  ~%  %forgery  +  ~
  |.(!!)
