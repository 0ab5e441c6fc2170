cases:
  - name: changes a job, and ends the last line
    files: {jobs: "#Ansible: a\n1 * * * * root old\n# note\n2 * * * * root other"}
    task: {cron: {name: a, job: "new\n", special_time: daily, disabled: true, user: www, cron_file: '{{ dir }}/jobs'}}
    expect: {jobs: "#Ansible: a\n#@daily www new\n# note\n2 * * * * root other\n"}
  - name: puts a variable after another
    files: {jobs: "A=1\nC=3\n"}
    task: {cron: {name: B, env: true, value: x y, insertafter: A, user: root, cron_file: '{{ dir }}/jobs'}}
    result: ["result.envs == ['A', 'B', 'C']"]
    expect: {jobs: "A=1\nB=\"x y\"\nC=3\n"}
  - name: removes the file with its last job
    files: {jobs: "#Ansible: a\n1 * * * * root old\n"}
    task: {cron: {name: a, state: absent, cron_file: '{{ dir }}/jobs'}}
    expect: {jobs: null}
  - name: refuses a job of two lines
    task: {cron: {name: a, job: "one\ntwo", user: root, cron_file: '{{ dir }}/jobs'}}
    fails: line break
    differs: The message is kedge's own.
  - name: knows a variable however it is spaced and quoted
    files: {jobs: "MAILTO = old\n#MAILTO=note\n\t'MAILTO'\t=older\nMAILTO2 =x\n"}
    task: {cron: {name: MAILTO, env: true, state: absent, cron_file: '{{ dir }}/jobs'}}
    result: ["result.envs == ['MAILTO2']"]
    expect: {jobs: "#MAILTO=note\nMAILTO2 =x\n"}
    differs: Ansible knows only NAME=.
  - name: adopts a job whose columns are aligned
    files: {jobs: "0  1\t* * *   root  echo 'a  b'\n0 1 * * * root echo 'a b'\n"}
    task: {cron: {name: a, minute: 0, hour: 1, job: "echo 'a  b'", user: root, cron_file: '{{ dir }}/jobs'}}
    expect: {jobs: "#Ansible: a\n0 1 * * * root echo 'a  b'\n0 1 * * * root echo 'a b'\n"}
    differs: Ansible adds it again.
