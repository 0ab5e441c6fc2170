packages: [libcap2-bin]
setup: cp /bin/true '/srv/a tool'; ln -s 'a tool' /srv/link
cases:
  - name: gives a capability that is spelled with a plus
    task: {capabilities: {path: /srv/a tool, capability: cap_net_raw+ep}}
    observe: &get getcap '/srv/a tool'
    check: setcap -v cap_net_raw=ep '/srv/a tool'
    differs: Ansible never settles.
  - name: adds several, and keeps the others
    task: {capabilities: {path: /srv/a tool, capability: 'CAP_KILL,cap_chown=pe'}}
    check: setcap -v cap_net_raw,cap_kill,cap_chown=ep '/srv/a tool'
    differs: Ansible never settles.
  - name: flags that a file cannot hold
    task: {capabilities: {path: /srv/a tool, capability: cap_kill=p}}
    observe: *get
    fails: Unable to set capabilities
  - name: removes the last ones
    task: {capabilities: {path: /srv/a tool, capability: 'cap_net_raw,cap_kill,cap_chown', state: absent}}
    observe: *get
    check: test -z "$(getcap '/srv/a tool')"
    differs: Ansible cannot remove the last.
  - name: a capability for a user namespace is not the host's
    setup: setcap -n 1000 cap_kill=ep '/srv/a tool'
    task: {capabilities: {path: /srv/a tool, capability: cap_kill=ep}}
    check: test "$(getcap -n '/srv/a tool')" = '/srv/a tool cap_kill=ep'
    differs: Ansible says ok.
  - name: a link
    task: {capabilities: {path: /srv/link, capability: cap_kill=ep}}
    fails: Unable to get capabilities
