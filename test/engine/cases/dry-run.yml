- name: a check sees the files that its earlier tasks would have made
  differs: It sees only the host, and fails at the link.
  args: [--check]
  files: {old/f: "a\n", fragment.j2: "k = {{ 1 }}\n", in/tool: "#!/bin/sh\n"}
  tasks: |
    - file: {path: app/conf.d, state: directory, mode: "0750"}
    - template: {src: fragment.j2, dest: app/conf.d/one}
    - file: {path: current, src: app, state: link}
    - lineinfile: {path: current/conf.d/one, line: k = 1}
    - replace: {path: current/conf.d/one, regexp: "1", replace: "2"}
    - assemble: {src: app/conf.d, dest: app/all}
    - archive: {path: app, dest: app.tgz}
    - {tempfile: {state: directory}, register: made}
    - unarchive: {src: app.tgz, dest: "{{ made.path }}", remote_src: true}
    - copy: {src: "{{ made.path }}/app/all", dest: old/f}
    - {slurp: {src: old/f}, register: read}
    - file: {path: old, state: absent}
    - {find: {paths: ., recurse: true, patterns: [f, one]}, register: found}
    - {stat: {path: current/conf.d}, register: seen}
    - command: {cmd: "false", creates: app/all}
    - {shell: ls | xargs; cat old/f, check_mode: false, register: real, changed_when: false}
    - debug: {msg: "{{ [read.content | b64decode, found.files | map(attribute='path') | join, seen.stat.mode] + real.stdout_lines }}"}
  says: [["k = 2\n", app/conf.d/one, "0750", fragment.j2 in old play.yml, a]]
  recap: ok=17 changed=10

- name: a check goes on where a command that it left out may make what is missing, and fails before that
  differs: It fails on each missing file.
  args: [--check]
  tasks: |
    - {lineinfile: {path: none, line: a}, ignore_errors: true, register: before}
    - command: touch none
    - {lineinfile: {path: none, line: a}, register: after}
    - {slurp: {src: none}, register: read}
    - {lineinfile: {path: play.yml, regexp: (, line: a}, ignore_errors: true, register: wrong}
    - debug: {msg: "{{ before is failed }} {{ after is changed }} {{ read is skipped }} {{ wrong is failed }}"}
  says: [True True True True]
  shows: [Check mode cannot tell]

- name: a task that really acts in a check sees the real host, and overrules what was planned
  differs: It sees only the host.
  args: [--check]
  tasks: |
    - file: {path: d, state: directory}
    - copy: {dest: d/f, content: planned}
    - copy: {dest: d/g, content: kept}
    - {file: {path: d, state: directory}, check_mode: false, register: folder}
    - {copy: {dest: d/f, content: real}, check_mode: false}
    - {copy: {dest: d/g, content: only asked}, check_mode: true}
    - {slurp: {src: "d/{{ item }}"}, loop: [f, g], register: read}
    - debug: {msg: "{{ folder is changed }} {{ read.results | map(attribute='content') | map('b64decode') | join(' ') }}"}
  says: [True real kept]

- name: check_mode on a task asks about the host, and on a block plans until the block ends
  differs: It sees only the host.
  tasks: |
    - {copy: {dest: f, content: a}, check_mode: true}
    - {copy: {dest: f, content: a}, check_mode: true, register: asked_again}
    - {lineinfile: {path: f, line: b}, check_mode: true, register: built_on}
    - {stat: {path: f}, register: real}
    - {lineinfile: {path: f, line: b}, check_mode: true, register: alone, ignore_errors: true}
    - check_mode: true
      block:
        - copy: {dest: f, content: a}
        - {copy: {dest: f, content: a}, register: in_block}
    - {copy: {dest: f, content: a}, register: after_block}
    - debug: {msg: "{{ [asked_again, built_on, in_block, after_block] | map(attribute='changed') | join(' ') }}"}
    - debug: {msg: "{{ real.stat.exists }} {{ alone is failed }}"}
  says: [True True False True, False True]
