packages: [openssh-client, libuser]
setup: |
  groupadd -g 3001 red; groupadd -g 3002 green; groupadd -g 3003 blue
  # Debian's BusyBox has no account applets. These stand-ins take BusyBox's flags, and no others.
  mkdir -p /opt/busybox; cd /opt/busybox; ln -sf /bin/mv mv
  standIn() { printf '#!/bin/bash\nPATH=/usr/sbin:/usr/bin\n%s\n' "$2" >$1; chmod +x $1; }
  standIn busybox 'exit 1'
  standIn adduser 'flags=(-m); while getopts Du:s:g: flag; do case $flag in
    D) ;; g) flags+=(-c "$OPTARG") ;; u | s) flags+=(-$flag "$OPTARG") ;; *) exit 1 ;; esac; done
    useradd.hidden "${flags[@]}" "${!OPTIND}"'
  standIn addgroup 'if [ "$1" = -g ]; then groupadd "$@"; else gpasswd -a "$@"; fi'
  standIn delgroup 'gpasswd -d "$@"'
  standIn deluser '[ "$1" = --remove-home ] && userdel -r "$2"'
cases:
  - name: adds an account with everything set
    task:
      user:
        name: ann
        uid: 4001
        group: red
        groups: green, 3003
        comment: Ann A
        shell: /bin/bash
        home: /srv/deep/er/ann
        password: $6$salt$hash
        expires: 1893456000
        password_expire_min: 1
        password_expire_max: 90
    observe: &accounts cat /etc/passwd /etc/shadow /etc/group
    result: [result.uid == 4001, result.group == 3001, result.password == 'NOT_LOGGING_PASSWORD', result.create_home]
    expect: {/srv/deep/er/ann/.profile: {uid: 4001, gid: 3001}, /srv/deep/er: {uid: 0, mode: '0755'}}
    check: |
      grep -qx 'ann:x:4001:3001:Ann A:/srv/deep/er/ann:/bin/bash' /etc/passwd
      grep -qx 'ann:$6$salt$hash:[0-9]*:1:90:7::21915:' /etc/shadow
      test "$(id -Gn ann)" = 'red green blue'
  - name: starts no program when there is nothing to do
    files: {bin/getent: &fails "#!/bin/sh\ntouch /tmp/started\n", bin/usermod: *fails, bin/chage: *fails, bin/chpasswd: *fails}
    task:
      user: {name: '{{ item.name }}', state: '{{ item.state }}', groups: [green, blue], password: $6$salt$hash, expires: 1893456000}
      loop: [{name: ann, state: present}, {name: nobody-of-this-name, state: absent}]
      environment: {PATH: '{{ dir }}/bin:/usr/bin:/bin'}
    changed: false
    expect: {/tmp/started: null}
  - name: leaves the groups that are not listed
    task: {user: {name: ann, groups: [blue, sudo]}}
    observe: *accounts
    check: test "$(id -Gn ann)" = 'red sudo blue'
  - name: appends to the groups
    task: {user: {name: ann, groups: green, append: true}}
    check: test "$(id -Gn ann)" = 'red sudo green blue'
  - name: leaves all groups
    task: {user: {name: ann, groups: ''}}
    check: test "$(id -Gn ann)" = red
  - name: locks a password without ageing it
    setup: chage -d 100 ann
    task: {user: {name: ann, password: $6$salt$hash, password_lock: true}}
    check: grep -q '^ann:!$6$salt$hash:100:' /etc/shadow
    differs: Not checked, but Ansible probably sets the password again.
  - name: the same password does not unlock
    task: {user: {name: ann, password: $6$salt$hash}}
    changed: false
    check: grep -q '^ann:!$6$salt$hash:100:' /etc/shadow
  - name: a new password stays locked if it should
    task: {user: {name: ann, password: $6$salt$other, password_lock: true}}
    check: grep -q '^ann:!$6$salt$other:' /etc/shadow
  - name: unlocks
    task: {user: {name: ann, password_lock: false}}
    check: grep -q '^ann:$6$salt$other:' /etc/shadow
  - name: a hash with a random salt settles
    task: {user: {name: ann, password: "{{ 'one' | password_hash('sha512', rounds=1000) }}"}}
    differs: &salted Ansible sets it again at every run.
    check: perl -e 'my $hash = (getpwnam "ann")[1]; exit(crypt("one", $hash) ne $hash)'
  - name: another password with a random salt is set
    task: {user: {name: ann, password: "{{ 'two' | password_hash('sha512', rounds=1000) }}"}}
    differs: *salted
    check: perl -e 'my $hash = (getpwnam "ann")[1]; exit(crypt("two", $hash) ne $hash)'
  - name: on_create leaves a password alone
    task: {user: {name: ann, password: $6$x$y, update_password: on_create}}
    changed: false
    check: perl -e 'my $hash = (getpwnam "ann")[1]; exit(crypt("two", $hash) ne $hash)'
  - name: a password of ! shuts an account that had an empty one
    setup: useradd -p '' open
    task: {user: {name: open, password: '!', create_home: false}}
    check: grep -q '^open:!:' /etc/shadow
    differs: Ansible says ok and leaves the account open.
  - name: does not unlock an account with no password
    task: {user: {name: open, password_lock: false, create_home: false}}
    changed: false
    check: grep -q '^open:!:' /etc/shadow
    differs: Ansible says changed every time.
  - name: a new account may have an empty password
    task: {user: {name: kiosk, password: ''}}
    check: grep -q '^kiosk::' /etc/shadow
  - name: removes the end date and sets the other periods
    task: {user: {name: ann, expires: -1, password_expire_min: 0, password_expire_warn: 3, password_expire_account_disable: 9}}
    check: grep -q '^ann:.*:0:90:3:9::$' /etc/shadow
    differs: Two of the options are newer than 2.14.
  - name: an end date is a day in UTC, whatever the zone
    task: {user: {name: ann, expires: 86399.5}, environment: {TZ: Pacific/Auckland}}
    check: grep -q '^ann:.*:0:$' /etc/shadow
  - name: moves the home
    task: {user: {name: ann, home: /home/ann, move_home: true, uid: 4200, shell: /bin/sh}}
    expect: {/home/ann/.profile: {uid: 4200}, /srv/deep/er/ann: null}
  - name: a home is the same with a final slash
    setup: useradd -m -d /srv/slash/old/ slash
    task: {user: {name: slash, home: /srv/slash//new/, move_home: true}}
    expect: {/srv/slash/new: {directory: true}, /srv/slash/old: null}
    differs: Ansible says changed every time.
  - name: does not move a home onto a folder, nor leave it behind
    setup: mkdir /srv/slash/taken
    task: {user: {name: slash, home: /srv/slash/taken, move_home: true}}
    fails: Cannot move the home
    check: getent passwd slash | grep -q :/srv/slash/new
    differs: Ansible changes the account, fails, and is then ok.
  - name: does not make the placeholder home of an account
    task: {user: {name: nobody, groups: red, append: true}}
    result: ["'stands for no home' in result.warnings[0]"]
    expect: {/nonexistent: null}
    differs: &placeholder Ansible makes it.
  - name: nor that of a new one
    task: {user: {name: homeless, system: true, home: /nonexistent/}}
    expect: {/nonexistent: null}
    check: id homeless
    differs: *placeholder
  - name: does not move a folder of the system as a home
    setup: mkdir /srv/system; touch /srv/system/file; useradd -r -d /srv/system borrower
    task: {user: {name: borrower, home: /srv/borrower, move_home: true}}
    expect: {/srv/system/file: '', /srv/borrower: {directory: true}, /srv/borrower/file: null}
    differs: Ansible moves it.
  - name: nor remove it
    setup: usermod -d /srv/system borrower
    task: {user: {name: borrower, state: absent, remove: true, force: true}}
    expect: {/srv/system/file: ''}
    check: '! id borrower'
    differs: Ansible removes it.
  - name: makes a missing home from a skeleton
    files: {skel/sub/note: hello}
    setup: ln -s sub/note skel/link
    task: {user: {name: open, skeleton: '{{ dir }}/skel', umask: '027'}}
    expect: {/home/open: {mode: '0750'}, /home/open/sub/note: hello, /home/open/link: {link: sub/note}}
    check: test -z "$(find /home/open ! -user open)"
    differs: Ansible ignores umask for an account that exists.
  - name: an account named as a group gets the default group
    task: {user: {name: green, create_home: false}}
    result: [result.group == 100]
    check: test "$(id -g green)" = 100
  - name: makes a key with a passphrase
    task: {user: {name: ann, generate_ssh_key: true, ssh_key_bits: 1024, ssh_key_passphrase: open sesame, ssh_key_comment: c d}}
    result:
      - result.ssh_fingerprint == lookup('pipe', 'ssh-keygen -lf /home/ann/.ssh/id_rsa.pub')
      - result.ssh_public_key is match('ssh-rsa .* c d$')
    expect: {/home/ann/.ssh: {mode: '0700', uid: 4200}, /home/ann/.ssh/id_rsa: {mode: '0600', uid: 4200}}
    check: ssh-keygen -y -P 'open sesame' -f /home/ann/.ssh/id_rsa && ! ssh-keygen -y -P '' -f /home/ann/.ssh/id_rsa
  - name: refuses a password that would set another account's
    task: {user: {name: ann, password: "x\nroot:"}}
    fails: cannot hold a colon or a line break
    differs: Not checked, but Ansible probably leaves that to usermod.
  - name: fails for a missing group before it adds anything
    task: {user: {name: half, groups: [red, nope]}}
    fails: Group nope does not exist
    check: '! id half'
  - name: removes an account with its home
    task: {user: {name: ann, state: absent, remove: true}}
    observe: *accounts
    expect: {/home/ann: null}
  - name: adds an account with libuser
    task: {user: {name: lou, local: true, groups: [red], password: $6$a$b, expires: 1893456000, comment: Lou}}
    check: grep -q '^lou:$6$a$b:.*:21915:' /etc/shadow && id -Gn lou | grep -qw red
  - name: changes an account with libuser
    task: {user: {name: lou, local: true, groups: [blue], shell: /bin/sh, expires: -1, password_lock: true}}
    check: grep -q '^lou:!$6$a$b:.*::$' /etc/shadow && test "$(id -Gn lou)" = 'lou blue'
    differs: Not checked, but Ansible probably fails to lock with libuser.
  - name: adds an account with BusyBox
    setup: mv /usr/sbin/useradd /usr/sbin/useradd.hidden
    task:
      user: {name: bea, uid: 4010, groups: [red], comment: Bea, shell: /bin/sh, password: $6$a$b}
      environment: {PATH: /opt/busybox}
    check: grep -qx 'bea:x:4010:4010:Bea:/home/bea:/bin/sh' /etc/passwd && grep -q '^bea:$6$a$b:' /etc/shadow
    differs: &alpine Ansible uses BusyBox only on Alpine.
  - name: changes an account with BusyBox
    task:
      user: {name: bea, groups: [blue], shell: /bin/bash, home: /srv/bea, move_home: true, password_lock: true, expires: 86400}
      environment: {PATH: /opt/busybox}
    expect: {/srv/bea: {uid: 4010}, /home/bea: null}
    check: |
      grep -qx 'bea:x:4010:4010:Bea:/srv/bea:/bin/bash' /etc/passwd
      grep -q '^bea:!$6$a$b:.*:1:$' /etc/shadow
      test "$(id -Gn bea)" = 'bea blue'
    differs: *alpine
  - name: adds a group with BusyBox
    task: {group: {name: boxed, gid: 4020}, environment: {PATH: /opt/busybox}}
    check: grep -q '^boxed:x:4020:' /etc/group
    differs: *alpine
  - name: removes an account with BusyBox
    task: {user: {name: bea, state: absent, remove: true}, environment: {PATH: /opt/busybox}}
    expect: {/srv/bea: null}
    differs: *alpine
teardown: test ! -e /usr/sbin/useradd.hidden || mv /usr/sbin/useradd.hidden /usr/sbin/useradd
