- name: what a loop gives to a secret option is shown for no item
  files:
    inner.yml: '[{uri: {url: "http://localhost", url_password: "{{ item.key }}"}, when: false}]'
  playbook: |
    - hosts: all
      gather_facts: false
      vars:
        indirect: "{{ item.inner }}"
        accounts: [{name: account, key: HIDDEN-6}]
        guests: [{name: guest, key: HIDDEN-7}]
      tasks:
        - uri:
            url: http://localhost
            url_password: "{{ item.key | default(indirect[0]) | hash('sha1') if item.name else omit }}"
          loop: [{name: visible, key: HIDDEN-1}, {name: short, key: HID}, {name: nested, inner: [HIDDEN-2]}]
          when: false
        - uri: url=http://localhost password={{ item.1 }}
          loop: [[pair, HIDDEN-3]]
          when: false
        - uri: "{{ item }}"
          loop: [{url: whole, password: HIDDEN-4}]
          when: false
        - uri: {url: "http://localhost", password: "{{ lookup('password', 'made-' ~ item) }}"}
          loop: [by-lookup]
          when: false
        - {include_tasks: inner.yml, loop: [{name: included, key: HIDDEN-5}]}
        - {debug: {msg: earlier}, loop: "{{ accounts }}"}
        - {uri: {url: "http://localhost", password: "{{ item.key }}"}, loop: "{{ accounts | list }}", when: false}
        - {include_tasks: inner.yml, loop: "{{ guests }}", when: false}
        - assert: {that: "'made-by-lookup' is not exists"}
  differs: Ansible shows them
  shows: [visible, short, nested, pair, whole, item=by-lookup, "'included'", account, guest]
  hides: [HID]

- name: apply masks passwords that options and URLs hold, but not the playbook's own words
  playbook: |
    - hosts: all
      gather_facts: false
      vars: {word: postgres}
      tasks:
        - {uri: {url: "unknown:", password: "{{ word }}"}, ignore_errors: true}
        - {name: Start postgres, debug: {msg: "{{ word }} mysql://app:HIDDEN@db"}}
        - {name: "Use {{ word }}", debug: null}
  differs: Ansible shows them
  shows: ['TASK \[Start postgres\]', '"\*{8} mysql://\*{8}@db"', 'TASK \[Use \*{8}\]']

- name: a diff hides what stood in a secret's place
  files: {same: "a=1\nkey='HIDDEN-1'\nb=2\n", moved: "old_key=HIDDEN-2\n"}
  args: [--diff]
  tasks: |
    - {uri: {url: "unknown:", password: the-new-one}, ignore_errors: true}
    - copy: {dest: same, content: "a=3\nkey=\"the-new-one\"\nb=2\n"}
    - copy: {dest: moved, content: "new_key=the-new-one\n"}
  differs: Ansible shows them
  shows: ['^-a=1\n-key=\*{8}\n', '^-\*{8}\n\+new_key=\*{8}']
  hides: [HIDDEN, the-new-one]
