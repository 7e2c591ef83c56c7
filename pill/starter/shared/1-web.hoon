::  HTTP, and the web server.
::
+$  http-headers  (list [name=@t value=@t])
+$  http-request  [method=@t url=@t headers=http-headers body=(unit octs)]
+$  http-response  [status=@ud headers=http-headers body=(unit octs)]
::  A response as the host streams it.
+$  http-event
  $~  [%cancel ~]
  $%  [%start [status=@ud headers=http-headers] body=(unit octs) complete=?]
      [%continue body=(unit octs) complete=?]
      [%cancel ~]
  ==
+$  http-address  $%([%ipv4 address=@if] [%ipv6 address=@is])
+$  web-task
  $~  [%born ~]
  $%  ::  Once, from the kernel.
      [%boot ~]
      ::  From the host: it has started, and wants a %set-config; it listens on these ports.
      [%born ~]
      [%live port=@ud secure-port=(unit @ud)]
      ::  From the host, on a wire for each request.
      [?(%request %request-local) secure=? =http-address =http-request]
      [%cancel-request ~]
      ::  Changes the login code, and ends every session. Gives %done.
      [%new-code ~]
  ==
+$  web-gift
  $%  ::  To the host, which opens its ports only after this.
      [%set-config certificate=(unit [key=wain chain=wain]) proxy=? log=? redirect=?]
      [%response =http-event]
  ==
::  What an app shows to a web page, from +peek under /json and in a %fact.
+$  json
  $@  ~
  $%  [%array items=(list json)]
      [%flag value=?]
      [%number value=@ud]
      [%object fields=(list json-field)]
      [%text value=@t]
  ==
+$  json-field  [name=@t value=json]
::  A ship as its name, and a date as milliseconds since 1970.
++  ship-to-json  |=(=ship `json`[%text (scot %p ship)])
++  date-to-json
  |=  date=@da
  ^-  json
  [%number (div (mul 1.000 (sub (max date ~1970.1.1) ~1970.1.1)) ~s1)]
::  Fails a poke with words for its sender.
++  decline  |=(reason=@t (mean [%leaf (trip reason)] ~))
::  The innermost words of a trace, without the places in source code.
++  reason-in
  |=  trace=tang
  ^-  @t
  ?~  trace  'the app crashed'
  ?@  i.trace  i.trace
  ?:(?=(%leaf -.i.trace) (crip p.i.trace) $(trace t.trace))
