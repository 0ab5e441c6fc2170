packages: [rsync]
cases:
  - name: mirrors a tree of the repository
    files: {files/app/sub/f: one, out/stale: ""}
    task:
      synchronize: {src: app/, dest: "{{ dir }}/out", delete: true}
    result: ["result.stdout_lines | select('search', 'sub/f') | length == 1"]
    expect: {out/sub/f: one, out/stale: null}
  - name: keeps the commas inside an option
    files: {app/f: one, app/no.tmp: ""}
    task:
      synchronize: {src: app, dest: "{{ dir }}/out", rsync_opts: "--chmod=D0770,F0660,--exclude '*.tmp'"}
    expect: {out/app: {mode: "0770"}, out/app/f: {mode: "0660"}, out/app/no.tmp: null}
    differs: It splits at every comma.
  - name: fails with rsync's message
    task:
      synchronize: {src: /none/, dest: "{{ dir }}/out"}
    fails: No such file or directory
    check: test -z "$(ls -A out 2>/dev/null)"
