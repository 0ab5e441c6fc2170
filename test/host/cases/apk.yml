# Debian has no apk: these cases run against a stand-in that keeps apk's two files.
setup: |
  mkdir -p /lib/apk/db /etc/apk; touch /lib/apk/db/installed /etc/apk/world
  install $FIXTURES/apk-stand-in.sh /usr/local/bin/apk
teardown: rm -r /lib/apk /etc/apk /usr/local/bin/apk
cases:
  - name: installs what is missing
    setup: apk add one
    task:
      apk: {name: [one, two], update_cache: true}
    result: ["result.packages == ['two']"]
    observe: cat /etc/apk/world /lib/apk/db/installed
    check: diff /etc/apk/world <(echo one; echo two)

  - name: starts no program where all is installed
    task:
      apk: {name: one two}
      environment: {PATH: /nowhere}
    changed: false
    observe: cat /etc/apk/world /lib/apk/db/installed
    check: grep -x P:one /lib/apk/db/installed && grep -x P:two /lib/apk/db/installed

  - name: records a dependency that a task names
    setup: sed -i /two/d /etc/apk/world
    task:
      apk: {name: two}
    observe: cat /etc/apk/world /lib/apk/db/installed
    check: grep -x two /etc/apk/world

  - name: upgrades
    setup: sed -i s/2.0-r0/1.0-r0/ /lib/apk/db/installed
    task:
      apk: {name: one, state: latest}
    result: ['result.diff[0].before == "one 1.0-r0\n"']
    observe: cat /etc/apk/world /lib/apk/db/installed
    check: grep -A1 -x P:one /lib/apk/db/installed | grep -x V:2.0-r0

  - name: removes
    task:
      apk: {name: [one, unknown], state: absent}
    observe: cat /etc/apk/world /lib/apk/db/installed
    check: diff /etc/apk/world <(echo two)

  - name: lists packages as facts
    task:
      package_facts: {manager: apk}
    changed: false
    result: ["packages.two == [dict(name='two', version='1.0', release='r0', source='apk')]"]
    observe: cat /etc/apk/world /lib/apk/db/installed
