packages: [cpanminus, make]
setup: . $FIXTURES/cpanm.sh; make_mirror
cases:
  - name: installs a folder
    task: {cpanm: {from_path: /srv/perl/Kt-One-1.0, notest: true}}
    observe: find /usr/local -name '*.pm'
    check: . $FIXTURES/cpanm.sh; has Kt::One 1.0
    differs: Ansible says changed on every run.
  - name: leaves a module that name_check finds
    task: {cpanm: {name: Kt::One, name_check: Kt::One, version: "1.0", mirror: "file:///srv/cpan", mirror_only: true}}
    changed: false
    check: . $FIXTURES/cpanm.sh; has Kt::One 1.0
  - name: upgrades one that is older than asked for
    task: {cpanm: {name: Kt::One, mode: compatibility, version: "1.5", mirror: "file:///srv/cpan", mirror_only: true}}
    observe: cat /usr/local/share/perl/*/Kt/*
    check: . $FIXTURES/cpanm.sh; has Kt::One 2.0
    differs: &check Ansible has no check mode.
  - name: installs in a folder of its own, with what it needs
    task: {cpanm: {name: Kt::App, locallib: "{{ dir }}/perl", notest: true, mirror: "file:///srv/cpan", mirror_only: true}}
    check: . $FIXTURES/cpanm.sh; has Kt::App 1.0 -Iperl/lib/perl5; has Kt::Lib 1.0 -Iperl/lib/perl5
    differs: *check
  - name: fails on a version that there is not
    task: {cpanm: {name: Kt::One, version: "3.0", mirror: "file:///srv/cpan", mirror_only: true}}
    fails: Could not install Kt::One~3.0
    differs: Ansible words it otherwise.
