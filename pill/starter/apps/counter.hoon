::  The smallest app: a number that only its owner can change. In the dojo:
::
::    |poke %counter [%add 2]
::    .^(@ud /apps/counter/count)
::
|%
+$  state  [%0 count=@ud]
+$  action  $%([%add amount=@ud] [%reset ~])
::  Takes an action, and gives cards and the next state.
++  poke
  |=  [=bowl old=state =action]
  ^-  [(list card) state]
  =/  count  ?-(-.action %add (add count.old amount.action), %reset 0)
  [[%fact /count count]~ old(count count)]
::  Answers a read.
++  peek
  |=  [=bowl now=state =path]
  ?.(=(/count path) ~ `count.now)
--
