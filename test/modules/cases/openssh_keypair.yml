needs: [ssh-keygen, setsid]
cases:
  - name: makes a pair with a passphrase
    task:
      openssh_keypair: {path: "{{ dir }}/key", type: ecdsa, size: 384, passphrase: swordfish, comment: me}
    expect: {key: {mode: "0600"}, key.pub: {mode: "0644"}}
    result: [result.size == 384, result.type == 'ecdsa', "'PRIVATE' not in result | string"]
    check: ssh-keygen -y -P swordfish -f key | diff - key.pub

  - name: changes the comment, and keeps the key
    setup: ssh-keygen -q -t ed25519 -N '' -C old -f key; cp key old
    task:
      openssh_keypair: {path: "{{ dir }}/key", type: ed25519, comment: new}
    check: ssh-keygen -y -f old | sed s/old$/new/ | diff - key.pub

  - name: writes a lost public key again
    setup: ssh-keygen -q -t ed25519 -N '' -C old -f key; cp key old; rm key.pub
    task:
      openssh_keypair: {path: "{{ dir }}/key", type: ed25519}
    check: cmp key old; ssh-keygen -y -f key | diff - key.pub

  - name: replaces a key of another type
    setup: ssh-keygen -q -t ed25519 -N '' -C old -f key; cp key old
    task:
      openssh_keypair: {path: "{{ dir }}/key", type: ecdsa}
    check: grep ^ecdsa key.pub

  - name: keeps a key that it cannot read
    setup: ssh-keygen -q -t ed25519 -N other -C old -f key; cp key old
    task:
      openssh_keypair: {path: "{{ dir }}/key", type: ed25519}
    fails: Unable to read the key
    check: cmp key old
