::  The HTTP client. Every request gets exactly one response.
::
|_  [=context state=client-state]
++  call
  |=  task=client-task
  ^-  [(list move) client-state]
  ?-    -.task
      %born
    ::  Whether a server acted on these is unknown, so they are not sent again.
    :_  state(host duct.context, open ~)
    %+  turn  ~(val by open.state)
    |=(=exchange `move`[caller.exchange %give %fetched no-answer])
  ::
      %fetch
    ?:  |(=(~ host.state) (gte ~(wyt by open.state) limit-requests))
      [[duct.context %give %fetched no-answer]~ state]
    :-  [host.state %give %request next-id.state http-request.task]~
    %=  state
      next-id  +(next-id.state)
      open     (~(put by open.state) next-id.state duct.context no-answer)
    ==
  ::
      %receive
    =/  found  (~(get by open.state) id.task)
    ?~  found  [~ state]
    =/  [caller=duct so-far=http-response]  u.found
    =/  event  http-event.task
    =/  [complete=? response=http-response]
      ?-  -.event
        %cancel    [& no-answer]
        %start     [complete.event status.event headers.event body.event]
        %continue  [complete.event so-far(body (append-body body.so-far body.event))]
      ==
    ?.  complete  [~ state(open (~(put by open.state) id.task caller response))]
    [[caller %give %fetched response]~ state(open (~(del by open.state) id.task))]
  ==
++  crud
  |=  [=goof task=client-task]
  ^-  [(list move) client-state]
  =/  report  (print duct.context (flop (explain goof)))
  ?+  -.task  [~[report] state]
    %born     [~[report] state(host duct.context, open ~)]
    %receive  =^(moves state (call %receive id.task %cancel ~) [[report moves] state])
  ==
++  take  |=([wire gift] `[(list move) client-state]`[~ state])
++  load  |=(old=* ;;(client-state old))
++  peek  |=(query `(unit cask)`~)
++  commands
  ^-  (list command)
  :_  ~
  :^  '|fetch'  '\'URL\''  'get a page, and print it when it comes'
  |=  arguments=*
  ?.  ?=([@ ~] arguments)  ~
  `[%pass '' %client %fetch 'GET' -.arguments ~ ~]
--
