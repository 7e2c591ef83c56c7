::  The state of the HTTP client.
::
::  A request that the host has, and what has come of its response.
+$  exchange  [caller=duct =http-response]
+$  client-state  [%0 host=duct next-id=@ud open=(map @ud exchange)]
::  The response to a request that got none, as the host gives it too.
++  no-answer  `http-response`[504 ~ ~]
::  More requests than this at once get no answer.
++  limit-requests  1.024
::  One body after another.
++  append-body
  |=  [start=(unit octs) more=(unit octs)]
  ^-  (unit octs)
  ?~  start  more
  ?~  more  start
  `[(add p.u.start p.u.more) (can 3 u.start u.more ~)]
