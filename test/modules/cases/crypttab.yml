slow: true
cases:
  - name: adds an entry to a new table
    task:
      crypttab: {path: '{{ dir }}/etc/tab', name: /dev/mapper/home, backing_device: UUID=1, opts: luks, state: present}
    result: [result.msg == 'added line']
    expect: {etc/tab: "home UUID=1 none luks\n"}
  - name: sets the fields that are given
    files: {tab: "# home\nhome\tUUID=1  none  luks,discard\nhome2  /dev/b\n"}
    task: {crypttab: {path: '{{ dir }}/tab', name: home, password: /key, state: present}}
    expect: {tab: "# home\nhome UUID=1 /key luks,discard\nhome2  /dev/b\n"}
  - name: the order of options is no change
    files: {tab: "home\tUUID=1  none  luks,discard\n"}
    task: {crypttab: {path: '{{ dir }}/tab', name: home, opts: 'discard,luks', state: present}}
    changed: false
  - name: updates options, and keeps the others whole
    files: {tab: "home /dev/a /key tries=1,header=/h:UUID=2,x-a=1,x-a=2\n"}
    task: {crypttab: {path: '{{ dir }}/tab', name: home, opts: 'discard,tries=3', state: opts_present}}
    expect: {tab: "home /dev/a /key tries=3,header=/h:UUID=2,x-a=1,x-a=2,discard\n"}
    differs: Ansible cuts a value at its second "=", and drops a repeated option.
  - name: removes options by name
    files: {tab: "home /dev/a none tries=1,luks\n"}
    task: {crypttab: {path: '{{ dir }}/tab', name: home, opts: 'luks,tries', state: opts_absent}}
    expect: {tab: "home /dev/a none\n"}
  - name: removes an entry
    files: {tab: "home /dev/a\n#home /dev/b\n"}
    task: {crypttab: {path: '{{ dir }}/tab', name: home, state: absent}}
    expect: {tab: "#home /dev/b\n"}
  - name: a new entry needs its device
    task: {crypttab: {path: '{{ dir }}/etc/tab', name: home, opts: luks, state: opts_present}}
    fails: "'backing_device' required"
    differs: Ansible leaves an empty table.
