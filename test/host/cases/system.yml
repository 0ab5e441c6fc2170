packages: [locales, openssh-client]
cases:
  - name: sysctl sets a value in the file and in the kernel
    task: {ansible.posix.sysctl: {name: net.ipv4.ip_local_port_range, value: 2000 3000}}
    observe: &range sysctl net.ipv4.ip_local_port_range; cat /etc/sysctl.conf
    check: test "$(sysctl -n net.ipv4.ip_local_port_range)" = $'2000\t3000'
  - name: sysctl repairs the kernel alone
    setup: sysctl -w net.ipv4.ip_local_port_range='4000 5000'
    task: {ansible.posix.sysctl: {name: net.ipv4.ip_local_port_range, value: 2000 3000}}
    observe: *range
    check: test "$(sysctl -n net.ipv4.ip_local_port_range)" = $'2000\t3000'
  - name: sysctl settles on a number that the kernel spells otherwise
    task: {ansible.posix.sysctl: {name: net/ipv4/ip_default_ttl, value: '0x41', sysctl_set: true, reload: false}}
    check: test "$(sysctl -n net.ipv4.ip_default_ttl)" = 65
    differs: Ansible says changed every time.
  - name: sysctl settles on an unknown key that it may ignore
    task: {ansible.posix.sysctl: {name: net.no.such, value: 1, ignoreerrors: true, sysctl_file: '{{ dir }}/a.conf'}}
    differs: Ansible says changed every time.
  - name: sysctl fails on an unknown key
    task: {ansible.posix.sysctl: {name: net.no.such, value: 1, sysctl_file: '{{ dir }}/a.conf'}}
    fails: Failed to reload sysctl
  - name: mount makes the mount point and mounts
    task: {ansible.posix.mount: {path: /mnt/a b/c, src: tmpfs, fstype: tmpfs, opts: size=1m, state: mounted}}
    observe: &mounts cat /proc/mounts /etc/fstab; ls /mnt
    check: findmnt -no options '/mnt/a b/c' | grep -q size=1024k
  - name: mount remounts with new options, and keeps the files
    setup: touch '/mnt/a b/c/kept'
    task: {ansible.posix.mount: {path: /mnt/a b/c, src: tmpfs, fstype: tmpfs, opts: size=2m, state: mounted}}
    expect: {/mnt/a b/c/kept: ''}
    check: findmnt -no options '/mnt/a b/c' | grep -q size=2048k
  - name: mount_facts sees it
    task: {mount_facts: {fstypes: [tmp*], include_aggregate_mounts: true}}
    changed: false
    result:
      - mount_points['/mnt/a b/c'].size_total == 2097152
      - "'/proc' not in mount_points"
      - aggregate_mounts | selectattr('mount', 'eq', '/mnt/a b/c') | list | length == 2
    differs: The module is newer than 2.14.
  - name: mount follows a new source
    setup: mkdir -p /srv/one /srv/two /mnt/b; touch /srv/two/new; echo '/srv/one /mnt/b none bind' >>/etc/fstab; mount /mnt/b
    task: {ansible.posix.mount: {path: /mnt/b, src: /srv/two, fstype: none, opts: bind, state: mounted}}
    expect: {/mnt/b/new: ''}
  - name: mount leaves no trace of a mount that fails
    task: {ansible.posix.mount: {path: /mnt/bad/place, src: /dev/null/x, fstype: tmpfs, opts: nonsense, state: mounted}}
    fails: Error mounting /mnt/bad/place
    expect: {/mnt/bad: null}
    check: '! grep /mnt/bad /etc/fstab'
  - name: mount removes the entry, the mount and the mount point, but not the source
    task: {ansible.posix.mount: {path: /mnt/b, state: absent}}
    observe: *mounts
    expect: {/mnt/b: null, /srv/two/new: ''}
  - name: mount mounts without an entry
    task: {ansible.posix.mount: {path: /mnt/e, src: tmpfs, fstype: tmpfs, state: ephemeral}}
    settles: false
    check: test "$(grep -c /mnt/e /proc/mounts)" = 1 && ! grep /mnt/e /etc/fstab
  - name: mount unmounts
    task: {ansible.posix.mount: {path: /mnt/e/, state: unmounted}}
    check: '! findmnt /mnt/e'
  - name: hostname sets the name now and for the next boot
    task: {hostname: {name: web1.example.test}}
    observe: hostname; cat /etc/hostname
    result: [ansible_hostname == 'web1']
    expect: {/etc/hostname: "web1.example.test\n"}
    check: test "$(hostname)" = web1.example.test && test "$(hostnamectl --static)" = web1.example.test
  - name: timezone sets the zone
    task: {community.general.timezone: {name: Asia/Tokyo}}
    observe: readlink /etc/localtime
    result: [result.diff.before.name == 'Etc/UTC']
    check: test "$(date +%Z)" = JST && timedatectl | grep -q Asia/Tokyo
  - name: timezone refuses an unknown zone
    task: {community.general.timezone: {name: Asia}}
    fails: given timezone "Asia" is not available
  - name: timezone asks for the hardware clock in local time
    files: {bin/timedatectl: "#!/bin/sh\n[ \"$*\" = 'set-local-rtc yes' ] && printf '0.0 0 0\\n0\\nLOCAL\\n' >/etc/adjtime\n"}
    task: {community.general.timezone: {hwclock: local}, environment: {PATH: '{{ dir }}/bin:/usr/bin:/bin'}}
    differs: The stand-in knows only this call.
  - name: locale_gen compiles a locale
    task: {community.general.locale_gen: {name: de_DE}}
    observe: locale -a
    check: locale -a | grep -qx de_DE && grep -qx 'de_DE ISO-8859-1' /etc/locale.gen
  - name: locale_gen removes it
    task: {community.general.locale_gen: {name: de_DE, state: absent}}
    check: '! locale -a | grep de_DE'
  - name: locale_gen refuses an unknown locale
    task: {community.general.locale_gen: {name: xx_XX.UTF-8}}
    fails: not available on your system
  - name: alternatives registers and selects
    task:
      community.general.alternatives:
        {name: pick, link: /usr/bin/pick, path: /bin/true, subcommands: [{name: pick2, link: /usr/bin/pick2, path: /bin/cat}]}
    observe: ls /etc/alternatives
    expect: {/etc/alternatives/pick: {link: /bin/true}, /etc/alternatives/pick2: {link: /bin/cat}}
  - name: alternatives registers without selecting
    task: {community.general.alternatives: {name: pick, path: /bin/false, priority: 90, state: present}}
    expect: {/etc/alternatives/pick: {link: /bin/true}}
  - name: alternatives lets the priorities choose
    task: {community.general.alternatives: {name: pick, path: /bin/true, state: auto}}
    expect: {/etc/alternatives/pick: {link: /bin/false}}
  - name: alternatives removes a choice
    task: {community.general.alternatives: {name: pick, path: /bin/false, state: absent}}
    expect: {/etc/alternatives/pick: {link: /bin/true}}
  - name: modprobe makes a module persistent, and retires other options for it
    setup: mkdir -p /etc/modprobe.d; echo 'options no_such a=0' >/etc/modprobe.d/old.conf
    task: {community.general.modprobe: {name: no-such, state: absent, params: a=1 b=2, persistent: present}}
    expect:
      /etc/modules-load.d/no-such.conf: "no-such\n"
      /etc/modprobe.d/no-such.conf: "options no-such a=1\noptions no-such b=2\n"
      /etc/modprobe.d/old.conf: "#options no_such a=0\n"
    differs: &kmod This host has no modprobe.
  - name: modprobe passes its parameters on
    files: {bin/modprobe: "#!/bin/sh\n[ \"$1\" = --resolve-alias ] || echo \"$*\" >/tmp/loaded\n"}
    task: {community.general.modprobe: {name: no-such, params: a=1, persistent: absent}, environment: {PATH: '{{ dir }}/bin'}}
    settles: false
    expect: {/tmp/loaded: "no-such a=1\n", /etc/modules-load.d/no-such.conf: "#no-such\n"}
    differs: *kmod
  - name: reboot holds the run, and fails if the host stays up
    files: {bin/shutdown: "#!/bin/sh\necho \"$*\" >/tmp/shutdown\n"}
    task: {reboot: {search_paths: ['{{ dir }}/bin'], msg: back soon, pre_reboot_delay: 59, reboot_timeout: 0}}
    fails: still up
    expect: {/tmp/shutdown: "-r +0 back soon\n"}
    differs: Ansible refuses to reboot its own machine.
  - name: sudoers refuses a rule that visudo does
    task: {community.general.sudoers: {name: bad, user: root, commands: not-a-path}}
    fails: '[Ff]ailed to validate'
    expect: {/etc/sudoers.d/bad: null}
  - name: authorized_key gives the files to the user
    setup: useradd -m -u 4100 -U keyed
    task: {ansible.posix.authorized_key: {user: keyed, key: ssh-ed25519 AAAA k}}
    expect: {/home/keyed/.ssh: {uid: 4100, mode: '0700'}, /home/keyed/.ssh/authorized_keys: {uid: 4100, mode: '0600'}}
  - name: authorized_key does not hand over what a user has linked to
    setup: rm -r /home/keyed/.ssh; mkdir /srv/private; runuser -u keyed -- ln -s /srv/private /home/keyed/.ssh
    task: {ansible.posix.authorized_key: {user: keyed, key: ssh-ed25519 AAAA k}}
    fails: Refusing to follow
    expect: {/srv/private: {uid: 0}}
    differs: Ansible gives the directory to the user.
