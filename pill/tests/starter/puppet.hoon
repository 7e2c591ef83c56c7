::  An app for tests, which does as it is told and keeps what it hears.
::
|%
+$  state  [secret=@t heard=(list [wire news])]
+$  action
  $%  [%keep secret=@t]
      [%cards cards=(list card)]
      [%tell =ship app=term]
      [%read =path]
      [%forge cards=*]
      [%crash ~]
      [%loop ~]
  ==
++  poke
  |=  [=bowl old=state =action]
  ^-  [(list card) state]
  ?-  -.action
    %keep   [~ old(secret secret.action)]
    %cards  [cards.action old]
    %tell   [[%poke /told ship.action app.action %keep secret.old]~ old(secret 'told')]
    %read   [[%print (crip "read {<.^(* path.action)>}")]~ old]
    %forge  [!<((list card) [-:!>(*(list card)) cards.action]) old(secret 'forged')]
    %crash  ~|(secret.old !!)
    %loop   |-($)
  ==
++  hear
  |=  [=bowl old=state =wire =news]
  ^-  [(list card) state]
  ?<  =(/crash wire)
  :_  old(heard [[wire news] heard.old])
  ?:  =(/again wire)  [%poke wire our.bowl app.bowl %keep '']~
  [%print (crip "heard {(spud wire)} {<-.news>}")]~
++  peek
  |=  [=bowl now=state =path]
  ^-  (unit *)
  ?+  path  ~
    [%secret ~]  `secret.now
    [%heard ~]   `heard.now
    [%circle ~]  `.^(* /apps/[app.bowl]/circle)
  ==
--
