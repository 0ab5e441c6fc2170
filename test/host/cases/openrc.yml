# Debian's package would take the place of systemd, so it is only unpacked.
packages: [libeinfo1, librc1]
downloads: [openrc]
setup: |
  cd /tmp; apt-get -qq download openrc; dpkg-deb --fsys-tarfile openrc_*.deb | tar -x -C / --keep-directory-symlink
  mkdir -p /run/openrc/{daemons,exclusive,failed,hotplugged,inactive,options,scheduled,started,starting,stopping,tmp,wasinactive}
  mkdir -p /etc/runlevels/default; echo default >/run/openrc/softlevel
  cat >/etc/init.d/dozer <<'END'
  #!/sbin/openrc-run
  start() { touch /run/dozer.up; }
  stop() { rm -f /run/dozer.up; }
  status() { service_started || return 3; [ -e /run/dozer.up ] || return 32; }
  END
  chmod +x /etc/init.d/dozer
teardown: rm -f /sbin/openrc /bin/rc-status /sbin/rc-status
cases:
  - name: starts and enables
    task: {service: {name: dozer, state: started, enabled: true, use: openrc}}
    observe: ls /etc/runlevels/default
    check: rc-service dozer status && test -L /etc/runlevels/default/dozer
    differs: &gentoo Ansible uses OpenRC only where systemd is not running.
  - name: starts a service that has crashed
    setup: rm /run/dozer.up
    task: {service: {name: dozer, state: started, use: openrc}}
    check: rc-service dozer status
    differs: *gentoo
  - name: lists it
    task: {service_facts: {}}
    changed: false
    result: [services.dozer.state == 'started', "services.dozer.runlevels == ['default']"]
    differs: *gentoo
  - name: stops and disables
    task: {service: {name: dozer, state: stopped, enabled: false, use: openrc}}
    expect: {/etc/runlevels/default/dozer: null, /run/dozer.up: null}
    differs: *gentoo
