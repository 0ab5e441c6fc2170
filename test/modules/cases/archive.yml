cases:
  - name: packs a tree without what a pattern excludes
    files: {d/a: one, d/sub/b: two, d/sub/c.tmp: no}
    setup: ln -s a d/l
    task:
      archive: {path: "{{ dir }}/d", dest: "{{ dir }}/a.tgz", exclusion_patterns: ["*.tmp"], mode: "0600"}
    result: [result.dest_state == 'archive', result.arcroot == dir ~ '/']
    expect: {a.tgz: {mode: "0600"}}
    check: test "$(tar tzf a.tgz | sort | xargs)" = "d/a d/l d/sub/ d/sub/b" && tar dzf a.tgz
    differs: It writes the archive in check mode.
  - name: compresses one file and removes it
    files: {f: text}
    task:
      archive: {path: "{{ dir }}/f", remove: true}
    expect: {f: null}
    check: test "$(gzip -dc f.gz)" = text
    differs: It writes the archive in check mode.
  - name: does not empty the archive after it has removed the sources
    files: {d/a: one, d/keep.tmp: two}
    task:
      archive: {path: "{{ dir }}/d", dest: "{{ dir }}/a.tar", format: tar, exclusion_patterns: ["*.tmp"], remove: true}
    expect: {d/a: null, d/keep.tmp: two}
    check: test "$(tar xOf a.tar d/a)" = one
    differs: It removes what it did not archive.
  - name: settles with the archive deep inside what it packs
    files: {d/sub/f: one}
    setup: touch -t 200101010000 d/sub
    task:
      archive: {path: "{{ dir }}/d", dest: "{{ dir }}/d/sub/a.tar", format: tar}
    check: test "$(tar tf d/sub/a.tar | xargs)" = "d/sub/ d/sub/f"
    differs: It writes the archive in check mode.
  - name: does not drop the only copy of what an earlier run removed
    files: {a: new, b: only}
    setup: tar cf all.tar a b; rm b
    task:
      archive: {path: ["{{ dir }}/a", "{{ dir }}/b"], dest: "{{ dir }}/all.tar", format: tar, remove: true}
    fails: has the only copy of .*/b
    check: test "$(tar xOf all.tar b)$(cat a)" = onlynew
    differs: It loses b.
