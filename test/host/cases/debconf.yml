teardown: echo PURGE | debconf-communicate kt
cases:
  - name: sets a boolean as debconf spells it
    task:
      debconf: {name: kt, question: kt/on, vtype: boolean, value: true}
    observe: debconf-show kt | sort
    check: debconf-show kt | grep -x '. kt/on. true'

  - name: leaves a question unseen
    task:
      debconf: {name: kt, question: kt/text, vtype: string, value: "a # b", unseen: true}
    observe: debconf-show kt | sort
    check: debconf-show kt | grep -x '  kt/text. a . b'

  - name: marks it as seen
    task:
      debconf: {name: kt, question: kt/text, vtype: seen, value: true}
    differs: Ansible never settles
    observe: debconf-show kt | sort
    check: debconf-show kt | grep '^\* kt/text'

  - name: takes a list of choices
    task:
      debconf: {name: kt, question: kt/many, vtype: multiselect, value: [b, a]}
    differs: lists are newer than 2.14
    observe: debconf-show kt | sort
    check: debconf-show kt | grep 'a, b$'

  - name: settles on a password, and does not show it
    task:
      debconf: {name: kt, question: kt/secret, vtype: password, value: "swordfish#1"}
    result: ["'swordfish' not in result | string"]
    differs: Ansible never settles
    observe: debconf-show kt | sort
    check: echo GET kt/secret | debconf-communicate kt | grep -x '0 swordfish#1'

  - name: reads a package's answers
    task:
      debconf: {name: tzdata}
    changed: false
    result: ["result.current['tzdata/Areas'] == 'Etc'"]
    observe: debconf-show kt | sort

  - name: refuses a second line
    task:
      debconf: {name: kt, question: kt/text, vtype: string, value: "a\nkt kt/on boolean false"}
    fails: must be one line
    differs: Ansible passes it on
    observe: debconf-show kt | sort
