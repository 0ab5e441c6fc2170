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
