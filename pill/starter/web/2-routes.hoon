::  What each request gets. The page's files hold no secret; all else under /~ needs a session.
::
++  route
  |=  [is-secure=? request=http-request]
  ^-  [(list move) web-state]
  =/  answer  |=(response=http-response `[(list move) web-state]`[(respond response) state])
  =/  body=octs  (fall body.request [0 0])
  =/  is-read=?  |(=('GET' method.request) =('HEAD' method.request))
  ?:  (gth (met 3 url.request) limit-url)  (answer (refusal 414 'a URL is at most 2,048 bytes'))
  ?:  (gth p.body limit-body)  (answer (refusal 413 'a request is at most 512 KiB'))
  ?.  |(is-read =('POST' method.request))
    =/  refused  (refusal 405 'the methods are GET, HEAD and POST')
    (answer refused(headers [['allow' 'GET, HEAD, POST'] headers.refused]))
  =/  =path  (path-of-url url.request)
  ?:  &(is-read |(=(/ path) =(~['~' 'login'] path)))  (answer (page-file 'index.html'))
  ?:  &(is-read ?=([%page @ ~] path))  (answer (page-file i.t.path))
  ?.  =(~['~'] (scag 1 `^path`path))  (answer not-found)
  ?:  (is-cross-origin headers.request)
    (answer (refusal 403 'a request from another site is refused'))
  =/  rest=^path  (slag 1 `^path`path)
  ?:  =(/login rest)  (log-in is-secure body)
  =/  session  (find-session headers.request)
  ?~  session  (answer (refusal 401 'log in first'))
  ?:  is-read
    ?+  rest  (answer not-found)
      [%apps @ *]  (answer (read-app i.t.rest t.t.rest))
      [%ship ~]    (answer (json-response status))
      [%events ~]  ?:(=('GET' method.request) (open-stream u.session) (answer no-content))
    ==
  ?+  rest  (answer not-found)
    [%apps @ ~]  [(poke-app i.t.rest q.body) state]
    [%logout ~]  (log-out is-secure u.session)
    [%peers ~]   [(add-peer q.body) state]
  ==
++  not-found  (refusal 404 'there is nothing here')
::  A file of web/page, as the store has it now.
++  page-file
  |=  name=@t
  ^-  http-response
  =/  parts=(list @t)  (turn `(list tape)`(split '.' (trip name)) crip)
  ?.  ?=([@ @ ~] parts)  not-found
  =/  found  (read.context %files %x %base ~ %web %page parts)
  ?~  found  not-found
  [200 ['content-type' (media-type i.t.parts)]~ `;;(octs value.u.found)]
::  What an app's +peek gives under /json.
++  read-app
  |=  [name=@t =path]
  ^-  http-response
  =/  found  (biff (read.context %sandbox %x name ~ %json path) |=(=cask ((soft json) value.cask)))
  ?~(found not-found (json-response u.found))
::  Passes a note as the owner. +take answers the request when it is done.
++  pass-order  |=(=note `(list move)`[duct.context %pass-as owner /order note]~)
::  Pokes an app with a body of JSON.
++  poke-app
  |=  [name=@t body=@t]
  ^-  (list move)
  =/  action  (read-json body)
  ?^  action  (pass-order %sandbox %poke name our.context u.action)
  %-  respond
  (refusal 400 'a poke is JSON of strings, whole numbers, arrays and {"ship": a valid name}')
