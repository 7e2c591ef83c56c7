::  The alphabets of ship names and of Bitcoin addresses.
::
::  The syllables of ship names.
++  po
  ~%  %po  ..po  ~
  |%
  ::  The prefix and the suffix for a byte.
  ++  tos  ~/(%tos |=(byte=@ (syllable prefixes byte)))
  ++  tod  ~/(%tod |=(byte=@ (syllable suffixes byte)))
  ::  The byte for a prefix and for a suffix, by its first three letters.
  ++  ins  ~/(%ins |=(name=@tas (index prefixes name)))
  ++  ind  ~/(%ind |=(name=@tas (index suffixes name)))
  ::  An entry of a table.
  ++  syllable
    |=  [table=@ byte=@]
    ^-  @
    ?>  (lte byte 255)
    (cut 3 [(mul byte 3) 3] table)
  ::  Where a table has an entry.
  ++  index
    |=  [table=@ name=@]
    ^-  (unit @)
    (find ~[(end [3 3] name)] (rip [3 3] table))
  ::  The tables, three letters a byte.
  ++  prefixes
    'dozmarbinwansamlitsighidfidlissogdirwacsabwissib\
    /rigsoldopmodfoglidhopdardorlorhodfolrintogsilmir\
    /holpaslacrovlivdalsatlibtabhanticpidtorbolfosdot\
    /losdilforpilramtirwintadbicdifrocwidbisdasmidlop\
    /rilnardapmolsanlocnovsitnidtipsicropwitnatpanmin\
    /ritpodmottamtolsavposnapnopsomfinfonbanmorworsip\
    /ronnorbotwicsocwatdolmagpicdavbidbaltimtasmallig\
    /sivtagpadsaldivdactansidfabtarmonranniswolmispal\
    /lasdismaprabtobrollatlonnodnavfignomnibpagsopral\
    /bilhaddocridmocpacravripfaltodtiltinhapmicfanpat\
    /taclabmogsimsonpinlomrictapfirhasbosbatpochactid\
    /havsaplindibhosdabbitbarracparloddosbortochilmac\
    /tomdigfilfasmithobharmighinradmashalraglagfadtop\
    /mophabnilnosmilfopfamdatnoldinhatnacrisfotribhoc\
    /nimlarfitwalrapsarnalmoslandondanladdovrivbacpol\
    /laptalpitnambonrostonfodponsovnocsorlavmatmipfip'
  ++  suffixes
    'zodnecbudwessevpersutletfulpensytdurwepserwylsun\
    /rypsyxdyrnuphebpeglupdepdysputlughecryttyvsydnex\
    /lunmeplutseppesdelsulpedtemledtulmetwenbynhexfeb\
    /pyldulhetmevruttylwydtepbesdexsefwycburderneppur\
    /rysrebdennutsubpetrulsynregtydsupsemwynrecmegnet\
    /secmulnymtevwebsummutnyxrextebfushepbenmuswyxsym\
    /selrucdecwexsyrwetdylmynmesdetbetbeltuxtugmyrpel\
    /syptermebsetdutdegtexsurfeltudnuxruxrenwytnubmed\
    /lytdusnebrumtynseglyxpunresredfunrevrefmectedrus\
    /bexlebduxrynnumpyxrygryxfeptyrtustyclegnemfermer\
    /tenlusnussyltecmexpubrymtucfyllepdebbermughuttun\
    /bylsudpemdevlurdefbusbeprunmelpexdytbyttyplevmyl\
    /wedducfurfexnulluclennerlexrupnedlecrydlydfenwel\
    /nydhusrelrudneshesfetdesretdunlernyrsebhulryllud\
    /remlysfynwerrycsugnysnyllyndyndemluxfedsedbecmun\
    /lyrtesmudnytbyrsenwegfyrmurtelreptegpecnelnevfes'
  --
::  Base58Check.
++  fa
  |%
  ::  The digits.
  ++  key  '123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz'
  ::  The value of a digit.
  ++  cha  |=(digit=char `(unit @uF)``(unit @)`(find ~[digit] (trip key)))
  ::  The number of zero bytes that an address starts with.
  ++  pad  |=(address=@ (sub 21 (min 21 (met 3 address))))
  ::  The checksum.
  ++  tok
    |=  address=@ux
    ^-  @ux
    (rsh [3 28] (sha-256l:sha 32 (sha-256l:sha (max 21 (met 3 address)) address)))
  ::  An address with its checksum, and without it if it is right.
  ++  enc  |=(address=@ux `@ux`(add (lsh 5 address) (tok address)))
  ++  den
    |=  checked=@ux
    ^-  (unit @ux)
    =/  address  (rsh 5 checked)
    ?:(=(checked (enc address)) `address ~)
  --
