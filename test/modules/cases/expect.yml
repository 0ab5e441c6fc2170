needs: [script]
cases:
  - name: answers each prompt in turn, on a terminal
    files:
      ask: |
        #!/bin/bash
        read -rp 'Name: ' first; read -rp 'Name: ' second; read -rsp 'Password: ' secret < /dev/tty
        echo "$first $second $secret" > answers
    task:
      expect: {command: ./ask, chdir: "{{ dir }}", creates: answers, responses: {"(?i)name: ": [a, b], Password: c}}
    expect: {answers: "a b c\n"}
    result: ["result.stdout == 'Name: Name: Password: '"]

  - name: fails when a list of answers runs out
    task:
      expect: {command: "bash -c 'read -p One? a; read -p One? b'", responses: {One: [a]}}
    fails: No remaining responses for 'One'

  - name: ends a program that asks something else
    task:
      expect: {command: "bash -c 'read -p Other? a'", responses: {One: a}, timeout: 1}
    fails: command exceeded timeout
