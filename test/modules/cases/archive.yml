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
