::  The state of the vane.
::
+$  web-state  [%0 ~]
