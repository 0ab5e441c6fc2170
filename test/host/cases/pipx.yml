packages: [pipx]
setup: . $FIXTURES/pipx.sh; make_applications
cases:
  - name: installs a range of versions
    task: {community.general.pipx: {name: "kt-one<2"}}
    result: ["result.application['kt-one'].version == '1.0'"]
    observe: . $FIXTURES/pipx.sh; held
    check: test "$(~/.local/bin/kt-one)" = 1.0
  - name: injects, with the commands
    task: {community.general.pipx: {name: kt-one, state: inject, inject_packages: [KT_Plug], install_apps: true}}
    observe: . $FIXTURES/pipx.sh; held
    check: test "$(~/.local/bin/kt-plug)" = 1.0
    differs: &check Ansible's check mode predicts nothing.
  - name: upgrades
    task: {community.general.pipx: {name: kt-one, state: latest, pip_args: --quiet}}
    observe: . $FIXTURES/pipx.sh; held
    check: . $FIXTURES/pipx.sh; has kt-one/kt_one-2.0 kt-one/kt_plug-1.0
    differs: *check
  - name: pins
    debian: 13
    task: {community.general.pipx: {name: kt-one, state: pin}}
    check: pipx list --pinned | grep kt-one
    differs: *check
  - name: fails to upgrade what is not there
    task: {community.general.pipx: {name: kt-two, state: upgrade}}
    fails: "non-existent application: kt-two"
  - name: does not take a broken environment for installed
    setup: ln -sfn /nowhere "$(pipx environment --value PIPX_LOCAL_VENVS)/kt-one/bin/python"
    task: {community.general.pipx: {name: kt-one}}
    fails: cannot use the environment of kt-one
    differs: Ansible fails with pipx's words.
  - name: removes it all the same
    task: {community.general.pipx: {name: kt-one, state: absent}}
    observe: . $FIXTURES/pipx.sh; held
    check: . $FIXTURES/pipx.sh; has
    differs: Ansible fails on a broken environment.
