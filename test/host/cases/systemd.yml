packages: [libpam-systemd]
setup: |
  cd /etc/systemd/system
  service='[Service]\nExecStart=/bin/sleep 1000\nExecReload=/bin/touch /run/reloaded\n'
  printf "$service[Install]\nWantedBy=multi-user.target\nAlias=other-name.service\n" >/lib/systemd/system/napper.service
  printf "$service[Install]\nWantedBy=multi-user.target\n" >/lib/systemd/system/many@.service
  printf "$service[Install]\nWantedBy=default.target\n" >/lib/systemd/user/own.service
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
  - name: starts no program when there is nothing to do, and nobody reads the status
    files: {bin/systemctl: "#!/bin/sh\necho \"$1\" >>asked\nexec /usr/bin/systemctl \"$@\"\n"}
    setup: |
      echo '[{hosts: all, gather_facts: false, tasks: [{systemd: {name: other-name, state: started, enabled: true}}]}]' >quiet.yml
      PATH=$PWD/bin:$PATH kedge apply -i localhost, -c local quiet.yml >said
    task: {systemd: {name: napper, state: started}}
    changed: false
    check: grep 'ok=1 .*changed=0 ' said && test ! -e asked
    differs: Ansible asks more.
  - name: starts what was stopped behind its back
    setup: systemctl stop napper
    task: {service: {name: napper, state: started}}
    check: systemctl is-active napper
  - name: sees that the links were removed behind systemd's back
    setup: systemctl show napper >/dev/null; rm /etc/systemd/system/{multi-user.target.wants/napper,other-name}.service
    task: {systemd_service: {name: napper, enabled: true}}
    check: test /etc/systemd/system/multi-user.target.wants/napper.service -ef /lib/systemd/system/napper.service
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
    check: test "$(systemctl is-enabled fixed)" = static
    differs: Ansible says changed every time.
  - name: enables for all users
    task: {systemd: {name: own, enabled: true, scope: global}}
    check: systemctl --global is-enabled own
  - name: a unit whose only alias is its own name cannot be enabled
    setup: printf '[Service]\nExecStart=/bin/true\n[Install]\nAlias=self.service\n' >/lib/systemd/system/self.service
    task: {systemd: {name: self, enabled: true}}
    changed: false
    expect: {/etc/systemd/system/self.service: null}
    differs: Ansible says changed every time.
  - name: makes the link that is missing where only the alias is left
    setup: rm /etc/systemd/system/multi-user.target.wants/napper.service; systemctl daemon-reload
    task: {systemd: {name: napper, enabled: true}}
    check: systemctl show multi-user.target -p Wants | grep -qw napper.service
    differs: &partly Ansible says ok.
  - name: makes the link that a drop-in adds, with its specifier
    setup: |
      mkdir /etc/systemd/system/many@.service.d
      printf '[Install]\nRequiredBy = \\\n  %%p-%%i.target\n' >/etc/systemd/system/many@.service.d/more.conf
    task: {systemd: {name: many@one, enabled: true}}
    check: test -L /etc/systemd/system/many-one.target.requires/many@one.service
    differs: *partly
  - name: leaves an alias that another unit holds
    setup: ln -sf /etc/systemd/system/fixed.service /etc/systemd/system/other-name.service
    task: {systemd: {name: napper, enabled: true}}
    changed: false
    expect: {/etc/systemd/system/other-name.service: {link: /etc/systemd/system/fixed.service}}
  - name: disables and stops through an alias, which that removes
    setup: rm /etc/systemd/system/other-name.service; systemctl enable --now napper
    task: {systemd: {name: other-name, enabled: false, state: stopped}}
    check: '! systemctl is-enabled napper && ! systemctl is-active napper'
    differs: *partly
  - name: disables for now and for good
    setup: systemctl enable napper; systemctl enable --runtime napper
    task: {systemd: {name: napper, enabled: false}}
    check: test "$(systemctl is-enabled napper)" = disabled
    differs: Ansible leaves the links in /run.
  - name: disables before it masks
    setup: systemctl enable --now napper
    task: {systemd: {name: napper, masked: true, enabled: false}}
    expect: &unlinked {/etc/systemd/system/multi-user.target.wants/napper.service: null, /etc/systemd/system/napper.service: {link: /dev/null}}
    differs: &masked Ansible leaves the links of a masked unit.
  - name: disables a unit that is masked already
    setup: systemctl unmask napper; systemctl enable napper; systemctl mask napper
    task: {systemd: {name: napper, enabled: false}}
    expect: *unlinked
    differs: *masked
  - name: unmasks for now and for good
    setup: systemctl mask --runtime napper
    task: {systemd: {name: napper, masked: false}}
    check: test "$(systemctl is-enabled napper)" = disabled
    differs: Ansible leaves the mask in /run.
  - name: masks an alias, and not the unit behind it
    task: {systemd: {name: ctrl-alt-del.target, masked: true, enabled: false}}
    expect: {/etc/systemd/system/ctrl-alt-del.target: {link: /dev/null}, /etc/systemd/system/reboot.target: null}
  - name: masks a unit that does not exist
    task: {systemd: {name: unborn, masked: true, enabled: false, state: stopped}}
    expect: {/etc/systemd/system/unborn.service: {link: /dev/null}}
    differs: Ansible fails.
  - name: disables the units that another names
    task: {systemd: {name: leader, enabled: false}}
    check: '! systemctl is-enabled many@also'
    differs: *partly
  - name: has no manager to reload for all users
    task: {systemd: {name: own, enabled: false, scope: global, daemon_reload: true}}
    check: '! systemctl --global is-enabled own'
    differs: Ansible fails.
  # The logind of Debian 13 refuses a caller from outside the host's control groups.
  - name: enables and starts a unit of a user's own manager
    debian: 12
    setup: useradd -m owner; loginctl enable-linger owner; systemctl start "user@$(id -u owner)"
    task: {systemd: {name: own, enabled: true, state: started, scope: user}, become: true, become_user: owner}
    check: test -L ~owner/.config/systemd/user/default.target.wants/own.service && pgrep -u owner -x sleep
    differs: Ansible needs XDG_RUNTIME_DIR.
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
    setup: systemctl enable --now napper
    task: {service_facts: {}}
    changed: false
    result:
      - "services['napper.service'] == {'name': 'napper.service', 'state': 'running', 'status': 'enabled', 'source': 'systemd'}"
      - services['broken.service'].status == 'failed'
      - services['many@.service'].state == 'unknown'
      - services['dbus'].source == 'sysv'
