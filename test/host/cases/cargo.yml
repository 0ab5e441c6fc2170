debian: 13
packages: [cargo]
setup: . $FIXTURES/sites.sh; serve_sites; . $FIXTURES/cargo.sh; make_registry
cases:
  - name: installs a version
    task: {community.general.cargo: {name: kt-one, version: 1.0.0}}
    observe: ls ~/.cargo/bin || true
    check: test "$(~/.cargo/bin/kt-one)" = '1.0.0 false'
  - name: leaves one that is within a range
    task: {community.general.cargo: {name: kt-one, version: ^1}}
    changed: false
    predicts: true
    check: test "$(~/.cargo/bin/kt-one)" = '1.0.0 false'
    differs: Ansible says changed on every run.
  - name: upgrades
    task: {community.general.cargo: {name: kt-one, state: latest}}
    observe: ~/.cargo/bin/kt-one
    check: test "$(~/.cargo/bin/kt-one)" = '2.0.0 false'
  - name: builds again for a feature
    task: {community.general.cargo: {name: kt-one, features: [loud]}}
    observe: ~/.cargo/bin/kt-one
    check: test "$(~/.cargo/bin/kt-one)" = '2.0.0 true'
    differs: Ansible does not look at features.
  - name: installs a folder in another place
    task: {community.general.cargo: {name: kt-one, directory: /srv/rust/kt-one-1.0.0, path: "{{ dir }}/tools", state: latest}}
    check: test "$(tools/bin/kt-one)" = '1.0.0 false'
    differs: Ansible's check mode makes the folder.
  - name: removes
    task: {community.general.cargo: {name: [kt-one, kt-unknown], state: absent}}
    observe: ls ~/.cargo/bin
    expect: {/root/.cargo/bin/kt-one: null}
