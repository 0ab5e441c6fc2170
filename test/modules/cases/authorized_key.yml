cases:
  - name: replaces a key's options, and leaves other lines as they are
    files: {keys: "# mine\nno-pty ssh-ed25519 AAAA one\n  ssh-rsa   BBBB  two\n"}
    task:
      ansible.posix.authorized_key:
        user: "{{ lookup('pipe', 'id -un') }}"
        key: ssh-ed25519 AAAA one
        key_options: from="a,b",command="echo \"x y\""
        path: '{{ dir }}/keys'
        manage_dir: false
    expect: {keys: {mode: '0600', content: "# mine\n  ssh-rsa   BBBB  two\nfrom=\"a,b\",command=\"echo \\\"x y\\\"\" ssh-ed25519 AAAA one\n"}}
    differs: Ansible rewrites the other lines.
  - name: keeps only the keys of a URL
    files: {ssh/keys: "ssh-rsa OLD x\nssh-rsa BBBB two\n", list: "ssh-rsa BBBB two\n# comment\nssh-rsa CCCC three\n"}
    task: {ansible.posix.authorized_key: {user: "{{ lookup('pipe', 'id -un') }}", key: 'file://{{ dir }}/list', exclusive: true, path: '{{ dir }}/ssh/keys'}}
    expect: {ssh: {mode: '0700'}, ssh/keys: "ssh-rsa BBBB two\nssh-rsa CCCC three\n"}
    differs: file:// is newer than this Ansible.
  - name: a page that is no list of keys removes none
    files: {keys: "ssh-rsa OLD x\n"}
    task: {ansible.posix.authorized_key: {user: "{{ lookup('pipe', 'id -un') }}", key: <html>, exclusive: true, path: '{{ dir }}/keys'}}
    fails: invalid key specified
    expect: {keys: "ssh-rsa OLD x\n"}
