cases:
  - name: leaves one line for the setting, and the others as they are
    files: {a.conf: "# a.b=9\n  c.d = 1 \na.b = 1\n\na.b=0\n"}
    task: {ansible.posix.sysctl: {name: a.b, value: true, reload: false, sysctl_file: '{{ dir }}/a.conf'}}
    expect: {a.conf: "# a.b=9\n  c.d = 1 \na.b=1\n\n"}
    differs: Ansible rewrites the other lines.
