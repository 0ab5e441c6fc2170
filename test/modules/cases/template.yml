cases:
  - name: renders into a directory, with the template's mode
    files: {templates/run.j2: "#!/bin/sh\n{% for n in ports %}\nopen {{ n }}\n{% endfor %}\n", out/.keep: ""}
    vars: {ports: [80, 443]}
    task:
      template: {src: run.j2, dest: "{{ dir }}/out", mode: preserve}
    expect: {out/run.j2: {content: "#!/bin/sh\nopen 80\nopen 443\n", mode: "0755"}}
  - name: takes other delimiters and line endings
    files: {t.j2: "<< 1 + 1 >>\n{{ kept }}\n"}
    task:
      template: {src: t.j2, dest: "{{ dir }}/f", variable_start_string: "<<", variable_end_string: ">>", newline_sequence: '\r\n'}
    expect: {f: "2\r\n{{ kept }}\r\n"}
  - name: writes another encoding
    files: {t.j2: "é€\n"}
    task:
      template: {src: t.j2, dest: "{{ dir }}/f", output_encoding: cp1252}
    expect: {f: {latin1: "\xe9\x80\n"}}
  - name: leaves the file when a variable is undefined
    files: {t.j2: "{{ nothing }}", f: old}
    task:
      template: {src: t.j2, dest: "{{ dir }}/f"}
    fails: "'nothing' is undefined"
    expect: {f: old}
