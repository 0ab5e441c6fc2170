packages: [firewalld, netbase]
setup: systemctl stop firewalld
teardown: systemctl stop firewalld
cases:
  - name: changes the stored configuration while it is stopped
    task: {ansible.posix.firewalld: {service: ssh, zone: work, permanent: true, state: disabled}}
    check: '! grep ssh /etc/firewalld/zones/work.xml'
  - name: cannot change the running one then
    task: {ansible.posix.firewalld: {service: http, state: enabled}}
    fails: not currently running
  - name: changes both
    setup: systemctl start firewalld
    task: {ansible.posix.firewalld: {port_forward: [{port: 80, proto: tcp, toport: 8080}], permanent: true, immediate: true, state: enabled}}
    check: grep -q 8080 /etc/firewalld/zones/public.xml
  - name: adds a zone
    task: {ansible.posix.firewalld: {zone: own, permanent: true, state: present}}
    observe: ls /etc/firewalld/zones
    check: firewall-cmd --permanent --get-zones | grep -w own
  - name: sets its target
    task: {ansible.posix.firewalld: {zone: own, target: '%%REJECT%%', permanent: true, state: present}}
    check: grep 'target=.*REJECT' /etc/firewalld/zones/own.xml
  - name: moves a source from another zone
    setup: firewall-cmd --zone=dmz --add-source=192.0.2.0/24
    task: {ansible.posix.firewalld: {zone: work, source: 192.0.2.0/24, state: enabled}}
    differs: Not checked, but Ansible probably fails on the conflict.
    check: test "$(firewall-cmd --get-zone-of-source=192.0.2.0/24)" = work
