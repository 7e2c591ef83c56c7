::  Dates. An @da counts 2^-64 seconds from the start of a year that is a
::  multiple of 400, long before the Earth.
::
::  Constants of the calendar.
++  yo
  |%
  ::  Seconds in a minute, an hour, a day, a common year and four years.
  ++  mit  60
  ++  hor  3.600
  ++  day  86.400
  ++  yer  31.536.000
  ++  qad  126.144.001
  ::  Days in a common century, in 400 years, and before 1 AD.
  ++  cet  36.524
  ++  era  146.097
  ++  jes  106.751.991.084.417
  ::  The number of the year 1 BC.
  ++  year-zero  292.277.024.400
  ::  Days in each month of a common year, and of a leap year.
  ++  moh  `(list @ud)`~[31 28 31 30 31 30 31 31 30 31 30 31]
  ++  moy  (snap moh 1 29)
  --
::  Whether a year is a leap year.
++  yelp
  |=  number=@ud
  ^-  ?
  =(0 (mod number ?:(=(0 (mod number 100)) 400 4)))
::  The days from the start of time to a year, month and day.
++  yawn
  |=  [years=@ud month=@ud day=@ud]
  ^-  @ud
  ?>  (lte month 13)
  =/  multiples  |=(every=@ (div (add years (dec every)) every))
  ;:  add
    (mul years 365)
    (sub (add (multiples 4) (multiples 400)) (multiples 100))
    (roll (scag (dec month) ?:((yelp years) moy:yo moh:yo)) add)
    (dec day)
  ==
::  The year, month and day that a count of days comes to.
++  yall
  |=  days=@ud
  ^-  [y=@ud m=@ud d=@ud]
  ::  A guess from the mean year is never too early.
  =/  years  +((div (mul days 400) era:yo))
  =/  month  12
  |-  ^-  [@ud @ud @ud]
  ?:  (gth (yawn years 1 1) days)  $(years (dec years))
  =/  first  (yawn years month 1)
  ?:((gth first days) $(month (dec month)) [years month +((sub days first))])
::  A span of time from its parts.
++  yule
  |=  parts=tarp
  ^-  @d
  =/  seconds
    :(add (mul d.parts day:yo) (mul h.parts hor:yo) (mul m.parts mit:yo) s.parts)
  %+  add  (lsh 6 seconds)
  (lsh [4 (sub 4 (lent f.parts))] (rep 4 (flop f.parts)))
::  The parts of a span of time.
++  yell
  |=  span=@d
  ^-  tarp
  =/  minutes  (dvr (rsh 6 span) 60)
  =/  hours  (dvr p.minutes 60)
  =/  days  (dvr p.hours 24)
  [p.days q.days q.hours q.minutes (rip 4 (rev 4 4 span))]
::  A date from its parts.
++  year
  |=  parts=date
  ^-  @da
  =/  years
    ?:(a.parts (add year-zero:yo y.parts) (sub year-zero:yo (dec y.parts)))
  (yule t.parts(d (yawn years m.parts d.t.parts)))
::  The parts of a date.
++  yore
  |=  when=@da
  ^-  date
  =/  clock  (yell when)
  =/  calendar  (yall d.clock)
  :_  [m.calendar clock(d d.calendar)]
  ?:  (gth y.calendar year-zero:yo)  [& (sub y.calendar year-zero:yo)]
  [| (sub +(year-zero:yo) y.calendar)]
