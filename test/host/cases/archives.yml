packages: [zip, unzip, bzip2, xz-utils, zstd]
cases:
  - name: unpacks a zip with its links, modes and times
    files: {in/top/sub/f: one, in/top/tool: "#!/bin/sh\n", in/top/no: "", out/.keep: ""}
    setup: cd in; ln -s tool top/l; touch -d '2024-07-01 12:00:01' top/sub/f top/sub; zip -qry ../a.zip top
    task:
      unarchive: {src: a.zip, dest: "{{ dir }}/out", exclude: ["*/no"], owner: daemon}
    expect: {out/top/sub/f: {content: one, uid: 1}, out/top/tool: {mode: "0755"}, out/top/l: {link: tool}, out/top/no: null}
    check: test "$(date -r out/top/sub +%T)" = 12:00:01
  - name: leaves -j to unzip
    files: {in/top/sub/f: one, out/.keep: ""}
    setup: cd in; zip -qr ../a.zip top
    task:
      unarchive: {src: a.zip, dest: "{{ dir }}/out", extra_opts: [-j], include: [top/sub/f]}
    expect: {out/f: one, out/top: null}
    differs: It never settles.
  - name: unpacks each compression, with the archive's owners
    files: {in/xz: x, in/bz2: b, in/zst: z, out/.keep: ""}
    setup: chown bin:adm in/*; for kind in xz bz2 zst; do tar caf a.tar.$kind -C in $kind; done
    task:
      unarchive: {src: "a.tar.{{ item }}", dest: "{{ dir }}/out"}
      loop: [xz, bz2, zst]
    expect: {out/xz: {content: x, uid: 2, gid: 4}, out/bz2: b, out/zst: z}
    differs: It is skipped in check mode.
  - name: unpacks sparse files and pipes
    setup: mkdir in out; truncate -s 1M in/hole; echo end >> in/hole; mkfifo in/pipe; tar cSf a.tar -C in hole pipe
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out"}
    check: cmp in/hole out/hole && test -p out/pipe
    differs: It is skipped in check mode.
  - name: fills a read-only folder as an ordinary user
    files: {in/d/f: one}
    setup: chmod 555 in/d; tar cf a.tar -C in d; install -d -o daemon out
    task:
      unarchive: {src: a.tar, dest: "{{ dir }}/out"}
      become: true
      become_user: daemon
    expect: {out/d: {mode: "0555"}, out/d/f: {content: one, uid: 1}}
    differs: It is skipped in check mode.
  - name: packs what the real programs unpack
    files: {d/sub/f: one}
    task:
      archive: {path: "{{ dir }}/d/", dest: "{{ dir }}/a.{{ item }}", format: "{{ item }}"}
      loop: [zip, xz, bz2]
    check: test "$(unzip -p a.zip sub/f)$(tar xJOf a.xz sub/f)$(tar xjOf a.bz2 sub/f)" = oneoneone
    differs: It writes the archive in check mode.
