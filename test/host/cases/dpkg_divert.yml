setup: mkdir /srv/d; cd /srv/d; for name in a b c; do echo $name >$name; done
cases:
  - name: diverts a file, and leaves it in place
    task: {community.general.dpkg_divert: {path: /srv/d/a}}
    observe: &list dpkg-divert --list '/srv/d/*'; grep -r . /srv/d
    result:
      - "result.diversion == {'path': '/srv/d/a', 'divert': '/srv/d/a.distrib', 'holder': 'LOCAL', 'state': 'present'}"
      - result.commands == ['/usr/bin/dpkg-divert --no-rename --local --add /srv/d/a']
    expect: {/srv/d/a: "a\n", /srv/d/a.distrib: null}
    check: test "$(dpkg-divert --truename /srv/d/a)" = /srv/d/a.distrib
  - name: moves the file aside for a package
    task: {community.general.dpkg_divert: {path: /srv/d/b, rename: true, holder: Site-Config}}
    observe: *list
    expect: {/srv/d/b: null, /srv/d/b.distrib: "b\n"}
    check: test "$(dpkg-divert --listpackage /srv/d/b)" = site-config
  - name: the diverted file follows a new place, and the local one stays
    setup: echo mine >/srv/d/b
    task: {community.general.dpkg_divert: {path: /srv/d/b, divert: /srv/d/b orig}}
    observe: *list
    expect: {/srv/d/b: "mine\n", /srv/d/b.distrib: null, /srv/d/b orig: "b\n"}
    check: test "$(dpkg-divert --list /srv/d/b)" = 'local diversion of /srv/d/b to /srv/d/b orig'
  - name: a clash leaves the old diversion, and the file that force would replace
    task: {community.general.dpkg_divert: {path: /srv/d/a, divert: /srv/d/b orig, rename: true, force: true}}
    observe: *list
    fails: clashes with
    differs: Ansible removes the old diversion first.
  - name: does not move a file over another
    task: {community.general.dpkg_divert: {path: /srv/d/b, state: absent, rename: true}}
    observe: *list
    fails: Set 'force'
  - name: with force it does
    task: {community.general.dpkg_divert: {path: /srv/d/b, state: absent, rename: true, force: true}}
    observe: *list
    result: [result.diversion.state == 'absent']
    expect: {/srv/d/b: "b\n", /srv/d/b orig: null}
    check: test -z "$(dpkg-divert --list /srv/d/b)"
  - name: a file is moved aside only once
    task: {community.general.dpkg_divert: {path: /srv/d/c, rename: true}, loop: [1, 2]}
    observe: *list
    result: ["result.results | map(attribute='changed') | list == [true, false]"]
    expect: {/srv/d/c: null, /srv/d/c.distrib: "c\n"}
