::  Reading requests and making responses.
::
::  The pieces of some text between separators.
++  split
  |=  [separator=@ text=tape]
  ^-  (lest tape)
  =|  piece=tape
  |-  ^-  (lest tape)
  ?~  text  [(flop piece) ~]
  ?:  =(separator i.text)  [(flop piece) $(text t.text, piece ~)]
  $(text t.text, piece [i.text piece])
::  The path of a URL, without its query or empty pieces.
++  path-of-url
  |=  url=@t
  ^-  path
  %+  murn  `(list tape)`(split '/' i:(split '?' (trip url)))
  |=(piece=tape ?~(piece ~ (some `@ta`(crip piece))))
::  The values of every header of one name. The host gives names in lowercase.
++  header-values
  |=  [name=@t headers=http-headers]
  ^-  (list @t)
  (murn headers |=([own=@t value=@t] ?:(=(name own) (some value) ~)))
::  The values given to a name in text such as "a=1&b=2".
++  field-values
  |=  [name=tape separator=@ text=tape]
  ^-  (list tape)
  =/  prefix=tape  (snoc name '=')
  =/  length  (lent prefix)
  %+  murn  `(list tape)`(split separator (skip text |=(letter=@ =(' ' letter))))
  |=(field=tape ?:(=(prefix (scag length field)) (some (slag length field)) ~))
::  Text with each %XX as its byte.
++  decode-percents
  |=  text=tape
  ^-  tape
  (scan text (star ;~(pose (cook |=(byte=@ `@tD`byte) ;~(pfix cen mes)) next)))
::  Whether a browser says that a page of another origin made this request. Another port of
::  this host is the same site to a cookie, so SameSite alone would let it in.
++  is-cross-origin
  |=  headers=http-headers
  ^-  ?
  =/  sites  (header-values 'sec-fetch-site' headers)
  ?:  =(~['same-origin'] sites)  |
  ?.  |(=(~ sites) =(~['none'] sites))  &
  ::  Over plain HTTP to another machine, browsers send only Origin.
  =/  host=@t  (rap 3 (header-values 'host' headers))
  %+  lien  (header-values 'origin' headers)
  |=(origin=@t !|(=(origin (cat 3 'http://' host)) =(origin (cat 3 'https://' host))))
::  On every response: run only our own files, make no markup from text, and let no other
::  page frame or load this.
++  guard-headers
  ^-  http-headers
  :~  :-  'content-security-policy'
      %+  rap  3
      :~  'default-src \'none\'; script-src \'self\'; style-src \'self\'; img-src \'self\'; '
          'connect-src \'self\'; form-action \'self\'; base-uri \'none\'; '
          'frame-ancestors \'none\'; require-trusted-types-for \'script\''
      ==
      ['cross-origin-resource-policy' 'same-origin']
      ['referrer-policy' 'same-origin']
      ['x-content-type-options' 'nosniff']
      ['cache-control' 'no-store']
  ==
::  The media type of a file of the page.
++  media-type
  |=  extension=@t
  ^-  @t
  ?+  extension  'application/octet-stream'
    %css   'text/css; charset=utf-8'
    %html  'text/html; charset=utf-8'
    %js    'text/javascript; charset=utf-8'
    %png   'image/png'
    %svg   'image/svg+xml'
  ==
::  Text as a body.
++  body-of  |=(text=@t `(unit octs)`[~ (met 3 text) text])
::  Responses: success with nothing to say, a value, and a refusal with its cause.
++  no-content  `http-response`[204 ~ ~]
++  json-response
  |=  =json
  ^-  http-response
  [200 ['content-type' 'application/json']~ (body-of (write-json json))]
++  refusal
  |=  [status=@ud cause=@t]
  ^-  http-response
  [status ['content-type' 'text/plain; charset=utf-8']~ (body-of (cat 3 cause '\0a'))]
