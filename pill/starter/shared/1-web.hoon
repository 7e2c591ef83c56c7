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
  ==
+$  web-gift
  $%  ::  To the host, which opens its ports only after this.
      [%set-config certificate=(unit [key=wain chain=wain]) proxy=? log=? redirect=?]
      [%response =http-event]
  ==
