packages: [apache2]
setup: |
  cd /etc/apache2/mods-available
  echo 'LoadModule expires_module /usr/lib/apache2/modules/mod_expires.so' >expires2.load
cases:
  - name: enables a module with those that it needs
    task: {apache2_module: {name: ssl}}
    observe: &links ls /etc/apache2/mods-enabled
    result: ["result.result == 'Module ssl enabled'"]
    check: test "$(apache2ctl -M | grep -cE ' (ssl|socache_shmcb)_module')" = 2
  - name: finds an identifier that is not like the name
    task: {apache2_module: {name: dump_io}}
    check: apache2ctl -M | grep dumpio_module
    differs: Ansible needs `identifier`.
  - name: a module that is built in
    task: {apache2_module: {name: version}}
    changed: false
  - name: does not take a module for another with its identifier
    setup: a2enmod expires
    task: {apache2_module: {name: expires2, state: absent, identifier: expires_module}}
    changed: false
    differs: Ansible fails.
  - name: an essential module needs force
    task: {apache2_module: {name: autoindex, state: absent}}
    fails: Failed to set module autoindex to disabled
  - name: disables it with force
    task: {apache2_module: {name: autoindex, state: absent, force: true}}
    observe: *links
    expect: {/etc/apache2/mods-enabled/autoindex.load: null}
  - name: changes the MPM
    task:
      apache2_module: {name: '{{ item[0] }}', state: '{{ item[1] }}', ignore_configcheck: true, warn_mpm_absent: false}
      loop: [[mpm_event, absent], [mpm_prefork, present], [cgi, present]]
    check: test "$(apache2ctl -M | grep -cE ' (mpm_prefork|cgi)_module')" = 2
  - name: a module that another file loads is not disabled
    setup: cp /etc/apache2/mods-available/info.load /etc/apache2/conf-enabled/info.conf
    task: {apache2_module: {name: info, state: absent}}
    fails: Failed to set module info to disabled
  - name: a broken configuration stops it
    setup: echo 'Header set A b' >/etc/apache2/conf-enabled/broken.conf
    task: {apache2_module: {name: headers}}
    fails: Invalid command 'Header'
  - name: unless that is ignored
    task: {apache2_module: {name: headers, ignore_configcheck: true}}
    check: apache2ctl -M | grep headers_module
