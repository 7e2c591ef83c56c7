::  The root of every jet's label.
::
~%  %k.135  ~  ~
|%
::  The kelvin of the language.
++  hoon-version  %135
--
