cases:
  - name: writes content and describes the file
    task:
      copy: {dest: "{{ dir }}/f", content: "a\n", mode: "0600"}
    result:
      - result.checksum == '3f786850e387550fdab836ed7e6dc881de23001b'
      - result.md5sum == '60b725f10c9c85c70d97880dfe8191b3'
      - result.size == 2 and result.state == 'file'
    expect: {f: {content: "a\n", mode: "0600"}}
  - name: writes a dict as JSON
    task:
      copy: {dest: "{{ dir }}/f", content: {b: 1, a: [true]}}
    expect: {f: '{"b": 1, "a": [true]}'}
  - name: sees a change that keeps the size and the time, and keeps the mode
    files: {files/f: new, f: old}
    setup: touch -r files/f f; chmod 640 f
    task:
      copy: {src: f, dest: "{{ dir }}/f", backup: true}
    result: ['result.backup_file is search("/f\.\d+\.\d{4}-\d\d-\d\d@\d\d:\d\d:\d\d~$")']
    expect: {f: {content: new, mode: "0640"}}
    check: test "$(cat f.*~) $(stat -c %a f.*~)" = "old 640"
  - name: leaves a file wholly alone without force
    files: {f: old}
    task:
      copy: {dest: "{{ dir }}/f", content: new, mode: "0600", force: false}
    changed: false
    expect: {f: {content: old, mode: "0644"}}
  - name: leaves the old file and nothing else when validation fails
    files: {d/f: old}
    task:
      copy: {dest: "{{ dir }}/d/f", content: new, validate: grep -q good %s, backup: true}
    fails: ^failed to validate$
    result: [result.exit_status == 1]
    expect: {d/f: old}
    check: test "$(ls -A d)" = f
    differs: It makes the backup before it validates.
  - name: replaces a link, even to the same content
    files: {target: same}
    setup: ln -s target l
    task:
      copy: {dest: "{{ dir }}/l", content: same}
    check: test ! -L l
  - name: writes through a link with follow
    files: {target: old}
    setup: ln -s target l
    task:
      copy: {dest: "{{ dir }}/l", content: new, follow: true}
    expect: {l: {link: target}, target: new}
  - name: does not make a file's folder
    task:
      copy: {dest: "{{ dir }}/none/f", content: x}
    fails: Destination directory .*/none does not exist
    expect: {none: null}
  - name: makes a folder that is named with a slash
    files: {files/tool: "#!/bin/sh\n"}
    task:
      copy: {src: tool, dest: "{{ dir }}/a/b/", mode: preserve, directory_mode: "0700"}
    expect: {a: {mode: "0700"}, a/b/tool: {mode: "0755"}}
  - name: copies a tree, with what its links lead to
    files: {files/app/sub/f: one}
    setup: mkdir files/app/empty; ln -s sub/f files/app/l; ln -s .. files/app/sub/up; ln -s nowhere files/app/broken
    task:
      copy: {src: app, dest: "{{ dir }}/out", mode: "0640", directory_mode: "0750"}
    expect:
      out/app/empty: {mode: "0750"}
      out/app/l: {content: one, mode: "0640"}
      out/app/sub/up: {link: ..}
      out/app/broken: {link: nowhere}
    differs: It fails on the broken link.
  - name: copies what a tree holds, with its links
    files: {files/app/f: one, out/other: keep}
    setup: ln -s f files/app/l
    task:
      copy: {src: app/, dest: "{{ dir }}/out", local_follow: false}
    expect: {out/f: one, out/l: {link: f}, out/other: keep}
  - name: copies a tree of the host with its modes, and sees a deep change
    files: {src/a/b/f: new, src/tool: "#!/bin/sh\n", out/a/b/f: old}
    task:
      copy: {src: "{{ dir }}/src/", dest: "{{ dir }}/out", remote_src: true, mode: go-w}
    expect: {out/a/b/f: new, out/tool: {mode: "0755"}}
    differs: It misses the change.
  - name: keeps a private file of the host out of the diff
    files: {key: hunter2}
    setup: chmod 600 key
    task:
      copy: {src: "{{ dir }}/key", dest: "{{ dir }}/copy", remote_src: true}
    result: ["'hunter2' not in result | to_json"]
    expect: {copy: hunter2}
  - name: refuses content with the wrong checksum
    task:
      copy: {dest: "{{ dir }}/f", content: x, checksum: "0000"}
    fails: does not match the expected checksum
    expect: {f: null}
  - name: keeps a file as private as it was behind the link that it replaces
    files: {key: old, closed/key: old}
    setup: chmod 640 key; chmod 700 closed; ln -s key one; ln -s closed/key two
    task:
      copy: {dest: "{{ dir }}/{{ item }}", content: new, backup: true}
      loop: [one, two]
    expect: {one: {content: new, mode: "0640"}, two: {content: new, mode: "0600"}, key: old}
    check: test "$(stat -c %a two.*~)" = 600
    differs: Both become readable by all.
  - name: gives its modes to a tree of the host, and not to the folder that receives it
    files: {src/conf/sub/f: one, etc/other: keep}
    task:
      copy: {src: "{{ dir }}/src/conf", dest: "{{ dir }}/etc/", remote_src: true, mode: "0640", directory_mode: "0750"}
    result: ["'only receives the tree' in result.warnings | join"]
    expect: {etc: {mode: "0755"}, etc/other: {mode: "0644"}, etc/conf/sub: {mode: "0750"}, etc/conf/sub/f: {mode: "0640"}}
    differs: It gives the mode to etc alone.
  - name: does not replace a link by which the path leads to it
    setup: mkdir a; ln -s ../a a/self
    files: {self: x}
    task: {copy: {src: '{{ dir }}/self', dest: '{{ dir }}/a/self/'}}
    fails: leads through it
    differs: Ansible replaces it, and fails from then on.
