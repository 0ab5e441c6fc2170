needs: [make]
cases:
  - name: makes a target once
    task:
      make: {chdir: "{{ dir }}", target: out, params: {WORD: a b}}
    files: {Makefile: "out:\n\techo $(WORD) > out\n"}
    expect: {out: "a b\n"}

  - name: fails with the message of make
    task:
      make: {chdir: "{{ dir }}", target: other}
    files: {Makefile: "out:\n"}
    fails: No rule to make target
