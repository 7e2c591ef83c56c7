::  The state of the vane.
::
+$  ames-state  [%0 ~]
