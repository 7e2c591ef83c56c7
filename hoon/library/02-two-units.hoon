::  Units, and gates made from gates.
::
::  Passes a unit's value to a gate that gives a unit.
++  biff
  |*  [given=(unit) then=$-(* (unit))]
  ?^(given (then u.given) ~)
::  Passes a unit's value through a gate.
++  bind
  |*  [given=(unit) change=gate]
  ?^(given [~ u=(change u.given)] ~)
::  Makes a gate that opens a unit, and runs a trap if it is empty.
++  bond
  |*  otherwise=(trap)
  |*  given=(unit)
  ?^(given u.given $:otherwise)
::  The pair of two units' values, if both have one.
++  both
  |*  [left=(unit) right=(unit)]
  ?^(left ?^(right [~ u=[u.left u.right]] ~) ~)
::  Combines two units' values, or gives the only one.
++  clap
  |*  [left=(unit) right=(unit) combine=_=>(~ |=(^ +<-))]
  ?^  left
    ?^(right [~ u=(combine u.left u.right)] left)
  right
::  Passes two units' values to a gate that gives a unit.
++  clef
  |*  [left=(unit) right=(unit) combine=_=>(~ |=(^ `+<-))]
  ?.  &(?=(^ left) ?=(^ right))  ~
  (combine u.left u.right)
::  A unit as a list.
++  drop
  |*  given=(unit)
  ?^(given [i=u.given t=~] ~)
::  A unit's value, or a default.
++  fall
  |*  [given=(unit) default=*]
  ?^(given u.given default)
::  Makes a gate that keeps its sample, as a unit, if it passes a test.
++  flit
  |*  accept=$-(* ?)
  |*  value=*
  ?:((accept value) [~ u=value] ~)
::  Whichever of two units comes first in an order. An empty one is last.
++  hunt
  |*  [before=$-(^ ?) left=(unit) right=(unit)]
  ^-  (unit $?(_(need left) _(need right)))
  ?^  left
    ?^(right ?:((before u.left u.right) left right) left)
  right
::  Makes a gate on units from a gate on values.
++  lift
  |*  change=mold
  |*(given=(unit) (bind given change))
::  The value that two units agree on. Crashes if they differ.
++  mate
  |*  [left=(unit) right=(unit)]
  ?~  right  left
  ?~  left  right
  ~>  %mean.'mate'
  ?>(=(u.left u.right) left)
::  A unit's value. Crashes if it has none.
++  need
  ~/  %need
  |*  given=(unit)
  ?>(?=(^ given) u.given)
::  A value as a unit.
++  some  |*(value=* [~ u=value])
::  Gives a wet gate a fixed sample type.
++  bake
  |*  [wet=gate shape=mold]
  |=(sample=shape (wet sample))
::  Composes two gates, running the left one first.
++  cork  |*([first=$-(* *) second=$-(* *)] (corl second first))
::  Composes two gates, running the right one first.
++  corl
  |*  [second=$-(* *) first=$-(* *)]
  ::  Asking for this type refuses gates that do not fit.
  =>  ^+(=+((second (first)) +) .)
  |*(sample=_,.+<.first (second (first sample)))
::  Fixes the head of a gate's sample.
++  cury
  |*  [whole=$-(^ *) left=*]
  |*(right=_,.+<+.whole (whole left right))
::  Fixes the tail of a gate's sample.
++  curr
  |*  [whole=$-(^ *) right=*]
  |*(left=_,.+<-.whole (whole left right))
::  Make the mold of a pair, given its first or its second half first.
++  fore  |*(first=$-(* *) |*(second=$-(* *) (pair first second)))
++  aftr  |*(second=$-(* *) |*(first=$-(* *) (pair first second)))
::  The halves of a cell.
++  head  |*([first=* *] ,:first)
++  tail  |*([* second=*] ,:second)
::  Make a gate that puts a value before, or after, its sample.
++  lead  |*(first=* |*(second=* [first second]))
++  late  |*(second=* |*(first=* [first second]))
::  The sample itself.
++  same  |*(* +<)
::  One more.
++  succ  |=(number=@ +(number))
::  Whether two nouns are equal.
++  test  |=([left=* right=*] =(left right))
