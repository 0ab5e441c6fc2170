cases:
  - name: looks after each line of a scan
    files: {hosts: "a ssh-rsa OLD\n*.test ssh-rsa WILD\na ssh-ed25519 SAME\n"}
    task: {known_hosts: {name: A, key: "# a:22 SSH\na ssh-ed25519 SAME\na ssh-rsa NEW\n", path: '{{ dir }}/hosts'}}
    expect: {hosts: "*.test ssh-rsa WILD\na ssh-ed25519 SAME\na ssh-rsa NEW\n"}
    differs: Not checked, but Ansible probably looks at the first line only.
  - name: a hashed name settles
    task: {known_hosts: {name: '[a]:2222', key: '[a]:2222 ssh-rsa KEY', hash_host: true, path: '{{ dir }}/hosts'}}
    check: grep -q '^|1|.* ssh-rsa KEY$' hosts
    differs: The key is not a real one.
  - name: refuses the key of another host
    task: {known_hosts: {name: b, key: a ssh-rsa KEY, path: '{{ dir }}/hosts'}}
    fails: does not match
