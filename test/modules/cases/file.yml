cases:
  - name: gives the parents that it makes the same mode
    task:
      file: {path: "{{ dir }}/a/b/", state: directory, mode: "0750"}
    result: [result.state == 'directory', result.mode == '0750']
    expect: {a: {mode: "0750"}, a/b: {directory: true, mode: "0750"}}
  - name: applies a symbolic mode to a whole tree
    files: {t/plain: "", t/sub/tool: "#!/bin/sh\n"}
    task:
      file: {path: "{{ dir }}/t", recurse: true, mode: "u=rwX,g=rX,o="}
    expect: {t: {mode: "0750"}, t/plain: {mode: "0640"}, t/sub/tool: {mode: "0750"}}
  - name: gets through a tree with a link loop
    setup: mkdir t; ln -s . t/loop; ln -s nowhere t/broken; touch t/f
    task:
      file: {path: "{{ dir }}/t", state: directory, recurse: true, mode: go=}
    check: test "$(stat -c %a t/f)" = 600
    differs: It recurses without end.
  - name: does not create a file for state=file
    task:
      file: {path: "{{ dir }}/none", mode: "0600"}
    fails: is absent, cannot continue
    expect: {none: null}
  - name: does not put a directory in place of a file
    files: {f: keep}
    task:
      file: {path: "{{ dir }}/f", state: directory}
    fails: already exists as a file
    expect: {f: keep}
  - name: sets the mode of what a link leads to
    files: {f: ""}
    setup: ln -s f l
    task:
      file: {path: "{{ dir }}/l", state: file, mode: "0600"}
    expect: {f: {mode: "0600"}, l: {link: f}}
  - name: points a link elsewhere
    files: {old: "", new: ""}
    setup: ln -s old l
    task:
      file: {path: "{{ dir }}/l", src: new, state: link}
    result: [result.state == 'link', result.src == 'new']
    expect: {l: {link: new}}
  - name: needs force to put a link in place of a file
    files: {f: keep, target: ""}
    task:
      file: {path: "{{ dir }}/f", src: target, state: link}
    fails: refusing to convert from file to symlink
    expect: {f: keep}
  - name: never puts a link in place of a directory with content
    files: {d/f: keep}
    task:
      file: {path: "{{ dir }}/d", src: nowhere, state: link, force: true}
    fails: is not empty
    expect: {d/f: keep}
  - name: makes a hard link
    files: {f: same}
    task:
      file: {path: "{{ dir }}/h", src: "{{ dir }}/f", state: hard}
    check: test f -ef h
  - name: removes a link with a final slash, not what it leads to
    files: {d/f: keep}
    setup: ln -s d l
    task:
      file: {path: "{{ dir }}/l/", state: absent}
    expect: {l: null, d/f: keep}
    differs: It empties the directory.
  - name: removes a tree
    files: {d/e/f: ""}
    task:
      file: {path: "{{ dir }}/d", state: absent}
    expect: {d: null}
  - name: touch always changes
    files: {f: keep}
    task:
      file: {path: "{{ dir }}/f", state: touch}
    settles: false
    expect: {f: keep}
  - name: touch with fixed times settles
    task:
      file: {path: "{{ dir }}/f", state: touch, modification_time: "202001021504.05", access_time: preserve}
    check: test "$(date -r f +%FT%T)" = 2020-01-02T15:04:05
  - name: refuses a mode that makes no sense
    files: {f: ""}
    task:
      file: {path: "{{ dir }}/f", mode: u+q}
    fails: mode must be in octal or symbolic form
    expect: {f: {mode: "0644"}}
  - name: does not leave a tree through a link unless it is told to
    files: {t/f: "", u/f: "", outside/one: "", outside/two: ""}
    setup: ln -s ../outside/one t/l; ln -s ../outside/two u/l
    task:
      file: {path: "{{ dir }}/{{ item.path }}", recurse: true, mode: go=, follow: "{{ item.follow | default(omit) }}"}
      loop: [{path: t}, {path: u, follow: true}]
    result: ["'behind the link' in result | to_json"]
    expect: {t/f: {mode: "0600"}, outside/one: {mode: "0644"}, outside/two: {mode: "0600"}}
    differs: It changes both.
  - name: settles whatever the spelling, and changes no folder on the way
    files: {d/f: ""}
    task:
      file: "{{ item }}"
      loop:
        - {path: "{{ dir }}/d/new/../made/.", state: directory, mode: "0700"}
        - {path: "{{ dir }}/d/l/", src: f, state: link, mode: "0600"}
    expect: {d: {mode: "0755"}, d/made: {mode: "0700"}, d/l: {link: f}, d/f: {mode: "0600"}}
    differs: It fails on the link.
  - name: loses nothing to swapped ends of a link, or to a path that ends in a dot
    files: {f: keep, d/f: keep}
    setup: ln -s f l; ln -s d m
    task:
      file: "{{ item }}"
      loop: [{path: "{{ dir }}/f", src: l, state: link, force: true}, {path: "{{ dir }}/m/.", state: absent}]
    fails: One or more items failed
    result: ["result.results | select('failed') | list | length == 2"]
    expect: {f: keep, d/f: keep}
    differs: It loses both.
  - name: removes a folder whose path leads through a link inside it
    setup: mkdir a; ln -s .. a/b; touch a/a a/c
    task: {file: {path: '{{ dir }}/a/b/a', state: absent}}
    expect: {a: null}
    differs: Ansible stops halfway.
