packages: [pacman-package-manager, makepkg, libarchive-tools]
setup: . $FIXTURES/pacman.sh; make_repository
cases:
  - name: installs a package, a group and a capability
    setup: . $FIXTURES/pacman.sh; only kt-one-1.0
    task:
      pacman: {name: [kt-one, kt-group, kt-virtual], update_cache: true}
    result: ["result.packages == ['kt-left', 'kt-lib', 'kt-right']", not result.cache_updated]
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/pacman.sh; has kt-left-1.0 kt-lib-1.0 kt-one-1.0 kt-right-1.0

  - name: starts no program where all is installed
    setup: . $FIXTURES/pacman.sh; only kt-one-1.0
    task:
      pacman: {name: kt-one, executable: /nowhere}
    changed: false
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/pacman.sh; has kt-one-1.0

  - name: upgrades one
    setup: . $FIXTURES/pacman.sh; only kt-one-1.0
    task:
      pacman: {name: kt/kt-one, state: latest}
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/pacman.sh; has kt-one-2.0

  - name: upgrades everything
    setup: . $FIXTURES/pacman.sh; only kt-one-1.0
    task:
      pacman: {upgrade: true}
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/pacman.sh; has kt-one-2.0

  - name: installs a file as a dependency
    setup: . $FIXTURES/pacman.sh; only
    task:
      pacman: {name: /srv/kedge-pacman/kt-loose-1.0-1-any.pkg.tar.gz, reason: dependency}
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/pacman.sh; pacman -Qdq | grep -x kt-loose

  - name: fails on a package that another needs
    setup: . $FIXTURES/pacman.sh; only kt-app-1.0 kt-lib-1.0
    task:
      pacman: {name: kt-lib, state: absent}
    fails: could not satisfy dependencies
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/pacman.sh; has kt-app-1.0 kt-lib-1.0

  - name: removes it by force
    setup: . $FIXTURES/pacman.sh; only kt-app-1.0 kt-lib-1.0
    task:
      pacman: {name: [kt-lib, kt-unknown], state: absent, force: true, remove_nosave: true}
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/pacman.sh; has kt-app-1.0

  - name: lists packages as facts
    setup: . $FIXTURES/pacman.sh; only kt-lib-1.0
    task:
      package_facts: {manager: pacman}
    changed: false
    result: ["packages['kt-lib'][0].provides == ['kt-virtual']"]
    observe: ls /var/lib/pacman/local
