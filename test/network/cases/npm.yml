slow: true
cases:
  - name: installs a range of versions
    task:
      npm: {name: kt, version: ^1.0.0, path: "{{ dir }}/app", registry: "{{ lookup('env', 'HTTP') }}/npm"}
    check: grep 1.0.0 app/node_modules/kt/package.json

  - name: updates
    setup: npm install --silent --prefix app --registry $HTTP/npm kt@1.0.0
    task:
      npm: {name: kt, state: latest, path: "{{ dir }}/app", registry: "{{ lookup('env', 'HTTP') }}/npm"}
    check: grep 2.0.0 app/node_modules/kt/package.json

  - name: settles on a lock file
    setup: npm install --silent --prefix app --registry $HTTP/npm kt@1.0.0; rm -r app/node_modules
    task:
      npm: {ci: true, path: "{{ dir }}/app", registry: "{{ lookup('env', 'HTTP') }}/npm"}
    differs: Ansible never settles
    check: grep 1.0.0 app/node_modules/kt/package.json

  - name: removes
    setup: npm install --silent --prefix app --registry $HTTP/npm kt@1.0.0
    task:
      npm: {name: kt, state: absent, path: "{{ dir }}/app", registry: "{{ lookup('env', 'HTTP') }}/npm"}
    expect: {app/node_modules/kt: null}
