packages: [iptables]
teardown: iptables -F; iptables -X; iptables -P FORWARD ACCEPT
cases:
  - name: appends a rule
    task:
      iptables:
        {chain: INPUT, protocol: tcp, source: '!192.0.2.1', destination_port: 22, ctstate: NEW, syn: match, limit: 5/s, comment: '!a b', jump: ACCEPT}
    observe: &rules iptables -S
    check: iptables -S INPUT | grep -q '! -s 192.0.2.1/32 .*--ctstate NEW .*"!a b" -j ACCEPT'
    differs: Not checked, but Ansible probably takes the ! of a comment for a negation.
  - name: inserts a rule, with counters that are no part of it
    task: {iptables: {chain: INPUT, action: insert, protocol: udp, destination_ports: [53, '60:70'], reject_with: icmp-port-unreachable, set_counters: 5 9}}
    check: iptables -v -S INPUT 1 | grep -q -- '--dports 53,60:70 -c 5 9 -j REJECT'
    differs: Not checked, but Ansible probably cannot check for a rule with counters.
  - name: makes the chain for a rule
    task: {iptables: {chain: OWN, chain_management: true, log_prefix: 'seen: ', log_level: info}}
    observe: *rules
    check: iptables -S OWN | grep -q -- '-j LOG'
  - name: a rule that calls a missing chain is absent
    task: {iptables: {chain: INPUT, jump: NOPE, state: absent}}
    changed: false
    check: test "$(iptables -S INPUT | grep -c ^-A)" = 2
  - name: a rule that iptables cannot read is not absent
    task: {iptables: {chain: INPUT, destination_port: 22, jump: DROP, state: absent}}
    fails: unknown option
    differs: Ansible says ok.
  - name: removes every copy
    setup: iptables -A OUTPUT -d 192.0.2.9 -j DROP; iptables -A OUTPUT -d 192.0.2.9 -j DROP
    task: {iptables: {chain: OUTPUT, destination: 192.0.2.9, jump: DROP, state: absent}}
    differs: Ansible removes one a run.
    check: test "$(iptables -S OUTPUT)" = '-P OUTPUT ACCEPT'
  - name: adds to both versions
    task: {iptables: {chain: INPUT, protocol: tcp, destination_port: 81, jump: ACCEPT, ip_version: both}}
    check: iptables -S | grep -q 'dport 81' && ip6tables -S | grep -q 'dport 81'
    differs: The value is newer than 2.14.
  - name: sets a policy
    task: {iptables: {chain: FORWARD, policy: DROP}}
    observe: *rules
    check: iptables -S FORWARD | grep -x -- '-P FORWARD DROP'
  - name: flushes once
    task: {iptables: {flush: true}}
    check: '! iptables -S | grep ^-A'
    differs: Ansible says changed every time.
  - name: removes a chain
    task: {iptables: {chain: OWN, chain_management: true, state: absent}}
    check: '! iptables -S OWN'
