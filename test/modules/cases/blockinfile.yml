cases:
  - name: creates a file for the block
    task:
      blockinfile: {path: "{{ dir }}/d/f", block: "a\nb\n", create: true}
    result: [result.msg == 'File created']
    expect: {d/f: "# BEGIN ANSIBLE MANAGED BLOCK\na\nb\n# END ANSIBLE MANAGED BLOCK\n"}
  - name: removes the block when it is empty
    files: {f: "x\n<BEGIN>\nold\n<END>\ny\n"}
    task:
      blockinfile: {path: "{{ dir }}/f", marker: "<{mark}>"}
    result: [result.msg == 'Block removed']
    expect: {f: "x\ny\n"}
  - name: starts an empty UTF-16 file with its byte order mark
    files: {f: ""}
    task:
      blockinfile: {path: "{{ dir }}/f", block: é, marker: "#", encoding: utf-16}
    expect: {f: {latin1: "\xff\xfe#\0\n\0\xe9\0\n\0#\0\n\0"}}
    differs: The option came with 2.20.
