needs: [git]
cases:
  - name: sets a global value that looks like a flag
    task:
      git_config: {name: core.pager, value: "-R # x", scope: global}
      environment: {HOME: "{{ dir }}", XDG_CONFIG_HOME: ""}
    check: |
      git config --file .gitconfig core.pager | grep -x -- '-R # x'

  - name: adds a second value
    setup: git config --file config a.b one
    task:
      git_config: {name: a.b, value: two, add_mode: add, scope: file, file: "{{ dir }}/config"}
    expect: {config: "[a]\n\tb = one\n\tb = two\n"}
    differs: add_mode is newer

  - name: removes a repository's setting
    setup: git init -q repo; git -C repo config a.b one
    task:
      git_config: {name: a.b, state: absent, scope: local, repo: "{{ dir }}/repo"}
    check: test -z "$(git -C repo config a.b)"

  - name: lists settings
    setup: git config --file config a.b one
    task:
      git_config: {list_all: true, scope: file, file: "{{ dir }}/config"}
    changed: false
    result: ["result.config_values == {'a.b': 'one'}"]
