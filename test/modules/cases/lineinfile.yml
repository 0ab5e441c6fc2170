cases:
  - name: replaces the last match and sets the mode
    files: {f: "port=1\nport=2\nend\n"}
    task:
      lineinfile: {path: "{{ dir }}/f", regexp: ^port=, line: port=3, mode: "0600", backup: true}
    result: ["result.msg == 'line replaced and ownership, perms or SE linux context changed'", result.backup is file]
    expect: {f: {content: "port=1\nport=3\nend\n", mode: "0600"}}
  - name: creates the file and its folder
    task:
      lineinfile: {path: "{{ dir }}/d/f", line: a, create: true}
    expect: {d/f: "a\n"}
  - name: fails on a missing file
    task:
      lineinfile: {path: "{{ dir }}/f", line: a}
    fails: does not exist !
    result: [result.rc == 257]
    expect: {f: null}
  - name: edits through a link
    files: {f: "a\nb\na\n"}
    setup: ln -s f l
    task:
      lineinfile: {path: "{{ dir }}/l", line: a, state: absent}
    result: [result.found == 2]
    expect: {f: "b\n", l: {link: f}}
  - name: keeps a byte order mark, CRLF and Latin-1
    setup: printf '\357\273\277a=1\r\n# caf\351\r\nend' > f
    task:
      lineinfile: {path: "{{ dir }}/f", regexp: ^a=(\d)$, line: a=2}
    expect: {f: {latin1: "\xef\xbb\xbfa=2\r\n# caf\xe9\r\nend"}}
    differs: It does not see the line.
  - name: leaves the file when validation fails
    files: {f: "a\n"}
    task:
      lineinfile: {path: "{{ dir }}/f", line: b, validate: "false %s"}
    fails: "failed to validate: rc:1"
    expect: {f: "a\n"}
  - name: edits in the file's encoding
    setup: printf 'caf\351=1\n' > f
    task:
      lineinfile: {path: "{{ dir }}/f", regexp: ^café, line: café=é, encoding: latin-1}
    expect: {f: {latin1: "caf\xe9=\xe9\n"}}
    differs: The option came with 2.20.
