# These run against a stand-in for snap, which keeps its state in the files `list` and `settings`.
cases:
  - name: installs what is missing
    task:
      snap: {name: [one, two]}
      environment: {PATH: "{{ lookup('env', 'FIXTURES') }}/snap:/usr/bin:/bin", SNAPS: "{{ dir }}"}
    files: {list: "one 1.0 5 latest/stable me -\n"}
    result:
      - result.snaps_installed == ['two']
    check: grep ^two list

  - name: changes the channel
    task:
      snap: {name: one, channel: edge}
      environment: {PATH: "{{ lookup('env', 'FIXTURES') }}/snap:/usr/bin:/bin", SNAPS: "{{ dir }}"}
    files: {list: "one 1.0 5 latest/stable me -\n"}
    check: grep latest/edge list

  - name: sets the option that differs
    task:
      snap: {name: one, options: [port=80, "one:name=x"]}
      environment: {PATH: "{{ lookup('env', 'FIXTURES') }}/snap:/usr/bin:/bin", SNAPS: "{{ dir }}"}
    files: {list: "one 1.0 5 latest/stable me -\n", settings: "\"port\": 80\n"}
    result:
      - result.options_changed == ['one:name=x']
    expect: {settings: "\"port\": 80\n\"name\": \"x\"\n"}

  - name: disables
    task:
      snap: {name: one, state: disabled}
      environment: {PATH: "{{ lookup('env', 'FIXTURES') }}/snap:/usr/bin:/bin", SNAPS: "{{ dir }}"}
    files: {list: "one 1.0 5 latest/stable me -\n"}
    check: grep disabled list

  - name: removes
    task:
      snap: {name: [one, two], state: absent}
      environment: {PATH: "{{ lookup('env', 'FIXTURES') }}/snap:/usr/bin:/bin", SNAPS: "{{ dir }}"}
    files: {list: "one 1.0 5 latest/stable me -\n"}
    expect: {list: ""}
