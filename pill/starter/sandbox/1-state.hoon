::  The state of the sandbox, and calls into an app.
::
::  What adapter.hoon makes of an app. Its gates are only ever run virtually.
+$  program  [asks=mask fresh=* load=* poke=* hear=* peek=*]
+$  app
  $:  ::  None while its source is gone.
      program=(unit program)
      ::  Who may poke it, and whom anything that it has seen may reach.
      =mask
      watchers=(set duct)
      state=*
  ==
+$  sandbox-state  [%0 apps=(map term app)]
::  Answers an app's .^.
+$  namespace  $-(^ (unit (unit)))
::  The most cards from one call, and the longest text of a |hi in bytes.
++  limit-cards  10.000
++  limit-greeting  1.024
::  A product, or the trace of a crash.
++  settle
  |=  =toon
  ^-  (each * tang)
  ?-  -.toon
    %0  [%& p.toon]
    %1  [%| ~['a read had no answer']]
    %2  [%| p.toon]
  ==
::  A gang in words.
++  describe-gang
  |=  =gang
  ^-  tape
  ?~  gang  "anyone"
  ?:  =(~ u.gang)  "no other ship"
  (zing (join " " (turn (sort ~(tap in u.gang) lth) |=(=ship (scow %p ship)))))
