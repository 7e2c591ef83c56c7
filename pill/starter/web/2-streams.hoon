::  Event streams, which carry the facts of apps to open pages.
::
::  The duct of the calls that serve all streams at once.
++  own-duct  `duct`~[/web]
::  Answers the request in hand with a stream. To watch an app again changes nothing.
++  open-stream
  |=  session=@
  ^-  [(list move) web-state]
  =/  head  [200 `http-headers`[['content-type' 'text/event-stream'] guard-headers]]
  =/  [kept=(list stream) oldest=(list stream)]
    [(scag (dec limit-streams) streams.state) (slag (dec limit-streams) streams.state)]
  :_  state(streams [[duct.context session] kept], is-beating &)
  ;:  weld
    `(list move)`[duct.context %give %response %start head heartbeat |]~
    `(list move)`(turn oldest end-stream)
    `(list move)`?:(is-beating.state ~ ~[set-timer])
  ::
    ^-  (list move)
    (turn app-names |=(name=term `move`[own-duct %pass-as owner /facts %sandbox %watch name]))
  ==
::  The last part of a stream.
++  end-stream  |=(=stream `move`[duct.stream %give %response %continue ~ &])
::  The state without the stream of the request in hand.
++  forget-stream
  ^-  web-state
  state(streams (skip streams.state |=(=stream =(duct.context duct.stream))))
::  A stream does not outlive its session.
++  end-stale-streams
  ^-  [(list move) web-state]
  =/  [current=(list stream) stale=(list stream)]
    (skid streams.state |=(=stream (is-current session.stream)))
  [(turn stale end-stream) state(streams current)]
::  Writes to every stream.
++  broadcast
  |=  part=(unit octs)
  ^-  [(list move) web-state]
  =^  ended  state  end-stale-streams
  :_  state
  %+  weld  ended
  (turn streams.state |=(=stream `move`[duct.stream %give %response %continue part |]))
::  Tells of a fact. A value that is not $json is given as null.
++  publish
  |=  [app=term =path value=*]
  ^-  [(list move) web-state]
  ?:  =(~ streams.state)  [~ state]
  =/  shown=json  (fall ((soft json) value) ~)
  =/  text  (write-json %object ~[['app' %text app] ['path' %text (spat path)] ['value' shown]])
  (broadcast (body-of (rap 3 'data: ' text '\0a\0a' ~)))
::  Sends a heartbeat, for as long as any stream is open.
++  beat
  ^-  [(list move) web-state]
  =^  moves  state  (broadcast heartbeat)
  ?:  =(~ streams.state)  [moves state(is-beating |)]
  [[set-timer moves] state]
++  heartbeat  (body-of 'event: heartbeat\0adata:\0a\0a')
++  set-timer  `move`[own-duct %pass /heartbeat %timers %wait (add now.context heartbeat-period)]
