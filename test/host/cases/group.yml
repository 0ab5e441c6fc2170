packages: [libuser]
cases:
  - name: adds a system group
    task: {group: {name: staffers, system: true}}
    observe: cat /etc/group
    result: [result.gid < 1000, result.system]
    check: test "$(getent group staffers | cut -d":" -f3)" -lt 1000
  - name: renumbers it
    task: {group: {name: staffers, gid: 5001}}
    observe: cat /etc/group
    check: grep -q '^staffers:x:5001:' /etc/group
  - name: refuses a number that is taken
    task: {group: {name: twins, gid: 5001}}
    fails: GID '5001' already exists
  - name: shares a number when told to
    task: {group: {name: twins, gid: 5001, non_unique: true}}
    check: grep -q '^twins:x:5001:' /etc/group && grep -q '^staffers:x:5001:' /etc/group
  - name: takes a number from a range
    task: {group: {name: ranged, gid_min: 7000, gid_max: 7005}}
    result: [result.gid == 7000]
    differs: The options are newer than 2.14.
    check: grep -q '^ranged:x:7000:' /etc/group
  - name: adds a group with libuser
    task: {group: {name: near, gid: 5002, local: true}}
    check: grep -q '^near:x:5002:' /etc/group
  - name: removes a primary group by force
    setup: useradd -g near holder
    task: {group: {name: near, state: absent, force: true}}
    check: '! getent group near'
    differs: The option is newer than 2.14.
