packages: [network-manager]
setup: |
  printf '[main]\nno-auto-default=*\n[device]\nmatch-device=kt0\nmanaged=1\n' > /etc/NetworkManager/conf.d/kt.conf
  ip link add kt0 type veth peer name kt1; ip link set kt1 up
  systemctl restart NetworkManager
  printf '#!/bin/sh\nnmcli --escape no -g "$2" connection show "$1" | xargs -d "\\n"' > /usr/local/bin/shown
  chmod +x /usr/local/bin/shown
cases:
  - name: makes a wired connection, which settles however it is spelled
    task:
      nmcli:
        conn_name: "a:b c"
        type: ethernet
        ifname: kt0
        state: present
        autoconnect: false
        mac: "aa:bb:cc:dd:ee:f0"
        ip4: [192.0.2.5/24, 192.0.2.6]
        ip6: "2001:DB8:0::1/64"
        ip_privacy6: prefer-temp-addr
        routes4_extended: [{ip: 198.51.100.0/24, next_hop: 192.0.2.1, metric: 5, table: 7, onlink: true}]
        routing_rules4: [priority 5 from 192.0.2.0/24 table 7]
    observe: cat /etc/NetworkManager/system-connections/* || true
    check: test "$(shown 'a:b c' ipv4.method,ipv4.addresses,ipv6.ip6-privacy)" = 'manual 192.0.2.5/24, 192.0.2.6/32 2'
  - name: check mode knows those spellings too
    task:
      nmcli:
        {conn_name: "a:b c", state: present, autoconnect: false, mac: "aa:bb:cc:dd:ee:f0", ip4: [192.0.2.5/24, 192.0.2.6],
         ip6: "2001:DB8:0::1/64", ip_privacy6: prefer-temp-addr, mtu: 0, routes4: [198.51.100.0/24 192.0.2.1 5 table=7 onlink=true]}
    changed: false
    differs: Ansible compares spellings.
  - name: starts it
    task: {nmcli: {conn_name: "a:b c", state: up}}
    observe: ip -4 address show kt0
    check: ip address show kt0 | grep 192.0.2.5/24
    differs: Ansible starts it on every run.
  - name: changes the profile, and leaves the link alone
    task: {nmcli: {conn_name: "a:b c", type: ethernet, state: present, autoconnect: false, ip4: 192.0.2.9/24, conn_reload: true}}
    observe: cat /etc/NetworkManager/system-connections/*
    check: test "$(shown 'a:b c' ipv4.addresses)" = 192.0.2.9/24; ip address show kt0 | grep 192.0.2.5/24
  - name: stops it
    task: {nmcli: {conn_name: "a:b c", state: down}}
    observe: ip -4 address show kt0
    check: test -z "$(ip -4 address show kt0)"
    differs: Ansible fails the second time.
  - name: stores a Wi-Fi key, and leaves it nowhere else
    task:
      nmcli:
        {conn_name: home, type: wifi, ssid: "my net", ifname: "*", state: present, ignore_unsupported_suboptions: true,
         wifi: {hidden: true, powersave: 2, unheard-of: 1}, wifi_sec: {key-mgmt: wpa-psk, psk: "open  'sesame'", proto: [rsn]}}
    result: ["'sesame' not in result | string"]
    check: |
      test "$(shown home 802-11-wireless.ssid)" = "my net"
      grep -x "psk=open  'sesame'" /etc/NetworkManager/system-connections/home.*
      test -z "$(grep -rl sesame /root /var/lib/kedge)"
    differs: Ansible does not settle.
  - name: fails on a key that is too short
    task: {nmcli: {conn_name: home, state: present, wifi_sec: {psk: short}}}
    fails: did not accept the value of 802-11-wireless-security.psk
    differs: Ansible says changed.
  - name: fails on another type
    task: {nmcli: {conn_name: home, type: ethernet, state: present}}
    fails: is of the type 802-11-wireless
    differs: Ansible words it otherwise.
  - name: makes each other type
    vars:
      common: {state: present, autoconnect: false}
      connections:
        - {conn_name: bond, type: bond, mode: active-backup, miimon: 50, updelay: 100, downdelay: 0}
        - {conn_name: bondport, type: bond-slave, master: bond}
        - {conn_name: bridge, type: bridge, stp: false, mtu: 1400, mac: "aa:bb:cc:dd:ee:f1"}
        - {conn_name: bridgeport, type: ethernet, slave_type: bridge, master: bridge, path_cost: 5}
        - {conn_name: team, type: team, runner: lacp, runner_fast_rate: true}
        - {conn_name: vlan, type: vlan, vlanid: 4, vlandev: kt0, ingress: "1:2"}
        - {conn_name: vxlan, type: vxlan, vxlan_id: 4, vxlan_remote: 192.0.2.2, ip4: 192.0.2.7/24}
        - {conn_name: gre, type: gre, ip_tunnel_remote: 192.0.2.2, ip_tunnel_input_key: "4711"}
        - {conn_name: gsm, type: gsm, gsm: {apn: web, pin: "1234"}}
        - {conn_name: macvlan, type: macvlan, macvlan: {mode: 2, parent: kt0}}
        - {conn_name: vrf, type: vrf, table: 10}
        - {conn_name: wg, type: wireguard, wireguard: {listen-port: 5, fwmark: 16, private-key: "YAnz5TF+lXXJte14tji3zlMNq+hd2rYUIgJBgB3fBmk="}}
        - {conn_name: vpn, type: vpn, vpn: {service-type: org.freedesktop.NetworkManager.l2tp, gateway: "a,b", permissions: root, ipsec-enabled: true}}
    task: {nmcli: "{{ common | combine(item) }}", loop: "{{ connections }}"}
    check: |
      shown bond bond.options | grep 'mode=active-backup.*miimon=50'
      test "$(shown bridge bridge.stp,802-3-ethernet.mtu) $(shown bridgeport bridge-port.path-cost)" = 'no 1400 5'
      test "$(shown team team.runner) $(shown vlan vlan.id) $(shown vxlan ipv4.method)" = 'lacp 4 manual'
      test "$(shown gre ip-tunnel.input-key) $(shown wg wireguard.fwmark) $(shown vrf vrf.table)" = '4711 0x10 10'
      grep -x pin=1234 /etc/NetworkManager/system-connections/gsm.*
      grep ^private-key=YAnz /etc/NetworkManager/system-connections/wg.*
      shown vpn vpn.data | grep -F 'gateway = a\,b'
    differs: Ansible drops some of these.
  - name: a task without a type keeps a bond's mode
    task: {nmcli: {conn_name: bond, state: present, autoconnect: false, primary: kt0}}
    check: shown bond bond.options | grep 'mode=active-backup.*miimon=50.*primary=kt0'
    differs: Ansible drops the option.
  - name: deletes every profile of the name
    setup: nmcli connection add type dummy con-name home ifname d0 autoconnect no
    task: {nmcli: {conn_name: home, state: absent}}
    observe: ls /etc/NetworkManager/system-connections
    check: test -z "$(nmcli -g NAME connection | grep -x home)"
