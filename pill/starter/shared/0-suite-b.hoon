::  Cryptosuite B: AES-SIV, Ed25519 and X25519, over the library's SHA-2.
::
::  The first byte of every key, string and signature is its atom's lowest. Jets know these arms
::  by the names in their hints, so an arm that is changed to give other products needs a new name.
::
~%  %suite-b  ..slog  ~
|%
::  The bytes of a string, which must fit its length.
++  bytes-of
  |=  string=octs
  ^-  @
  ?>  (lte (met 3 q.string) p.string)
  q.string
::  Strings, end to end.
++  join-octs
  |=  strings=(list octs)
  ^-  octs
  :_  (can 3 strings)
  |-  ^-  @ud
  ?~(strings 0 (add p.i.strings $(strings t.strings)))
--
