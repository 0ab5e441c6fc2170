cases:
  - name: writes a rule
    task: {community.general.sudoers: {name: ops, group: ops, runas: www, setenv: true, commands: [/bin/a, /bin/b x], sudoers_path: '{{ dir }}'}}
    expect: {ops: {mode: '0440', content: "%ops ALL=(www)NOPASSWD:SETENV: /bin/a, /bin/b x\n"}}
