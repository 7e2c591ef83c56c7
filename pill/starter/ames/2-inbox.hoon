::  Receiving: putting fragments in order, and joining them into messages.
::
::  Takes a fragment, and gives the nacks that it completes. Pleas join `ready`. A message of over
::  `room` fragments is counted but not kept.
++  take-fragment
  |=  [box=inbox load=fragment room=@ud]
  ^-  [nacks=(list @) inbox]
  ?:  |((lth index.load next.box) (gte index.load (add next.box limit-early)))  [~ box]
  =.  early.box  (con early.box (bex (sub index.load next.box)))
  =.  waiting.box  (~(put by waiting.box) index.load +.load)
  =|  nacks=(list @)
  |-  ^-  [(list @) inbox]
  ?:  =(0 (end 0 early.box))  [(flop nacks) box]
  =/  first=piece  (~(got by waiting.box) next.box)
  =/  pieces=(unit (list @))
    ?:(|(?=(~ partial.box) (gte length.box room)) ~ `[bytes.first u.partial.box])
  =.  box
    box(next +(next.box), early (rsh 0 early.box), waiting (~(del by waiting.box) next.box))
  ?:  ?=(%more kind.first)  $(partial.box pieces, length.box ?~(pieces 0 +(length.box)))
  =/  whole=(unit @)  ?~(pieces ~ `(rep [3 fragment-bytes] (flop u.pieces)))
  =.  box  box(partial `~, length 0)
  ?:  ?=(%nack kind.first)  $(nacks [(fall whole 0) nacks])
  $(ready.box (snoc ready.box whole))
::  How many fragments of messages a peer holds, if it is a stranger.
++  stranger-holds
  |=  her=peer
  ^-  @ud
  ?.  is-stranger.her  0
  %+  roll  ready.in.her
  |:  [whole=*(unit @) sum=`@ud`length.in.her]
  `@ud`(add sum (div (met 3 (fall whole 0)) fragment-bytes))
::  What we acknowledge to a peer.
++  report-to
  |=  her=peer
  ^-  report
  [next.in.her early.in.her highest.heard.her done.in.her failed.in.her]
::  The note that runs a plea. Each gives %done before the next is passed.
++  note-of-plea
  |=  [from=ship whole=(unit @)]
  ^-  note
  ?~  whole  [%ames %refuse ~['the receiver has no room for so large a message']]
  =/  plea=*  (fall (mole |.((cue u.whole))) ~)
  ?.  &(?=([@ *] plea) (lte (met 3 -.plea) 256))  [%ames %refuse ~['the message is not a poke']]
  ?:(=(%$ -.plea) [%ames %keys from +.plea] [%sandbox %poke -.plea from +.plea])
