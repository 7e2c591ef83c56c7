::  The state of the way to the host's compiler.
::
::  What a job is for.
+$  purpose
  $~  [%kernel ~]
  $%  [%caller =duct]
      [%app name=term]
      [%kernel ~]
  ==
::  A job that the host has, and how many times the ship has restarted meanwhile.
+$  errand  [=purpose restarts=@ud =job]
+$  compiler-state
  $:  %0
      next-id=@ud
      errands=(map @ud errand)
      ::  Apps to build once no kernel is being built.
      stale=(set term)
      ::  Who asked for the builds that are under way, and what has failed to build.
      builders=(list duct)
      failed=(list tape)
      ::  The image that apps were last built against.
      image=$~(image.environment @)
  ==
::  A job that has outlasted this many restarts may be their cause, and is given up.
++  limit-restarts  3
::  The app that a file is the source of.
++  app-of-path
  |=  =path
  ^-  (unit term)
  ?.(?=([%apps @ %hoon ~] path) ~ `i.t.path)
::  Whether a file is a source of the kernel.
++  is-kernel-source
  |=  =path
  ^-  ?
  |(=(/adapter/hoon path) &(?=([@ @ %hoon ~] path) !=(%apps i.path)))
