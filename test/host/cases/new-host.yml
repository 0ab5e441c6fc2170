# Each case is a row of tasks that build on one another. Its assertions hold in check mode as they do for real.
packages: [cron, git]
setup: . $FIXTURES/apt.sh; make_repository
teardown: . $FIXTURES/apt.sh; remove_repository
cases:
  - name: later tasks see an account, its groups, its home and its crontab
    files:
      steps.yml: |
        - group: {name: crew, system: true}
        - user: {name: app, groups: [crew], password: $6$a$b, expires: 1893456000, shell: /bin/bash}
          register: made
        - user: {name: app, groups: [crew], password: $6$a$b, expires: 1893456000, shell: /bin/bash}
          register: again
        - {ansible.posix.authorized_key: {user: app, key: ssh-ed25519 AAAA k}, register: key}
        - {copy: {dest: ~/note, content: mine}, become: true, become_user: app}
        - {stat: {path: "{{ made.home }}/note"}, register: note}
        - {lineinfile: {path: ~app/.profile, line: umask 027}}
        - cron: {user: app, name: one, job: "true"}
        - {cron: {user: app, name: two, job: "false"}, register: table}
        - getent: {database: group, key: crew}
        - assert:
            that:
              - again is not changed and key.warnings is undefined
              - made.home == '/home/app' and note.stat.uid == made.uid and note.stat.gr_name == 'app'
              - getent_group.crew[2] == 'app'
              - table.jobs == ['one', 'two']
    task: {include_tasks: steps.yml}
    changed: false
    observe: cat /etc/passwd /etc/group; ls /home /var/spool/cron/crontabs
    expect: {/home/app/note: mine}
    differs: &blind Its check mode sees only the host.

  - name: later tasks see that an account is gone
    files:
      steps.yml: |
        - user: {name: app, state: absent, remove: true}
        - {group: {name: app, state: absent}, register: own}
        - {stat: {path: /home/app}, register: home}
        - getent: {database: group, key: crew}
        - assert: {that: [own is not changed, not home.stat.exists, "getent_group.crew[2] == ''"]}
    task: {include_tasks: steps.yml}
    changed: false
    observe: cat /etc/passwd /etc/group; ls /home
    check: '! id app'
    differs: *blind

  - name: later tasks see a unit, a script and a mount
    files:
      steps.yml: |
        - copy:
            dest: /etc/systemd/system/fresh@.service
            content: "[Service]\nExecStart=/bin/sleep 1000\n[Install]\nWantedBy=multi-user.target\n"
          register: written
        - {systemd: {name: fresh@a, enabled: true, state: started}, register: first}
        - {service: {name: fresh@a.service, enabled: true, state: started}, register: again}
        - copy:
            dest: /etc/init.d/plain
            mode: "0755"
            content: "#!/bin/sh\ncase $1 in start) touch /run/plain ;; status) test -e /run/plain ;; esac\n"
        - sysvinit: {name: plain, state: started}
        - {sysvinit: {name: plain, state: started}, register: script}
        - ansible.posix.mount: &scratch {path: /mnt/scratch, src: tmpfs, fstype: tmpfs, state: mounted}
        - {ansible.posix.mount: *scratch, register: mounted}
        - assert:
            that:
              - first.changed == written.changed and first.warnings is undefined
              - not (again.changed or script.changed or mounted.changed)
    task: {include_tasks: steps.yml}
    changed: false
    observe: ls /etc/systemd/system /etc/init.d /mnt
    check: systemctl is-active fresh@a && test -e /run/plain && findmnt /mnt/scratch
    differs: *blind

  - name: later tasks go on with what a package would bring
    setup: |
      . $FIXTURES/apt.sh; git init -q up; git -C up -c user.name=a -c user.email=a@example.com commit -qm 1 --allow-empty
      mkdir /srv/later; unit='[Service]\nExecStart=/bin/sleep 1000\n[Install]\nWantedBy=multi-user.target\n'
      INTO=/srv/later POSTINST="useradd -rmU served; printf '$unit' >/lib/systemd/system/served.service; cp -r $PWD/up /srv/up" \
        deb kt-served 1.0
      index /srv/later
    files:
      steps.yml: |
        - apt_repository: {repo: "deb [trusted=yes] file:/srv/later ./", filename: later}
        - apt: {name: kt-served}
        - user: {name: helper, groups: [served]}
        - cron: {user: served, name: one, job: "true"}
        - ansible.posix.authorized_key: {user: served, key: ssh-ed25519 AAAA k}
        - git: {repo: /srv/up, dest: /srv/work}
        - community.general.git_config: {repo: /srv/work, scope: local, name: a.b, value: c}
        - service: {name: served, state: started, enabled: true}
        - apt: {name: kt-one}
        - {apt: {name: kt-one}, register: again}
        - {dpkg_selections: {name: kt-one, selection: hold}, register: held}
        - package_facts: {}
        - assert: {that: [again is not changed, held.after == 'hold', "packages['kt-one'][0].version == '2.0'"]}
    task: {include_tasks: steps.yml}
    changed: false
    observe: cat /var/lib/dpkg/status /etc/passwd; ls /srv /var/lib/dpkg/updates
    check: systemctl is-active served && id -Gn helper | grep -w served
    differs: *blind
