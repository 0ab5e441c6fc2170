packages: [subversion]
setup: |
  svnadmin create /srv/svn; cd "$(mktemp -d)"
  echo one > file; svn -q import -m One . file:///srv/svn/trunk
  svn -q checkout file:///srv/svn/trunk work; echo two > work/file; svn -q commit -m Two work
cases:
  - name: checks out a revision
    task:
      subversion: {repo: "file:///srv/svn/trunk", dest: "{{ dir }}/work", revision: 1, username: me, password: swordfish}
    expect: {work/file: "one\n"}

  - name: updates
    setup: svn -q checkout -r 1 file:///srv/svn/trunk work
    task:
      subversion: {repo: "file:///srv/svn/trunk", dest: "{{ dir }}/work"}
    expect: {work/file: "two\n"}

  - name: keeps local changes
    setup: svn -q checkout -r 1 file:///srv/svn/trunk work; echo mine > work/file
    task:
      subversion: {repo: "file:///srv/svn/trunk", dest: "{{ dir }}/work"}
    fails: modified files exist
    expect: {work/file: "mine\n"}

  - name: settles on an export
    task:
      subversion: {repo: "file:///srv/svn/trunk", dest: "{{ dir }}/work", export: true}
    expect: {work/file: "two\n", work/.svn: null}
