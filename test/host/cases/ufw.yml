packages: [ufw]
teardown: ufw -f reset
cases:
  - name: adds a rule
    task: {community.general.ufw: {rule: allow, port: 22, proto: tcp, comment: for ssh}}
    observe: &files cat /etc/ufw/*.rules /etc/ufw/ufw.conf /etc/default/ufw
    check: ufw show added | grep -qF "allow 22/tcp comment 'for ssh'"
  - name: a routed rule between interfaces
    task: {community.general.ufw: {rule: deny, route: true, interface_in: a0, interface_out: b0, src: 192.0.2.0/24, log: true}}
    check: ufw show added | grep -F 'route deny in on a0 out on b0 log from 192.0.2.0/24'
  - name: does not start ufw for rules that are there
    files: {bin/ufw: "#!/bin/sh\nexit 9\n"}
    task:
      community.general.ufw: '{{ item }}'
      loop:
        - {rule: allow, port: 22, proto: tcp, comment: for ssh}
        - {rule: deny, route: true, interface_in: a0, interface_out: b0, src: 192.0.2.0/24, log: true}
        - {default: deny, logging: low, state: disabled}
      environment: {PATH: '{{ dir }}/bin:/usr/bin:/bin'}
    changed: false
    differs: Ansible always does.
    check: test "$(ufw show added | grep -c ^ufw)" = 2
  - name: a rule that ufw spells otherwise settles
    task: {community.general.ufw: {rule: limit, port: http, src: 192.0.2.77/24}}
    check: ufw show added | grep -F 'limit from 192.0.2.0/24 to any port 80'
  - name: inserts an application's rule first
    task: {community.general.ufw: {rule: reject, name: DNS, insert: 0, insert_relative_to: first-ipv4}}
    observe: *files
    check: ufw show added | sed -n 2p | grep -q 'reject DNS'
  - name: sets a default while the firewall is off
    task: {community.general.ufw: {default: allow, direction: routed}}
    observe: *files
    differs: Ansible says ok for the change.
    check: grep -x 'DEFAULT_FORWARD_POLICY="ACCEPT"' /etc/default/ufw
  - name: enables, and sets the logging
    task: {community.general.ufw: {state: enabled, logging: medium}}
    observe: *files
    result: ["'Status: active' in result.msg"]
    check: "ufw status verbose | grep -x 'Logging: on (medium)'"
  - name: does not call a firewall enabled whose rules were flushed
    setup: iptables -P INPUT ACCEPT; iptables -F
    task: {community.general.ufw: {state: enabled}}
    fails: flushed its rules
    differs: Not checked, but Ansible probably says ok.
  - name: loads rules that are missing
    setup: /lib/ufw/ufw-init flush-all
    task: {community.general.ufw: {state: enabled}}
    check: iptables -S INPUT | grep -q ufw-before-input && iptables -S ufw-user-input | grep -q 'dport 22'
    differs: Not checked, but Ansible probably says ok.
  - name: deletes a rule
    task: {community.general.ufw: {rule: allow, port: 22, proto: tcp, delete: true}}
    observe: *files
    check: '! ufw status | grep 22/tcp'
  - name: deleting what is not there is no change
    task: {community.general.ufw: {rule: allow, port: 23, delete: true}}
    changed: false
    check: test "$(ufw show added | grep -c ^ufw)" = 3
  - name: disables
    task: {community.general.ufw: {state: disabled}}
    check: "ufw status | grep -x 'Status: inactive' && ! iptables -S ufw-user-input | grep ^-A"
