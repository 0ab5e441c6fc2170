// Random expressions. `$x` stands for another expression of the type x, and `@name` for one of the
// words of that name. It leaves out what docs/templates.md lists as different: complex numbers,
// identity, and escaped text as an operand.

export const VARIABLES = `{
  "n": 7, "zero": 0, "minus": -3, "big": 12345678901234567890123, "half": 0.5, "pi": 3.14159,
  "on": true, "nothing": null,
  "word": "Hello, World", "path": "/etc/nginx/sites.d/a.conf", "lines": "one\\n  two\\n\\nthree\\r\\n",
  "wide": "naïve 😀 ÉCOLE ß",
  "prose": "The well-known fox -- it's <b>so</b> fast &amp; on www.example.com (see http://a.org/x_(y)), me@b.net.",
  "numbers": [3, 1, 2, 10, 1], "words": ["b", "A", "a", "Cc", ""], "mixed": [1, "x", null, 2.5, [1, 2], {"k": true}],
  "conf": {"port": 80, "Host": "a.b", "items": [1], "deep": {"x": [0, {"y": 2}]}},
  "users": [{"name": "bo", "age": 30, "tags": ["x"]}, {"name": "Al", "age": 25, "tags": []}, {"name": "al", "age": 30}]
}`;

export const list = (text: string) => text.trim().split(/\s*(?:¦|\n)\s*/);

export const WORDS: Record<string, string[]> = {
  small: list('0 ¦ 1 ¦ 2 ¦ 3 ¦ -1 ¦ -2 ¦ 5'),
  width: list('0 ¦ 1 ¦ 4 ¦ 7 ¦ 10 ¦ 15 ¦ 24'),
  bound: list(' ¦ 0 ¦ 1 ¦ 2 ¦ -1 ¦ -3 ¦ 9 ¦ none').concat(''),
  flag: list('true ¦ false'),
  piece: list(
    String.raw`'' ¦ ' ' ¦ ',' ¦ 'l' ¦ 'o' ¦ '/' ¦ '.' ¦ 'll' ¦ '\n' ¦ '😀' ¦ 'a' ¦ 'e' ¦ '$&'`,
  ),
  field: list(`'name' ¦ 'age' ¦ 'tags' ¦ 'tags.0' ¦ 'name.0' ¦ 'nope'`),
  key: list(`'port' ¦ 'Host' ¦ 'a' ¦ 1 ¦ 'nope' ¦ none`),
  sum: list('+ ¦ - ¦ * ¦ // ¦ %'),
  order: list('== ¦ != ¦ < ¦ <= ¦ > ¦ >='),
  test: list(`defined ¦ undefined ¦ none ¦ boolean ¦ true ¦ false ¦ integer ¦ float ¦ number ¦ string ¦ mapping
    iterable ¦ sequence ¦ callable ¦ lower ¦ upper`),
  relation: list('eq ¦ ne ¦ lt ¦ le ¦ gt ¦ ge ¦ equalto ¦ greaterthan ¦ lessthan'),
  case: list('lower ¦ upper ¦ title ¦ capitalize'),
  is: list(`alnum ¦ alpha ¦ ascii ¦ decimal ¦ digit ¦ identifier ¦ lower ¦ numeric ¦ printable ¦ space ¦ title
    upper`),
  find: list('find ¦ rfind ¦ index ¦ rindex ¦ count'),
  strip: list('strip ¦ lstrip ¦ rstrip'),
  split: list('split ¦ rsplit'),
  justify: list('ljust ¦ rjust ¦ center'),
  select: list('select ¦ reject'),
  view: list('keys ¦ values ¦ items'),
  codec: list(`'utf-8' ¦ 'ascii' ¦ 'latin-1' ¦ 'utf-16' ¦ 'unicode_escape'`),
  errors: list(`'strict' ¦ 'ignore' ¦ 'replace' ¦ 'backslashreplace'`),
  flags: ['', '', '0', '-', '+', ' ', '#', '+0', '#0'],
  size: ['', '', '1', '6', '12'],
  precision: ['', '', '.0', '.1', '.3', '.17'],
  align: ['', '', '<', '>', '^', '*^', '0=', '='],
  sign: ['', '', '+', ' ', '#', '0', '+#0'],
  group: ['', '', ',', '_'],
  intType: list('d ¦ x ¦ X ¦ o'),
  floatType: list('f ¦ e ¦ g ¦ G ¦ E ¦ F'),
};

export const LEAVES: Record<string, string[]> = {
  i: list(`0 ¦ 1 ¦ 2 ¦ 3 ¦ 10 ¦ 255 ¦ 1_000 ¦ 0x1F ¦ 0o17 ¦ 0b101 ¦ 9007199254740993 ¦ n ¦ zero ¦ minus ¦ big
    conf.port ¦ on`),
  f: list(
    '0.0 ¦ 1.0 ¦ 2.5 ¦ 0.1 ¦ 2.675 ¦ 1e3 ¦ 1.5e-7 ¦ 1e16 ¦ 123456.789 ¦ 0.125 ¦ ' +
      '999999.5 ¦ half ¦ pi',
  ),
  s: list(String.raw`'' ¦ 'a' ¦ "it's" ¦ 'a b  c ' ¦ '42' ¦ ' -1_0 ' ¦ '3.7' ¦ '0x1f' ¦ '1e3' ¦ 'A\tb\\'
    '\u00e9\x41\101\d' ¦ 'x' "y" ¦ 'foo-bar (baz)' ¦ '}}' ¦ word ¦ path ¦ lines ¦ wide ¦ prose`),
  b: list('true ¦ False ¦ on'),
  l: list(`[] ¦ [1] ¦ (1, 2) ¦ () ¦ ('a',) ¦ [[1, 2], [3, 4],] ¦ numbers ¦ words ¦ mixed ¦ users`),
  n: list('numbers ¦ [1.5, 2] ¦ range(4) ¦ []'),
  w: list(`words ¦ ['x', 'Y']`),
  u: list('users'),
  d: list(`{} ¦ {'a': 1, 'B': 0} ¦ {1: 'x', 1.0: 'y', 2: none} ¦ conf ¦ conf.deep ¦ users[0]`),
  y: list(`'a,b c'.encode() ¦ wide.encode()`),
  a: list('none ¦ nothing ¦ nope ¦ conf.nope ¦ nope.deeper[0] ¦ (1 if false)'),
};

export const FORMS: Record<string, string[]> = {
  i: list(`$i @sum $i ¦ $i @sum $i @sum $i ¦ -$i ¦ +$i ¦ $i ** 2 ¦ 2 ** @width ¦ $a|int ¦ $s|int(@small)
    $s|int(base=16) ¦ $s|int(0, 0) ¦ $f|int ¦ $i|abs ¦ $s|length ¦ $l|count ¦ $d|length ¦ $n|sum ¦ $n|sum(start=$i)
    $u|sum('age') ¦ $n|max ¦ $s.@find(@piece) ¦ $s.@find(@piece, @small) ¦ $s.@find(@piece, @small, @small)
    $l.count($a) ¦ $l.index($i) ¦ $s|wordcount ¦ $i.bit_length() ¦ $i.real ¦ $i|round(@small) ¦ $f|round(none)
    $y[@small] ¦ $y|length`),
  f: list(`$f @sum $f ¦ $f @sum $i ¦ $i @sum $f ¦ $i / $i ¦ $f / $i ¦ -$f ¦ $f ** @small ¦ $i ** -2
    (($f|float|abs) ** 0.5) ¦ $a|float ¦ $s|float($f) ¦ $f|abs ¦ $f|round ¦ $f|round(@small)
    $f|round(@small, 'ceil') ¦ $i|round(@small, method='floor')`),
  s: list(`$a ~ $a ¦ $s + $s ¦ $s * @small ¦ $s[@small] ¦ $s[@bound:@bound] ¦ $s[@bound:@bound:@bound] ¦ $a|string
    $a|@case ¦ $s|@case ¦ $s.@case() ¦ $s.swapcase() ¦ $s.casefold() ¦ $s.@strip() ¦ $s.@strip(@piece) ¦ $s|trim
    $s|trim(@piece) ¦ $s.@justify(@width) ¦ $s.@justify(@width, @piece) ¦ $a|center(@width) ¦ $s.zfill(@width)
    $s.expandtabs(@width) ¦ $s.replace(@piece, $s) ¦ $s.replace(@piece, @piece, @small) ¦ $a|replace(@piece, $a)
    $s|replace(@piece, @piece, @small) ¦ $s.removeprefix(@piece) ¦ $s.removesuffix(@piece) ¦ @piece.join($w)
    $l|join ¦ $l|join(@piece) ¦ $u|join(',', @field) ¦ $s|reverse ¦ $s|first ¦ $s|last ¦ $s|indent
    $s|indent(@small, @flag, @flag) ¦ $s|indent('> ', blank=@flag) ¦ $s|truncate(@width)
    $s|truncate(@width, @flag, @piece, @small) ¦ $s|wordwrap(@width) ¦ prose|wordwrap(@width, @flag, '/', @flag)
    $a|pprint ¦ [$a, prose, $d, users]|pprint ¦ {'k': $s * 5, 'c': ($a, mixed)}|pprint ¦ $s|striptags ¦ $a|urlencode
    $s|urlize ¦ prose|urlize(@width, @flag, target='_top') ¦ $i|filesizeformat ¦ $f|filesizeformat(@flag)
    $d|xmlattr ¦ '%@flags@size@precision@intType' % $i ¦ '%@flags@size@precision@floatType' % $f
    '%@flags@size@precisions|' % $a ¦ '%s-%r-%a' % ($a, $a, $s) ¦ '%(port)d%%' % $d ¦ '%*d %c' % (@small, $f, 65)
    '%s:%s'|format($a, $a) ¦ '%(a)s'|format(a=$a) ¦ '{:@align@sign@size@group@intType}'.format($i)
    '{:@align@sign@size@group@precision@floatType}'.format($f) ¦ '{:@align@sign@size@group@precision}'.format($f)
    '{:@size@precision%}'.format($i) ¦ '{:@align@size@precision}'.format($a) ¦ '{} {!r} {{}}'.format($a, $a)
    '{1}{0[0]}{k:>{w}}'.format($l, $a, k=$s, w=@width) ¦ '{port}'.format(**$d)
    $s.translate(''.maketrans('lo', 'LO', ' ')) ¦ $y.decode() ¦ wide.encode().decode(@codec, @errors) ¦ $y.hex()
    $f.hex()`),
  b: list(`$a == $a ¦ $i @order $f ¦ $s @order $s ¦ $l @order $l ¦ $i @order $i @order $i ¦ not $a ¦ $a in $l
    @piece in $s ¦ @key not in $d ¦ $i in $n ¦ $a is @test ¦ $a is not @test ¦ $i is odd ¦ $f is even
    $i is divisibleby @small ¦ $i is @relation($i) ¦ $a is in $l ¦ $a is sameas none ¦ $s.is@is()
    $s.startswith(@piece) ¦ $s.endswith((@piece, @piece)) ¦ $s.startswith(@piece, @small, @small) ¦ $f.is_integer()
    $b and $b or not $b ¦ $d.@view() == $d.@view() ¦ $s is filter`),
  l: list(`$n ¦ $w ¦ $u ¦ [$a, $a] ¦ ($a, $a) ¦ $l + $l ¦ $l * @small ¦ $l[@bound:@bound] ¦ $l[@bound:@bound:@bound]
    $a|list ¦ $l|reverse ¦ $l|select ¦ $l|@select('@test') ¦ $l|map('string') ¦ $l|batch(@small) ¦ $l|batch(3, $a)
    $l|slice(@small) ¦ $l|slice(3, $a) ¦ $d|dictsort ¦ $d|dictsort(@flag, reverse=@flag) ¦ $d|dictsort(by='value')
    $d|items ¦ $d.@view() ¦ $u|map(attribute=@field) ¦ $u|map(attribute=@field, default=$a) ¦ $u|groupby(@field)
    $u|groupby('name', case_sensitive=@flag) ¦ $u|groupby('age')|map(attribute='list') ¦ $s.partition(@piece)
    $s.rpartition(@piece) ¦ $f.as_integer_ratio() ¦ $y.split()`),
  n: list(`[$i, $i, $f] ¦ range(@small, @width) ¦ range(@width, @small, @small) ¦ range(9)[@bound:@bound:@bound]
    $n|sort(@flag) ¦ $n|@select('odd') ¦ $n|@select('@order', $i) ¦ $w|map('length') ¦ $n|map('round', 1)
    $n|unique`),
  w: list(`[$s, $s] ¦ $s.@split() ¦ $s.@split(@piece) ¦ $s.@split(@piece, @small) ¦ $s.@split(maxsplit=@small)
    $s.splitlines(@flag) ¦ $w|sort ¦ $w|sort(@flag, @flag) ¦ $w|map('@case') ¦ $w|map('replace', @piece, @piece)
    $w|@select('in', $w) ¦ $s|list`),
  u: list(`$u|@selectattr(@field) ¦ $u|@selectattr(@field, 'defined') ¦ $u|@selectattr('age', '@relation', 30)
    $u|reverse ¦ $u|sort(attribute=@field) ¦ $u|sort(attribute='age,name', reverse=@flag)`),
  d: list(`{$s: $a, $i: $a} ¦ {'a': {'b': $a}} ¦ dict(a=$a, b=$a) ¦ dict($d, port=$i) ¦ dict([($s, $a)]) ¦ $d.copy()
    {}.fromkeys($w, 0)`),
  y: list(`$s.encode() ¦ $s.encode(@codec, @errors) ¦ $y + $y ¦ $y[@bound:@bound] ¦ $y.@case() ¦ $y.@strip()
    $i.to_bytes(4, 'little')`),
  a: list(`$a if $a else $a ¦ $a if $b ¦ $a or $a ¦ $a and $a ¦ $a|default($a) ¦ $a|d($a, true) ¦ $l[@small] ¦ $l.0
    $d[@key] ¦ $d.port ¦ $d.deep.x.1.y ¦ $d.get(@key) ¦ $d.get(@key, $a) ¦ $l|first ¦ $l|last ¦ $w|min
    $w|max(@flag) ¦ $u|min(attribute=@field) ¦ $i|attr('real') ¦ $d|attr('port') ¦ $a @sum $a
    cycler($a, $a).next() ¦ namespace(v=$a).v`),
};

/**
 * Filters whose result Jinja2 marks as escaped, which are tried only at the end of an expression.
 */
export const ENDINGS = list(
  '|e ¦ |e|e ¦ |safe|escape ¦ |e|forceescape ¦ |tojson ¦ |tojson(2) ¦ |safe is escaped',
);
