setup: |
  cd /etc/systemd/system
  service='[Service]\nExecStart=/bin/sleep 1000\nExecReload=/bin/touch /run/reloaded\n'
  printf "$service[Install]\nWantedBy=multi-user.target\nAlias=other-name.service\n" >/lib/systemd/system/napper.service
  printf "$service[Install]\nWantedBy=multi-user.target\n" | tee /lib/systemd/system/many@.service >/lib/systemd/user/own.service
  printf "$service" >fixed.service
  printf "$service[Install]\nAlso=many@also.service\n" >leader.service
  printf '[Service]\nType=oneshot\nExecStart=/bin/false\n' >broken.service
  systemctl daemon-reload
cases:
  - name: starts and enables
    task: {systemd: {name: napper, state: started, enabled: true}}
    observe: &napper systemctl show napper -p MainPID -p ActiveState; ls -R /etc/systemd/system
    result: [result.status.ActiveState == 'inactive', result.state == 'started', result.enabled]
    check: systemctl is-active napper && systemctl is-enabled napper
  - name: asks systemctl once when there is nothing to do
    files: {bin/systemctl: "#!/bin/sh\necho \"$1\" >>/tmp/asked\nexec /usr/bin/systemctl \"$@\"\n"}
    task: {service: {name: napper, state: started, enabled: true}, environment: {PATH: '{{ dir }}/bin:/usr/bin:/bin'}}
    changed: false
    check: test "$(sort -u /tmp/asked)" = show
    differs: Ansible asks more.
  - name: sees that the links were removed behind systemd's back
    setup: systemctl show napper >/dev/null; rm /etc/systemd/system/{multi-user.target.wants/napper,other-name}.service
    task: {systemd_service: {name: napper, enabled: true}}
    expect: {/etc/systemd/system/multi-user.target.wants/napper.service: {link: /lib/systemd/system/napper.service}}
  - name: reloads
    task: {service: {name: napper, state: reloaded, sleep: 5}}
    settles: false
    expect: {/run/reloaded: ''}
  - name: restarts
    setup: systemctl show -p MainPID napper >pid
    task: {systemd: {name: napper.service, state: restarted}}
    observe: *napper
    settles: false
    check: '! systemctl show -p MainPID napper | cmp -s - pid'
  - name: stops through an alias
    task: {systemd: {name: other-name, state: stopped}}
    check: '! systemctl is-active napper'
  - name: disables
    task: {systemd: {name: napper, enabled: false}}
    check: '! systemctl is-enabled napper'
  - name: enabled until the next boot is not enabled
    setup: systemctl enable --runtime napper
    task: {systemd: {name: napper, enabled: true}}
    check: test "$(systemctl is-enabled napper)" = enabled
  - name: masks and stops
    setup: systemctl start napper
    task: {systemd: {name: napper, masked: true, state: stopped, enabled: false}}
    observe: *napper
    expect: {/etc/systemd/system/napper.service: {link: /dev/null}}
    check: '! systemctl is-active napper'
  - name: unmasks and starts
    task: {systemd: {name: napper, masked: false, state: started, enabled: true}}
    check: systemctl is-active napper && systemctl is-enabled napper
  - name: enables an instance
    task: {systemd: {name: many@one, enabled: true}}
    check: systemctl is-enabled many@one
  - name: enables the units that another names
    task: {systemd: {name: leader, enabled: true}}
    check: test "$(systemctl is-enabled many@also)" = enabled
  - name: a unit with no install section settles
    task: {systemd: {name: fixed, enabled: false}}
    changed: false
    differs: Ansible says changed every time.
  - name: enables for all users
    task: {systemd: {name: own, enabled: true, scope: global}}
    check: systemctl --global is-enabled own
  - name: reloading the manager is no change
    setup: echo 'Nice=3' >>/etc/systemd/system/fixed.service
    task: {systemd: {daemon_reload: true}}
    changed: false
    check: test "$(systemctl show fixed -p Nice)" = Nice=3
  - name: fails where the unit does
    task: {systemd: {name: broken, state: started}}
    fails: Unable to start service broken
  - name: fails for a unit that does not exist
    task: {service: {name: nope, state: stopped}}
    fails: Could not find the requested service nope
  - name: lists the services
    task: {service_facts: {}}
    changed: false
    result:
      - "services['napper.service'] == {'name': 'napper.service', 'state': 'running', 'status': 'enabled', 'source': 'systemd'}"
      - services['broken.service'].status == 'failed'
      - services['many@.service'].state == 'unknown'
      - services['dbus'].source == 'sysv'
