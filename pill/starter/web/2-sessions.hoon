::  Logging in and out.
::
::  Four words, which hold 63 random bits. The top bit is set so that none is left out.
++  make-code
  ^-  @t
  (rsh 3 (scot %p (con (bex 63) (end 6 (shas %code eny.context)))))
::  The letters of a code, so that its case, dashes and stray spaces do not matter.
++  letters-of
  |=  text=tape
  ^-  @t
  (crip (skim (cass text) |=(letter=@ (is-between 'a' 'z' letter))))
::  A cookie goes to every port of a host, so each ship names its own.
++  cookie-name  `tape`"urbauth-{(scow %p our.context)}"
::  A response that sets the cookie.
++  set-cookie
  |=  [is-secure=? value=tape lifetime=@dr]
  ^-  http-response
  =/  seconds  (trip (write-json %number (div lifetime ~s1)))
  =/  flags=tape  "HttpOnly; SameSite=Strict{?:(is-secure "; Secure" "")}"
  [204 ['set-cookie' (crip "{cookie-name}={value}; Path=/; Max-Age={seconds}; {flags}")]~ ~]
::  Whether a session has begun and not ended.
++  is-current  |=(session=@ (lth now.context (~(gut by sessions.state) session *@da)))
::  The current session that a request's cookies name.
++  find-session
  |=  headers=http-headers
  ^-  (unit @)
  =/  cookies=tape  (trip (rap 3 (join ';' (header-values 'cookie' headers))))
  =/  named=(list @)
    (turn (field-values cookie-name ';' cookies) |=(value=tape (shax (crip value))))
  =/  current  (skim named is-current)
  ?~(current ~ `i.current)
::  Starts a session, if a form's password is the code.
++  log-in
  |=  [is-secure=? form=octs]
  ^-  [(list move) web-state]
  ?:  (gth p.form limit-login)  [(respond (refusal 413 'a login is at most 1,024 bytes')) state]
  =/  given  (decode-percents (zing (field-values "password" '&' (trip q.form))))
  ::  How long it takes to compare hashes says nothing of the code.
  ?.  =((shax (letters-of given)) (shax (letters-of (trip code.state))))
    [(respond (refusal 403 'that is not the code; +code in the dojo prints it')) state]
  =/  value=tape  (scow %uv (shas %session eny.context))
  =/  latest-first
    %+  sort  ~(tap by sessions.state)
    |=([[@ first=@da] [@ second=@da]] (gth first second))
  =.  sessions.state
    %-  ~(gas by *(map @ @da))
    :-  [(shax (crip value)) `@da`(add now.context session-lifetime)]
    (scag (dec limit-sessions) latest-first)
  =^  ended  state  end-stale-streams
  [(weld ended (respond (set-cookie is-secure value session-lifetime))) state]
::  Ends a session.
++  log-out
  |=  [is-secure=? session=@]
  ^-  [(list move) web-state]
  =.  sessions.state  (~(del by sessions.state) session)
  =^  ended  state  end-stale-streams
  [(weld ended (respond (set-cookie is-secure "" ~s0))) state]
