::  The kernel, as the host sees it. These four names put the arms at Arvo's axes:
::  +load at 4, +wish at 10, +peek at 22 and +poke at 23. A fifth arm would move them.
::
=/  stage=(each adult larva)  [%| *larva]
|%
::  Takes over the ship from an earlier kernel.
++  load
  |=  heir=*
  ^-  *
  =+  ;;([%0 our=ship now=@da eny=@uvJ is-verbose=? saved=(map term *)] heir)
  ..load(stage [%& our now eny is-verbose (load-states saved)])
::  The few names that a host asks for. All other Hoon goes to the host's compiler.
++  wish
  |=  text=@t
  ^-  *
  ?+  text  ~|('the starter kernel holds no compiler' !!)
    %hoon-version  hoon-version
    %mook          mook
  ==
::  Reads the namespace. Only the host can ask, so its gang is not looked at.
++  peek
  |=  [gang=* asked=*]
  ^-  (unit cask)
  ?:  ?=(%| -.stage)  ~
  (biff ((soft question) asked) |=(=question (answer-question p.stage question)))
::  Applies an event, and gives its effects and the next kernel. A crash changes nothing.
++  poke
  |=  [now=@da event=*]
  ^-  [effects=* kernel=*]
  =/  =ovum  ;;(ovum event)
  ?:  &(?=(%| -.stage) !=(%boot tag.card.ovum))
    [~ ..poke(stage [%| (feed-larva p.stage card.ovum)])]
  =/  [=result next=adult]
    ?:  ?=(%| -.stage)  (mature p.stage now data.card.ovum)
    (run-event p.stage now ovum)
  ?~  upgrade.result  [effects.result ..poke(stage [%& next])]
  =/  heir  [%0 our.next now eny.next is-verbose.next (save-states all.next)]
  =/  loaded  (slum .*(.*(0 u.upgrade.result) [%9 4 %0 1]) heir)
  =/  send  |=(=^ovum (slum .*(loaded [%9 23 %0 1]) now ovum))
  ::  A kernel that took no start, key or commit could never be mended. These are only trials.
  ?>  .?((send /[%$]/arvo %wyrd ~ ~[[%hoon hoon-version] [%nock 4]]))
  ?>  .?((send /d/term/1 %belt %ret ~))
  ?>  .?((send /c/sync %into %base | ~))
  =/  first  (send /[%$]/arvo %vega ~)
  =+  ;;([effects=(list ^ovum) kernel=^] first)
  [(weld effects.result effects) kernel]
--
