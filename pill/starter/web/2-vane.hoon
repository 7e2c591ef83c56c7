::  The web server: one page, and the owner's way to apps from it. It takes the cards that a
::  host sends to Eyre.
::
|_  [=context state=web-state]
++  call
  |=  task=web-task
  ^-  [(list move) web-state]
  ?-    -.task
      %boot            [~ state(code make-code)]
      %cancel-request  [~ forget-stream]
      %live            [~ state]
      ?(%request %request-local)  (route secure.task http-request.task)
  ::
      %born
    ::  Connections end with the host that held them.
    [[duct.context %give %set-config ~ | | |]~ state(started now.context, streams ~)]
  ::
      %new-code
    =^  moves  state  end-stale-streams(code.state make-code, sessions.state ~)
    [(snoc moves `move`[duct.context %give %done ~]) state]
  ==
::  The host answers a request whose event has failed.
++  crud
  |=  [=goof web-task]
  ^-  [(list move) web-state]
  [~[(print duct.context (flop (explain goof)))] forget-stream]
++  take
  |=  [=wire =gift]
  ^-  [(list move) web-state]
  ?+    -.gift  [~ state]
      %fact  (publish +.gift)
      %wake  beat
      %done
    :_  state
    ?.  =(/order wire)  ~
    (respond ?~(error.gift no-content (refusal 422 (reason-in u.error.gift))))
  ==
++  load  |=(old=* ;;(web-state old))
::  The host asks at /authenticated/cookie/TEXT whether a Cookie header holds a session.
++  peek
  |=  =query
  ^-  (unit cask)
  ?.  ?=([%authenticated %cookie @ ~] path.query)  ~
  %+  bind  (slaw %t i.t.t.path.query)
  |=(cookies=@ [%noun !=(~ (find-session ['cookie' cookies]~))])
++  commands
  ^-  (list command)
  =/  plain  |=(=order |=(arguments=* `(unit ^order)`?.(=(~ arguments) ~ `order)))
  :~  ['+code' '' 'print the code that logs in to the web page' (plain %say code.state ~)]
      ['|new-code' '' 'change that code, and log everyone out' (plain %pass 'ok' %web %new-code ~)]
  ==
::  The whole answer to the request in hand.
++  respond
  |=  [status=@ud headers=http-headers body=(unit octs)]
  ^-  (list move)
  [duct.context %give %response %start [status (weld headers guard-headers)] body &]~
--
