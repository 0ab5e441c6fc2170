cases:
  - name: changes a limit and keeps its comment
    files: {limits: "*  soft nofile 10 # why\n* hard nofile 10\n"}
    task: {community.general.pam_limits: {domain: '*', limit_type: soft, limit_item: nofile, value: 20, dest: '{{ dir }}/limits'}}
    expect: {limits: "*\tsoft\tnofile\t20\t# why\n* hard nofile 10\n"}
    differs: Ansible adds a blank line.
  - name: no limit is the highest
    files: {limits: "@g - core unlimited\n"}
    task: {community.general.pam_limits: {domain: '@g', limit_type: '-', limit_item: core, value: 5, use_max: true, dest: '{{ dir }}/limits'}}
    changed: false
    expect: {limits: "@g - core unlimited\n"}
