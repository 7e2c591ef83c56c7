::  The state of the web server, and its limits.
::
+$  web-state
  $:  %0
      ::  What the owner logs in with.
      code=@t
      ::  When the host last started.
      started=@da
      ::  When each session ends, by the hash of its cookie.
      sessions=(map @ @da)
      ::  The open event streams, the newest first.
      streams=(list stream)
      ::  Whether a timer is set for their next heartbeat.
      is-beating=$~(| ?)
  ==
+$  stream  [=duct session=@]
::  Past these, the oldest session or stream ends.
++  limit-sessions  64
++  limit-streams  64
::  The longest URL, body of a login, and body of any other request, in bytes.
++  limit-url  2.048
++  limit-login  1.024
++  limit-body  524.288
++  session-lifetime  ~d30
::  Proxies close a silent stream, and a page cannot tell one from a lost one.
++  heartbeat-period  ~s30
