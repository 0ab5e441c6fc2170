# Modules that only ask: pids, and zpool_facts against a stand-in.
setup: |
  cp /bin/sleep /srv/a-name-too-long-for-the-kernel
  systemd-run --quiet --service-type=exec --unit=sleeper /srv/a-name-too-long-for-the-kernel 4711
  printf '%s\n' '#!/bin/sh' '[ "$*" = "get -H -p -o name,property,value -- free,comment" ] || { echo no such pool >&2; exit 1; }' \
    "printf 'a\tfree\t5\na\tcomment\tin two\nb\tfree\t6\n'" > /usr/local/bin/zpool
  chmod +x /usr/local/bin/zpool
cases:
  - name: finds a process by its name and by a pattern
    task:
      pids: "{{ item }}"
      loop: [{name: A-name-too-long-for-the-kernel}, {pattern: 'KERNEL 47\d+$', ignore_case: true}, {name: a-name}]
    vars: {pid: "{{ lookup('pipe', 'systemctl show --value -p MainPID sleeper') }}"}
    changed: false
    result: ["result.results | map(attribute='pids') | list == [[pid | int], [pid | int], []]"]
  - name: fails on a bad pattern
    task: {pids: {pattern: (}}
    fails: is not a valid regular expression
  - name: gives the properties of pools
    task: {zpool_facts: {properties: "free,comment", parsable: true}}
    changed: false
    result: ["ansible_zfs_pools == [{'name': 'a', 'free': '5', 'comment': 'in two'}, {'name': 'b', 'free': '6'}]"]
  - name: fails on a pool that is not there
    task: {zpool_facts: {pool: c}}
    fails: "the ZFS pool c: no such pool"
