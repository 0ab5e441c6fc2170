cases:
  - name: creates a file as Ansible does
    task:
      ini_file: {path: "{{ dir }}/d/f", section: a, option: x, value: 1}
    result: [result.msg == 'section and option added']
    expect: {d/f: "\n[a]\nx = 1\n"}
  - name: takes the section that has a value
    files: {f: "[peer]\nid = 1\n[peer]\nid = 2\n"}
    task:
      community.general.ini_file:
        path: "{{ dir }}/f"
        section: peer
        section_has_values: [{option: id, value: 2}]
        option: x
        values: [a, b]
    expect: {f: "[peer]\nid = 1\n[peer]\nid = 2\nx = a\nx = b\n"}
    differs: Its release lacks the option.
