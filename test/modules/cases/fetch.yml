cases:
  - name: files the copy under the host's name, and ignores an option that it does not have
    files: {f: text}
    task:
      fetch: {src: "{{ dir }}/f", dest: out, mode: "0600"}
    result: ["result.dest == dir ~ '/out/localhost' ~ dir ~ '/f'", "lookup('file', result.dest) == 'text'"]
    predicts: false
    check: cmp f "out/localhost$PWD/f" && test "$(stat -c %a "out/localhost$PWD/f")" = 644
  - name: may pass over a missing file
    task:
      fetch: {src: "{{ dir }}/f", dest: out/, flat: true, fail_on_missing: false}
    changed: false
    expect: {out: null}
