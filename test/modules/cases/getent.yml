cases:
  - name: finds an account by number
    task: {getent: {database: passwd, key: 0}}
    changed: false
    result: ["getent_passwd.root[1] == '0'"]
  - name: a missing key may be null
    task: {getent: {database: group, key: no-such-group, service: files, fail_key: false}}
    changed: false
    result: ["getent_group == {'no-such-group': none}"]
