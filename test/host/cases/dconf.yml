packages: [dconf-cli, dconf-service]
setup: useradd -m desk
cases:
  - name: writes a value without a session
    task: {community.general.dconf: {key: /org/test/list, value: '[("xkb","us"), ("a", "it''s")]'}, become: true, become_user: desk}
    observe: runuser -u desk -- dconf dump /
    check: runuser -u desk -- dconf read /org/test/list | grep -qF "[('xkb', 'us'),"
    differs: &spelling Without its GLib bindings, Ansible compares spellings.
  - name: a double settles
    task: {community.general.dconf: {key: /org/test/scale, value: '1.1'}, become: true, become_user: desk}
    differs: *spelling
    check: runuser -u desk -- dconf read /org/test/scale | grep -x '1\.10*1'
  - name: writes a boolean
    task: {community.general.dconf: {key: /org/test/on, value: true}, become: true, become_user: desk}
    check: test "$(runuser -u desk -- dconf read /org/test/on)" = true
  - name: reads
    task: {community.general.dconf: {key: /org/test/on, state: read}, become: true, become_user: desk}
    changed: false
    result: [result.value == 'true']
  - name: resets
    task: {community.general.dconf: {key: /org/test/on, state: absent}, become: true, become_user: desk}
    check: test -z "$(runuser -u desk -- dconf read /org/test/on)"
