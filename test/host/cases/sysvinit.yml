setup: |
  cat >/etc/init.d/old <<'END'
  #!/bin/sh
  ### BEGIN INIT INFO
  # Provides: old
  # Default-Start: 2 3 4 5
  # Default-Stop: 0 1 6
  ### END INIT INFO
  [ "$1" = status ] || echo "$*" >>/run/old.log
  case $1 in
    start) touch /run/old.up ;;
    stop) rm -f /run/old.up ;;
    status) [ -e /run/old.up ] && echo 'old is running' || echo 'old is not running' ;;
  esac
  END
  chmod +x /etc/init.d/old
cases:
  - name: starts a script whose status always exits with 0, and gives it its links
    task: {sysvinit: {name: old, state: started, enabled: true, arguments: --fast}}
    observe: ls /etc/rc?.d; find /run -maxdepth 1 -name "old.*"
    result: [result.status.started.changed, result.status.enabled.changed]
    expect: {/run/old.log: "start --fast\n"}
    check: ls /etc/rc2.d/S??old
    differs: Not checked, but Ansible probably makes no links for a new script.
  - name: reloads a script that cannot by stopping and starting it
    setup: rm /run/old.log
    task: {service: {name: old, state: reloaded, use: sysvinit, sleep: 0}}
    settles: false
    check: test "$(head -2 /run/old.log | xargs)" = 'stop start'
    differs: Not checked, but Ansible probably calls reload regardless.
  - name: disables one runlevel
    task: {sysvinit: {name: old, enabled: false, runlevels: [3]}}
    check: ls /etc/rc2.d/S??old /etc/rc3.d/K??old
  - name: systemd disables a script
    setup: systemctl daemon-reload
    task: {service: {name: old, enabled: false}}
    check: ls /etc/rc2.d/K??old
  - name: a pattern stands in for the status
    task: {sysvinit: {name: old, state: stopped, pattern: no-such-process}}
    changed: false
    expect: {/run/old.up: ''}
