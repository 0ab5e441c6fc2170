packages: [zypper, rpm, createrepo-c]
setup: . $FIXTURES/rpm.sh; make_repository; zypper -n addrepo -G file:///srv/kedge-rpm old
cases:
  - name: replaces a repository that has the same address
    task:
      zypper_repository: {name: kt, repo: "file:///srv/kedge-rpm/", disable_gpg_check: true, priority: 5, runrefresh: true}
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: |
      . $FIXTURES/rpm.sh
      zypper -x repos | grep '<repo ' | diff - <(zypper -x repos | grep 'alias="kt".*priority="5"')

  - name: installs without recommendations
    setup: . $FIXTURES/rpm.sh; only
    task:
      zypper: {name: [kt-app, kt-one=1.0], update_cache: true}
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; has kt-app-1.0 kt-lib-1.0 kt-one-1.0

  - name: does not upgrade what is present
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0 kt-lib-1.0
    task:
      zypper: {name: [kt-one, kt-virtual]}
    changed: false
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; has kt-lib-1.0 kt-one-1.0

  - name: updates everything
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0
    task:
      zypper: {name: "*", state: latest}
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; has kt-one-2.0

  - name: swaps one package for its rival
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0
    task:
      zypper: {name: [-kt-one, kt-rival]}
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; has kt-rival-1.0

  - name: installs a file
    setup: . $FIXTURES/rpm.sh; only
    task:
      zypper: {name: /srv/kedge-rpm-loose/noarch/kt-loose-1.0-1.noarch.rpm, disable_gpg_check: true}
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; has kt-lib-1.0 kt-loose-1.0

  - name: names what is missing
    setup: . $FIXTURES/rpm.sh; only
    task:
      zypper: {name: kt-unknown}
    fails: No provider of .*kt-unknown
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; has

  - name: removes
    setup: . $FIXTURES/rpm.sh; only kt-one-1.0 kt-lib-1.0
    task:
      zypper: {name: [kt-one, kt-unknown], state: absent}
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; has kt-lib-1.0

  - name: removes a repository
    task:
      zypper_repository: {name: kt, state: absent}
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; test -z "$(ls /etc/zypp/repos.d)"

  - name: adds the repository of a .repo file
    task:
      zypper_repository: {repo: /etc/yum.repos.d/kt.repo, name: copy}
    observe: rpm -qa; ls /etc/zypp/repos.d
    check: . $FIXTURES/rpm.sh; zypper -n search --repo copy kt-one
