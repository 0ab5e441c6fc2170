setup: . $FIXTURES/apt.sh; make_repository
teardown: . $FIXTURES/apt.sh; remove_repository
cases:
  - name: installs with dependencies and recommendations
    setup: . $FIXTURES/apt.sh; only
    task:
      apt: {name: [kt-app, kt-c++]}
    result: ["'kt-lib 1.0' in result.diff[0].after", not result.cache_updated]
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-app=1.0 kt-c++=1:1.0-1 kt-extra=1.0* kt-lib=1.0*

  - name: starts no program where all is installed
    setup: . $FIXTURES/apt.sh; only kt-one
    task:
      apt: {name: [kt-one, kt-one>=1.1, kt-one=2.0, dpkg]}
      environment: {PATH: /nowhere}
    changed: false
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-one=2.0

  - name: marks a named dependency as manual
    setup: . $FIXTURES/apt.sh; only kt-app
    task:
      apt: {name: kt-lib}
    changed: false
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-app=1.0 kt-lib=1.0

  - name: passes on from package, options and all
    setup: . $FIXTURES/apt.sh; only
    task:
      package: {name: kt-app, state: present, install_recommends: false}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-app=1.0 kt-lib=1.0*

  - name: takes the newest match of a version wildcard
    setup: . $FIXTURES/apt.sh; only kt-one=1.0
    task:
      apt: name=kt-one=1.*
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-one=1.1

  - name: refuses a downgrade
    setup: . $FIXTURES/apt.sh; only kt-one
    task:
      apt: {name: kt-one=1.0}
    fails: allow-downgrades
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-one=2.0

  - name: downgrades a held package where allowed
    setup: . $FIXTURES/apt.sh; only kt-one; apt-mark hold kt-one
    task:
      apt: {name: kt-one=1.0, allow_downgrade: true, allow_change_held_packages: true}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-one=1.0

  - name: does not read a name as a regular expression
    setup: . $FIXTURES/apt.sh; only
    task:
      apt: {name: kt.one}
    fails: No package matching 'kt.one' is available
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has

  - name: installs a virtual package, a wildcard and another architecture
    setup: . $FIXTURES/apt.sh; only
    task:
      apt: {name: [kt-virtual, kt-ext*, "kt-multi:s390x"]}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-extra=1.0 kt-multi:s390x=1.0 kt-provider=1.0

  - name: upgrades only what is installed
    setup: . $FIXTURES/apt.sh; only kt-one=1.0
    task:
      apt: {name: [kt-one, kt-lib], state: latest, only_upgrade: true}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-one=2.0

  - name: fails rather than remove a rival
    setup: . $FIXTURES/apt.sh; only kt-one
    task:
      apt: {name: kt-rival, fail_on_autoremove: true}
    fails: remove is disabled
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-one=2.0

  - name: removes with unused dependencies
    setup: . $FIXTURES/apt.sh; only kt-app
    task:
      apt: {name: [kt-a*, kt-unknown], state: absent, autoremove: true}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has; test -e /etc/kt-app-all.conf

  - name: purges what a removal left
    setup: . $FIXTURES/apt.sh; only kt-one; dpkg -r kt-one
    task:
      apt: {name: kt-one, state: absent, purge: true}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; test ! -e /etc/kt-one-all.conf

  - name: upgrades everything
    setup: . $FIXTURES/apt.sh; only kt-one=1.0
    task:
      apt: {upgrade: dist}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-one=2.0

  - name: installs build dependencies
    setup: . $FIXTURES/apt.sh; only
    task:
      apt: {name: kt-source, state: build-dep}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-lib=1.0

  - name: mends broken dependencies
    setup: . $FIXTURES/apt.sh; only; dpkg --force-depends -i $repository/kt-app_*
    task:
      apt: {state: fixed, install_recommends: false}
    differs: Ansible does nothing without a name
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-app=1.0 kt-lib=1.0*

  - name: finishes an interrupted run of dpkg
    setup: |
      . $FIXTURES/apt.sh
      only; dpkg --unpack $repository/kt-fragile_*; dpkg -s kt-fragile > /var/lib/dpkg/updates/0001
    task:
      apt: {name: [kt-fragile, kt-lib]}
    differs: Ansible fails until someone logs in
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-fragile=1.0 kt-lib=1.0

  - name: installs a file with its dependencies
    setup: . $FIXTURES/apt.sh; only
    task:
      apt: {deb: /srv/kedge-apt/loose/kt-loose_1.0_all.deb}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-lib=1.0 kt-loose=1.0

  - name: installs from a URL with recommendations
    setup: . $FIXTURES/apt.sh; only
    task:
      apt: {deb: "file:///srv/kedge-apt/loose/kt-loose_1.0_all.deb", install_recommends: true}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-extra=1.0 kt-lib=1.0 kt-loose=1.0

  - name: refuses an older file
    setup: . $FIXTURES/apt.sh; only $repository/loose/kt-loose_2*
    task:
      apt: {deb: /srv/kedge-apt/loose/kt-loose_1.0_all.deb}
    fails: A later version is already installed
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum

  - name: puts the host's policy-rc.d back
    setup: . $FIXTURES/apt.sh; only; install -m 755 <(echo 'exit 0') /usr/sbin/policy-rc.d
    task:
      apt: {name: kt-service, policy_rc_d: 101}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; grep -x 101 /run/kt-policy; grep -x 'exit 0' /usr/sbin/policy-rc.d

  - name: leaves fresh lists alone
    setup: . $FIXTURES/apt.sh; rm /usr/sbin/policy-rc.d; apt-get -qq update; touch -d '-1 min' /var/lib/apt/lists; touch updated
    task:
      apt: {cache_valid_time: 3600}
      environment: {PATH: /nowhere}
    changed: false
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: test /var/lib/apt/lists -ot updated

  - name: updates lists that were deleted, however fresh their folder
    setup: . $FIXTURES/apt.sh; rm /var/lib/apt/lists/*_*
    task:
      apt: {cache_valid_time: 3600}
    differs: Ansible goes by the time of the folder
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; ls /var/lib/apt/lists/*Packages

  - name: settles an update that brings nothing new
    setup: . $FIXTURES/apt.sh; touch $repository/Packages; touch -d '-2 min' /var/lib/apt/lists; touch -d '-1 min' before
    task:
      apt: {update_cache: true}
    result: [result.cache_updated]
    differs: Ansible goes by the time of the folder
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: test /var/lib/apt/lists -nt before

  - name: waits for the locks of the lists and of dpkg
    setup: . $FIXTURES/apt.sh; only; touch $repository/Packages; hold_locks
    task:
      apt: {name: kt-one, update_cache: true}
      environment: {PATH: "{{ dir }}/bin:/usr/sbin:/usr/bin:/sbin:/bin"}
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; has kt-one=2.0; test "$(wc -l < /run/kt-refused)" = 2

  - name: deletes downloaded packages
    setup: . $FIXTURES/apt.sh; cp $repository/kt-lib* /var/cache/apt/archives
    task:
      apt: {clean: true}
    differs: Ansible never says changed
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; test ! -e /var/cache/apt/archives/kt-lib_1.0_all.deb

  - name: holds a package
    setup: . $FIXTURES/apt.sh; only kt-one
    task:
      dpkg_selections: {name: kt-one, selection: hold}
    result: [result.before == 'install']
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
    check: . $FIXTURES/apt.sh; apt-mark showhold | grep -x kt-one

  - name: lists packages as facts
    setup: . $FIXTURES/apt.sh; only kt-c++
    task:
      package_facts: {}
    changed: false
    result:
      - packages['kt-c++'][0] == dict(name='kt-c++', version='1:1.0-1', arch='all', category='misc', origin='', source='apt')
      - "'kt-one' not in packages"
    observe: cat /var/lib/dpkg/status /var/lib/apt/extended_states | cksum
