::  Laying out tanks, and paths as text.
::
::  A tank as lines, given an indent and a width.
++  wash
  |=  [[indent=@ width=@] given=tank]
  ^-  wall
  (~(win re given) indent width)
::  Ways to lay out a tank.
++  re
  |_  given=tank
  ::  On one line.
  ++  ram
    ^-  tape
    ?@  given  (trip given)
    ?:  ?=(%leaf -.given)  p.given
    =/  [between=tape open=tape close=tape]
      ?:  ?=(%rose -.given)  p.given
      [p.p.given (weld q.p.given r.p.given) s.p.given]
    =/  parts=wall  (turn q.given |=(part=tank ram(given part)))
    :(weld open `tape`(zing (join between parts)) close)
  ::  On as many lines as it needs.
  ++  win
    |=  [indent=@ud width=@ud]
    ^-  wall
    =/  line  |=([at=@ text=tape] (runt [at ' '] text))
    =/  flat  ram
    ?:  |(?=(?(@ [%leaf *]) given) (lte (lent flat) (sub width indent)))
      ~[(line indent flat)]
    ?>  ?=([?(%rose %palm) *] given)
    =/  lay  |=([at=@ part=tank] `wall`(win(given part) at width))
    ::  An opening shares the first line, if that is indented far enough.
    =/  opened
      |=  [open=tape lines=wall]
      ^-  wall
      =/  room  +((add indent (lent open)))
      ?.  ?&  ?=(^ lines)
              (gth (lent i.lines) room)
              =((reap room ' ') (scag room i.lines))
          ==
        [(line indent open) lines]
      [(line indent (weld open (slag (dec room) i.lines))) t.lines]
    ?:  ?=(%rose -.given)
      =/  inner  (mod (add indent 2) (mul (div width 3) 2))
      =/  lines=wall
        %+  weld  `wall`(zing (turn q.given (cury lay inner)))
        `wall`?:(=(~ r.p.given) ~ ~[(line indent r.p.given)])
      ?:(=(~ q.p.given) lines (opened q.p.given lines))
    =/  parts  q.given
    ?:  ?=([* ~] parts)  [(line (add indent 2) q.p.given) (lay indent i.parts)]
    ::  Each part is indented less than the one before.
    %+  opened  q.p.given
    =/  left  q.given
    |-  ^-  wall
    ?~  left  ~
    (weld (lay (add indent (mul 2 (lent t.left))) i.left) $(left t.left))
  --
::  A path as a tank, a tape and a cord.
++  smyt
  |=  given=path
  ^-  tank
  [%rose ["/" "/" ""] (turn given |=(part=@ta [%leaf (trip part)]))]
++  spud  |=(given=path ~(ram re (smyt given)))
++  spat  |=(given=path (crip (spud given)))
::  The rule for a path. Only the empty path may end in a slash.
++  stap
  %+  sear
    |=  parts=path
    ^-  (unit path)
    ?.(=('' (rear parts)) `parts ?:(=(1 (lent parts)) `~ ~))
  (plus ;~(pfix fas urs:ab))
::  A cord as a path.
++  stab  |=(text=@t `path`(rash text stap))
