packages: [pacman-package-manager, makepkg, libarchive-tools, fakeroot, sudo]
setup: |
  . $FIXTURES/sites.sh; serve_sites
  . $FIXTURES/aur.sh; make_repository; make_builder; recipe kt-aur 1.0 'depends=(kt-lib)'
cases:
  - name: builds a package, after what it needs
    task: {kewlfft.aur.aur: {name: kt-aur}, become: true, become_user: builder}
    result: ["result.installed == ['kt-aur']", result.helper == 'makepkg']
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/aur.sh; has kt-aur-1.0 kt-lib-1.0
  - name: builds a newer version
    setup: . $FIXTURES/aur.sh; recipe kt-aur 1.10 'arch=(other)'
    task: {aur: {name: kt-aur, state: latest, ignore_arch: true}, become: true, become_user: builder}
    result: ["result.updated == ['kt-aur']"]
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/aur.sh; has kt-aur-1.10 kt-lib-1.0
    differs: Ansible's check mode predicts no upgrade.
  - name: leaves one that is newer than the AUR's, and one that another provides
    setup: . $FIXTURES/aur.sh; recipe kt-aur 1.9
    task: {aur: {name: "{{ item.0 }}", state: "{{ item.1 }}"}, loop: [[kt-aur, latest], [kt-virtual, present]], become: true, become_user: builder}
    changed: false
    check: . $FIXTURES/aur.sh; has kt-aur-1.10 kt-lib-1.0
    differs: Ansible installs the older one.
  - name: removes
    task: {kewlfft.aur.aur: {name: [kt-aur, kt-unknown], state: absent}, become: true, become_user: builder}
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/aur.sh; has kt-lib-1.0
  - name: builds a folder, and leaves it as it is
    task: {kewlfft.aur.aur: {name: kt-aur, local_pkgbuild: /srv/recipes/kt-aur}, become: true, become_user: builder}
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/aur.sh; has kt-aur-1.9 kt-lib-1.0; test "$(ls /srv/recipes/kt-aur)" = PKGBUILD
  - name: fails on a package that there is not
    task: {kewlfft.aur.aur: {name: kt-none}, become: true, become_user: builder}
    fails: package kt-none not found
  - name: hands over to a helper
    setup: . $FIXTURES/aur.sh; only kt-one-1.0; make_helper paru
    task: {kewlfft.aur.aur: {name: [kt-one, kt-left], aur_only: true}, become: true, become_user: builder}
    result: [result.helper == 'paru']
    observe: ls /var/lib/pacman/local
    check: |
      . $FIXTURES/aur.sh; has kt-left-1.0 kt-one-1.0
      test "$(cat /srv/helper.log)" = '-S --noconfirm --needed --cleanafter --aur kt-left'
  - name: has the helper upgrade
    task: {kewlfft.aur.aur: {upgrade: true}, become: true, become_user: builder}
    observe: ls /var/lib/pacman/local
    check: . $FIXTURES/aur.sh; has kt-left-1.0 kt-one-2.0
    differs: Ansible's check mode runs nothing.
