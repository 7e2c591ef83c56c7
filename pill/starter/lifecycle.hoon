::  The first event of the log, which is run on the list of the others. The second is the formula
::  of the kernel, and any more are poked into it. The host takes the kernel from axis 7.
::
=/  events=*  .
?>  ?=(^ events)
=/  kernel=*  .*(0 -.events)
=/  later=*  +.events
|-  ^-  *
?@  later  [0 0 kernel]
%=  $
  later   +.later
  kernel  .*(kernel [%7 [%9 2 %10 [6 %1 -.later] %9 23 %0 1] %0 3])
==
