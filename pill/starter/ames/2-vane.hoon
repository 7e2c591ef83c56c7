::  The ames vane, which as yet takes every task and does nothing.
::
|_  [=context state=ames-state]
++  call  |=(ames-task `[(list move) ames-state]`[~ state])
++  crud  |=([goof ames-task] `[(list move) ames-state]`[~ state])
++  take  |=([wire gift] `[(list move) ames-state]`[~ state])
++  load  |=(old=* ;;(ames-state old))
++  peek  |=(query `(unit cask)`~)
++  commands  `(list command)`~
--
