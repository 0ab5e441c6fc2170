packages: [locales, openssh-client]
cases:
  - name: sysctl sets a value in the file and in the kernel
    task: {ansible.posix.sysctl: {name: net.ipv4.ip_local_port_range, value: 2000 3000}}
    observe: &range sysctl net.ipv4.ip_local_port_range; cat /etc/sysctl.conf || true
    check: test "$(sysctl -n net.ipv4.ip_local_port_range)" = $'2000\t3000'
  - name: sysctl warns where the file is not read at boot
    setup: rm -f /etc/sysctl.d/99-sysctl.conf
    task: {ansible.posix.sysctl: {name: net/ipv4/ip_local_port_range, value: 2000 3000}}
    changed: false
    result: ["'at boot' in result.warnings[0]"]
    check: test "$(grep -c port_range /etc/sysctl.conf)" = 1
    differs: Ansible adds a second line.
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
    expect: {a.conf: "net.no.such=1\n"}
  - name: sysctl fails on an unknown key
    task: {ansible.posix.sysctl: {name: net.no.such, value: 1, sysctl_file: '{{ dir }}/a.conf'}}
    fails: Failed to reload sysctl
    expect: {a.conf: "net.no.such=1\n"}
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
  - name: mount replaces another source, though fstab is right
    setup: umount /mnt/b; mount --bind /srv/one /mnt/b
    task: {ansible.posix.mount: {path: /mnt/b, src: /srv/two, fstype: none, opts: bind, state: mounted}}
    observe: *mounts
    expect: {/mnt/b/new: ''}
    check: test "$(grep -c /mnt/b /proc/mounts)" = 1
    differs: &live Ansible looks only at fstab.
  - name: mount covers a tmpfs that holds files
    setup: umount /mnt/b; mount -t tmpfs tmpfs /mnt/b; touch /mnt/b/only-copy
    task: {ansible.posix.mount: {path: /mnt/b, src: /srv/two, fstype: none, opts: bind, state: mounted}}
    expect: {/mnt/b/new: ''}
    check: unshare -m sh -c 'umount /mnt/b; test -e /mnt/b/only-copy'
    differs: *live
  - name: mount makes a bind mount read-only again, and not its source
    setup: mkdir /mnt/r; echo '/srv/two /mnt/r none bind,ro 0 0' >>/etc/fstab; mount --bind /srv/two /mnt/r
    task: {ansible.posix.mount: {path: /mnt/r, src: /srv/two, fstype: none, opts: 'bind,ro', state: mounted}}
    check: '! touch /mnt/r/x && touch /srv/two/x'
    differs: *live
  - name: mount remounts a bind mount, and not its source
    task: {ansible.posix.mount: {path: /mnt/r, state: remounted}}
    settles: false
    check: '! touch /mnt/r/x && touch /srv/two/x'
    differs: Not checked, but Ansible probably remounts the source's file system.
  - name: mount repairs the flags and the size of the running mount
    setup: |
      mkdir /mnt/t; echo 'tmpfs /mnt/t tmpfs defaults,noexec,size=2M 0 0' >>/etc/fstab
      mount -t tmpfs -o size=1m,nodev none /mnt/t; touch /mnt/t/kept; mount -o remount,ro,size=1m,nodev none /mnt/t
    task: {ansible.posix.mount: {path: /mnt//t/, src: tmpfs, fstype: tmpfs, opts: 'defaults,noexec,size=2M', state: mounted}}
    observe: *mounts
    expect: {/mnt/t/kept: ''}
    check: findmnt -no options /mnt/t | grep -q '^rw,noexec,.*size=2048k'
    differs: *live
  - name: mount keeps the files of a tmpfs that refuses an option
    task: {ansible.posix.mount: {path: /mnt/t, src: tmpfs, fstype: tmpfs, opts: size=nonsense, state: mounted}}
    fails: Error remounting
    expect: {/mnt/t/kept: ''}
    check: '! grep nonsense /etc/fstab'
    differs: Ansible unmounts it.
  - name: mount does not replace what the system runs on
    files: {fstab: "none /run ramfs nosuid,nodev 0 0\n"}
    task: {ansible.posix.mount: {path: /run, src: none, fstype: ramfs, opts: 'nosuid,nodev', state: mounted, fstab: '{{ dir }}/fstab'}}
    changed: false
    result: ["'was not put there' in result.warnings[0]"]
    check: test "$(findmnt -no fstype /run)" = tmpfs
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
    setup: mount -t tmpfs tmpfs /mnt/e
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
    check: grep -x LOCAL /etc/adjtime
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
  - name: alternatives moves the link
    task: {community.general.alternatives: {name: pick, link: /usr/local/bin/pick, path: /bin/true}}
    expect: {/usr/local/bin/pick: {link: /etc/alternatives/pick}, /usr/bin/pick: null}
    differs: Ansible says ok.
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
  - name: sudoers gives its file back to root
    setup: "echo 'nobody ALL=NOPASSWD: /bin/true' | install -o nobody -m 440 /dev/stdin /etc/sudoers.d/lent"
    task: {community.general.sudoers: {name: lent, user: nobody, commands: /bin/true}}
    check: runuser -u nobody -- sudo -n /bin/true
    differs: Not checked, but Ansible probably says ok.
  - name: authorized_key gives the files to the user
    setup: useradd -m -u 4100 -U keyed
    task: {ansible.posix.authorized_key: {user: keyed, key: ssh-ed25519 AAAA k}}
    expect: {/home/keyed/.ssh: {uid: 4100, mode: '0700'}, /home/keyed/.ssh/authorized_keys: {uid: 4100, mode: '0600'}}
  - name: authorized_key repairs modes that sshd would refuse
    setup: chown -R root /home/keyed/.ssh
    task: {ansible.posix.authorized_key: {user: keyed, key: ssh-ed25519 AAAA k}}
    expect: {/home/keyed/.ssh: {uid: 4100, mode: '0700'}, /home/keyed/.ssh/authorized_keys: {uid: 4100, mode: '0600'}}
    differs: Ansible says ok.
  - name: authorized_key leaves modes that sshd accepts
    setup: chown root /home/keyed/.ssh/authorized_keys; chmod 644 /home/keyed/.ssh/authorized_keys
    task: {ansible.posix.authorized_key: {user: keyed, key: ssh-ed25519 AAAA k}}
    changed: false
    expect: {/home/keyed/.ssh/authorized_keys: {uid: 0, mode: '0644'}}
  - name: authorized_key does not give away a shared folder
    task: {ansible.posix.authorized_key: {user: keyed, key: ssh-ed25519 AAAA k, path: /etc/ssh/keyed.keys}}
    result: ["'is shared' in result.warnings[0]"]
    expect: {/etc/ssh: {uid: 0, mode: '0755'}, /etc/ssh/keyed.keys: {uid: 4100}}
    differs: Ansible gives /etc/ssh to the user.
  - name: authorized_key does not hand over what a user has linked to
    setup: rm -r /home/keyed/.ssh; mkdir /srv/private; runuser -u keyed -- ln -s /srv/private /home/keyed/.ssh
    task: {ansible.posix.authorized_key: {user: keyed, key: ssh-ed25519 AAAA k}}
    fails: Refusing to follow
    expect: {/srv/private: {uid: 0}}
    differs: Ansible gives the directory to the user.
