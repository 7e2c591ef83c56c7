::  Values with their types. The compiler calls these arms for !>, !<, <a>, ~& and ~|.
::
|%
::  A type as !> gives it. Unlike Arvo's, it holds no code.
+$  type
  $+  type
  $~  %noun
  $@  ?(%noun %void)
  $%  [%atom p=term q=(unit @)]
      [%cell p=type q=type]
      ::  A payload, and the printed name of the battery.
      [%core p=type q=@ta]
      [%face p=term q=type]
      [%fork p=(list type)]
      ::  A name from $+.
      [%hint p=term q=type]
      $:  %hold
          $%  ::  A container: the letters of its faces, and its item.
              [%list p=@ta q=type]
              [%tree p=@ta q=type]
              [%unit p=@ta q=type]
              ::  Recursive types, and a type that names them by number, from 1.
              [%with p=(list type) q=type]
              [%loop p=@ud]
  ==  ==  ==
+$  abel  type
+$  vase  [p=type q=*]
+$  cage  (pair mark vase)
++  onan  |=(=vase vase)
::  A value as a tank, and as text on one line.
++  sell  |=(=vase `tank`(need (show-value:reflection p.vase q.vase)))
++  text  |=(=vase `tape`~(ram re (sell vase)))
++  cain  sell
++  noah  text
::  A type as a tank.
++  skol  |=(=type `tank`-:(show-type:reflection type ~))
::  The cell of two vases.
++  slop  |=([head=vase tail=vase] `vase`[[%cell p.head p.tail] q.head q.tail])
::  A part of a vase.
++  slot  |=([=axis =vase] `^vase`[(part:reflection p.vase axis) .*(q.vase [0 axis])])
::  Yes, if every value of one type is a value of another. Otherwise it crashes.
++  levi
  |=  [need=type have=type]
  ^-  ?
  ?:  (nests:reflection [~ need] [~ have])  &
  ~_  [%palm ["." "-" ~ ~] leaf+"need" (skol need) ~]
  ~_  [%palm ["." "-" ~ ~] leaf+"have" (skol have) ~]
  ~|(%nest-fail !!)
::  Walks over types, within the recursive ones that they may name.
++  reflection
  |_  loops=(list type)
  ::  A type with the recursive types that it may name.
  +$  closed  [loops=(list type) =type]
  ::  The same values, described one step more plainly.
  ++  unfold
    |=  closed
    ^-  closed
    =/  null=^type  [%atom %n `0]
    ?+  type  [loops type]
      [?(%face %hint) *]  [loops q.type]
      [%core *]           [loops %cell %noun p.type]
      [%hold %with *]     [p.type q.type]
      [%hold %loop *]     [loops (snag (dec p.type) loops)]
    ::
        [%hold *]
      =/  face  |=([place=@ inner=^type] `^type`[%face (cut 3 [place 1] p.type) inner])
      =-  [loops %fork null - ~]
      ?-  +<.type
        %unit  [%cell null (face 0 q.type)]
        %list  [%cell (face 0 q.type) (face 1 type)]
        %tree  [%cell (face 0 q.type) %cell (face 1 type) (face 2 type)]
      ==
    ==
  ::  The type at an axis.
  ++  part
    |=  [=type =axis]
    =|  seen=(set ^type)
    |-  ^-  ^type
    ?:  =(1 axis)  ?:(=(~ loops) type [%hold %with loops type])
    ?@  type  type
    ?:  (~(has in seen) type)  %void
    ?+  -.type  =+((unfold loops type) $(loops -<, type ->, seen (~(put in seen) ^type)))
      %atom  %void
      %cell  $(type ?:(=(2 (cap axis)) p.type q.type), axis (mas axis), seen ~)
    ::
        %fork
      =/  parts  (skip (turn p.type |=(=^type ^$(type type))) |=(=^type =(%void type)))
      ?~(parts %void ?~(t.parts i.parts [%fork parts]))
    ==
  ::  Whether every value of one type is a value of another. Cores must have one battery.
  ++  nests
    |=  [need=closed have=closed]
    =|  [assumed=(set [closed closed]) unfolded=(set closed)]
    |-  ^-  ?
    =+  [wanted=type.need given=type.have]
    ?:  |(=(need have) =(%noun wanted) =(%void given))  &
    ?:  ?=([?(%face %hint %hold) *] given)
      ?|  (~(has in assumed) need have)
          $(have (unfold have), assumed (~(put in assumed) need have))
      ==
    ?:  ?=([%fork *] given)  (levy p.given |=(member=type ^$(type.have member)))
    ?@  wanted  |
    ?+  -.wanted  &(!(~(has in unfolded) need) $(need (unfold need), unfolded (~(put in unfolded) need)))
      %fork  (lien p.wanted |=(member=type ^$(type.need member)))
      %atom  &(?=([%atom *] given) (aura-fits p.wanted p.given) |(=(~ q.wanted) =(q.wanted q.given)))
      %core  &(?=([%core *] given) =(q.wanted q.given) $(type.need p.wanted, type.have p.given, unfolded ~))
    ::
        %cell
      ?:  ?=([%core *] given)  $(have (unfold have))
      ?&  ?=([%cell *] given)
          $(type.need p.wanted, type.have p.given, unfolded ~)
          $(type.need q.wanted, type.have q.given, unfolded ~)
      ==
    ==
  ::  The small letters of an aura, and its size: a capital letter, or 0.
  ++  split-aura
    |=  =aura
    ^-  [kind=@ta size=@]
    =/  [small=tape capital=tape]  (skid (trip aura) |=(letter=@ (gte letter 'a')))
    [(rap 3 small) (rap 3 capital)]
  ++  aura-fits
    |=  [need=aura have=aura]
    =+  [wanted=(split-aura need) given=(split-aura have)]
    =/  shared  (min (met 3 kind.wanted) (met 3 kind.given))
    ?&  =((end [3 shared] need) (end [3 shared] have))
        |(=(0 size.wanted) (lte size.given size.wanted))
    ==
  ::  Text between quotes, with escapes.
  ++  quote
    |=  [mark=@ special=@ text=tape]
    ^-  tape
    :-  mark
    |-  ^-  tape
    ?~  text  [mark ~]
    =/  rest  $(text t.text)
    ?:  (lth i.text ' ')  ['\\' ~(x ne (div i.text 16)) ~(x ne (mod i.text 16)) rest]
    ?:  |(=(mark i.text) =(special i.text) =('\\' i.text))  ['\\' i.text rest]
    [i.text rest]
  ++  show-atom
    |=  [=aura value=@]
    ^-  tape
    =/  kind  kind:(split-aura aura)
    ?+  kind  (scow aura value)
      %$    (scow %ud value)
      %t    (quote '\'' 0 (trip value))
      %tas  ['%' ?:(=(0 value) "$" (trip value))]
    ==
  ::  The lists that have a notation of their own, by their item.
  ++  notation
    |=  item=type
    ^-  ?(%path %cords %tape %tapes %plain)
    ?+  item  %plain
      [%atom %ta ~]                  %path
      [%atom %t ~]                   %cords
      [%atom %'tD' ~]                %tape
      [%hold %list @ %atom %'tD' ~]  %tapes
    ==
  ::  Every item as a tank, unless one does not fit its type.
  ++  show-all
    |=  [open=tape close=tape items=(list vase)]
    =|  tanks=(list tank)
    |-  ^-  (unit tank)
    ?~  items  `[%rose [" " open close] (flop tanks)]
    =/  shown  (show-value i.items)
    ?~(shown ~ $(items t.items, tanks [u.shown tanks]))
  ++  show-list
    |=  [item=type value=*]
    =|  items=(list vase)
    |-  ^-  (unit tank)
    ?^  value  $(value +.value, items [[item -.value] items])
    ?.  =(0 value)  ~
    =.  items  (flop items)
    =/  style  (notation item)
    ?:  ?=(%plain style)  ?:(=(~ items) `leaf+"~" (show-all "~[" "]" items))
    ?:  ?=(%tapes style)  (show-all "<<" ">>" items)
    ?:  (lien items |=(=vase .?(q.vase)))  ~
    =/  atoms  (turn items |=(=vase ;;(@ q.vase)))
    ?:  ?=(%tape style)  `leaf+(quote '"' '{' atoms)
    :+  ~  %rose
    :-  ?:(?=(%path style) ["/" "/" ~] [" " "<|" "|>"])
    (turn atoms |=(atom=@ `tank`leaf+(trip atom)))
  ++  show-tree
    |=  [item=type value=*]
    ^-  (unit tank)
    =-  (biff - |=(items=(list vase) (show-all "\{" "}" items)))
    =|  later=(list vase)
    |-  ^-  (unit (list vase))
    ?:  =(0 value)  `later
    ?.  ?=([* * *] value)  ~
    =/  right  $(value +>.value)
    ?~(right ~ $(value +<.value, later [[item -.value] u.right]))
  ::  A value as a tank, unless it does not fit its type.
  ++  show-value
    |=  [=type value=*]
    =|  entered=@ud
    |-  ^-  (unit tank)
    ?-  type
      %void            ~
      [%core *]        `-:(show-type type ~)
      [%hold %list *]  (show-list q.type value)
      [%hold %tree *]  (show-tree q.type value)
      [%hold %with *]  $(loops p.type, type q.type)
      [%face *]        (bind $(type q.type) |=(=tank `^tank`[%palm ["=" ~ ~ ~] leaf+(trip p.type) tank ~]))
    ::
        %noun
      ?@  value  `leaf+(scow %ud value)
      %^  show-all  "["  "]"
      |-  ^-  (list vase)
      :-  [%noun -.value]
      ?@(+.value [%noun +.value]~ $(value +.value))
    ::
        [%atom *]
      ?^  value  ~
      ?~  q.type  `leaf+(show-atom p.type value)
      ?.  =(u.q.type value)  ~
      =/  bare  =>((split-aura p.type) ?=(?(%n %tas) kind))
      `leaf+(weld ?:(bare "" "%") (show-atom p.type value))
    ::
        [%cell *]
      =-  (biff - |=(items=(list vase) (show-all "[" "]" items)))
      =/  rest=^type  type
      |-  ^-  (unit (list vase))
      ?.  ?=([%cell *] rest)  `[rest value]~
      ?@  value  ~
      (bind $(rest q.rest, value +.value) |=(items=(list vase) [`vase`[p.rest -.value] items]))
    ::
        [%fork *]
      ?~  p.type  ~
      =/  shown  $(type i.p.type)
      ?^(shown shown $(type [%fork t.p.type]))
    ::
        [%hint *]
      =/  inner  ?.(=(%type p.type) ~ ((soft ^type) value))
      ?~(inner $(type q.type) `[%palm [~ ~ ~ ~] leaf+"#t/" (skol u.inner) ~])
    ::
        [%hold %unit *]
      ?:  =(0 value)  `leaf+"~"
      ?.(?=([~ *] value) ~ (show-all "[" "]" [[%atom %n ~] ~] [q.type +.value] ~))
    ::
        [%hold %loop *]
      ?:  (gth entered (lent loops))  ~
      $(type (snag (dec p.type) loops), entered +(entered))
    ==
  ::  A type as a tank. A recursive type is written out once, and after that by its number.
  ++  show-type
    |=  [=type written=(set @ud)]
    ^-  [tank (set @ud)]
    =*  group
      |=  [open=tape close=tape items=(list ^type)]
      ^-  [tank (set @ud)]
      =^  tanks  written
        %^  spin  (flop items)  written
        show-type
      [[%rose [" " open close] (flop p.tanks)] written]
    ?-  type
      %noun            [leaf+"*" written]
      %void            [leaf+"#!" written]
      [%atom *]        [leaf+?~(q.type ['@' (trip p.type)] ['%' (scow p.type u.q.type)]) written]
      [%hint *]        [leaf+['#' ?:(=(%type p.type) "t" (trip p.type))] written]
      [%fork *]        (group "?(" ")" p.type)
      [%hold %with *]  [-:$(loops p.type, type q.type, written ~) written]
    ::
        [%face *]
      =^  inner  written  $(type q.type)
      [[%palm ["=" ~ ~ ~] leaf+(trip p.type) inner ~] written]
    ::
        [%cell *]
      %^  group  "["  "]"
      |-  ^-  (list ^type)
      [p.type ?:(?=([%cell *] q.type) $(type q.type) [q.type]~)]
    ::
        [%core *]
      =^  inner  written  $(type p.type)
      =/  rest=(list tank)  ?:(&(?=([%core *] p.type) ?=([%rose *] inner)) q.inner [inner]~)
      [[%rose [" " "<" ">"] leaf+(trip q.type) rest] written]
    ::
        [%hold %loop *]
      =/  number  (scow %ud p.type)
      ?:  (~(has in written) p.type)  [leaf+['#' number] written]
      =^  inner  written  $(type (snag (dec p.type) loops), written (~(put in written) p.type))
      [[%palm ["." ~ ~ ~] leaf+['^' '#' number] inner ~] written]
    ::
        [%hold *]
      =/  style  ?:(?=(%list +<.type) (notation q.type) %plain)
      ?-  style
        %path   [leaf+"/" written]
        %cords  [leaf+"*''" written]
        %tape   [leaf+"\"\"" written]
        %tapes  [leaf+"*\"\"" written]
        %plain  (group (snoc (trip p.type) '(') ")" q.type ~)
      ==
    ==
  --
--
