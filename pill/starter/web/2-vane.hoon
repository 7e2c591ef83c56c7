::  The web vane, which as yet takes every task and does nothing.
::
|_  [=context state=web-state]
++  call  |=(web-task `[(list move) web-state]`[~ state])
++  crud  |=([goof web-task] `[(list move) web-state]`[~ state])
++  take  |=([wire gift] `[(list move) web-state]`[~ state])
++  load  |=(old=* ;;(web-state old))
++  peek  |=(query `(unit cask)`~)
++  commands  `(list command)`~
--
