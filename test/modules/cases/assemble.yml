cases:
  - name: joins fragments in the order of their names
    files: {d/9: "nine\n", d/10: ten, d/.hidden: "no\n", d/sub/f: "no\n", d/Z: last}
    task:
      assemble: {src: "{{ dir }}/d", dest: "{{ dir }}/f", delimiter: '#\t-', ignore_hidden: true}
    expect: {f: "ten\n#\t-\nnine\n#\t-\nlast"}
    differs: It is skipped in check mode.
  - name: takes chosen fragments of the repository
    files: {files/d/a.conf: "a\n", files/d/b.txt: "b\n"}
    task:
      assemble: {src: d, dest: "{{ dir }}/f", remote_src: false, regexp: \.conf$, mode: "0600"}
    expect: {f: {content: "a\n", mode: "0600"}}
    differs: It is skipped in check mode.
  - name: does not take its own result for a fragment
    files: {d/a: "a\n"}
    task:
      assemble: {src: "{{ dir }}/d", dest: "{{ dir }}/d/all"}
    expect: {d/all: "a\n"}
    differs: The file grows on every run.
