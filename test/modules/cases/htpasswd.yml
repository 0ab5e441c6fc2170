needs: [openssl]
cases:
  - name: makes the file and its folder
    task:
      htpasswd: {path: "{{ dir }}/web/users", name: ann, password: swordfish, mode: "0640"}
    expect: {web/users: {mode: "0640"}}
    check: grep -xF "ann:$(openssl passwd -apr1 -salt "$(cut -d$ -f3 web/users)" swordfish)" web/users

  - name: keeps a hash that fits the password
    setup: echo "ann:$(openssl passwd -6 swordfish)" > users
    task:
      htpasswd: {path: "{{ dir }}/users", name: ann, password: swordfish}
    changed: false

  - name: changes one line alone
    task:
      htpasswd: {path: "{{ dir }}/users", name: ann, password: swordfish, crypt_scheme: ldap_sha1}
    files: {users: "# ours\r\nann:old\r\nanna:x\r\n"}
    expect: {users: "# ours\r\nann:{SHA}T1cYHcqt6YBVXyzmdVykJfAGWL4=\r\nanna:x\r\n"}

  - name: removes a user
    task:
      htpasswd: {path: "{{ dir }}/users", name: ann, state: absent}
    files: {users: "ann:a\nanna:b\n"}
    expect: {users: "anna:b\n"}

  - name: keeps the comment after a hash
    files: {passwords: "ann:{SHA}AAAAAAAAAAAAAAAAAAAAAAAAAAA=:on leave\n"}
    task:
      htpasswd: {path: "{{ dir }}/passwords", name: ann, password: swordfish}
    check: grep -x 'ann:$apr1$[^:]*:on leave' passwords
    differs: It takes the comment for a part of the hash.
