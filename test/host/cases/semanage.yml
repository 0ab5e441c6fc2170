packages: [policycoreutils-python-utils, netbase]
setup: |
  mkdir -p /etc/selinux/tiny/{policy,contexts/files}
  printf 'SELINUX=disabled\nSELINUXTYPE=tiny\n' >/etc/selinux/config
  semodule --noreload --install "$FIXTURES/policy.cil"
cases:
  - name: stops where SELinux is off
    task: {seport: {ports: 8888, proto: tcp, setype: http_port_t}}
    fails: SELinux is disabled
  - name: adds ports and ranges, and takes one over from the policy
    task:
      seport: {ports: '80,8888,9001,9000-9002,22', proto: tcp, setype: http_port_t, ignore_selinux_state: true}
    observe: &store cat /var/lib/selinux/tiny/active/commit_num
    result: ["result.ports == ['80', '8888', '9001', '9000-9002', '22']"]
    check: test "$(semanage port -lnC | xargs)" = 'http_port_t tcp 22, 8888, 9000-9002'
    differs: Ansible fails on a port inside a range.
  - name: a port's own record overrules the policy's
    task: {seport: {ports: [22], proto: tcp, setype: ssh_port_t, ignore_selinux_state: true}}
    check: grep 'tcp 22 .*ssh_port_t' /var/lib/selinux/tiny/active/ports.local
    differs: Ansible says ok.
  - name: removes ports, and passes over those of another type
    task:
      seport: {ports: [8888, 22, 7], proto: tcp, setype: http_port_t, state: absent, ignore_selinux_state: true}
    check: test "$(semanage port -lnC | xargs)" = 'http_port_t tcp 9000-9002 ssh_port_t tcp 22'
  - name: changes no port if one cannot be removed
    task:
      seport: {ports: [9000-9002, 80], proto: tcp, setype: http_port_t, state: absent, ignore_selinux_state: true}
    observe: *store
    fails: defined in policy
    differs: Ansible removes the first.
  - name: adds a file context
    task:
      sefcontext: {target: '/srv/w(/.*)?', setype: web_t, ftype: d, seuser: staff_u, selevel: 's0:c1', ignore_selinux_state: true}
    observe: *store
    check: grep -E '^/srv/w\S+\s+-d\s+staff_u:object_r:web_t:s0:c1$' /etc/selinux/tiny/contexts/files/file_contexts.local
  - name: changes its type, and keeps its user and range
    task: {sefcontext: {target: '/srv/w(/.*)?', setype: etc_t, ftype: d, ignore_selinux_state: true}}
    result: [result.seuser == 'staff_u', "result.serange == 's0:c1'"]
    check: grep 'staff_u:object_r:etc_t:s0:c1$' /etc/selinux/tiny/contexts/files/file_contexts.local
  - name: takes a path over from the policy, to have no label
    task: {sefcontext: {target: '/etc(/.*)?', setype: <<none>>, ignore_selinux_state: true}}
    check: grep -E '^/etc\S+\s+<<none>>' /etc/selinux/tiny/contexts/files/file_contexts.local
  - name: changes an equivalence
    setup: semanage fcontext -N -a -e /var /opt/site
    task: {sefcontext: {target: /opt/site, substitute: /etc, ignore_selinux_state: true}}
    expect: {/etc/selinux/tiny/contexts/files/file_contexts.subs: "/opt/site /etc\n"}
  - name: removes both kinds of record
    task:
      sefcontext: {target: '{{ item }}', ftype: d, state: absent, ignore_selinux_state: true}
      loop: ['/srv/w(/.*)?', /opt/site]
    check: test -z "$(semanage fcontext -lnC | grep -E '/srv|/opt')"
