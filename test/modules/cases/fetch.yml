cases:
  - name: files the copy under the host's name
    files: {f: text}
    task:
      fetch: {src: "{{ dir }}/f", dest: out}
    result: ["result.dest == dir ~ '/out/localhost' ~ dir ~ '/f'", "lookup('file', result.dest) == 'text'"]
    predicts: false
  - name: may pass over a missing file
    task:
      fetch: {src: "{{ dir }}/f", dest: out/, flat: true, fail_on_missing: false}
    changed: false
    expect: {out: null}
