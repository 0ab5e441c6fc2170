cases:
  - name: replaces with groups between two patterns
    files: {f: "a=1\n[x]\na=2\nb=3\n[y]\na=4\n"}
    task:
      replace: {path: "{{ dir }}/f", after: '\[x\]', before: '\[y\]', regexp: '^(\w)=', replace: '#\1='}
    result: [result.msg == '2 replacements made']
    expect: {f: "a=1\n[x]\n#a=2\n#b=3\n[y]\na=4\n"}
  - name: edits UTF-16 in its own byte order
    setup: printf '\376\377\0a\0\n' > f
    task:
      replace: {path: "{{ dir }}/f", regexp: ^a, replace: b, encoding: utf-16}
    expect: {f: {latin1: "\xfe\xff\0b\0\n"}}
    differs: It turns the byte order round.
  - name: refuses a pattern that does not compile
    files: {f: a}
    task:
      replace: {path: "{{ dir }}/f", regexp: (}
    fails: unterminated
    expect: {f: a}
    differs: It gives a traceback.
