::  A store of files in which every revision stays readable.
::
::  What a file became in each revision that changed it, the newest first.
+$  history  (list [revision=@ud file=(unit octs)])
+$  store  [latest=@ud dates=(map @ud @da) histories=(map path history)]
::  Committers wait for the host to read the folder.
+$  files-state  [%0 is-mounted=$~(| ?) committers=(list duct) =store]
::  The name of the store, and of its folder in the pier.
++  base  %base
::  A file as it was in a revision.
++  read-file
  |=  [=store revision=@ud =path]
  ^-  (unit octs)
  =/  =history  (~(gut by histories.store) path ~)
  |-
  ?~  history  ~
  ?:((lte revision.i.history revision) file.i.history $(history t.history))
::  The paths in a revision that start with a prefix, in order.
++  list-files
  |=  [=store revision=@ud prefix=path]
  ^-  (list path)
  %-  sort
  :_  aor
  %+  skim  ~(tap in ~(key by histories.store))
  |=  =path
  &(=(prefix (scag (lent prefix) path)) !=(~ (read-file store revision path)))
::  Makes a revision, unless nothing differs. Gives the paths that do.
++  write-files
  |=  [=store now=@da changes=(list change)]
  ^-  [(list path) ^store]
  =/  revision  +(latest.store)
  =|  changed=(list path)
  |-
  ?~  changes
    ?~  changed  [~ store]
    [(flop changed) store(latest revision, dates (~(put by dates.store) revision now))]
  =/  =path  path.i.changes
  =/  file=(unit octs)  ?~(file.i.changes ~ `octs.u.file.i.changes)
  ?:  =(file (read-file store revision path))  $(changes t.changes)
  %=  $
    changes          t.changes
    changed          [path changed]
    histories.store  (~(add ja histories.store) path revision file)
  ==
