packages: [dnf, rpm, createrepo-c, gnupg]
setup: . $FIXTURES/rpm.sh; . $FIXTURES/gpg.sh; make_repository; make_key /srv/kedge-rpm
cases:
  - name: installs packages, without weak dependencies
    setup: . $FIXTURES/rpm.sh; only
    task:
      dnf: {name: "kt-app,kt-one-1.0", install_weak_deps: false}
    result: ["'Installed: kt-app-1.0-1.noarch' in result.results"]
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-app-1.0 kt-lib-1.0 kt-one-1.0

  - name: starts no dnf for what is installed
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0 kt-lib-1.0
    task:
      dnf: {name: [kt-one, kt-one.noarch, kt-one-1.*, kt-one < 2, kt-virtual], conf_file: /nowhere}
    changed: false
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-lib-1.0 kt-one-1.0

  - name: installs and upgrades for latest
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0
    task:
      yum: {name: [kt-one, kt-lib], state: latest, update_cache: true}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-lib-1.0 kt-one-2.0

  - name: upgrades everything but the excluded
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0
    task:
      dnf: {name: "*", state: latest, exclude: kt-one}
    changed: false
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-one-1.0

  - name: keeps a later version
    setup: . $FIXTURES/rpm.sh; only kt-one-2.0
    task:
      dnf: {name: [kt-one-1.0, kt-lib]}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-lib-1.0 kt-one-2.0

  - name: downgrades where allowed
    setup: . $FIXTURES/rpm.sh; only kt-one-2.0
    task:
      dnf5: {name: kt-one-1.0, allow_downgrade: true}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-one-1.0

  # The dnf of Debian 13 ends with a segmentation fault here.
  - name: settles on a group and a wildcard
    debian: 12
    setup: . $FIXTURES/rpm.sh; only
    task:
      dnf: {name: ["@kt-group", kt-li*]}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-extra-1.0 kt-lib-1.0

  - name: erases a rival where allowed
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0
    task:
      dnf: {name: kt-rival, allowerasing: true}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-rival-1.0

  - name: names what is missing
    setup: . $FIXTURES/rpm.sh; only
    task:
      dnf: {name: [kt-one, kt-unknown]}
    fails: Failed to install some
    result: ["result.failures == ['No package kt-unknown available.']"]
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has

  - name: refuses a file without a signature
    setup: . $FIXTURES/rpm.sh; only
    task:
      dnf: {name: /srv/kedge-rpm-loose/noarch/kt-loose-1.0-1.noarch.rpm}
    fails: GPG check FAILED
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has

  - name: installs a file from a URL
    setup: . $FIXTURES/rpm.sh; only
    task:
      dnf: {name: "file:///srv/kedge-rpm-loose/noarch/kt-loose-1.0-1.noarch.rpm", disable_gpg_check: true}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has kt-lib-1.0 kt-loose-1.0

  - name: only downloads
    setup: . $FIXTURES/rpm.sh; only
    task:
      dnf: {name: kt-one, download_only: true, download_dir: "{{ dir }}/rpms"}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has; ls rpms/kt-one-2.0-1.noarch.rpm

  - name: removes with unused dependencies
    setup: . $FIXTURES/rpm.sh; only; dnf -qy install kt-app
    task:
      dnf: {name: [kt-a*, kt-unknown], autoremove: true}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; has

  - name: lists versions
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0
    task:
      dnf: {list: kt-one}
    changed: false
    result:
      - result.results | map(attribute='yumstate') | list == ['installed', 'available', 'available']
    observe: rpm -qa

  - name: lists packages as facts
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0
    task:
      package_facts: {manager: rpm}
    changed: false
    result:
      - packages['kt-one'] == [dict(name='kt-one', epoch=none, version='1.0', release='1', arch='noarch', source='rpm')]
    observe: rpm -qa

  - name: writes a repository that dnf reads
    task:
      yum_repository: {name: more, description: More, baseurl: ["file:///nowhere", "file:///srv/kedge-rpm"], enabled: false}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; dnf -q repoquery --repo more kt-lib | grep kt-lib

  - name: refuses a key with another fingerprint
    task:
      rpm_key: {key: /srv/kedge-rpm/key.asc, fingerprint: "{{ 'AB' * 20 }}"}
    fails: does not match
    observe: rpm -qa

  - name: imports a key
    task:
      rpm_key: {key: "file:///srv/kedge-rpm/key.asc", fingerprint: "{{ lookup('file', '/srv/kedge-rpm/key.id') }}"}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; rpm -q gpg-pubkey

  - name: removes a key by its short id
    task:
      rpm_key: {key: "{{ lookup('file', '/srv/kedge-rpm/key.id')[-8:] }}", state: absent}
    observe: rpm -qa
    check: . $FIXTURES/rpm.sh; test -z "$(rpm -qa gpg-pubkey)"
