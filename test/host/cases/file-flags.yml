# On a tmpfs of its own, so that no immutable file is left behind.
packages: [e2fsprogs]
setup: mkdir -p /srv/flags; mount -t tmpfs tmpfs /srv/flags
teardown: umount /srv/flags
cases:
  - name: sets a flag once
    setup: touch /srv/flags/a
    task:
      file: {path: /srv/flags/a, attributes: +d}
    observe: lsattr /srv/flags/a
    check: lsattr /srv/flags/a | grep -q -- -d-
    differs: It never settles.
  - name: updates a file that it keeps immutable
    setup: printf old > /srv/flags/b; chattr +i /srv/flags/b
    task:
      copy: {dest: /srv/flags/b, content: new, attributes: +i}
    expect: {/srv/flags/b: new}
    check: lsattr /srv/flags/b | grep -q -- -i-
    differs: It fails.
  - name: respects a lock that the task does not mention
    setup: printf old > /srv/flags/c; chattr +i /srv/flags/c
    task:
      copy: {dest: /srv/flags/c, content: new}
    fails: is immutable
    expect: {/srv/flags/c: old}
    check: test -z "$(find /srv/flags -name '.kedge*')"
    differs: Its message has no hint.
