packages: [cron]
setup: useradd -m tick
cases:
  - name: adds a job to another user's table, and keeps what is there
    setup: echo '1 1 * * * by hand' | crontab -u tick -
    task: {cron: {name: tidy, user: tick, minute: '*/5', job: tidy up, backup: true}}
    observe: crontab -u tick -l
    result: ["result.jobs == ['tidy']", "lookup('file', result.backup_file) == '1 1 * * * by hand'"]
    check: |
      test "$(crontab -u tick -l)" = $'1 1 * * * by hand\n#Ansible: tidy\n*/5 * * * * tidy up'
  - name: a user edits their own table
    task: {cron: {name: MAILTO, env: true, value: ''}, become: true, become_user: tick}
    check: test "$(crontab -u tick -l | head -1)" = 'MAILTO=""'
  - name: a bad schedule leaves the table alone
    task: {cron: {name: tidy, user: tick, minute: 99, job: tidy up}}
    fails: bad minute
    check: crontab -u tick -l | grep -q '^\*/5'
  - name: removes a job
    task: {cron: {name: tidy, user: tick, state: absent}}
    check: test "$(crontab -u tick -l)" = $'MAILTO=""\n1 1 * * * by hand'
  - name: cronvar sets a variable of another user's table
    task: {cronvar: {name: TZ, value: Europe/Oslo, user: tick, insertafter: MAILTO, backup: true}}
    observe: crontab -u tick -l
    result: ["result.vars == ['MAILTO', 'TZ']", "'TZ' not in lookup('file', result.backup_file)"]
    check: test "$(crontab -u tick -l)" = $'MAILTO=""\nTZ=Europe/Oslo\n1 1 * * * by hand'
  - name: cronvar may edit the system's table
    task: {cronvar: {name: MAILTO, value: '', cron_file: /etc/crontab}}
    check: grep -x 'MAILTO=""' /etc/crontab && grep cron.daily /etc/crontab
