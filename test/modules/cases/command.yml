cases:
  - name: runs words with no shell
    task: {command: "echo 'a  b' > $NOT_SET_ANYWHERE"}
    predicts: false
    settles: false
    result: ["result.stdout == 'a  b > $NOT_SET_ANYWHERE'", "result.cmd[1] == 'a  b'", result.rc == 0]
  - name: creates makes it settle
    task: {command: "touch made creates=ma* chdir={{ dir }}/sub"}
    setup: mkdir sub
    expect: {sub/made: ""}
  - name: removes makes it settle
    files: {old: x}
    task: {command: {argv: [rm, old], removes: old}}
    expect: {old: null}
  - name: takes standard input
    task: {command: {cmd: tee out, stdin: line, creates: out}}
    expect: {out: "line\n"}
  - name: a shell line opens its streams by name
    task: {shell: {cmd: "tee out /dev/stderr < /dev/stdin > /dev/stdout", stdin: line, creates: out}}
    result: [result.stdout == 'line', result.stderr == 'line']
    expect: {out: "line\n"}
  - name: fails on an exit code, with the output
    task: {command: sh -c 'echo why >&2; exit 3'}
    fails: non-zero return code
    result: [result.rc == 3, "result.stderr_lines == ['why']"]
  - name: fails on a program that is not there
    task: {command: no-such-program}
    fails: No such file or directory
  - name: fails on a folder that is not there
    task: {command: {cmd: "true", chdir: /no/such/folder}}
    fails: Unable to change directory
  - name: a shell line keeps its newlines and bytes
    task:
      shell: |
        printf 'caf\351\n' > out
        cat out
      args: {creates: out}
    expect: {out: {latin1: "café\n"}}
  - name: a shell line may leave a process running
    task:
      shell:
        cmd: touch started; while [ -e started ]; do sleep 1; done & echo $! > started
        creates: started
        executable: /bin/bash
    check: grep -q '^State:.[RSD]' /proc/$(cat started)/status
  - name: with declared outputs, writing the same again is no change
    differs: Ansible ignores kedge_outputs
    vars: {kedge_outputs: [out, tree]}
    task: {shell: "echo new > out; mkdir -p tree; touch tree/leaf"}
    files: {out: "old\n"}
    predicts: false
    result:
      - result.changed_outputs | map('basename') | sort == ['leaf', 'out', 'tree']
      - result.diff[0].before == 'old\n' and result.diff[0].after == 'new\n'
    expect: {out: "new\n", tree/leaf: ""}
  - name: a declared output whose mode alone differs is a change
    differs: Ansible ignores kedge_outputs
    vars: {kedge_outputs: out}
    task: {command: chmod 600 out}
    files: {out: same}
    expect: {out: {content: same, mode: "0600"}}
    predicts: false
  - name: a script runs from the repository, with its arguments
    files: {files/greet.sh: "echo \"$1/$2\" > out\n"}
    task: {script: "greet.sh 'a b' c creates=out"}
    expect: {out: "a b/c\n", files/greet.sh: {mode: "0644"}}
  - name: raw keeps the last newline
    task: {raw: echo hi}
    predicts: false
    settles: false
    result: ["result.stdout == 'hi\\n'"]
  - name: warns that it does not use executable
    task: {command: {cmd: touch made, creates: made, executable: /bin/none}}
    result: ["'no longer supported' in result.warnings[0]"]
    expect: {made: ""}
