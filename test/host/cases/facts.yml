setup: |
  ip link add one type veth peer name two-b; ip link add idle type bridge; ip link add off type bridge
  ip link set two-b master idle; ip link set one up; ip link set two-b up
  ip addr add 10.1.0.2/24 dev one; ip addr add 10.1.0.3/24 dev one; ip addr add 10.2.0.2/24 dev one label one:1
  ip addr add 10.3.0.1/16 dev off; ip addr add 2001:db8::2/64 dev one nodad
  ip route add default via 10.1.0.1; ip -6 route add default via 2001:db8::1
teardown: for name in one idle off; do ip link del $name; done
cases:
  - name: describes interfaces, aliases and default routes
    task: {setup: {gather_subset: network}}
    changed: false
    result:
      - ansible_default_ipv4.address == '10.1.0.2' and ansible_default_ipv4.gateway == '10.1.0.1'
      - ansible_default_ipv6.address == '2001:db8::2' and ansible_default_ipv6.gateway == '2001:db8::1'
      - ansible_one.ipv4_secondaries[0].address == '10.1.0.3' and ansible_one_1.ipv4.network == '10.2.0.0'
      - ansible_two_b.device == 'two-b' and ansible_idle.interfaces == ['two-b']
      - ansible_off.ipv4.netmask == '255.255.0.0' and not ansible_off.active
