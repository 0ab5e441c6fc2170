cases:
  - name: unpacks a tarball with its links, modes and times
    files: {in/top/sub/f: one, in/top/tool: "#!/bin/sh\n", out/.keep: ""}
    setup: |
      cd in; ln -s sub/f top/l; ln top/tool top/same; chmod 750 top/sub
      touch -t 202001010000 top/sub/f top/sub top; tar czf ../a.tgz top
    task:
      unarchive: {src: a.tgz, dest: "{{ dir }}/out", list_files: true}
    result: ["'top/sub/' in result.files and result.files | length == 6", result.handler == 'TgzArchive']
    expect: {out/top/sub: {mode: "0750"}, out/top/sub/f: one, out/top/l: {link: sub/f}, out/top/tool: {mode: "0755"}}
    check: |
      test out/top/tool -ef out/top/same
      for path in top top/sub top/sub/f; do test "$(date -r out/$path +%F)" = 2020-01-01; done
    differs: It is skipped in check mode, as every tar case is.
  - name: mends a file that differs only in content
    files: {in/f: new, in/g: same, out/f: old, out/g: same}
    setup: touch -r in/f out/f; touch -t 200101010000 out/g; tar cf a.tar -C in f g
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out"}
    expect: {out/f: new}
    check: test "$(date -r out/g +%Y)" = 2001
    differs: It goes by time.
  - name: mends the end of a big file
    setup: |
      mkdir in out; head -c 5000000 /dev/urandom > in/big; cp in/big out/big
      printf a >> in/big; printf b >> out/big; tar cf a.tar -C in big
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out"}
    check: cmp in/big out/big
    differs: It goes by time.
  - name: strips, excludes and sets a symbolic mode
    files: {in/app-1/bin/tool: "#!/bin/sh\n", in/app-1/f: one, in/app-1/doc/x: no, out/.keep: ""}
    setup: tar czf a.tgz -C in app-1
    task:
      unarchive: {src: a.tgz, dest: "{{ dir }}/out", extra_opts: [--strip-components, "1"], exclude: [doc], mode: go=}
    expect: {out/bin: {mode: "0700"}, out/bin/tool: {mode: "0700"}, out/f: {mode: "0600"}, out/doc: null}
    differs: It is skipped in check mode.
  - name: leaves other options to tar
    files: {in/old/f: one, out/.keep: ""}
    setup: tar cf a.tar -C in old
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out", extra_opts: [--transform, s/^old/new/]}
    expect: {out/new/f: one, out/old: null}
    differs: It is skipped in check mode.
  - name: settles on the later of two members with one name
    files: {one/f: one, two/f: two, out/.keep: ""}
    setup: tar cf a.tar -C one f; tar rf a.tar -C two f
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out"}
    expect: {out/f: two}
    differs: It never settles.
  - name: keeps a newer file
    files: {in/f: archived, out/f: edited}
    setup: touch -t 202001010000 in/f; tar cf a.tar -C in f
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out", keep_newer: true}
    changed: false
    expect: {out/f: edited}
  - name: writes nothing from an archive that is cut short
    files: {in/a: first, out/.keep: ""}
    setup: head -c 300000 /dev/urandom > in/b; tar czf whole.tgz -C in a b; head -c 200000 whole.tgz > a.tgz
    task:
      unarchive: {src: a.tgz, dest: "{{ dir }}/out"}
    fails: Failed to find handler
    expect: {out/a: null}
  - name: writes nothing outside through a link of the archive
    files: {two/l/f: x, out/.keep: "", outside/.keep: ""}
    setup: mkdir one; ln -s ../outside one/l; tar cf a.tar -C one l; tar rf a.tar -C two l/f
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out"}
    fails: would leave
    expect: {outside/f: null}
    differs: Its message is tar's.
  - name: is skipped once `creates` exists
    files: {done: ""}
    task:
      unarchive: {src: gone.tgz, dest: "{{ dir }}", creates: "{{ dir }}/done"}
    changed: false
    result: [result is skipped]
    check: test "$(ls)" = done
  - name: changes neither dest nor a folder that was there, and gives its mode to those that it makes
    files: {in/bin/tool: x, in/var/cache/f: x, out/bin/other: ""}
    setup: chmod 700 in; chmod 1777 out; tar cf a.tar -C in --no-recursion . bin/tool var/cache/f
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out", mode: "0640"}
    result: [result.warnings | length == 2]
    expect: {out: {mode: "1777"}, out/bin: {mode: "0755"}, out/bin/tool: {mode: "0640"}, out/var: {mode: "0750"}, out/var/cache: {mode: "0750"}}
    differs: It gives the mode to out and out/bin.
