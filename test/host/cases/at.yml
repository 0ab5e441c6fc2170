packages: [at]
setup: useradd tock
cases:
  - name: queues a command once
    task: {ansible.posix.at: {command: touch /srv/one, count: 2, units: days, unique: true}}
    observe: atq
    result: [result.count == 2, result.units == 'days']
    check: |
      test "$(atq | wc -l)" = 1
      atq | grep -F "$(date -d '+2 days' '+%a %b %e')"
      at -c "$(atq | cut -f1)" | grep -x 'touch /srv/one'
  - name: a command that is part of another is a job of its own
    task: {ansible.posix.at: {command: touch /srv/on, count: 2, units: hours, unique: true}}
    check: test "$(atq | wc -l)" = 2
    differs: &part Ansible takes any job that contains the text.
  - name: without unique, each run adds a job
    files: {job.sh: "cd /srv\ntouch two\n"}
    task: {ansible.posix.at: {script_file: '{{ dir }}/job.sh', count: 1, units: weeks}}
    settles: false
    check: at -c $(atq | cut -f1) | grep -x 'touch two'
  - name: removes every job of a script
    files: {job.sh: "cd /srv\ntouch two\n"}
    task: {ansible.posix.at: {script_file: '{{ dir }}/job.sh', state: absent}}
    observe: atq
    check: test "$(atq | wc -l)" = 2
  - name: removes no job that only contains the text
    task: {ansible.posix.at: {command: PATH, state: absent}}
    observe: atq
    changed: false
    differs: *part
  - name: queues another user's job
    task:
      ansible.posix.at: {command: id, count: 5, units: minutes, unique: true}
      become: true
      become_user: tock
    check: test "$(atq | grep -c ' tock$')" = 1
  - name: needs a time
    task: {ansible.posix.at: {command: id}}
    observe: atq
    fails: requires count and units
