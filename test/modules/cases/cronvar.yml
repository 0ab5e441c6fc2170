slow: true
cases:
  - name: a value with blanks settles
    files: {jobs: "# note\n* * * * * root A=1 job"}
    task: {cronvar: {name: A, value: b c, cron_file: '{{ dir }}/jobs'}}
    result: ["result.vars == ['A']"]
    expect: {jobs: "A=b c\n# note\n* * * * * root A=1 job\n"}
    differs: Ansible never settles.
  - name: a value is the same in quotes
    files: {jobs: "A = \"b\"\n"}
    task: {cronvar: {name: A, value: b, cron_file: '{{ dir }}/jobs'}}
    changed: false
  - name: a missing neighbour does not lose the variable
    files: {jobs: "B=1\n"}
    task: {cronvar: {name: A, value: 2, insertafter: C, cron_file: '{{ dir }}/jobs'}}
    expect: {jobs: "A=2\nB=1\n"}
    differs: Ansible drops it.
  - name: removes each line that sets it
    files: {jobs: "A=1\nAB=1\n A =2\n"}
    task: {cronvar: {name: A, state: absent, cron_file: '{{ dir }}/jobs'}}
    expect: {jobs: "AB=1\n"}
  - name: a value cannot add a job
    task: {cronvar: {name: A, value: "1\n* * * * * root job", cron_file: '{{ dir }}/jobs'}}
    fails: line break
    differs: Ansible writes it.
