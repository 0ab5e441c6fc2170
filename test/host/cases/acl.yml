packages: [acl]
cases:
  - name: adds an entry
    files: {f: ""}
    task:
      acl: {path: "{{ dir }}/f", etype: user, entity: bin, permissions: rw, state: present}
    observe: getfacl f
    result: ["result.acl == ['user::rw-', 'user:bin:rw-', 'group::r--', 'mask::rw-', 'other::r--']"]
    check: getfacl f | grep -qx user:bin:rw-
  - name: sets default entries in a tree
    files: {d/sub/f: ""}
    task:
      acl: {path: "{{ dir }}/d", entry: "group:adm:rX", default: true, recursive: true, state: present}
    observe: getfacl -R d
    check: getfacl d/sub | grep -q default:group:adm:r-x
  - name: removes an entry
    files: {f: ""}
    setup: setfacl -m u:bin:r f
    task:
      acl: {path: "{{ dir }}/f", etype: user, entity: bin, state: absent}
    result: ["'user:bin:r--' not in result.acl"]
    check: test -z "$(getfacl f | grep bin)"
  - name: fails for a user that does not exist
    files: {f: ""}
    task:
      acl: {path: "{{ dir }}/f", etype: user, entity: nobody-at-all, permissions: r, state: present}
    fails: Invalid argument
    check: test -z "$(getfacl --skip-base f)"
