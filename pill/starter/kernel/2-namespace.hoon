::  The host's reads, in the forms that Arvo takes.
::
+$  case  $%([%da @da] [%tas @tas] [%ud @ud] [%uv @uv])
::  A vane's letter and a care, as one atom or as a cell.
+$  view  $@(term [letter=term care=term])
+$  question
  %+  each  path
  $%  [%once =view =desk =path]
      [%beam =view [=ship =desk =case] =path]
  ==
::  The parts of a ship by name, for the host to weigh. The shape is that of Arvo's $mass.
++  label-state
  |=  ship=adult
  ^-  *
  =/  apps
    %+  turn  (sort ~(tap by apps.sandbox.all.ship) aor)
    |=([name=term app=*] [name %& app])
  =/  vanes
    %+  turn  (sort ~(tap by (save-states all.ship)) aor)
    |=  [name=term state=*]
    ^-  *
    ?.(=(%sandbox name) [name %& state] [name %| [%active %| apps] [%rest %& state] ~])
  [%starter %| [%code %& ..run-event] [%vane %| vanes] ~]
::  Reads /view/ship/desk/case/path, or a %beam, or a %once, whose answer comes with its full path.
++  answer-question
  |=  [ship=adult asked=question]
  ^-  (unit cask)
  |^  ?:  ?=(%& -.asked)
        ?.  ?=([@ @ @ @ *] p.asked)  ~
        =/  [=view who=@ta =desk when=@ta rest=path]  p.asked
        ?.  =(who (scot %p our.ship))  ~
        =/  revision  (slaw %ud when)
        ?:  &(?=(~ revision) ?=(~ (slaw %da when)))  ~
        (read view desk revision rest)
      ?:  ?=(%once -.p.asked)
        =/  [=view =desk rest=path]  +.p.asked
        =/  name  ?@(view view (cat 3 view))
        %+  bind  (read view desk ~ rest)
        |=(=cask [%omen [name (scot %p our.ship) desk (scot %da now.ship) rest] cask])
      ?.  =(our.ship ship.p.asked)  ~
      =/  revision  ?:(?=(%ud -.case.p.asked) `+.case.p.asked ~)
      (read view.p.asked desk.p.asked revision path.p.asked)
  ::  Asks the vane that a view names.
  ++  read
    |=  [=view =desk revision=(unit @ud) =path]
    ^-  (unit cask)
    =/  [letter=term care=term]  ?^(view view [(end 3 view) (rsh 3 view)])
    ?:  &(=(%$ letter) =(/whey path))  `[%mass (label-state ship)]
    =/  name  (vane-of-letter letter)
    ?~  name  ~
    %+  bind  (peek-vane (make-context ship ~ private) all.ship u.name care desk revision path)
    ::  The host knows a file by Arvo's mark for one.
    |=(=cask ?.(=(%octs mark.cask) cask [%mime /application/octet-stream value.cask]))
  --
