# What a write guarantees, where that takes root, a mount or a program.
packages: [acl, attr, e2fsprogs, file]
teardown: |
  for mount in $(grep -o '/tmp/kedge-test-[^ ]*' /proc/mounts); do umount "$mount"; done
cases:
  - name: keeps the owner, the set-id bits, extended attributes and the ACL
    files: {f: old}
    setup: chown daemon:adm f; chmod 2750 f; setfattr -n user.note -v kept f; setfacl -m u:bin:r f
    task:
      copy: {dest: "{{ dir }}/f", content: new}
    expect: {f: {content: new, mode: "2750", uid: 1, gid: 4}}
    check: test "$(getfattr --only-values -n user.note f)" = kept && getfacl f | grep -q user:bin:r--
    differs: It loses the ACL and the attribute.
  - name: does not give a replaced file its folder's default ACL
    files: {d/f: "old\n"}
    setup: setfacl -d -m u:bin:rw d
    task:
      lineinfile: {path: "{{ dir }}/d/f", line: new, backup: true}
    expect: {d/f: {content: "old\nnew\n", mode: "0644"}}
    check: test -z "$(getfacl --skip-base d/f d/f.*~)"
  - name: lets no other user reach the new content before it is in place
    files: {f: old}
    task:
      copy: {dest: "{{ dir }}/f", content: secret, validate: "sh -c '! runuser -u nobody -- cat %s'"}
    expect: {f: secret}
  - name: gives a new file its writer's group in a set-group-id folder
    setup: mkdir d; chgrp adm d; chmod 2775 d
    task:
      copy: {dest: "{{ dir }}/d/f", content: x}
    expect: {d/f: {gid: 0, mode: "0644"}}
  - name: keeps the set-user-id bit that it is told to, when the owner changes
    files: {f: ""}
    setup: chmod 4755 f
    task:
      file: {path: "{{ dir }}/f", owner: daemon, mode: "4755"}
    expect: {f: {uid: 1, mode: "4755"}}
  - name: writes nothing for an owner that does not exist
    task:
      copy: {dest: "{{ dir }}/f", content: x, owner: nobody-at-all}
    fails: failed to look up user nobody-at-all
    expect: {f: null}
    differs: It leaves the file.
  - name: leaves the old file and nothing else on a full disk
    setup: mkdir d; mount -t tmpfs -o size=64k tmpfs d; printf old > d/f; head -c 200000 /dev/urandom > big
    task:
      copy: {src: big, dest: "{{ dir }}/d/f"}
    fails: No space left on device
    expect: {d/f: old}
    check: test "$(ls -A d)" = f
  - name: does not write a mount point in place unasked
    files: {real: old, f: ""}
    setup: mount --bind real f
    task:
      copy: {dest: "{{ dir }}/f", content: new}
    fails: unsafe_writes
    expect: {real: old}
    differs: Its message has no hint.
  - name: writes a mount point in place with unsafe_writes
    files: {real: "old\n", f: ""}
    setup: mount --bind real f
    task:
      lineinfile: {path: "{{ dir }}/f", line: new, unsafe_writes: true}
    expect: {real: "old\nnew\n"}
  - name: lets a user touch a file that is not theirs
    files: {f: ""}
    setup: chmod 666 f; touch -t 200101010000 f
    task:
      file: {path: "{{ dir }}/f", state: touch}
      become: true
      become_user: daemon
    settles: false
    check: test "$(date -r f +%Y)" != 2001
  - name: says what kind of file it is
    files: {f: "#!/bin/sh\n"}
    task:
      stat: {path: "{{ dir }}/f"}
    changed: false
    result: [result.stat.mimetype == 'text/x-shellscript', result.stat.charset == 'us-ascii']
  - name: lets a task's own unsafe_writes overrule the environment
    files: {real: old, f: ""}
    setup: mount --bind real f
    task:
      copy: {dest: "{{ dir }}/f", content: new, unsafe_writes: false}
      environment: {ANSIBLE_UNSAFE_WRITES: "true"}
    fails: unsafe_writes
    expect: {real: old}
    differs: Its message has no hint.
  - name: keeps the owner and the ACL of a private file whose link it replaces
    files: {real: "[s]\n"}
    setup: chown daemon:adm real; chmod 600 real; setfacl -m u:bin:r real; ln -s real f
    task:
      ini_file: {path: "{{ dir }}/f", section: s, option: k, value: 1}
    expect: {f: {content: "[s]\nk = 1\n", uid: 1, gid: 4}, real: "[s]\n"}
    check: test "$(getfacl -c f)" = "$(getfacl -c real)"
    differs: The file becomes readable by all.
